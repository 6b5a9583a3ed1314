import type { Type } from '@nestjs/common';
import type { CandidateOptions } from '../declarations/candidate-options.js';
import { DOUBLE_INJECTION, type ClassDeclaration } from '../declarations/class-declaration.js';
import { leavesOf, type Rule } from '../declarations/rules.js';
import { DeclarationError } from '../errors.js';
import { ownInjectionsOf } from '../nest/injections.js';

export const ranksAsCandidate = ({ qualifier, primary, fallback }: CandidateOptions): boolean =>
  qualifier !== undefined || primary !== undefined || fallback !== undefined;

export function refuseMethodDecorators(type: Type, role: string, { methods }: ClassDeclaration): void {
  const [method] = methods?.keys() ?? [];
  if (method !== undefined) {
    throw new DeclarationError(
      `The decorators on ${type.name}.${String(method)} have no effect in ${role}. ` +
        'Put a condition on the class; to switch one route, move it to a controller of its own. ' +
        '@Provides methods belong in a @Configuration() class.',
    );
  }
}

export function refuseProviderDecorators(type: Type, role: string, declaration: ClassDeclaration | undefined): void {
  if (!declaration) return;
  if (declaration.provides.length > 0 || ranksAsCandidate(declaration.options) || declaration.properties) {
    throw new DeclarationError(
      `${type.name} is ${role}, which cannot be injected. Move its provider decorators to a provider.`,
    );
  }
  refuseMethodDecorators(type, role, declaration);
}

/** Finds an `@Inject` that was applied after one of this library's decorators. */
export function refuseDoubleInjection(type: Type, { injects }: ClassDeclaration): void {
  const [place] = ownInjectionsOf(type).find(([at, token]) => injects?.has(at) && injects.get(at) !== token) ?? [];
  if (place === undefined) return;
  throw new DeclarationError(
    `${typeof place === 'number' ? `Parameter ${place} of ${type.name}` : `${type.name}.${String(place)}`}: ${DOUBLE_INJECTION}`,
  );
}

/** A function that is called while the graph is still growing cannot wait for an answer about the finished graph. */
export function refuseGraphRules(site: string, rules: readonly Rule[]): void {
  const rule = leavesOf(rules).find(({ kind }) => kind !== 'environment');
  if (rule) {
    throw new DeclarationError(
      `${site} cannot use ${rule.description}: what it gives could change the answer. ` +
        'Use when(condition, entry), or put the condition on the class that it gives.',
    );
  }
}

import type { Type } from '@nestjs/common';
import type { CandidateOptions } from '../declarations/candidate-options.js';
import {
  configuredAt,
  declaredOriginOf,
  DOUBLE_INJECTION,
  hasOnlyConditions,
  type ClassDeclaration,
} from '../declarations/class-declaration.js';
import { leavesOf, type Rule } from '../declarations/rules.js';
import { DeclarationError } from '../errors.js';
import { ownInjectionsOf } from '../nest/metadata/injections.js';
import { withGenerated } from '../nest/methods/generated-methods.js';
import { roleOf } from '../nest/methods/method-roles.js';

export const ranksAsCandidate = ({ qualifier, primary, fallback }: CandidateOptions): boolean =>
  qualifier !== undefined || primary !== undefined || fallback !== undefined;

const UNHIDEABLE = {
  global:
    'GraphQL keeps its fields in one store for all applications. Put the condition on the resolver class, and give this field a resolver of its own if others are to stay.',
  named: 'its framework calls it by name, whatever its decorators. Put the condition on the class.',
  plain:
    'it is no route, job, listener, lifecycle hook or @Provides method, so only your own code calls it. Put the condition on the class, or on the method that is one.',
};

/**
 * Refuses a condition on a method that cannot be hidden. Such a condition works by hiding the method from the explorer
 * that discovers it.
 */
export function refuseUnhideable(type: Type, method: string | symbol, declaration: ClassDeclaration): void {
  const role = roleOf(type, method, {
    onClass: configuredAt(declaration).length > 0,
    onMethod: configuredAt(declaration, method).length > 0,
  });
  if (role === 'hook' || role === 'discovered') return;
  throw new DeclarationError(
    `The conditions on ${type.name}.${String(method)} have no effect, because ${UNHIDEABLE[role]}`,
  );
}

/**
 * Refuses a method that a mixin has copied from another prototype. The copy keeps its routes, but loses its conditions
 * and its `@Configured`.
 */
export function refuseCopiedMethods(type: Type, declaration: ClassDeclaration | undefined): void {
  let prototype = type.prototype as object | null | undefined;
  for (; prototype && Object.getPrototypeOf(prototype); prototype = Object.getPrototypeOf(prototype) as object) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
      const origin = declaredOriginOf(value);
      if (origin === undefined || withGenerated(type, [...(declaration?.methods?.keys() ?? [])]).includes(name))
        continue;
      throw new DeclarationError(
        `The decorators on ${origin} would be ignored in ${type.name}.${name}, which is a copy of it. Inherit the method with "extends".`,
      );
    }
  }
}

/** Refuses `@Configured` in a class that Nest does not build as a provider or a controller. */
export function refuseConfigured(type: Type, role: string, declaration: ClassDeclaration | undefined): void {
  const [configured] = declaration?.configured ?? [];
  if (!configured) return;
  const key = configured.point.method?.key;
  throw new DeclarationError(
    `@Configured on ${type.name}${key === undefined ? '' : `.${String(key)}`} has no effect in ${role}, even if the class is listed as a provider too. Move it to a class that is only a provider or a controller.`,
  );
}

export function refuseMethodDecorators(
  type: Type,
  role: string,
  { methods }: ClassDeclaration,
  takesConditions = false,
): void {
  const [key] = [...(methods ?? [])].find(([, method]) => !takesConditions || !hasOnlyConditions(method)) ?? [];
  if (key === undefined) return;
  throw new DeclarationError(
    `The decorators on ${type.name}.${String(key)} have no effect in ${role}. ` +
      `${takesConditions ? 'Its methods take only conditions' : 'Put a condition on the class'}. @Provides methods belong in a @Configuration() class.`,
  );
}

/**
 * Refuses the decorators that make sense only on a provider. `takesConditions` says whether the methods of the class
 * may have conditions.
 */
export function refuseProviderDecorators(
  type: Type,
  role: string,
  declaration: ClassDeclaration | undefined,
  takesConditions = false,
): void {
  if (!declaration) return;
  if (declaration.provides.length > 0 || ranksAsCandidate(declaration.options) || declaration.properties) {
    throw new DeclarationError(
      `${type.name} is ${role}, which cannot be injected. Move its provider decorators to a provider.`,
    );
  }
  refuseMethodDecorators(type, role, declaration, takesConditions);
}

/** Refuses an `@Inject` that was applied to the same place after one of this library's decorators. */
export function refuseDoubleInjection(type: Type, { injects }: ClassDeclaration): void {
  const [place] = ownInjectionsOf(type).find(([at, token]) => injects?.has(at) && injects.get(at) !== token) ?? [];
  if (place === undefined) return;
  throw new DeclarationError(
    `${typeof place === 'number' ? `Parameter ${place} of ${type.name}` : `${type.name}.${String(place)}`}: ${DOUBLE_INJECTION}`,
  );
}

/**
 * Refuses conditions about providers on a callback. A callback is called while the graph is still growing, so it cannot
 * wait for an answer about the finished graph.
 */
export function refuseGraphRules(site: string, rules: readonly Rule[]): void {
  const rule = leavesOf(rules).find(({ kind }) => kind !== 'environment');
  if (rule) {
    throw new DeclarationError(
      `${site} cannot use ${rule.description}: what it gives could change the answer. ` +
        'Use when(condition, entry), or put the condition on the class that it gives.',
    );
  }
}

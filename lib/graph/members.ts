import type { Provider, Type } from '@nestjs/common';
import {
  declarationOf,
  DOUBLE_INJECTION,
  type ClassDeclaration,
  type Declaration,
} from '../declarations/class-declaration.js';
import { candidateOptionsOf, markerOf, misplacedMarker } from '../declarations/entries.js';
import { mergeOptions, type CandidateOptions } from '../declarations/options.js';
import { leavesOf, type Rule } from '../declarations/rules.js';
import { nameOf, requestOf, type Token } from '../declarations/tokens.js';
import { DeclarationError } from '../errors.js';
import {
  classOf,
  enhancersOf,
  hasNestDecoratorOnMethodParameter,
  isGlobalEnhancerToken,
  ownInjectionsOf,
} from '../nest/metadata.js';
import { factoryOfMethod } from './factory-method.js';
import type { Binding, Declares, Member, ModuleNode } from './graph.js';

/** Where an entry is listed, and under which conditions. */
export interface Listing {
  readonly module: ModuleNode;
  readonly rules: readonly Rule[];
  readonly owner?: Member;
}

const NO_RULES: readonly Rule[] = [];
const NO_BINDINGS: readonly Binding[] = [];
const NO_OPTIONS: CandidateOptions = {};

const ranksAsCandidate = ({ qualifier, primary, fallback }: CandidateOptions): boolean =>
  qualifier !== undefined || primary !== undefined || fallback !== undefined;

export function declaresOf(declaration: ClassDeclaration | undefined): Declares {
  if (!declaration) return undefined;
  const { rules, provides, options, ...rest } = declaration;
  const more = provides.length > 0 || Object.keys(options).length > 0 || Object.values(rest).some(Boolean);
  return more || rules.length === 0 ? 'more' : 'conditions';
}

function baseMember(
  kind: Member['kind'],
  name: string,
  listing: Listing,
  declaration: ClassDeclaration | undefined,
): Member {
  const own = declaration?.rules ?? NO_RULES;
  return {
    kind,
    name,
    module: listing.module,
    owner: listing.owner,
    rules: listing.rules.length > 0 ? [...listing.rules, ...own] : own,
    order: declaration?.options.order,
    declares: listing.rules.length > 0 ? 'more' : declaresOf(declaration),
    provider: undefined,
    token: undefined,
    type: undefined,
    bindings: NO_BINDINGS,
  };
}

function bind(member: Member, token: Token, options: CandidateOptions, explicit: boolean): void {
  const request = requestOf(token);
  if (request?.kind === 'qualified') {
    return bind(member, request.token, mergeOptions(member.name, options, { qualifier: request.qualifier }), true);
  }
  const { qualifier, primary, fallback, order } = options;
  const binding: Binding = { member, token, explicit, exported: false, qualifier, primary, fallback, order };
  // Pushing would reserve room for many more, in each of thousands of providers.
  member.bindings = member.bindings.concat(binding);
}

function bindProvider(
  member: Member,
  token: Token,
  declaration: Declaration | undefined,
  given?: CandidateOptions,
): void {
  const decorated = declaration?.options ?? NO_OPTIONS;
  const provides = declaration?.provides ?? [];
  const named = provides.find((entry) => entry.token === token);
  const classOptions = named
    ? mergeOptions(member.name, decorated, named.options)
    : provides.length > 0
      ? NO_OPTIONS
      : decorated;
  // What a listing says of a class is more particular than what the class says of itself.
  const options = given ? { ...classOptions, ...mergeOptions(member.name, given, NO_OPTIONS) } : classOptions;
  bind(member, token, options, Boolean(given ?? named) || ranksAsCandidate(options));
  if (token !== member.type) return;
  for (const entry of provides) {
    if (entry !== named) bind(member, entry.token, mergeOptions(member.name, decorated, entry.options), true);
  }
}

/** A provider, with the products of its `@Provides` methods and the enhancers that it names. */
export function providerMembers(provider: Provider, listing: Listing): Member[] {
  const type = classOf(provider);
  const token = (typeof provider === 'function' ? provider : provider.provide) as Token;
  if (markerOf(type)) throw misplacedMarker(`when() in the useClass of ${nameOf(token)}`);
  const declaration = declarationOf(type);
  if (type && declaration?.injects) refuseDoubleInjection(type, declaration);
  const given = candidateOptionsOf(provider);
  const qualifier = given?.qualifier === undefined ? '' : `@${given.qualifier}`;
  const name = type ? nameOf(type) : `${nameOf(token)}${qualifier}`;
  const base = baseMember(declaration?.configuration ? 'configuration' : 'provider', name, listing, declaration);
  const order = given?.order ?? base.order ?? declaration?.provides[0]?.options.order;
  const declares = given || requestOf(token) ? 'more' : base.declares;
  const member: Member = Object.assign(base, { provider, token, type, order, declares });
  bindProvider(member, token, declaration, given);
  if (!type || isGlobalEnhancerToken(token)) return [member, ...methodMembers(member, declaration)];
  return [member, ...methodMembers(member, declaration), ...namedEnhancers(member, type)];
}

function methodMembers(owner: Member, declaration: ClassDeclaration | undefined): Member[] {
  if (!declaration?.methods) return [];
  const { type, token } = owner as Member & { type: Type; token: Token };
  if (declaration.configuration && hasNestDecoratorOnMethodParameter(type)) {
    throw new DeclarationError(
      `${type.name} has @Inject or @Optional on a parameter of a method, and Nest does not record which method that is. ` +
        'Use the "inject" option of @Provides, which also takes { token, optional: true }.',
    );
  }
  return [...declaration.methods].map(([key, method]) => {
    const name = `${type.name}.${String(key)}`;
    const [provides, another] = method.provides;
    if (!provides) {
      throw new DeclarationError(
        `The decorators on ${name} have no effect, because it is not a @Provides method. ` +
          'Put a condition on the class; to switch one route, move it to a controller of its own.',
      );
    }
    if (owner.kind !== 'configuration') {
      throw new DeclarationError(
        `${name} is a @Provides method, so ${type.name} must be a provider marked @Configuration().`,
      );
    }
    if (another) throw new DeclarationError(`${name} has @Provides twice. A method provides one token.`);
    const options = mergeOptions(name, method.options, provides.options);
    const member: Member = {
      ...baseMember('provider', name, { module: owner.module, owner, rules: method.rules }, undefined),
      provider: factoryOfMethod({ type, token }, key, method, provides.token, provides.options),
      token: provides.token,
      order: options.order ?? owner.order,
    };
    bind(member, provides.token, options, true);
    return member;
  });
}

export function refuseProviderDecorators(type: Type, role: string, declaration: ClassDeclaration | undefined): void {
  if (!declaration) return;
  if (declaration.provides.length > 0 || ranksAsCandidate(declaration.options) || declaration.properties) {
    throw new DeclarationError(
      `${type.name} is ${role}, which cannot be injected. Move its provider decorators to a provider.`,
    );
  }
  const [method] = declaration.methods?.keys() ?? [];
  if (method !== undefined) {
    throw new DeclarationError(
      `The decorators on ${type.name}.${String(method)} have no effect in ${role}. ` +
        'Put a condition on the class; to switch one route, move it to a controller of its own. ' +
        '@Provides methods belong in a @Configuration() class.',
    );
  }
}

/** Finds an `@Inject` that was applied after one of this library's decorators. */
function refuseDoubleInjection(type: Type, { injects }: ClassDeclaration): void {
  const [place] = ownInjectionsOf(type).find(([at, token]) => injects?.has(at) && injects.get(at) !== token) ?? [];
  if (place === undefined) return;
  throw new DeclarationError(
    `${typeof place === 'number' ? `Parameter ${place} of ${type.name}` : `${type.name}.${String(place)}`}: ${DOUBLE_INJECTION}`,
  );
}

export function controllerMembers(type: Type, listing: Listing): Member[] {
  const declaration = declarationOf(type);
  refuseProviderDecorators(type, 'a controller', declaration);
  if (declaration?.injects) refuseDoubleInjection(type, declaration);
  const member = Object.assign(baseMember('controller', nameOf(type), listing, declaration), {
    provider: type,
    token: type,
    type,
  });
  return [member, ...namedEnhancers(member, type)];
}

function namedEnhancers(owner: Member, type: Type): Member[] {
  const enhancers = enhancersOf(type);
  if (enhancers.length === 0) return [];
  return [...new Set(enhancers)].flatMap((enhancer) => enhancerMember(enhancer, owner.module, owner) ?? []);
}

/** Nest builds an enhancer whatever `providers` says, so its class is planned where it is named. */
export function enhancerMember(enhancer: unknown, module: ModuleNode, owner?: Member): Member | undefined {
  if (markerOf(enhancer)) throw misplacedMarker(`when() as an enhancer or middleware of ${(owner ?? module).name}`);
  const type = (typeof enhancer === 'function' ? enhancer : (enhancer as object | undefined)?.constructor) as
    Type | undefined;
  if (!type) return undefined;
  const declaration = declarationOf(type);
  if (declaration && !declaration.configuration)
    refuseProviderDecorators(type, 'an enhancer', { ...EMPTY, methods: declaration.methods });
  const member = baseMember('enhancer', nameOf(type), { module, owner, rules: NO_RULES }, declaration);
  return Object.assign(member, { provider: type === enhancer ? type : undefined, token: type, type });
}

const EMPTY: Declaration = { rules: [], provides: [], options: {} };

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

export function factoryMember(name: string, load: Member['load'], listing: Listing): Member {
  refuseGraphRules(`${name} (in ${listing.module.name})`, listing.rules);
  return Object.assign(baseMember('factory', name, listing, undefined), { load, declares: 'more' as const });
}

import type { Provider, Type } from '@nestjs/common';
import { mergeOptions } from '../declarations/candidate-options.js';
import {
  areViewsInUse,
  declarationOf,
  hasOnlyConditions,
  type ClassDeclaration,
} from '../declarations/class-declaration.js';
import { candidateOptionsOf, isCallback, markerOf, misplacedMarker, unwrap } from '../declarations/entries.js';
import type { Rule } from '../declarations/rules.js';
import { nameOf, type Token } from '../declarations/tokens.js';
import { DeclarationError } from '../errors.js';
import { isGlobalEnhancerToken } from '../nest/core/core-tokens.js';
import { enhancersOf } from '../nest/metadata/enhancers.js';
import { hasNestDecoratorOnMethodParameter } from '../nest/metadata/injections.js';
import { NONE } from '../nest/metadata/metadata.js';
import { classOf, tokenOf } from '../nest/metadata/providers.js';
import { withGenerated } from '../nest/methods/generated-methods.js';
import type { Member, ModuleNode } from './graph.js';
import {
  refuseConfigured,
  refuseCopiedMethods,
  refuseDoubleInjection,
  refuseGraphRules,
  refuseMethodDecorators,
  refuseProviderDecorators,
  refuseUnhideable,
} from './misplaced.js';
import { factoryOfMethod } from './provides-method.js';
import { createRegistration, createRegistrations } from './registrations.js';

/** The module in which an entry is listed, with the conditions that it is listed under. */
export interface Placement {
  readonly module: ModuleNode;
  readonly rules: readonly Rule[];
  readonly owner?: Member;
}

type Details = Partial<Pick<Member, 'declaration' | 'order' | 'provider' | 'token' | 'type'>>;

function createMember(kind: Member['kind'], name: string, listing: Placement, details: Details): Member {
  const { module, owner } = listing;
  const { declaration, order = declaration?.options.order, provider, token, type } = details;
  const own = declaration?.rules ?? NONE;
  const rules = listing.rules.length > 0 ? listing.rules.concat(own) : own;
  return { kind, name, module, owner, rules, order, declaration, provider, token, type, registrations: NONE };
}

/**
 * Creates the members for a provider: the provider itself, the products of its `@Provides` methods, and the enhancers
 * that it names.
 */
export function providerMembers(provider: Provider, listing: Placement): Member[] {
  const type = classOf(provider);
  const token = tokenOf(provider) as Token;
  if (markerOf(type)) throw misplacedMarker(`when() in the useClass of ${nameOf(token)}`);
  const declaration = declarationOf(type);
  if (type && declaration?.injects) refuseDoubleInjection(type, declaration);
  const options = candidateOptionsOf(provider);
  const name = type
    ? nameOf(type)
    : `${nameOf(token)}${options?.qualifier === undefined ? '' : `@${options.qualifier}`}`;
  const order = options?.order ?? declaration?.options.order ?? declaration?.provides[0]?.options.order;
  const kind = declaration?.configuration ? 'configuration' : 'provider';
  const member = createMember(kind, name, listing, { declaration, order, provider, token, type });
  member.registrations = createRegistrations(member, token, options);
  const products = declaration?.methods ? productsOf(member, declaration) : NONE;
  return [member].concat(products, type ? methodsAndEnhancers(member, type, !isGlobalEnhancerToken(token)) : NONE);
}

/** Creates a member for each `@Provides` method of a class. */
function productsOf(owner: Member, declaration: ClassDeclaration): Member[] {
  const { type, token } = owner as Member & { type: Type; token: Token };
  if (declaration.configuration && hasNestDecoratorOnMethodParameter(type)) {
    throw new DeclarationError(
      `${type.name} has @Inject or @Optional on a parameter of a method, and Nest does not record which method that is. ` +
        'Use the "inject" option of @Provides, which also takes { token, optional: true }.',
    );
  }
  return [...(declaration.methods ?? [])].flatMap(([key, method]) => {
    const name = `${type.name}.${String(key)}`;
    const [provides, another] = method.provides;
    if (!provides && hasOnlyConditions(method)) return [];
    if (!provides)
      throw new DeclarationError(
        `The decorators on ${name} have no effect, because it is not a @Provides method. Any other method takes only conditions.`,
      );
    if (owner.kind !== 'configuration') {
      throw new DeclarationError(
        `${name} is a @Provides method, so ${type.name} must be a provider marked @Configuration().`,
      );
    }
    if (another) throw new DeclarationError(`${name} has @Provides twice. A method provides one token.`);
    const options = mergeOptions(name, method.options, provides.options);
    const provider = factoryOfMethod({ type, token }, key, method, provides.token, provides.options);
    const listing = { module: owner.module, owner, rules: method.rules };
    const member = createMember('provider', name, listing, {
      provider,
      token: provides.token,
      order: options.order ?? owner.order,
    });
    Object.assign(member, { method: key });
    member.registrations = [createRegistration(member, provides.token, options, true)];
    return member;
  });
}

export function controllerMembers(type: Type, listing: Placement): Member[] {
  const declaration = declarationOf(type);
  refuseProviderDecorators(type, 'a controller', declaration, true);
  if (declaration?.injects) refuseDoubleInjection(type, declaration);
  const member = createMember('controller', nameOf(type), listing, { declaration, provider: type, token: type, type });
  return [member, ...methodsAndEnhancers(member, type, true)];
}

/**
 * Creates the members for the methods of a class that have conditions or a `@Configured`, and for the enhancers that the
 * class and those methods name.
 */
function methodsAndEnhancers(owner: Member, type: Type, withEnhancers: boolean): readonly Member[] {
  const { declaration } = owner;
  if (areViewsInUse()) refuseCopiedMethods(type, declaration);
  if (!declaration?.methods) return withEnhancers ? namedEnhancers(owner, enhancersOf(type)) : NONE;
  const byKey = new Map<unknown, Member>();
  const methods = [...declaration.methods].flatMap(([method, { rules, provides }]): Member[] => {
    if (provides.length > 0) return [];
    if (rules.length > 0) refuseUnhideable(type, method, declaration);
    const name = `${nameOf(type)}.${String(method)}`;
    const member = { ...createMember('method', name, { module: owner.module, owner, rules }, {}), method };
    for (const key of withGenerated(type, [method])) byKey.set(key, member);
    return [member];
  });
  const namerOf = (name: string | undefined): Member => byKey.get(name) ?? owner;
  const namers = withEnhancers ? [owner, ...methods] : [];
  return [
    ...methods,
    ...namers.flatMap((namer) =>
      namedEnhancers(
        namer,
        enhancersOf(type, (name) => namerOf(name) === namer),
      ),
    ),
  ];
}

function namedEnhancers(owner: Member, enhancers: readonly unknown[]): readonly Member[] {
  if (enhancers.length === 0) return NONE;
  return [...new Set(enhancers)].flatMap((enhancer) => enhancerMember(enhancer, owner.module, owner) ?? []);
}

/**
 * Creates the member for an enhancer. Nest builds an enhancer whether or not `providers` lists it, so its class is
 * planned where it is named.
 */
export function enhancerMember(enhancer: unknown, module: ModuleNode, owner?: Member): Member | undefined {
  if (markerOf(enhancer)) throw misplacedMarker(`when() as an enhancer or middleware of ${(owner ?? module).name}`);
  const type = (typeof enhancer === 'function' ? enhancer : (enhancer as object | undefined)?.constructor) as
    Type | undefined;
  if (!type) return undefined;
  const declaration = declarationOf(type);
  refuseConfigured(type, 'an enhancer or middleware', declaration);
  if (declaration && !declaration.configuration) refuseMethodDecorators(type, 'an enhancer', declaration);
  const provider = type === enhancer ? type : undefined;
  return createMember(
    'enhancer',
    nameOf(type),
    { module, owner, rules: NONE },
    { declaration, provider, token: type, type },
  );
}

/** Creates the member for an entry in the `factories` of `forRoot` or `forFeature`. */
export function factoryMember(listed: unknown, index: number, module: ModuleNode): Member {
  const { entry, rules } = unwrap(listed);
  const name = (typeof entry === 'function' && entry.name) || `factories[${index}]`;
  if (!isCallback(entry)) {
    throw new DeclarationError(
      `${name} in the factories of ${module.name} is not a function of the configuration. List a provider in "providers".`,
    );
  }
  refuseGraphRules(`${name} (in ${module.name})`, rules);
  return { ...createMember('factory', name, { module, rules }, {}), callback: entry };
}

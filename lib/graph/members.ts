import type { Provider, Type } from '@nestjs/common';
import { mergeOptions } from '../declarations/candidate-options.js';
import { declarationOf, type ClassDeclaration } from '../declarations/class-declaration.js';
import { candidateOptionsOf, markerOf, misplacedMarker } from '../declarations/entries.js';
import type { Rule } from '../declarations/rules.js';
import { nameOf, requestOf, type Token } from '../declarations/tokens.js';
import { DeclarationError } from '../errors.js';
import { enhancersOf } from '../nest/enhancers.js';
import { hasNestDecoratorOnMethodParameter } from '../nest/injections.js';
import { classOf, tokenOf } from '../nest/metadata.js';
import { isGlobalEnhancerToken } from '../nest/tokens.js';
import { factoryOfMethod } from './factory-method.js';
import type { Binding, Declares, Member, ModuleNode } from './graph.js';
import {
  refuseDoubleInjection,
  refuseGraphRules,
  refuseMethodDecorators,
  refuseProviderDecorators,
} from './misplaced.js';
import { bind, bindProvider } from './provider-bindings.js';

/** Where an entry is listed, and under which conditions. */
export interface Listing {
  readonly module: ModuleNode;
  readonly rules: readonly Rule[];
  readonly owner?: Member;
}

const NO_RULES: readonly Rule[] = [];
const NO_BINDINGS: readonly Binding[] = [];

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

/** A provider, with the products of its `@Provides` methods and the enhancers that it names. */
export function providerMembers(provider: Provider, listing: Listing): Member[] {
  const type = classOf(provider);
  const token = tokenOf(provider) as Token;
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
  const enhancers = type && !isGlobalEnhancerToken(token) ? namedEnhancers(member, type) : [];
  return [member, ...methodMembers(member, declaration), ...enhancers];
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
  if (declaration && !declaration.configuration) refuseMethodDecorators(type, 'an enhancer', declaration);
  const member = baseMember('enhancer', nameOf(type), { module, owner, rules: NO_RULES }, declaration);
  return Object.assign(member, { provider: type === enhancer ? type : undefined, token: type, type });
}

export function factoryMember(name: string, load: Member['load'], listing: Listing): Member {
  refuseGraphRules(`${name} (in ${listing.module.name})`, listing.rules);
  return Object.assign(baseMember('factory', name, listing, undefined), { load, declares: 'more' as const });
}

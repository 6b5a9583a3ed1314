import type { FactoryProvider, Scope, Type } from '@nestjs/common';
import { NONE } from '../nest/metadata/metadata.js';
import { sharedByCopies } from '../package-copies.js';
import type { PropertiesDeclaration } from '../properties/binding/properties-class.js';
import { NO_OPTIONS, type CandidateOptions } from './candidate-options.js';
import type { Rule } from './rules.js';
import type { Token } from './tokens.js';

export interface ProvidesOptions extends CandidateOptions {
  /** The scope of the provider that a method creates. This option is for methods only. */
  scope?: Scope;
  /** The tokens of a method's parameters, as for `useFactory`. This option is for methods only. */
  inject?: FactoryProvider['inject'];
}

/** The position of an auto-configuration among the others, which decides whose default applies. */
export interface AutoConfigurationOptions {
  before?: readonly Type[];
  after?: readonly Type[];
  /** A lower number comes first. The default is 0. */
  order?: number;
}

/** The data that this library's decorators record on a class or a method. */
export interface Declaration {
  rules: readonly Rule[];
  provides: readonly { token: Token; options: ProvidesOptions }[];
  options: CandidateOptions;
}

export interface MethodDeclaration extends Declaration {
  parameters: Map<number, Token>;
}

/** The index of a constructor's parameter, or the key of a property. */
export type Place = number | string | symbol;

export const DOUBLE_INJECTION =
  'it has two decorators that inject. Keep one; @Qualifier(name, token) takes the token itself.';

export interface ClassDeclaration extends Declaration {
  methods?: Map<string | symbol, MethodDeclaration>;
  configuration?: boolean;
  autoConfiguration?: AutoConfigurationOptions;
  properties?: PropertiesDeclaration;
  /** The injection points whose tokens only this library provides. */
  injects?: Map<Place, Token>;
}

const KEY = Symbol.for('nestjs-conditional.declaration');

const own = (type: object): ClassDeclaration | undefined =>
  Reflect.getOwnMetadata(KEY, type) as ClassDeclaration | undefined;

const emptyDeclaration = (): Declaration => ({ rules: NONE, provides: NONE, options: NO_OPTIONS });

/** Returns the declaration that a class's own decorators write to, and creates it if necessary. */
export function declareClass(type: object): ClassDeclaration {
  let declaration = own(type);
  if (!declaration || Object.isFrozen(declaration))
    Reflect.defineMetadata(KEY, (declaration = { ...(declaration ?? emptyDeclaration()) }), type);
  return declaration;
}

const onlyRules = new WeakMap<Rule, Declaration>();

/**
 * Gives a class a shared declaration if its only decorator is one condition. Thousands of classes may have the same
 * condition, and sharing saves memory. Returns whether the shared declaration could be used.
 */
export function declareOnlyRule(type: object, rule: Rule): boolean {
  if (own(type)) return false;
  if (!onlyRules.has(rule)) onlyRules.set(rule, Object.freeze({ ...emptyDeclaration(), rules: [rule] }));
  Reflect.defineMetadata(KEY, onlyRules.get(rule), type);
  return true;
}

export function declareMethod(prototype: object, key: string | symbol): MethodDeclaration {
  const methods = (declareClass(prototype.constructor).methods ??= new Map<string | symbol, MethodDeclaration>());
  const declaration = methods.get(key) ?? { ...emptyDeclaration(), parameters: new Map<number, Token>() };
  methods.set(key, declaration);
  return declaration;
}

const methodConditions = sharedByCopies('method-conditions', () => ({ inUse: false }));

/**
 * Whether any method in the process has a condition. Until one has, no application needs to be searched for conditional
 * methods.
 */
export const hasMethodConditions = (): boolean => methodConditions.inUse;

const DECLARED_AS = Symbol.for('nestjs-conditional.method');

/**
 * Records that a method has a condition. The function itself is marked too, since a mixin may copy it to a class that
 * does not have its conditions.
 */
export function noteMethodCondition(method: object, name: string): void {
  methodConditions.inUse = true;
  Reflect.defineMetadata(DECLARED_AS, name, method);
}

/** Returns the `Class.method` at which a function was given conditions, or `undefined` if it has none. */
export const conditionalOriginOf = (method: unknown): string | undefined =>
  typeof method === 'function' ? (Reflect.getOwnMetadata(DECLARED_AS, method) as string | undefined) : undefined;

export const hasOnlyConditions = ({ provides, options, parameters }: MethodDeclaration): boolean =>
  provides.length + Object.keys(options).length + parameters.size === 0;

/** Returns the methods that have conditions, other than `@Provides` methods. */
export function conditionalMethodsOf(
  declaration: ClassDeclaration | undefined,
): [string | symbol, MethodDeclaration][] {
  return [...(declaration?.methods ?? NONE)].filter(
    ([, { rules, provides }]) => rules.length > 0 && provides.length === 0,
  );
}

/** Returns a class's declaration merged with the inherited ones, or `undefined` for a class that declares nothing. */
export function declarationOf(type: unknown): ClassDeclaration | undefined {
  if (typeof type !== 'function' || type === Function.prototype) return undefined;
  const declaration = own(type);
  const parent = declarationOf(Object.getPrototypeOf(type));
  return parent ? inherit(declaration ?? emptyDeclaration(), parent) : declaration;
}

/**
 * Merges a declaration with that of the parent class. A subclass is a candidate for its parent's tokens, but it does
 * not inherit the parent's qualifier and rank.
 */
function inherit(child: ClassDeclaration, parent: ClassDeclaration): ClassDeclaration {
  const inherited = parent.provides.filter(({ token }) => !child.provides.some((entry) => entry.token === token));
  const methods = new Map(parent.methods);
  for (const [key, method] of child.methods ?? []) {
    const overridden = methods.get(key);
    methods.set(key, overridden ? inheritMethod(method, overridden) : method);
  }
  return {
    ...child,
    rules: [...parent.rules, ...child.rules],
    provides: [...child.provides, ...inherited.map(({ token }) => ({ token, options: {} }))],
    methods: methods.size > 0 ? methods : undefined,
    configuration: child.configuration ?? parent.configuration,
    properties: child.properties ?? parent.properties,
    injects: child.injects ?? (parent.injects && new Map()),
  };
}

function inheritMethod(child: MethodDeclaration, parent: MethodDeclaration): MethodDeclaration {
  const rules = [...parent.rules, ...child.rules];
  if (child.provides.length > 0) return { ...child, rules };
  const parameters = new Map([...parent.parameters, ...child.parameters]);
  return { rules, provides: parent.provides, options: { ...parent.options, ...child.options }, parameters };
}

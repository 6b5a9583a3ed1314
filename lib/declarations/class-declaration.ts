import type { FactoryProvider, Scope, Type } from '@nestjs/common';
import { NONE } from '../nest/metadata/metadata.js';
import type { Decoration, DecorationPoint } from '../nest/views/decoration.js';
import { sharedByCopies } from '../package-copies.js';
import type { PropertiesDeclaration } from '../properties/binding/properties-class.js';
import { NO_OPTIONS, type CandidateOptions } from './candidate-options.js';
import type { EnvironmentRule, Rule, Verdict } from './rules.js';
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

/** The answer of the rule of a `@Configured`. */
export interface ConfiguredVerdict extends Verdict, Pick<Decoration, 'decorators'> {}

/** One `@Configured` on a class or on one of its methods. */
export interface ConfiguredDeclaration {
  /**
   * The call of its function, as a rule that always holds and whose verdict has the decorators. In that form the call is
   * cached, logged and verified by the same code as a custom condition.
   */
  readonly rule: EnvironmentRule;
  readonly point: DecorationPoint;
}

export interface ClassDeclaration extends Declaration {
  /** Every `@Configured` of the class and its methods, in the order in which decorators run. Those of a parent come first. */
  configured?: readonly ConfiguredDeclaration[];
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

const views = sharedByCopies('method-conditions', () => ({ inUse: false }));

/**
 * Whether any method in the process has a condition, or any class has a `@Configured`. Until then no class needs a view,
 * and no application has to be searched for one that does.
 */
export const areViewsInUse = (): boolean => views.inUse;

export function declareConfigured(configured: ConfiguredDeclaration): void {
  const declaration = declareClass(configured.point.owner);
  declaration.configured = [...(declaration.configured ?? []), configured];
  views.inUse = true;
}

/** Returns each `@Configured` on one method, or on the class itself if there is no `key`. */
export const configuredAt = (
  declaration: ClassDeclaration | undefined,
  key?: string | symbol,
): readonly ConfiguredDeclaration[] =>
  declaration?.configured?.filter(({ point }) => point.method?.key === key) ?? NONE;

const DECLARED_AS = Symbol.for('nestjs-conditional.method');

/**
 * Records that a method has a condition or a `@Configured`. The function itself is marked too, since a mixin may copy it to
 * a class that does not have its declarations.
 */
export function noteMethodDeclaration(method: object, name: string): void {
  views.inUse = true;
  Reflect.defineMetadata(DECLARED_AS, name, method);
}

/** Returns the `Class.method` at which a function was given conditions or a `@Configured`, if it was. */
export const declaredOriginOf = (method: unknown): string | undefined =>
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
    configured: parent.configured ? [...parent.configured, ...(child.configured ?? [])] : child.configured,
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

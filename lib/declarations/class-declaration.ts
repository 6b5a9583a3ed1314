import type { FactoryProvider, Scope, Type } from '@nestjs/common';
import { NONE } from '../nest/metadata/metadata.js';
import { sharedByCopies } from '../package-copies.js';
import type { PropertiesDeclaration } from '../properties/binding/properties-class.js';
import { NO_OPTIONS, type CandidateOptions } from './candidate-options.js';
import type { Rule } from './rules.js';
import type { Token } from './tokens.js';

export interface ProvidesOptions extends CandidateOptions {
  /** For methods: the scope of what the method makes. */
  scope?: Scope;
  /** For methods: the tokens of the parameters, as for `useFactory`. */
  inject?: FactoryProvider['inject'];
}

/** Where an auto-configuration stands among the others, which decides whose default applies. */
export interface AutoConfigurationOptions {
  before?: readonly Type[];
  after?: readonly Type[];
  /** Lower comes first; 0 unless given. */
  order?: number;
}

/** What the decorators on a class or a method say. */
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
  /** What it injects that only this library provides. */
  injects?: Map<Place, Token>;
}

const KEY = Symbol.for('nestjs-conditional.declaration');

const own = (type: object): ClassDeclaration | undefined =>
  Reflect.getOwnMetadata(KEY, type) as ClassDeclaration | undefined;

const emptyDeclaration = (): Declaration => ({ rules: NONE, provides: NONE, options: NO_OPTIONS });

/** The record that a class's own decorators write to. */
export function declareClass(type: object): ClassDeclaration {
  let declaration = own(type);
  if (!declaration || Object.isFrozen(declaration))
    Reflect.defineMetadata(KEY, (declaration = { ...(declaration ?? emptyDeclaration()) }), type);
  return declaration;
}

const onlyRules = new WeakMap<Rule, Declaration>();

/** Thousands of classes may have one and the same condition and nothing else, so they share a declaration. Says whether that applies. */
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

/** Until some method has a condition, no application has to be searched for those that do. */
export const hasMethodConditions = (): boolean => methodConditions.inUse;

const DECLARED_AS = Symbol.for('nestjs-conditional.method');

/** The function itself is marked too, since a mixin may copy it to a class that knows nothing of its conditions. */
export function noteMethodCondition(method: object, name: string): void {
  methodConditions.inUse = true;
  Reflect.defineMetadata(DECLARED_AS, name, method);
}

/** The `Class.method` at which a function was given conditions, if it was. */
export const conditionalOriginOf = (method: unknown): string | undefined =>
  typeof method === 'function' ? (Reflect.getOwnMetadata(DECLARED_AS, method) as string | undefined) : undefined;

export const hasOnlyConditions = ({ provides, options, parameters }: MethodDeclaration): boolean =>
  provides.length + Object.keys(options).length + parameters.size === 0;

/** The methods that have conditions, other than `@Provides` methods. */
export function conditionalMethodsOf(
  declaration: ClassDeclaration | undefined,
): [string | symbol, MethodDeclaration][] {
  return [...(declaration?.methods ?? NONE)].filter(
    ([, { rules, provides }]) => rules.length > 0 && provides.length === 0,
  );
}

/** A class's declaration with what it inherits, or nothing for a class that declares nothing. */
export function declarationOf(type: unknown): ClassDeclaration | undefined {
  if (typeof type !== 'function' || type === Function.prototype) return undefined;
  const declaration = own(type);
  const parent = declarationOf(Object.getPrototypeOf(type));
  return parent ? inherit(declaration ?? emptyDeclaration(), parent) : declaration;
}

/** A subclass is a candidate for its parent's tokens, but the parent's qualifier and rank stay the parent's. */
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

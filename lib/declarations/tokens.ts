import type { Abstract, Type } from '@nestjs/common';
import { getOrCreate } from '../collections.js';
import { sharedByCopies } from '../package-copies.js';
import type { ValueRequest } from '../properties/binding/value.js';

/** An injection token: a class, which may be abstract, a string or a symbol. */
export type Token<T = unknown> = Type<T> | Abstract<T> | string | symbol;

/** The meaning of a token that only this library can answer. */
type Request =
  | { readonly kind: 'qualified'; readonly token: Token; readonly qualifier: string }
  | { readonly kind: 'all'; readonly token: Token; readonly isMap?: boolean }
  | ValueRequest;

/** The tokens that are derived from one base token: its qualified tokens, its list token and its map token. */
type Derived = Map<string | symbol | undefined, Type>;

const AS_MAP = Symbol.for('nestjs-conditional.map');

const requests = sharedByCopies('requests', () => new WeakMap<object, Request>());
const ofClasses = sharedByCopies('tokens.classes', () => new WeakMap<object, Derived>());
const ofNames = sharedByCopies('tokens.names', () => new Map<string | symbol, Derived>());
const lists = sharedByCopies('lists', () => ({ inUse: false }));

export const isToken = (value: unknown): value is Token =>
  typeof value === 'function' || typeof value === 'symbol' || (typeof value === 'string' && value !== '');

export function nameOf(token: unknown): string {
  if (typeof token === 'function') return token.name || '(anonymous class)';
  return typeof token === 'symbol' ? (token.description ?? 'Symbol()') : String(token);
}

/**
 * Creates an empty class with the given name. Nest's messages and Nest 10's module hash identify a class by its name.
 */
export function classNamed(name: string): Type {
  return Object.defineProperties(class {}, { name: { value: name }, toString: { value: () => `class ${name} {}` } });
}

/**
 * Creates a token that stands for a request, such as a qualifier or a list. The token is a class because Nest's `get`
 * infers its result type from a class.
 */
export function requestToken(name: string, request: Request): Type {
  const token = classNamed(name);
  requests.set(token, request);
  return token;
}

export function requestOf(token: unknown): Request | undefined {
  return typeof token === 'function' ? requests.get(token) : undefined;
}

/** Returns the base token, whose candidates a qualified token or a list token asks for. */
export function baseOf(token: Token): Token {
  const request = requestOf(token);
  return request && request.kind !== 'value' ? request.token : token;
}

function derivedFrom(token: Token): Derived {
  const derived = (typeof token === 'function' ? ofClasses.get(token) : ofNames.get(token)) ?? new Map<string, Type>();
  if (typeof token === 'function') ofClasses.set(token, derived);
  else ofNames.set(token, derived);
  return derived;
}

export function qualifiedToken(token: Token, qualifier: string): Type {
  const derived = derivedFrom(token);
  let type = derived.get(qualifier);
  if (!type) {
    type = requestToken(`${nameOf(token)}@${qualifier}`, { kind: 'qualified', token, qualifier });
    // An automatic mocker copies the methods that it finds on a token.
    if (typeof token === 'function') Object.setPrototypeOf(type.prototype, (token.prototype as object) ?? null);
    derived.set(qualifier, type);
  }
  return type;
}

/**
 * Whether any list token exists in the process. Until one does, no application needs to be searched for consumers of
 * lists.
 */
export const isListTokenInUse = (): boolean => lists.inUse;

/** Returns the token of all candidates for a token. With `isMap`, it gives them by their qualifiers. */
export function listToken(token: Token, isMap = false): Type {
  lists.inUse = true;
  const name = isMap ? `Map<string, ${nameOf(token)}>` : `${nameOf(token)}[]`;
  return getOrCreate(derivedFrom(token), isMap ? AS_MAP : undefined, () =>
    requestToken(name, { kind: 'all', token, isMap }),
  );
}

export function isMapToken(token: unknown): boolean {
  const request = requestOf(token);
  return request?.kind === 'all' && request.isMap === true;
}

const ERASED = ['Object', 'String', 'Number', 'Boolean', 'Array', 'Function', 'Promise', 'Symbol', 'BigInt'];

/** Whether the compiler emitted a placeholder, as it does for interfaces, unions and classes not loaded yet. */
export function isErased(type: unknown): boolean {
  return typeof type !== 'function' || (ERASED.includes(type.name) && String(type).includes('[native code]'));
}

import type { Type } from '@nestjs/common';
import {
  ENTRY_PROVIDER_WATERMARK,
  GLOBAL_MODULE_METADATA,
  OPTIONAL_DEPS_METADATA,
  OPTIONAL_PROPERTY_DEPS_METADATA,
  PARAMTYPES_METADATA,
  PROPERTY_DEPS_METADATA,
  SCOPE_OPTIONS_METADATA,
  SELF_DECLARED_DEPS_METADATA,
} from '@nestjs/common/constants.js';
import { DeclarationError } from '../../errors.js';
import { enhancersOf } from '../metadata/enhancers.js';
import { isLibraryMetadata, metadataOf, MODULE_LISTS } from '../metadata/metadata.js';
import { methodsOf } from '../methods/forwarder.js';
import { hasGraphqlMetadata } from '../methods/method-roles.js';

// The functions of @Configured are called once the wiring is decided, because only then is it known which are on. So their
// decorators cannot change the wiring, and this file refuses those that would.

const INJECTION_KEYS = [
  OPTIONAL_DEPS_METADATA,
  OPTIONAL_PROPERTY_DEPS_METADATA,
  PROPERTY_DEPS_METADATA,
  SELF_DECLARED_DEPS_METADATA,
];

const REFUSALS = {
  enhancer:
    'it returned @UseGuards, @UseInterceptors, @UsePipes, @UseFilters or a decorator that includes one, and those change the wiring. ' +
    'Write that decorator by hand, and let the enhancer inject a provider that has the condition: see "A guard that depends on the configuration" in docs/recipes.md.',
  injection:
    'it returned @Inject, @Optional or @Dependencies, and those change the wiring. ' +
    'Write that decorator by hand, and give the token candidates that have conditions.',
  scope:
    'it returned a decorator that changes the scope of the class, and a scope changes the wiring. ' +
    'Write the scope by hand, in a decorator above @Configured.',
  module: 'it returned @Module or @Global, and those change the wiring. Use a factory or importWhen().',
  library:
    'it returned a decorator of nestjs-conditional, and those are read before any such function is called. ' +
    'Write that decorator by hand, or use a condition or a factory.',
  graphql:
    'it returned a decorator of GraphQL, which keeps its schema in one store for all applications. ' +
    'Write that decorator by hand, on a resolver class that has a condition.',
  resolver:
    'it returned a decorator for the class of a GraphQL resolver, and GraphQL would not find the fields of that class any more. ' +
    'Put the decorator on the methods, or write it by hand.',
};

interface ScopeOptions {
  readonly scope?: unknown;
  readonly durable?: unknown;
}

/** The default scope has the number 0. */
const scopeIn = (options: unknown): string =>
  JSON.stringify([
    (options as ScopeOptions | undefined)?.scope ?? 0,
    (options as ScopeOptions | undefined)?.durable ?? null,
  ]);

/** Whether a value of metadata gives a class another scope than the default one. */
export const setsScope = (key: unknown, value: unknown): boolean =>
  key === SCOPE_OPTIONS_METADATA && scopeIn(value) !== scopeIn(undefined);

/** The effects of the decorators of one `@Configured`. */
interface Changes {
  readonly original: Type;
  readonly decorated: Type;
  /** The enhancers that the class named before. */
  readonly enhancers: readonly unknown[];
  readonly changedKeys: ReadonlySet<unknown>;
  readonly changesClass: boolean;
}

const isSameList = (a: readonly unknown[], b: readonly unknown[]): boolean =>
  a.length === b.length && a.every((item, index) => item === b[index]);

const isResolver = (type: Type): boolean =>
  [type, ...methodsOf(type.prototype as object).values()].some(hasGraphqlMetadata);

function refusalFor({ original, decorated, enhancers, changedKeys, changesClass }: Changes): string | undefined {
  const keys = [...changedKeys];
  const isChanged = (key: string, read: (value: unknown) => unknown[]): boolean =>
    !isSameList(read(Reflect.getMetadata(key, original)), read(Reflect.getMetadata(key, decorated)));
  if (keys.some(isLibraryMetadata)) return REFUSALS.library;
  if (keys.some((key) => key === ENTRY_PROVIDER_WATERMARK || String(key).startsWith('graphql:')))
    return REFUSALS.graphql;
  if (changesClass && isResolver(original)) return REFUSALS.resolver;
  // A wrapper that drops the metadata of a method drops its enhancers too, as it would if it were written by hand.
  const now = enhancersOf(decorated);
  if (now.length > enhancers.length || now.some((each) => !enhancers.includes(each))) return REFUSALS.enhancer;
  if (INJECTION_KEYS.some((key) => changedKeys.has(key))) return REFUSALS.injection;
  if (isChanged(PARAMTYPES_METADATA, (types) => (types ?? []) as unknown[])) return REFUSALS.injection;
  if (isChanged(SCOPE_OPTIONS_METADATA, (options) => [scopeIn(options)])) return REFUSALS.scope;
  return [...MODULE_LISTS, GLOBAL_MODULE_METADATA].some(
    (key) => changedKeys.has(key) && Reflect.hasMetadata(key, decorated),
  )
    ? REFUSALS.module
    : undefined;
}

export function refuseWiringChanges(changes: Changes): void {
  const refusal = refusalFor(changes);
  if (refusal) throw new DeclarationError(refusal);
}

/**
 * Watches one decorator on a method. `@Directive` and `@Extensions` write only to GraphQL's own store, so on a field of a
 * resolver they are recognised by changing nothing. The returned function is given the descriptor that the decorator left.
 */
export function watchGraphqlField({ value }: PropertyDescriptor): (result: PropertyDescriptor) => void {
  const method = value as object | undefined;
  if (!method || !hasGraphqlMetadata(method)) return () => undefined;
  const before = [...metadataOf(method).values()];
  return (result) => {
    if (result.value === method && isSameList(before, [...metadataOf(method).values()]))
      throw new DeclarationError(REFUSALS.graphql);
  };
}

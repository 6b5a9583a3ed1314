import type { InjectionToken, Provider, Type } from '@nestjs/common';
import {
  OPTIONAL_DEPS_METADATA,
  OPTIONAL_PROPERTY_DEPS_METADATA,
  PARAMTYPES_METADATA,
  PROPERTY_DEPS_METADATA,
  SELF_DECLARED_DEPS_METADATA,
} from '@nestjs/common/constants.js';
import { isForwardReference, listAt, metadataAt, NONE } from './metadata.js';
import { aliasTargetOf, classOf, isFactoryProvider, isValueProvider } from './providers.js';

export interface Dependency {
  /** The token, or `undefined` if a circular import left it undefined. */
  readonly token: InjectionToken | undefined;
  readonly optional: boolean;
  /** Whether the dependency is requested through `forwardRef`, and so may be part of a cycle. */
  readonly deferred: boolean;
  /** The key of the property, for property injection. */
  readonly property?: string | symbol;
}

const injectedParameters = (type: Type): readonly { index: number; param: unknown }[] =>
  listAt(SELF_DECLARED_DEPS_METADATA, type);
const injectedProperties = (type: Type): readonly { key: string | symbol; type: unknown }[] =>
  listAt(PROPERTY_DEPS_METADATA, type);

export function parameterTypes(target: object, method?: string | symbol): readonly unknown[] {
  return (metadataAt(PARAMTYPES_METADATA, target, method) as unknown[] | undefined) ?? NONE;
}

export function propertyType(prototype: object, property: string | symbol): unknown {
  return Reflect.getMetadata('design:type', prototype, property);
}

/**
 * Whether Nest's `@Inject` or `@Optional` is on a method's parameter. Those decorators store the parameter under the
 * prototype, without the method's name.
 */
export function hasNestDecoratorOnMethodParameter(type: Type): boolean {
  return [SELF_DECLARED_DEPS_METADATA, OPTIONAL_DEPS_METADATA].some((key) =>
    Reflect.hasMetadata(key, type.prototype as object),
  );
}

/** Returns every token that `@Inject` put on the constructor's parameters and on properties, by injection point. */
function injectionsOf(type: Type): [place: number | string | symbol, token: unknown][] {
  return [
    ...injectedParameters(type).map(({ index, param }): [number, unknown] => [index, param]),
    ...injectedProperties(type).map(({ key, type: token }): [string | symbol, unknown] => [key, token]),
  ];
}

/**
 * Returns the injections that a class declares itself. Nest starts a subclass's list from a copy of its parent's list,
 * and those entries are left out.
 */
export function ownInjectionsOf(type: Type): ReturnType<typeof injectionsOf> {
  const inherited = injectionsOf(Object.getPrototypeOf(type) as Type);
  return injectionsOf(type).filter(
    ([place, token]) => !inherited.some((other) => other[0] === place && other[1] === token),
  );
}

/**
 * Keeps only the last `@Inject` of each property. Before Nest 12, a subclass's entry is added to its parent's instead
 * of replacing it.
 */
export function dropOverriddenInjections(type: Type): void {
  const properties = injectedProperties(type);
  const last = properties.filter(({ key }, index) => properties.findLastIndex((other) => other.key === key) === index);
  Reflect.defineMetadata(PROPERTY_DEPS_METADATA, last, type);
}

function dependency(token: unknown, optional: boolean, property?: string | symbol): Dependency {
  const deferred = isForwardReference(token);
  return { token: (deferred ? token.forwardRef() : token) as Dependency['token'], optional, deferred, property };
}

function classDependencies(type: Type): Dependency[] {
  const parameters = parameterTypes(type).slice();
  for (const { index, param } of injectedParameters(type)) parameters[index] = param;
  const optional: readonly number[] = parameters.length > 0 ? listAt(OPTIONAL_DEPS_METADATA, type) : NONE;
  const dependencies = Array.from(parameters, (token, index) => dependency(token, optional.includes(index)));
  for (const { key, type: token } of injectedProperties(type))
    dependencies.push(dependency(token, listAt(OPTIONAL_PROPERTY_DEPS_METADATA, type).includes(key), key));
  return dependencies;
}

/** Returns the dependencies of a provider: its arguments in order, and then its properties. */
export function dependenciesOf(provider: Provider): Dependency[] {
  const type = classOf(provider);
  if (type) return classDependencies(type);
  if (isValueProvider(provider)) return [];
  const inject: unknown[] = isFactoryProvider(provider) ? (provider.inject ?? []) : [aliasTargetOf(provider)];
  return inject.map((item) =>
    typeof item === 'object' && item !== null && 'token' in item
      ? dependency(item.token, 'optional' in item && Boolean(item.optional))
      : dependency(item, false),
  );
}

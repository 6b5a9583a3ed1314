import type { InjectionToken, Provider, Type } from '@nestjs/common';
import { classOf, isForwardReference, listAt, metadataAt, NONE } from './metadata.js';

export interface Dependency {
  /** `undefined` where a circular import left a hole. */
  readonly token: InjectionToken | undefined;
  readonly optional: boolean;
  /** Asked for through `forwardRef`, so it may be part of a cycle. */
  readonly deferred: boolean;
  /** Set for property injection. */
  readonly property?: string | symbol;
}

export function parameterTypes(target: object, method?: string | symbol): readonly unknown[] {
  return (metadataAt('design:paramtypes', target, method) as unknown[] | undefined) ?? NONE;
}

export function propertyType(prototype: object, property: string | symbol): unknown {
  return Reflect.getMetadata('design:type', prototype, property);
}

/** Nest's `@Inject` and `@Optional` file a method's parameter under the prototype, without the method's name. */
export function hasNestDecoratorOnMethodParameter(type: Type): boolean {
  return ['self:paramtypes', 'optional:paramtypes'].some((key) => Reflect.hasMetadata(key, type.prototype as object));
}

/** Every token that `@Inject` put on the constructor's parameters and on properties, by place. */
function injectionsOf(type: Type): [place: number | string | symbol, token: unknown][] {
  const parameters = listAt<{ index: number; param: unknown }>('self:paramtypes', type);
  const properties = listAt<{ key: string | symbol; type: unknown }>('self:properties_metadata', type);
  return [
    ...parameters.map(({ index, param }): [number, unknown] => [index, param]),
    ...properties.map(({ key, type: token }): [string | symbol, unknown] => [key, token]),
  ];
}

/** Nest starts a subclass's list from a copy of its parent's. This is the rest. */
export function ownInjectionsOf(type: Type): ReturnType<typeof injectionsOf> {
  const inherited = injectionsOf(Object.getPrototypeOf(type) as Type);
  return injectionsOf(type).filter(
    ([place, token]) => !inherited.some((other) => other[0] === place && other[1] === token),
  );
}

/** Before Nest 12, a subclass's `@Inject` on a property comes on top of its parent's. This leaves the last. */
export function dropOverriddenInjections(type: Type): void {
  const properties = listAt<{ key: string | symbol }>('self:properties_metadata', type);
  const last = properties.filter(({ key }, index) => properties.findLastIndex((other) => other.key === key) === index);
  Reflect.defineMetadata('self:properties_metadata', last, type);
}

function dependency(token: unknown, optional: boolean, property?: string | symbol): Dependency {
  const deferred = isForwardReference(token);
  return { token: (deferred ? token.forwardRef() : token) as Dependency['token'], optional, deferred, property };
}

function classDependencies(type: Type): Dependency[] {
  const parameters = [...parameterTypes(type)];
  for (const { index, param } of listAt<{ index: number; param: unknown }>('self:paramtypes', type))
    parameters[index] = param;
  const optional: readonly number[] = parameters.length > 0 ? listAt('optional:paramtypes', type) : NONE;
  const dependencies = [...parameters].map((token, index) => dependency(token, optional.includes(index)));
  for (const { key, type: token } of listAt<{ key: string | symbol; type: unknown }>(
    'self:properties_metadata',
    type,
  )) {
    dependencies.push(dependency(token, listAt('optional:properties_metadata', type).includes(key), key));
  }
  return dependencies;
}

/** What a provider injects: its arguments in order, then its properties. */
export function dependenciesOf(provider: Provider): Dependency[] {
  const type = classOf(provider);
  if (type) return classDependencies(type);
  if ('useExisting' in provider) return [dependency(provider.useExisting, false)];
  const inject: unknown[] = ('useFactory' in provider && provider.inject) || [];
  return inject.map((item) =>
    typeof item === 'object' && item !== null && 'token' in item
      ? dependency(item.token, 'optional' in item && Boolean(item.optional))
      : dependency(item, false),
  );
}

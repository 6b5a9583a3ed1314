import type { InjectionToken, Provider, Type } from '@nestjs/common';
import { INQUIRER, APP_FILTER, APP_GUARD, APP_INTERCEPTOR, APP_PIPE } from '@nestjs/core';
import { ApplicationConfig, HttpAdapterHost, LazyModuleLoader, ModuleRef, ModulesContainer } from '@nestjs/core';
import { ExternalContextCreator, Reflector, REQUEST, SerializedGraph } from '@nestjs/core';

// Reads what Nest's decorators wrote. The keys are the same on every supported major.

export const MODULE_LISTS = ['imports', 'providers', 'controllers', 'exports'] as const;
export type ModuleList = (typeof MODULE_LISTS)[number];

const ENHANCER_KEYS = ['__guards__', '__interceptors__', '__pipes__', '__exceptionFilters__'];
const GLOBAL_ENHANCER_TOKENS = new Set<unknown>([APP_FILTER, APP_GUARD, APP_INTERCEPTOR, APP_PIPE]);
const CORE_TOKENS = new Set<unknown>([
  ApplicationConfig,
  ExternalContextCreator,
  HttpAdapterHost,
  INQUIRER,
  LazyModuleLoader,
  ModuleRef,
  ModulesContainer,
  Reflector,
  REQUEST,
  SerializedGraph,
  Reflector.name,
  HttpAdapterHost.name,
]);

export interface Dependency {
  /** `undefined` where a circular import left a hole. */
  readonly token: InjectionToken | undefined;
  readonly optional: boolean;
  /** Asked for through `forwardRef`, so it may be part of a cycle. */
  readonly deferred: boolean;
  /** Set for property injection. */
  readonly property?: string | symbol;
}

const NONE: readonly never[] = [];

/** Looking for inherited metadata costs as much again, and most classes extend nothing. */
function metadataAt(key: string, target: object, member?: string | symbol): unknown {
  const read = Object.getPrototypeOf(target) === Function.prototype ? Reflect.getOwnMetadata : Reflect.getMetadata;
  return read(key, target, member as string);
}

const listAt = <T>(key: string, target: object): readonly T[] => (metadataAt(key, target) as T[] | undefined) ?? NONE;

export const moduleList = (type: Type, list: ModuleList): readonly unknown[] => listAt(list, type);
export const isGlobalModule = (type: Type): boolean => Boolean(Reflect.getMetadata('__module:global__', type));
export const isModule = (type: Type): boolean => MODULE_LISTS.some((list) => Reflect.hasMetadata(list, type));
export const isController = (type: Type): boolean => Reflect.hasMetadata('__controller__', type);
export const isGlobalEnhancerToken = (token: unknown): boolean => GLOBAL_ENHANCER_TOKENS.has(token);

/** Tokens that Nest provides in every module. */
export const isCoreToken = (token: unknown): boolean => CORE_TOKENS.has(token);

/** Whether Nest refuses the class in an `imports` list. */
export function isComponent(type: Type): boolean {
  return ['__injectable__', '__controller__', '__catch__'].some((key) => Reflect.hasMetadata(key, type));
}

export function isForwardReference(value: unknown): value is { forwardRef(): unknown } {
  return typeof value === 'object' && value !== null && 'forwardRef' in value;
}

export function classOf(provider: Provider): Type | undefined {
  return typeof provider === 'function' ? provider : (provider as { useClass?: Type }).useClass;
}

export function scopeOf(provider: Provider): unknown {
  const type = classOf(provider);
  const declared = typeof provider === 'object' && 'scope' in provider ? provider.scope : undefined;
  return declared ?? (type && (Reflect.getMetadata('scope:options', type) as { scope?: unknown } | undefined)?.scope);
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
  const properties: Dependency[] = [];
  for (const [place, token] of injectionsOf(type)) {
    if (typeof place === 'number') parameters[place] = token;
    else properties.push(dependency(token, listAt('optional:properties_metadata', type).includes(place), place));
  }
  const optional = parameters.length > 0 ? listAt<number>('optional:paramtypes', type) : NONE;
  return Array.from(parameters, (token, index) => dependency(token, optional.includes(index as never))).concat(
    properties,
  );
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

/** The guards, interceptors, pipes and filters that a class names, as classes or instances. */
export function enhancersOf(type: Type): unknown[] {
  const found: unknown[] = [];
  const collect = (target: object): void => {
    const keys: unknown[] =
      Object.getPrototypeOf(target) === Function.prototype ? Reflect.getOwnMetadataKeys(target) : ENHANCER_KEYS;
    for (const key of keys as string[]) if (ENHANCER_KEYS.includes(key)) found.push(...listAt(key, target));
  };
  collect(type);
  const seen = new Set(['constructor']);
  let prototype = type.prototype as object | null | undefined;
  for (; prototype && Object.getPrototypeOf(prototype); prototype = Object.getPrototypeOf(prototype) as object) {
    for (const name of Object.getOwnPropertyNames(prototype)) {
      if (seen.has(name)) continue;
      seen.add(name);
      const method: unknown = Object.getOwnPropertyDescriptor(prototype, name)?.value;
      if (typeof method !== 'function') continue;
      collect(method);
      const routeArguments = metadataAt('__routeArguments__', type, name) as
        Record<string, { pipes?: unknown[] }> | undefined;
      if (routeArguments) for (const { pipes = [] } of Object.values(routeArguments)) found.push(...pipes);
    }
  }
  return found;
}

/** Middleware with excluded routes reaches the injector as a subclass of the same name. */
export function middlewareClassOf(type: Type): Type {
  const parent = Object.getPrototypeOf(type) as Type;
  return parent.name === type.name ? parent : type;
}

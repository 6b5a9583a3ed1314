import type { Provider, Type } from '@nestjs/common';

// Reads what Nest's decorators wrote. The keys are the same on every supported major.

export const MODULE_LISTS = ['imports', 'providers', 'controllers', 'exports'] as const;
export type ModuleList = (typeof MODULE_LISTS)[number];

export const NONE: readonly never[] = [];

/** Looking for inherited metadata costs as much again, and most classes extend nothing. */
export function metadataAt(key: string, target: object, member?: string | symbol): unknown {
  const read = Object.getPrototypeOf(target) === Function.prototype ? Reflect.getOwnMetadata : Reflect.getMetadata;
  return read(key, target, member as string);
}

export const listAt = <T>(key: string, target: object): readonly T[] =>
  (metadataAt(key, target) as T[] | undefined) ?? NONE;

export const moduleList = (type: Type, list: ModuleList): readonly unknown[] => listAt(list, type);
export const isGlobalModule = (type: Type): boolean => Boolean(Reflect.getMetadata('__module:global__', type));
export const isModule = (type: Type): boolean => MODULE_LISTS.some((list) => Reflect.hasMetadata(list, type));
export const isController = (type: Type): boolean => Reflect.hasMetadata('__controller__', type);

/** Whether Nest refuses the class in an `imports` list. */
export function isComponent(type: Type): boolean {
  return ['__injectable__', '__controller__', '__catch__'].some((key) => Reflect.hasMetadata(key, type));
}

export function isForwardReference(value: unknown): value is { forwardRef(): unknown } {
  return typeof value === 'object' && value !== null && 'forwardRef' in value;
}

export const tokenOf = (provider: Provider): unknown => (typeof provider === 'function' ? provider : provider.provide);

export function classOf(provider: Provider): Type | undefined {
  return typeof provider === 'function' ? provider : (provider as { useClass?: Type }).useClass;
}

export function scopeOf(provider: Provider): unknown {
  const type = classOf(provider);
  const declared = typeof provider === 'object' && 'scope' in provider ? provider.scope : undefined;
  return declared ?? (type && (Reflect.getMetadata('scope:options', type) as { scope?: unknown } | undefined)?.scope);
}

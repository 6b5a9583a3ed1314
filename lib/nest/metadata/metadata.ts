import type { Type } from '@nestjs/common';
import {
  CATCH_WATERMARK,
  CONTROLLER_WATERMARK,
  GLOBAL_MODULE_METADATA,
  INJECTABLE_WATERMARK,
  PATH_METADATA,
} from '@nestjs/common/constants.js';

// This file reads the metadata that Nest's decorators write on modules and classes.

export const MODULE_LISTS = ['imports', 'providers', 'controllers', 'exports'] as const;
export type ModuleList = (typeof MODULE_LISTS)[number];

export const NONE: readonly never[] = [];

/**
 * Reads metadata. Looking for inherited metadata doubles the cost, so it is skipped for the many classes that extend
 * nothing.
 */
export function metadataAt(key: string, target: object, member?: string | symbol): unknown {
  const read = Object.getPrototypeOf(target) === Function.prototype ? Reflect.getOwnMetadata : Reflect.getMetadata;
  return read(key, target, member as string);
}

export const listAt = <T>(key: string, target: object): readonly T[] =>
  (metadataAt(key, target) as T[] | undefined) ?? NONE;

export const moduleList = (type: Type, list: ModuleList): readonly unknown[] => listAt(list, type);
export const isGlobalModule = (type: Type): boolean => Boolean(metadataAt(GLOBAL_MODULE_METADATA, type));
export const isModule = (type: Type): boolean => MODULE_LISTS.some((list) => Reflect.hasMetadata(list, type));
export const isController = (type: Type): boolean => Reflect.hasMetadata(CONTROLLER_WATERMARK, type);

/** Whether a controller has the path that `@Controller()` writes. An HTTP application refuses one without it. */
export const hasRoutePath = (type: Type): boolean => Reflect.getMetadata(PATH_METADATA, type) !== undefined;

/** Whether Nest refuses the class in an `imports` list. */
export function isComponent(type: Type): boolean {
  return [INJECTABLE_WATERMARK, CONTROLLER_WATERMARK, CATCH_WATERMARK].some((key) => metadataAt(key, type));
}

export function isForwardReference(value: unknown): value is { forwardRef(): unknown } {
  return typeof value === 'object' && value !== null && 'forwardRef' in value;
}

/** Whether a metadata key is one under which this library records its declarations. */
export const isLibraryMetadata = (key: unknown): boolean =>
  typeof key === 'symbol' && key.description?.startsWith('nestjs-conditional.') === true;

/** Returns the metadata of a target or of one of its members, with what it inherits and without this library's. */
export function metadataOf(target: object, member?: string | symbol): Map<unknown, unknown> {
  const keys = (Reflect.getMetadataKeys(target, member as string) as unknown[]).filter(
    (key) => !isLibraryMetadata(key),
  );
  return new Map(keys.map((key) => [key, Reflect.getMetadata(key, target, member as string) as unknown]));
}

import type { Type } from '@nestjs/common';
import { ENHANCER_KEY_TO_SUBTYPE_MAP, ROUTE_ARGS_METADATA } from '@nestjs/common/constants.js';
import { listAt, metadataAt } from './metadata.js';

export const ENHANCER_KEYS = Object.keys(ENHANCER_KEY_TO_SUBTYPE_MAP);

/**
 * Returns the guards, interceptors, pipes and filters that a class names, as classes or instances. `isWanted` selects
 * the methods to inspect, and receives `undefined` for the class itself.
 */
export function enhancersOf(type: Type, isWanted?: (method: string | undefined) => boolean): unknown[] {
  const found: unknown[] = [];
  const collect = (target: object, keys: unknown[]): void => {
    for (const key of keys as string[]) if (ENHANCER_KEYS.includes(key)) found.push(...listAt(key, target));
  };
  if (isWanted?.(undefined) !== false)
    collect(
      type,
      Object.getPrototypeOf(type) === Function.prototype ? Reflect.getOwnMetadataKeys(type) : ENHANCER_KEYS,
    );
  const seen = ['constructor'];
  let prototype = type.prototype as object | null | undefined;
  for (; prototype && Object.getPrototypeOf(prototype); prototype = Object.getPrototypeOf(prototype) as object) {
    for (const name of Object.getOwnPropertyNames(prototype)) {
      if (seen.includes(name) || isWanted?.(name) === false) continue;
      seen.push(name);
      const method: unknown = Object.getOwnPropertyDescriptor(prototype, name)?.value;
      // A handler always has metadata, so the many methods that have none are skipped.
      const keys: unknown[] = typeof method === 'function' ? Reflect.getOwnMetadataKeys(method) : [];
      if (keys.length === 0) continue;
      collect(method as object, keys);
      const routeArguments = metadataAt(ROUTE_ARGS_METADATA, type, name) as
        Record<string, { pipes?: unknown[] }> | undefined;
      if (routeArguments) for (const { pipes = [] } of Object.values(routeArguments)) found.push(...pipes);
    }
  }
  return found;
}

/**
 * Returns the middleware class that the application named. When routes are excluded, Nest gives the injector a subclass
 * with the same name.
 */
export function middlewareClassOf(type: Type): Type {
  const parent = Object.getPrototypeOf(type) as Type;
  // A subclass of the application's own may have its parent's name too, and conditions that the parent lacks.
  return parent.name === type.name && String(type).includes('isMiddlewareRouteExcluded') ? parent : type;
}

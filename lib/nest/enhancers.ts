import type { Type } from '@nestjs/common';
import { ENHANCER_KEY_TO_SUBTYPE_MAP, ROUTE_ARGS_METADATA } from '@nestjs/common/constants.js';
import { listAt, metadataAt } from './metadata.js';

const ENHANCER_KEYS = Object.keys(ENHANCER_KEY_TO_SUBTYPE_MAP);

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
      const routeArguments = metadataAt(ROUTE_ARGS_METADATA, type, name) as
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

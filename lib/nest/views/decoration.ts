import type { Type } from '@nestjs/common';
import { metadataOf } from '../metadata/metadata.js';
import { imitate, type Method, type MethodKey } from '../methods/forwarder.js';

/** The place of one `@Configured` among the decorators of a class or a method. */
export interface DecorationPoint {
  /** The class that has the `@Configured`, which may be a parent of the class that is listed. */
  readonly owner: Type;
  /** The metadata that the decorators below the `@Configured` have written. */
  readonly metadataBefore: ReadonlyMap<unknown, unknown>;
  /** This field is absent for a `@Configured` on the class itself. */
  readonly method?: {
    readonly key: MethodKey;
    /** The method as the decorators below the `@Configured` have left it. */
    readonly inner: Method;
    /** The key under which a view has the function that a decorator has wrapped around `inner`, if one has. */
    readonly wrapperKey: symbol;
  };
}

/** The decorators that the function of a `@Configured` has returned, in the order in which they would be written. */
export interface Decoration {
  readonly point: DecorationPoint;
  readonly decorators: readonly ((...args: never[]) => unknown)[];
}

/** Says which decoration has failed. The `cause` is a `DeclarationError` if the library refuses a decorator. */
export class DecorationError extends Error {
  constructor(
    readonly point: DecorationPoint,
    cause: unknown,
  ) {
    super(undefined, { cause });
  }
}

export const pointOnClass = (owner: Type): DecorationPoint => ({ owner, metadataBefore: metadataOf(owner) });

/**
 * Marks a place among the decorators of a method, while the class is being declared. A decorator may wrap the method, and
 * its wrapper belongs inside those of the decorators above it. So the method is replaced by one that calls the wrapper of
 * the instance's view, if there is one.
 */
export function pointOnMethod(prototype: object, key: MethodKey, descriptor: PropertyDescriptor): DecorationPoint {
  const inner = descriptor.value as Method;
  const wrapperKey = Symbol(`@Configured ${String(key)}`);
  descriptor.value = imitate(inner, function (...args) {
    return ((this as Record<symbol, Method | undefined> | undefined)?.[wrapperKey] ?? inner).apply(this, args);
  });
  return {
    owner: prototype.constructor as Type,
    metadataBefore: metadataOf(inner),
    method: { key, inner, wrapperKey },
  };
}

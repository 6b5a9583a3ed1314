import type { Type } from '@nestjs/common';
import { ROUTE_ARGS_METADATA } from '@nestjs/common/constants.js';
import { sharedByCopies } from '../../package-copies.js';
import { isLibraryMetadata } from '../metadata/metadata.js';
import type { MethodKey } from '../methods/forwarder.js';
import { isOnlyHook } from '../methods/method-roles.js';
import { decorateView } from './decorate-view.js';
import type { Decoration } from './decoration.js';
import { hideMethods } from './hidden-methods.js';

// A view is a class as one application sees it: without the methods that are off there, and with the decorators that
// @Configured has given there. The user's class is never changed, because another application in the same process may
// have another configuration. The instances of a view have this chain of prototypes:
//
//   the view's prototype   shows the own methods of the class, less those that are off, and holds the decorated copies
//   the base layer         hides the off methods from explorers that follow the chain, and holds copies of inherited methods
//   the class's prototype  is unchanged, so that `instanceof` holds and the off methods can still be called

export interface ClassView {
  readonly original: Type;
  /** The class from which Nest creates instances. It is `original` if nothing but lifecycle hooks are off. */
  readonly type: Type;
  readonly offMethods: readonly MethodKey[];
  /**
   * Whether `type` replaces `original` in Nest's container for good. Otherwise it is used only to create the instances
   * that explorers look at, and Nest and other packages go on seeing the user's class.
   */
  readonly replacesClass: boolean;
  /** Whether a decorator has returned a class of its own, whose constructor an existing instance has not run. */
  readonly addsConstructor: boolean;
}

const originals = sharedByCopies('view-originals', () => new WeakMap<object, Type>());

/** Returns the user's class for the class of a view. Any other token is returned as it is. */
export const originalOf = <T>(token: T): T | Type => (typeof token === 'function' && originals.get(token)) || token;

/** Returns the user's class of an instance. It is taken from the prototype, since a proxy may claim to have every key. */
export const classOfInstance = (instance: object): Type | undefined =>
  originalOf((Object.getPrototypeOf(instance) as object | null)?.constructor) as Type | undefined;

/**
 * Creates a prototype that has the members of `original` as its own, apart from the hidden ones. Some explorers list only
 * the own members of a prototype, and would miss a method that is merely inherited. Copies would not do either, because
 * they would not follow a spy or a tracing agent that later replaces a method on the class. So this is a proxy.
 */
function prototypeShowing(original: object, base: object, hidden: readonly MethodKey[]): object {
  const isShown = (key: MethodKey): boolean => !hidden.includes(key);
  const shown = (key: MethodKey): PropertyDescriptor | undefined => {
    const descriptor = isShown(key) ? Object.getOwnPropertyDescriptor(original, key) : undefined;
    return descriptor && { ...descriptor, configurable: true };
  };
  return new Proxy(Object.create(base) as object, {
    ownKeys: (own) => [...new Set([...Reflect.ownKeys(original).filter(isShown), ...Reflect.ownKeys(own)])],
    getOwnPropertyDescriptor: (own, key) => Object.getOwnPropertyDescriptor(own, key) ?? shown(key),
    defineProperty(own, key, descriptor) {
      const current = Object.hasOwn(own, key) ? undefined : shown(key);
      if (current) Object.defineProperty(own, key, current);
      return Reflect.defineProperty(own, key, descriptor);
    },
  });
}

/**
 * Creates the base layer. It has a `constructor` of its own, because a package that walks the chain may expect a plain
 * method wherever the class of a prototype declares one. Swagger does so for the metadata of its compiler plugin.
 */
function baseLayerOf(original: Type): object {
  const base = Object.defineProperty(class {}, 'name', { value: original.name }).prototype;
  return Object.setPrototypeOf(base, original.prototype as object) as object;
}

/** Creates a subclass with a given prototype, which the `class` syntax does not allow. */
function subclassOf(original: Type, prototype: object): Type {
  function View(...args: unknown[]): object {
    return Reflect.construct(original, args, new.target) as object;
  }
  Object.defineProperties(View, {
    name: { value: original.name },
    length: { value: original.length },
    prototype: { value: prototype },
    // Some packages tell a class from a function by its source.
    toString: { value: () => original.toString(), configurable: true },
  });
  // An assignment to a static field of a subclass would make a second field.
  for (const [key, { enumerable, writable }] of Object.entries(Object.getOwnPropertyDescriptors(original))) {
    if (!enumerable || !writable || key in View) continue;
    const get = (): unknown => Reflect.get(original, key);
    const set = (value: unknown): boolean => Reflect.set(original, key, value);
    Object.defineProperty(View, key, { get, set, configurable: true });
  }
  return Object.setPrototypeOf(View, original) as Type;
}

/** Gives the view the own metadata of the class, for the packages that do not look at inherited metadata. */
function copyOwnMetadata(original: Type, type: Type): void {
  // Swagger takes a parameter that a class shares with its parent for the leftover of an overridden method, and drops it.
  const isCopied = (key: unknown): boolean => key !== ROUTE_ARGS_METADATA && !isLibraryMetadata(key);
  for (const member of [undefined, ...Reflect.ownKeys(type.prototype as object)] as string[]) {
    for (const [from, to] of [
      [original, type],
      [original.prototype, type.prototype],
    ] as [object, object][])
      for (const key of Reflect.getOwnMetadataKeys(from, member).filter(isCopied))
        Reflect.defineMetadata(key, Reflect.getOwnMetadata(key, from, member), to, member);
  }
}

/** Creates the view of a class. Throws a `DecorationError` if one of the decorators cannot be honoured. */
export function createClassView(
  original: Type,
  offMethods: readonly MethodKey[],
  decorations: readonly Decoration[],
): ClassView {
  const hidden = offMethods.filter((key) => !isOnlyHook(original.prototype as object, key));
  if (hidden.length === 0 && decorations.length === 0)
    return { original, type: original, offMethods, replacesClass: false, addsConstructor: false };

  const base = baseLayerOf(original);
  const subclass = subclassOf(original, prototypeShowing(original.prototype as object, base, hidden));
  Object.defineProperty(subclass.prototype, 'constructor', { value: original });
  copyOwnMetadata(original, subclass);
  const isListedOnClass = hideMethods(subclass, base, hidden);
  const { type, changesClass } = decorateView(original, subclass, base, decorations);

  // Wherever it is possible, `instance.constructor` and `ExecutionContext.getClass()` stay the user's class.
  const hasOwnConstructor = changesClass || isListedOnClass;
  if (hasOwnConstructor) Object.defineProperty(subclass.prototype, 'constructor', { value: subclass });
  for (const each of [subclass, type]) originals.set(each, original);
  const replacesClass = hasOwnConstructor || decorations.length > 0;
  return { original, type, offMethods, replacesClass, addsConstructor: type !== subclass };
}

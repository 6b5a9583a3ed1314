import type { Type } from '@nestjs/common';
import { types } from 'node:util';
import { isRecord } from '../../collections.js';
import { isLibraryMetadata } from '../metadata/metadata.js';
import type { Method, MethodKey } from '../methods/forwarder.js';
import { isDetailMetadata, isOnlyHook } from '../methods/method-roles.js';

// Explorers find a method in three ways, and an off method is hidden from each: by its name, by the metadata on its
// function or under its name, and by a list of methods in the metadata of its class.

/** Creates a function that only calls a method, and so has none of its metadata. */
function bareForwarder(key: MethodKey, methodOf: () => Method): Method {
  const named: Record<MethodKey, Method> = {
    [key](...args: unknown[]) {
      return methodOf().apply(this, args);
    },
  };
  return named[key] as Method;
}

/**
 * Describes an off method as an accessor. Nest's `MetadataScanner` skips the name of an accessor, which matters for the
 * packages that serve every method that it lists. The application's own code can still call the method, and replace it.
 */
function accessorOf(key: MethodKey, get: () => unknown, enumerable: boolean): PropertyDescriptor {
  return {
    get,
    set(this: object, value: unknown) {
      defineHidden(this, key, value);
    },
    enumerable,
    configurable: true,
  };
}

function defineHidden(instance: object, key: MethodKey, value: unknown): void {
  const forwarder = bareForwarder(key, () => value as Method);
  // A constructor may bind a method and copy its metadata. A function without metadata, such as a spy, is given as it is.
  const get = (): unknown =>
    typeof value === 'function' && Reflect.getMetadataKeys(value).length > 0 ? forwarder : value;
  Reflect.defineProperty(instance, key, accessorOf(key, get, true));
}

/** Hides the off methods that an instance has as properties of its own. */
export function hideOwnMethods(instance: object, keys: readonly MethodKey[]): void {
  for (const key of keys) {
    const value: unknown = Object.getOwnPropertyDescriptor(instance, key)?.value;
    if (typeof value === 'function' && !isOnlyHook(instance, key)) defineHidden(instance, key, value);
  }
}

/** The fields in which an entry of a list usually has the name of its method. */
const NAME_FIELD = /^(key|(method|property|handler|callback|fn|function)(Name|Key)?)$/;
/** The metadata keys under which a list of plain names is taken for a list of methods, and not of roles or tags. */
const METHOD_LIST = /method|handler|listener|subscri|job|task/i;

/**
 * Returns a list, a map or a record without its entries about some methods, or the same value if it has none.
 * `takesNames` says whether plain text in it is the name of a method.
 */
function withoutMethods(value: unknown, methods: ReadonlyMap<unknown, Method>, takesNames: boolean): unknown {
  const functions: unknown[] = [...methods.values()];
  const isAbout = (entry: unknown): boolean =>
    functions.includes(entry) ||
    (takesNames && methods.has(entry)) ||
    (typeof entry === 'object' &&
      Object.entries(entry ?? {}).some(
        ([field, held]) => functions.includes(held) || (NAME_FIELD.test(field) && methods.has(held)),
      ));
  if (Array.isArray(value)) return value.some(isAbout) ? value.filter((entry) => !isAbout(entry)) : value;
  if (types.isSet(value))
    return [...value].some(isAbout) ? new Set([...value].filter((entry) => !isAbout(entry))) : value;
  if (!types.isMap(value) && !isRecord(value)) return value;
  const entries: [unknown, unknown][] = types.isMap(value) ? [...value] : Object.entries(value);
  const kept = entries.filter(
    ([name, entry]) => !(methods.has(name) && (takesNames || typeof entry === 'object')) && !isAbout(entry),
  );
  if (kept.length === entries.length) return value;
  return types.isMap(value) ? new Map(kept) : Object.fromEntries(kept);
}

/** Takes some methods out of the lists in a target's metadata. Returns whether any list had one of them. */
function unlist(target: object, methods: ReadonlyMap<unknown, Method>): boolean {
  let wasListed = false;
  for (const key of Reflect.getMetadataKeys(target)) {
    if (isLibraryMetadata(key) || isDetailMetadata(String(key))) continue;
    const value: unknown = Reflect.getMetadata(key, target);
    // Only the decorators of members write to a prototype. The metadata of a class may be about anything.
    const rest = withoutMethods(value, methods, typeof target !== 'function' || METHOD_LIST.test(String(key)));
    if (rest === value) continue;
    Reflect.defineMetadata(key, rest, target);
    wasListed = true;
  }
  return wasListed;
}

/**
 * Hides methods on the base layer of a view. Returns whether the metadata of the class itself listed one of them, in
 * which case explorers have to get the view as the `constructor` of an instance.
 */
export function hideMethods(view: Type, base: object, keys: readonly MethodKey[]): boolean {
  const original = Object.getPrototypeOf(base) as Record<MethodKey, Method>;
  const methods = new Map(keys.map((key) => [key, original[key] as Method]));
  for (const key of keys) {
    const forwarder = bareForwarder(key, () => original[key] as Method);
    Object.defineProperty(
      base,
      key,
      accessorOf(key, () => forwarder, false),
    );
    for (const metadataKey of Reflect.getMetadataKeys(original, key))
      Reflect.defineMetadata(metadataKey, undefined, base, key);
  }
  if (keys.length === 0) return false;
  unlist(view.prototype as object, methods);
  return unlist(view, methods);
}

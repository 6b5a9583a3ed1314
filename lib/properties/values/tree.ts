import { createHash } from 'node:crypto';
import { types } from 'node:util';
import { isRecord } from '../../collections.js';

// The one way in which the library walks a value of the configuration. Such a value may be anything that a config
// loader returned: an ORM's objects that all link to each other, a large Buffer, or an object with getters that throw.
// So the walk visits each object once, takes binary data for a single value, and calls no getter.

/** Stands for the value of a property that has a getter, which the walk has not called. */
export class Getter {
  constructor(readonly call: () => unknown) {}
}

/** Whether a value is a plain object or an array. */
export const isPlainContainer = (value: unknown): value is object => Array.isArray(value) || isRecord(value);

/** Whether a value is any object whose keys may be properties, an instance of a class included. */
export const isContainer = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !ArrayBuffer.isView(value) && !(value instanceof Getter);

/** The own enumerable entries of a container, with a {@link Getter} in the place of each value that has one. */
export function childrenOf(value: unknown): [key: string, value: unknown][] {
  if (!isContainer(value)) return [];
  try {
    return Object.keys(value).map((key) => {
      const descriptor = Object.getOwnPropertyDescriptor(value, key) ?? {};
      return [key, 'value' in descriptor ? descriptor.value : new Getter(() => value[key])];
    });
  } catch {
    // Only a proxy can refuse to list its keys. It is then treated as a value that cannot be looked into.
    return [];
  }
}

/** Returns one child as {@link childrenOf} gives it. */
export const childOf = (value: unknown, key: string): unknown => childrenOf(value).find(([each]) => each === key)?.[1];

/**
 * Yields a value and everything inside it with its path, breadth first. `childrenIn` chooses where the walk descends.
 * An object that is reached by several paths is yielded for each of them, and is entered by the first only.
 */
export function* walk(root: unknown, childrenIn = childrenOf): Generator<[path: string, value: unknown]> {
  const entered = new Set<unknown>();
  const queue: [string, unknown][] = [['', root]];
  for (const [path, value] of queue) {
    yield [path, value];
    if (typeof value !== 'object' || entered.has(value)) continue;
    entered.add(value);
    for (const [key, child] of childrenIn(value)) queue.push([path ? `${path}.${key}` : key, child]);
  }
}

/** Makes {@link walk} descend into plain objects and arrays only. */
export const plainChildrenOf = (value: unknown): [string, unknown][] =>
  isPlainContainer(value) ? childrenOf(value) : [];

/** Everything in a value that is not itself a container. */
export const scalarsIn = (value: unknown): unknown[] =>
  [...walk(value)].map(([, each]) => each).filter((each) => !isContainer(each));

/** Makes {@link walk} descend into maps and sets too. The entries are sorted by key. */
const contentOf = (value: unknown): [string, unknown][] =>
  (types.isMap(value) || types.isSet(value) ? childrenOf([...value]) : childrenOf(value)).sort(([a], [b]) =>
    a < b ? -1 : 1,
  );

function describeNode(value: unknown): string {
  if (typeof value === 'function') return `function ${value.name}`;
  if (typeof value !== 'object' || value === null) return `${typeof value} ${String(value)}`;
  if (ArrayBuffer.isView(value))
    return createHash('sha256')
      .update(value as NodeJS.ArrayBufferView)
      .digest('hex');
  if (types.isDate(value)) return `date ${value.getTime()}`;
  if (value instanceof URL || types.isRegExp(value)) return `object ${value.toString()}`;
  return JSON.stringify(contentOf(value).map(([key]) => key)) + String(Array.isArray(value));
}

/** Text that is equal for values with equal content. It shows later whether an object was changed in place. */
export function fingerprintOf(value: unknown): string {
  if (typeof value !== 'object') return describeNode(value);
  return JSON.stringify([...walk(value, contentOf)].map(([, node]) => describeNode(node)));
}

/** Sets a child as {@link childrenOf} gives it. Unlike an assignment, this treats `__proto__` as an ordinary key. */
export function defineChild(container: object, key: string, child: unknown): void {
  const content = child instanceof Getter ? { get: child.call } : { value: child, writable: true };
  Object.defineProperty(container, key, { ...content, enumerable: true, configurable: true });
}

/** Copies the arrays and plain objects in a value, at every depth. Each is copied once, and a getter stays a getter. */
export function copyOf(root: unknown): unknown {
  const copies = new Map<object, object>();
  const copy = (value: unknown): unknown => {
    if (!isPlainContainer(value)) return value;
    if (!copies.has(value)) copies.set(value, Array.isArray(value) ? [] : {});
    return copies.get(value);
  };
  const result = copy(root);
  for (const [original, container] of copies)
    for (const [key, child] of childrenOf(original)) defineChild(container, key, copy(child));
  return result;
}

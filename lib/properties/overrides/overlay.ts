import { isDeepStrictEqual } from 'node:util';
import { isRecord } from '../../collections.js';
import { entryKey, normalizedName, overlaps, segmentsOf, spellingsOf } from '../names/property-names.js';
import { indexInList, isVariableOf, restOfVariable } from '../names/variable-names.js';
import { convert, typeOfValue } from '../values/conversion.js';
import { childrenOf, copyOf, defineChild, isPlainContainer } from '../values/tree.js';
import { textOf } from '../values/values.js';

/** One property of an overlay. */
interface Assignment {
  readonly name: string;
  readonly segments: readonly string[];

  readonly normalized: string;
  readonly value: unknown;
}

/** Turns a nested object into properties, so that `{ a: { b: 1 } }` sets `a.b` and leaves the rest of `a` alone. */
export function flattened(name: string, value: unknown): [name: string, value: unknown][] {
  if (!isRecord(value) || Object.keys(value).length === 0) return [[name, value]];
  return Object.entries(value).flatMap(([key, child]) => flattened(`${name}.${key}`, child));
}

/**
 * Creates an assignment. The value is copied, since one application may change it and the next one must not see the
 * change.
 */
function assignmentOf([name, value]: [string, unknown]): Assignment {
  return { name, segments: segmentsOf(name), normalized: normalizedName(name), value: copyOf(value) };
}

/** Whether two segments spell the same key. A dash between digits counts, so that `eu-1-1` is not `eu-11`. */
const isSameSegment = (a: string, b: string): boolean => a === b || entryKey(a) === entryKey(b);

function keyIn(node: unknown, segment: string): string | undefined {
  if (typeof node !== 'object' || node === null) return undefined;
  return Object.hasOwn(node, segment) ? segment : Object.keys(node).find((key) => isSameSegment(key, segment));
}

function getIn(node: unknown, [segment, ...rest]: readonly string[]): unknown {
  if (segment === undefined) return node;
  const key = keyIn(node, segment);
  return key === undefined ? undefined : getIn(Reflect.get(node as object, key), rest);
}

/**
 * Gives the value that takes the place of an old one. Text that replaces a boolean or a number becomes one if it is
 * written as one, as the application's loader would have made it. If a loader has already made the old value of this very
 * text, as it makes true of "yes", the old value stays.
 */
export function inPlaceOf(old: unknown, given: unknown): unknown {
  const type = typeof given === 'string' && typeof old !== 'string' ? typeOfValue(old) : undefined;
  const converted = type && convert(given, type);
  if (converted === undefined) return given;
  if (isDeepStrictEqual([converted].flat().map(textOf), [old].flat().map(textOf))) return old;
  return textOf(converted) === given ? converted : given;
}

/**
 * Returns a copy of `node` in which one value is changed. `copies` are the sections that earlier calls have made. Nobody else
 * has those yet, so they are changed in place.
 */
function setIn(node: unknown, [segment, ...rest]: readonly string[], value: unknown, copies: Set<unknown>): unknown {
  if (segment === undefined) return inPlaceOf(node, value);
  const key = keyIn(node, segment) ?? segment;
  const child = setIn(getIn(node, [key]), rest, value, copies);
  const isList = Array.isArray(node) || (typeof node !== 'object' && /^\d+$/.test(key));
  if (isList && /^\d+$/.test(key))
    return Object.assign(Array.isArray(node) ? [...(node as unknown[])] : [], { [key]: child });
  // A key with dots may spell the same path, and would still be found where the value is being unset.
  const isShadowed = (other: string): boolean =>
    other !== key &&
    (rest.length === 0 || /[.[]/.test(other)) &&
    [segment, ...rest].every((part, at) => isSameSegment(part, segmentsOf(other)[at] ?? ''));
  const copy = copies.has(node) ? (node as object) : containerOf({}, childrenOf(node));
  copies.add(copy);
  for (const other of Object.keys(copy).filter(isShadowed)) Reflect.deleteProperty(copy, other);
  return containerOf(copy, [[key, child]]);
}

function containerOf(container: object, children: readonly [string, unknown][]): object {
  for (const [key, child] of children) defineChild(container, key, child);
  return container;
}

/** Properties that win over a configuration in every spelling. A property whose value is `undefined` is unset. */
export class Overlay {
  private readonly assignments: Assignment[];
  private cachedTree?: object;
  private lastAnswer?: { readonly key: string; readonly isAffected: boolean };

  /** A property for which `isOnlyVariable` holds applies under its exact name, and in no other spelling. */
  constructor(
    properties: Iterable<readonly [name: string, value: unknown]>,
    private readonly isOnlyVariable: (name: string) => boolean = () => false,
  ) {
    this.assignments = [...properties].flatMap(([name, value]) => flattened(name, value)).map(assignmentOf);
  }

  get isEmpty(): boolean {
    return this.assignments.length === 0;
  }

  /** The properties as one nested object. */
  get tree(): object {
    const copies = new Set<unknown>();
    return (this.cachedTree ??= this.assignments.reduce<unknown>(
      (tree, { segments, value }) => setIn(tree, segments, value, copies),
      {},
    ) as object);
  }

  /** The usual variable of each property that the overlay sets. */
  get variableNames(): string[] {
    return this.assignments.flatMap(({ name, value }) => (value === undefined ? [] : spellingsOf(name).usualVariable));
  }

  /** Whether the overlay may change the value of a key. It errs on the side of true. */
  affects(key: string): boolean {
    if (this.isEmpty) return false;
    // One lookup asks several times about the same key.
    if (this.lastAnswer?.key !== key) {
      const normalized = normalizedName(key);
      this.lastAnswer = { key, isAffected: this.assignments.some((each) => overlaps(each.normalized, normalized)) };
    }
    return this.lastAnswer.isAffected;
  }

  /** Gives the value at `key`, where the configuration itself has `value`. */
  apply(key: string, value: unknown): unknown {
    if (!this.affects(key)) return value;
    const segments = segmentsOf(key);
    const normalized = normalizedName(key);
    const copies = new Set<unknown>();
    return this.assignments.reduce(
      (current, given) => {
        if (!overlaps(given.normalized, normalized)) return current;
        const [head = ''] = given.segments;
        if (segments[0] !== head && this.isOnlyVariable(head)) return current;
        // The key is the property itself, a section around it, or a part of its value.
        if (segments.every((segment, index) => isSameSegment(segment, given.segments[index] ?? segment))) {
          const below = given.segments.slice(segments.length);
          return below.length > 0
            ? setIn(current, below, given.value, copies)
            : inPlaceOf(current, getIn(given.value, segments.slice(given.segments.length)));
        }
        if (!normalized.startsWith(given.normalized)) return current;
        // One of the two names is a variable of the other.
        if (isVariableOf(key, given.name) || (given.segments.length === 1 && isVariableOf(given.name, key)))
          return inPlaceOf(current, given.value);
        // The key is a numbered variable of a list that the overlay replaces.
        const replacesList = given.value === undefined || Array.isArray(given.value);
        return replacesList && indexInList(key, given.name) !== undefined ? undefined : current;
      },
      this.withVariablesBelow(key, value),
    );
  }

  /** A property that is given as `POOL_SIZE` also changes the `size` in the object at `pool`. */
  private withVariablesBelow(key: string, value: unknown): unknown {
    if (!isPlainContainer(value) || !this.assignments.some(({ name }) => restOfVariable(name, key))) return value;
    const children = childrenOf(value).map(([child, held]): [string, unknown] => [
      child,
      this.apply(`${key}.${child}`, held),
    ]);
    return containerOf(Array.isArray(value) ? [] : {}, children);
  }
}

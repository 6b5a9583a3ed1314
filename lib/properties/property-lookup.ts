import { isDebugFilter, isLinkInPlaceOfPort, isServiceLink } from './names/foreign-variables.js';
import { camelCase, normalizedPath, segmentsOf, spellingsOf } from './names/property-names.js';
import { restOfVariable } from './names/variable-names.js';
import type { PropertySource } from './property-source.js';
import { isContainer } from './values/tree.js';
import { isSet } from './values/values.js';

// This file is the only place in which a property is looked up. Conditions, factories, @Value and
// @ConfigurationProperties all use it.

export interface Property {
  readonly name: string;
  /** The value, or `undefined` when the property is not set. */
  readonly value: unknown;
  /** The key or the variable that supplied the value. */
  readonly source?: string;
  /** The file of a secret, or the place from which `configFiles()` got the value: a file and a line, or a variable. */
  readonly origin?: string;
  /** The original text of a number from a file, if the number prints differently, as `1.10` and `+49` do. */
  readonly written?: string;
  /** The original text of each such number in a list. */
  readonly writtenItems?: readonly (string | undefined)[];
  /** The variables that `configFiles()` took or built the value from. */
  readonly variables?: readonly string[];
  /** Whether the author of a YAML file has written the value in quotes. */
  readonly isQuoted?: boolean;
  /** Whether the value comes from a file of `loadSecrets()`, wholly or in part. */
  readonly isSecret?: boolean;
  /** The value that is present although the property counts as not set: `NaN`, an empty list or an empty section. */
  readonly empty?: unknown;
  /** Whether the value is a list that was assembled from `NAME_0`, `NAME_1` and so on. */
  readonly isNumbered?: boolean;
}

/** A key that may set a property, with its value. */
type Entry = readonly [key: string, value: unknown];

/** The limit on numbered variables. It is needed because a mock may return a value for every number. */
const MAX_ITEMS = 10_000;

/** Narrows a lookup. */
export interface LookupOptions {
  /** Tells whether a key has a value. It is `isSet` unless given. */
  readonly hasValue?: (value: unknown) => boolean;
  /** Tells the keys to pass over, although they spell the name. */
  readonly isExcluded?: (key: string) => boolean;
}

/**
 * Whether a value was found only through a prototype or a string. `ConfigService` walks into both, and so finds
 * `a.constructor.name` or `url.length`.
 */
function isInherited(source: PropertySource, key: string): boolean {
  const path = segmentsOf(key);
  return path.some((segment, index) => {
    if (!(segment in Object.prototype) && !/^(length|name|\d+)$/.test(segment)) return false;
    if (index === 0) return typeof source.get(segment) === 'function' || segment === '__proto__';
    const parent = source.get(path.slice(0, index).join('.'));
    if (parent === undefined || parent === null) return false;
    // A key with dots is stored beside the section that it seems to be in.
    return !source.has(key) && (!isContainer(parent) || !Object.keys(parent).includes(segment));
  });
}

function entryAt(source: PropertySource, key: string): Entry {
  const value = source.get(key);
  return [key, value === undefined || isInherited(source, key) ? undefined : value];
}

/** Follows a pathKey path from some entries of one section. A key with dots takes several steps at once. */
function entriesAlong(source: PropertySource, entries: readonly Entry[], path: readonly string[]): Entry[] {
  const found: Entry[] = [];
  const below: Entry[] = [];
  for (const [key, value] of entries) {
    const steps = normalizedPath(key);
    if (value === undefined || steps.some((step, index) => step !== (path[index] ?? step))) continue;
    if (steps.length === path.length) found.push([key, value]);
    else if (steps.length > path.length) below.push([key, value]);
    else if (isContainer(value)) {
      const rest = path.slice(steps.length);
      const children = source.keysIn(value, rest[0] as string).map((child): Entry => [child, value[child]]);
      for (const [child, held] of entriesAlong(source, children, rest)) found.push([`${key}.${child}`, held]);
    }
  }
  return below.length > 0 ? [...found, sectionOf(below, path.length)] : found;
}

/** Assembles the section or the list that keys with dots make up, as `a.b` and `a.c` do for `a`. */
function sectionOf(entries: readonly Entry[], depth: number): Entry {
  const section = Object.fromEntries(entries.map(([key, value]) => [segmentsOf(key).slice(depth).join('.'), value]));
  const isList = Object.keys(section).every((key, index) => key === String(index));
  const key = segmentsOf((entries[0] as Entry)[0]).slice(0, depth);
  return [key.join('.'), isList ? Object.values(section) : section];
}

function otherPaths(source: PropertySource, name: string): Entry[] {
  const path = normalizedPath(name);
  const known = source.rootKeys(path[0] as string);
  if (known.length === 0 && path.length > 1 && source.keys.areCompleteFor(name)) return [];
  const [head = ''] = segmentsOf(name);
  const roots = path.length > 1 ? new Set([head, ...spellingsOf(head).paths, ...known]) : known;
  return [
    ...spellingsOf(name).paths.flatMap((key) => (key === name ? [] : [entryAt(source, key)])),
    ...entriesAlong(
      source,
      [...roots].map((key): Entry => [key, source.get(key)]),
      path,
    ),
  ];
}

/** Yields each spelling of a name with its value: the name as written, then its other paths, then its variables. */
export function* spellingsIn(source: PropertySource, name: string): Generator<Entry> {
  const exact = entryAt(source, name);
  if (!isLinkInPlaceOfPort(...exact, (key) => source.get(key))) yield exact;
  yield* otherPaths(source, name);
  for (const variable of source.variablesOf(name)) {
    const entry = variable === name ? undefined : entryAt(source, variable);
    if (entry && !isServiceLink(...entry) && !isDebugFilter(...entry)) yield entry;
  }
}

function firstSet(source: PropertySource, name: string, { hasValue = isSet, isExcluded }: LookupOptions): Property {
  let empty: unknown;
  for (const [key, value] of spellingsIn(source, name)) {
    if (isExcluded?.(key)) continue;
    if (hasValue(value) && typeof value !== 'function') return { name, value, source: key };
    if (isContainer(value) || Number.isNaN(value)) empty ??= value;
  }
  return { name, value: undefined, empty };
}

/** Assembles a list item that has fields, from variables such as `SERVERS_0_HOST` and `SERVERS_0_PORT`. */
function itemWithFields(source: PropertySource, name: string): Property {
  const fields = source.numberedVariablesOf(name).flatMap((key) => {
    const field = restOfVariable(key, name)?.replace(/^_+/, '');
    return field && isSet(source.get(key)) ? { key, entry: [camelCase(field), source.get(key)] as const } : [];
  });
  const value = fields.length > 0 ? Object.fromEntries(fields.map(({ entry }) => entry)) : undefined;
  return { name, value, source: fields[0]?.key };
}

/** Finds a property in any of its spellings, or else as a list of numbered variables. */
export function lookUpProperty(source: PropertySource, name: string, options: LookupOptions = {}): Property {
  const property = firstSet(source, name, options);
  if (property.source || (source.keys.areCompleteFor(name) && source.numberedVariablesOf(name).length === 0))
    return property;
  const items: Property[] = [];
  while (items.length < MAX_ITEMS) {
    const plain = firstSet(source, `${name}.${items.length}`, options);
    const item = plain.source ? plain : itemWithFields(source, plain.name);
    if (!item.source) break;
    items.push(item);
  }
  const [first] = items;
  return first ? { name, value: items.map(({ value }) => value), source: first.source, isNumbered: true } : property;
}

/** Describes where a property is set, for a message that says what to change. */
export const placeOf = ({ name, source, origin }: Property): string => origin ?? source ?? name;

/** Describes a property by its name in quotes, followed by the place that sets it if that has another name. */
export function describeProperty(property: Property): string {
  const place = placeOf(property);
  return `"${property.name}"${place === property.name ? '' : ` (from ${place})`}`;
}

import { isServiceLink } from './names/foreign-variables.js';
import { camelCase, lettersOf, pathOf, segmentsOf, spellingsOf } from './names/property-names.js';
import { restOfVariable } from './names/variable-names.js';
import type { PropertySource } from './property-source.js';
import { isSet } from './values/values.js';

// The one way in which a property is found, for conditions, factories, @Value and @ConfigurationProperties.

export interface Property {
  readonly name: string;
  /** `undefined` when the property is not set. */
  readonly value: unknown;
  /** The key or the variable that supplied the value. */
  readonly source?: string;
  /** Where `configFiles()` got the value: a file and a line, or a variable. */
  readonly origin?: string;
  /** How a number of the files is written, where that is not how it prints: `1.10`, `+49`. */
  readonly written?: string;
  /** What stands there though nothing is set: `NaN`, or a list or a section with nothing in it. */
  readonly empty?: unknown;
  /** The value is a list that was put together from `NAME_0`, `NAME_1` and so on. */
  readonly isNumbered?: boolean;
}

/** A key that may set a property, and what it has. */
type Entry = readonly [key: string, value: unknown];

/** A mock may answer to every number. */
const MAX_ITEMS = 10_000;

const isContainer = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;

/** `ConfigService` also walks into prototypes and strings, and so "finds" `a.constructor.name` or `url.length`. */
function isInherited(source: PropertySource, key: string): boolean {
  const path = segmentsOf(key);
  return path.some((segment, index) => {
    if (!(segment in Object.prototype) && !/^(length|name|\d+)$/.test(segment)) return false;
    if (index === 0) return typeof source.get(segment) === 'function' || segment === '__proto__';
    const parent = source.get(path.slice(0, index).join('.'));
    if (parent === undefined || parent === null) return false;
    // A key with dots stands beside the section that it seems to be in.
    return !source.keys.all.has(key) && (!isContainer(parent) || !Object.keys(parent).includes(segment));
  });
}

function entryAt(source: PropertySource, key: string): Entry {
  const value = source.get(key);
  return [key, value === undefined || isInherited(source, key) ? undefined : value];
}

/** Follows a canonical path from some entries of one section. A key with dots takes several steps at once. */
function entriesAlong(source: PropertySource, entries: readonly Entry[], path: readonly string[]): Entry[] {
  const found: Entry[] = [];
  const below: Entry[] = [];
  for (const [key, value] of entries) {
    const steps = pathOf(key);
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

/** The section or list that keys with dots make up, as `a.b` and `a.c` do for `a`. */
function sectionOf(entries: readonly Entry[], depth: number): Entry {
  const section = Object.fromEntries(entries.map(([key, value]) => [segmentsOf(key).slice(depth).join('.'), value]));
  const isList = Object.keys(section).every((key, index) => key === String(index));
  const key = segmentsOf((entries[0] as Entry)[0]).slice(0, depth);
  return [key.join('.'), isList ? Object.values(section) : section];
}

function otherPaths(source: PropertySource, name: string): Entry[] {
  const path = pathOf(name);
  const known = source.rootKeys(path[0] as string);
  if (known.length === 0 && source.keys.isComplete && path.length > 1) return [];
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

/** The name as written, then as a path in any word style, then as a variable. */
function* entriesOf(source: PropertySource, name: string): Generator<Entry> {
  yield entryAt(source, name);
  yield* otherPaths(source, name);
  for (const variable of source.variablesOf(name)) {
    const entry = variable === name ? undefined : entryAt(source, variable);
    if (entry && !isServiceLink(...entry)) yield entry;
  }
}

function find(source: PropertySource, name: string): Property {
  let empty: unknown;
  for (const [key, value] of entriesOf(source, name)) {
    if (isSet(value) && typeof value !== 'function') return { name, value, source: key };
    if (isContainer(value) || Number.isNaN(value)) empty ??= value;
  }
  return { name, value: undefined, empty };
}

/** The numbered variables whose names begin as a property's does. */
export function numberedVariablesOf(source: PropertySource, name: string): string[] {
  const letters = source.numberedVariables.length > 0 ? lettersOf(name) : '';
  return source.numberedVariables.filter((key) => lettersOf(key).startsWith(letters));
}

/** An item of a list that has fields, as `SERVERS_0_HOST` and `SERVERS_0_PORT` give it. */
function itemWithFields(source: PropertySource, name: string): Property {
  const fields = numberedVariablesOf(source, name).flatMap((key) => {
    const field = restOfVariable(key, name)?.replace(/^_+/, '');
    return field && isSet(source.get(key)) ? { key, entry: [camelCase(field), source.get(key)] as const } : [];
  });
  const value = fields.length > 0 ? Object.fromEntries(fields.map(({ entry }) => entry)) : undefined;
  return { name, value, source: fields[0]?.key };
}

export function lookUpProperty(source: PropertySource, name: string): Property {
  const property = find(source, name);
  if (property.source || (source.keys.isComplete && numberedVariablesOf(source, name).length === 0)) return property;
  const items: Property[] = [];
  while (items.length < MAX_ITEMS) {
    const plain = find(source, `${name}.${items.length}`);
    const item = plain.source ? plain : itemWithFields(source, plain.name);
    if (!item.source) break;
    items.push(item);
  }
  const [first] = items;
  return first ? { name, value: items.map(({ value }) => value), source: first.source, isNumbered: true } : property;
}

/** Where a property is set, for a message that says what to change. */
export const placeOf = ({ name, source, origin }: Property): string => origin ?? source ?? name;

/** A property's name in quotes, and where it is set if that is elsewhere. */
export function describeProperty(property: Property): string {
  const place = placeOf(property);
  return `"${property.name}"${place === property.name ? '' : ` (from ${place})`}`;
}

import type { Type } from '@nestjs/common';
import { append, groupBy } from '../../collections.js';
import { ConfigurationError } from '../../errors.js';
import type { Environment } from '../environment.js';
import { keysBelow, type KeyBelow } from '../keys-below.js';
import { entryKey, haveSameWords, normalizedPath, pathKey, segmentsOf, wordsOf } from '../names/property-names.js';
import { isTypo } from '../names/typos.js';
import { restOfVariable } from '../names/variable-names.js';
import { childrenOf } from '../values/tree.js';
import { withConstrainedFields } from './constraints.js';
import { hasFields, initialValuesOf, type Fields } from './fields.js';
import type { PropertiesDeclaration } from './properties-class.js';
import { fieldPathsOf } from './schema-shape.js';

// Finds the entries under a prefix, for bindEach(): `eu` in the key shards.eu.url, and in the variable SHARDS_EU_URL.

/** The path of a field, and a pattern for what may follow that path in a variable's name. */
type Field = readonly [path: string, rest: RegExp];

const NOTHING = /^$/;
const ANY_KEY = /^/;
const NOTHING_OR_ITEM = /^($|__|_\d+(_|$))/;

async function fieldsOfClass(type: Type, { schema }: PropertiesDeclaration): Promise<Field[]> {
  const ofSchema = schema ? await fieldPathsOf(schema) : [];
  const restAfter = (initial: unknown): RegExp =>
    hasFields(initial) ? ANY_KEY : typeof initial === 'object' || initial === undefined ? NOTHING_OR_ITEM : NOTHING;
  return [
    ...initialValuesOf(await withConstrainedFields(new type() as Fields))
      .filter(([path]) => !ofSchema.some((other) => other.startsWith(`${path}.`)))
      .map(([path, initial]): Field => [path, restAfter(initial)]),
    ...ofSchema.map((path): Field => [path, NOTHING_OR_ITEM]),
  ];
}

/** Lists each way to split the rest of a variable into an entry and a field. Two underscores leave only one way. */
function splitsOf(text: string): [entry: string, rest: string][] {
  const gaps = [...text.matchAll(text.includes('__') ? /(?<!__.*)__+/g : /_/g)];
  return gaps.map(({ 0: gap, index }) => [
    text.slice(0, index).toLowerCase().replaceAll('_', '-'),
    text.slice(index + gap.length),
  ]);
}

function entryOfVariable(
  { key, rest }: KeyBelow,
  prefix: string,
  fields: readonly Field[],
  environment: Environment,
): string | undefined {
  const splits = splitsOf(rest);
  const readings = splits.flatMap(([entry, text]) => {
    const field = fields.find(([path, pattern]) => {
      const after = restOfVariable(text, path);
      return after !== undefined && pattern.test(after);
    });
    return field ? { entry, path: `${prefix}.${entry}.${field[0]}` } : [];
  });
  if (readings.length > 1) {
    throw new ConfigurationError(
      `The variable ${key} can be read as ${readings.map(({ path }) => `"${path}"`).join(' or as ')}. ` +
        "Put two underscores after the entry's name.",
    );
  }
  if (readings[0]) return readings[0].entry;
  // The variable may misspell a field. Reading that field makes it an unset property, whose near miss gets a warning.
  const [meant] = splits.flatMap(([entry, text]) =>
    fields.flatMap(([path]) => (isTypo(text, path) ? `${prefix}.${entry}.${path}` : [])),
  );
  if (meant) environment.property(meant);
  return undefined;
}

/**
 * Returns the names of the entries that some keys of sections belong to. A name may contain dots, as `example.com` does,
 * if a field follows it.
 */
function entriesOfKeys(keys: readonly KeyBelow[], fields: readonly Field[]): string[] {
  const isField = (segment: string, index: number): boolean =>
    index > 0 && fields.some(([path]) => normalizedPath(path)[0] === pathKey(segment));
  const parsed = keys.map(({ rest, child }) => {
    const segments = segmentsOf(rest);
    const [head = ''] = segments;
    return { child, head, segments, name: segments.slice(0, Math.max(segments.findIndex(isField), 0)).join('.') };
  });
  const plain = new Set(parsed.flatMap(({ head, name }) => (name === head ? head : [])));
  const dotted = new Set(parsed.flatMap(({ head, name }) => (name && !plain.has(head) ? head : [])));
  return parsed.flatMap(({ child, head, segments, name }) => {
    // A file makes sections of a key with dots. Beside a field of `head` itself, such a section is only an unknown key.
    if (name && (name === child || dotted.has(head))) return name;
    return segments.length > 1 && !dotted.has(head) ? head : [];
  });
}

/** Gives the function that finds the names of a class's entries in an environment. */
export async function entryFinderFor(
  type: Type,
  declaration: PropertiesDeclaration,
): Promise<(environment: Environment) => string[]> {
  const fields = await fieldsOfClass(type, declaration);
  return (environment) => namesIn(environment, declaration.prefix, fields);
}

/** The names of the entries: those of sections as they are written, then those that only variables give. */
function namesIn(environment: Environment, prefix: string, fields: readonly Field[]): string[] {
  const keys = keysBelow(environment.source, prefix);
  const ofSections = entriesOfKeys(
    keys.filter(({ child }) => child !== undefined),
    fields,
  );
  const ofVariables = keys.flatMap((key) => (key.separator && entryOfVariable(key, prefix, fields, environment)) || []);
  // Two keys of one section are two entries if their words differ, as those of `a-bc` and `ab-c` do. Any other second
  // spelling of a name adds no entry.
  const section = new Set(childrenOf(environment.peek(prefix).value).map(([key]) => key));
  const areDistinct = (a: string, b: string): boolean => section.has(a) && section.has(b) && !haveSameWords(a, b);
  const names = new Set<string>();
  const spellings = new Map<string, string[]>();
  for (const name of new Set([...ofSections, ...ofVariables.sort()])) {
    if (spellings.get(entryKey(name))?.some((other) => !areDistinct(name, other))) continue;
    append(spellings, entryKey(name), name);
    names.add(name);
  }
  return [...names];
}

/**
 * Entries whose names normalize alike would each find the other's keys as another spelling of their own. For such an
 * entry, this gives the test for the keys that belong to one of the others.
 */
export function keysOfLookalikes(
  prefix: string,
  names: readonly string[],
): (entry: string) => ((key: string) => boolean) | undefined {
  const groups = groupBy(names, pathKey);
  const wordsIn = (name: string): string => `${wordsOf(name).join(' ')} `;
  const isWrittenFor = (key: string, entry: string): boolean => `${key}.`.includes(`.${entry}.`);
  const isWordedFor = (key: string, entry: string): boolean => wordsIn(key).startsWith(wordsIn(`${prefix}.${entry}`));
  return (entry) => {
    const others = groups.get(pathKey(entry))?.filter((name) => name !== entry) ?? [];
    if (others.length === 0) return undefined;
    return (key) =>
      [isWrittenFor, isWordedFor].some((isFor) => !isFor(key, entry) && others.some((other) => isFor(key, other)));
  };
}

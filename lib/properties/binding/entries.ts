import type { Type } from '@nestjs/common';
import type { PropertiesDeclaration } from '../../declarations/class-declaration.js';
import { ConfigurationError } from '../../errors.js';
import type { Environment } from '../environment.js';
import { isForeignVariable } from '../names/foreign-variables.js';
import { canonical, lettersOf, pathOf, segmentsOf } from '../names/property-names.js';
import { isSlip } from '../names/typos.js';
import { restOfVariable } from '../names/variable-names.js';
import { isRecord } from '../values/values.js';
import { fieldsOf, hasFields, type Fields } from './by-defaults.js';
import type { StandardSchema } from './by-schema.js';

// Finds the entries under a prefix, for bindEach: `eu` in the key shards.eu.url, and in the variable SHARDS_EU_URL.

/** The path of a field, and what may follow it in a variable: nothing, the number of an item, or any key. */
type Field = readonly [path: string, rest: RegExp];

function fieldsIn(instance: Fields, prefix = ''): Field[] {
  return fieldsOf(instance).flatMap((key): Field[] => {
    const value = instance[key];
    if (typeof value === 'function') return [];
    if (hasFields(value) && fieldsOf(value).length > 0) return fieldsIn(value, `${prefix}${key}.`);
    return [
      [
        prefix + key,
        hasFields(value) ? /^/ : typeof value === 'object' || value === undefined ? /^($|__|_\d+(_|$))/ : /^$/,
      ],
    ];
  });
}

/** A Standard Schema does not tell its shape, so it is given objects that note what is read from them. */
export async function fieldsReadBy(schema: StandardSchema): Promise<Field[]> {
  const paths = new Set<string>();
  const spy = (prefix: string): object =>
    new Proxy(
      {},
      {
        get(target, key): unknown {
          if (typeof key !== 'string' || key === 'then' || key === 'length' || key in target)
            return Reflect.get(target, key);
          paths.add(prefix + key);
          return prefix.split('.').length < 8 ? spy(`${prefix}${key}.`) : undefined;
        },
        has: () => true,
      },
    );
  try {
    await schema['~standard'].validate(spy(''));
  } catch {
    // The schema's own code may fail on such an object, after it has been seen what it reads.
  }
  const all = [...paths];
  return all.flatMap((path): Field[] =>
    all.some((other) => other.startsWith(`${path}.`)) ? [] : [[path, /^($|__|_\d+(_|$))/]],
  );
}

/** Each way to read the part of a variable after the prefix as an entry and the rest. Two underscores leave only one. */
function splitsOf(text: string): [entry: string, rest: string][] {
  const gaps = [...text.matchAll(text.includes('__') ? /(?<!__.*)__+/g : /_/g)];
  return gaps.map(({ 0: gap, index }) => [
    text.slice(0, index).toLowerCase().replaceAll('_', '-'),
    text.slice(index + gap.length),
  ]);
}

function entryOfVariable(
  variable: string,
  prefix: string,
  fields: readonly Field[],
  environment: Environment,
): string | undefined {
  const splits = splitsOf(restOfVariable(variable, prefix)?.replace(/^_+/, '') ?? '');
  const readings = splits.flatMap(([entry, text]) => {
    const field = fields.find(([path, rest]) => {
      const after = restOfVariable(text, path);
      return after !== undefined && rest.test(after);
    });
    return field ? { entry, path: `${prefix}.${entry}.${field[0]}` } : [];
  });
  if (readings.length > 1) {
    throw new ConfigurationError(
      `The variable ${variable} can be read as ${readings.map(({ path }) => `"${path}"`).join(' or as ')}. ` +
        "Put two underscores after the entry's name.",
    );
  }
  const [meant] =
    readings.length > 0
      ? []
      : splits.flatMap(([entry, text]) =>
          fields.flatMap(([path]) => (isSlip(text, path) ? `${prefix}.${entry}.${path}` : [])),
        );
  // A property that is asked for and not set gets a warning of the near miss beside it.
  if (meant) environment.property(meant);
  return readings[0]?.entry;
}

/** An entry's name may have dots, as `example.com` has, where the section has it as one key and a field follows it. */
function entryOfKey(segments: readonly string[], fields: readonly Field[], section: unknown): string {
  const field = segments.findIndex(
    (segment, index) => index > 0 && fields.some(([path]) => pathOf(path)[0] === canonical(segment)),
  );
  const name = segments.slice(0, field).join('.');
  return field > 0 && isRecord(section) && Object.hasOwn(section, name) ? name : (segments[0] as string);
}

/** The keys and variables that are set, and that begin as a prefix does. */
export const keysNear = (prefix: string, environment: Environment): string[] =>
  environment.keys().filter((key) => lettersOf(key).startsWith(lettersOf(prefix)));

/** The names of the entries: those of loaded sections as they are written, then those that only variables give. */
export async function entriesOf(
  type: Type,
  { prefix, schema }: PropertiesDeclaration,
  environment: Environment,
): Promise<string[]> {
  const own = fieldsIn(new type() as Fields);
  const ofSchema = schema ? await fieldsReadBy(schema as StandardSchema) : [];
  const fields = [...own.filter(([path]) => !ofSchema.some(([other]) => other.startsWith(`${path}.`))), ...ofSchema];
  const path = pathOf(prefix);
  const section = environment.peek(prefix).value;
  const [ofKeys, ofVariables]: [string[], string[]] = [[], []];
  for (const key of keysNear(prefix, environment)) {
    const segments = segmentsOf(key);
    if (segments.length > path.length + 1 && path.every((part, index) => part === canonical(segments[index] as string)))
      ofKeys.push(entryOfKey(segments.slice(path.length), fields, section));
    else if (segments.length === 1 && !isForeignVariable(key, (name) => process.env[name]))
      ofVariables.push(...[entryOfVariable(key, prefix, fields, environment) ?? []].flat());
  }
  const names = new Map<string, string>();
  for (const name of [...ofKeys, ...ofVariables.sort()])
    if (!names.has(canonical(name))) names.set(canonical(name), name);
  return [...names.values()];
}

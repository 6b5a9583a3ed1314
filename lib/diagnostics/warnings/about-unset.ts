import { groupBy } from '../../collections.js';
import { isForeignVariable } from '../../properties/names/foreign-variables.js';
import { canonical, segmentsOf, spellingsOf } from '../../properties/names/property-names.js';
import { isSlip } from '../../properties/names/typos.js';
import { digitsOf, squeezed } from '../../properties/near-miss.js';
import { describeProperty, type Property } from '../../properties/property-lookup.js';
import { isSwitch, switchWordOf } from '../../properties/values/switches.js';
import { isRecord, isSet, textOf } from '../../properties/values/values.js';
import type { Reads } from './reads.js';
import { quoted, type Warning } from './warning.js';

const UNSET = 'it counts as not set';

/** The path of every section and value in a tree that is set. Lists are values. */
function pathsIn(node: object, ancestors: readonly unknown[] = []): string[] {
  return Object.entries(node).flatMap(([key, child]: [string, unknown]) => {
    if (!isSet(child) || ancestors.includes(child)) return [];
    const isSection = isRecord(child) || (Array.isArray(child) && child.some(isRecord));
    return [key, ...(isSection ? pathsIn(child, [...ancestors, node]).map((path) => `${key}.${path}`) : [])];
  });
}

/** Finds the keys that could be one slip from a name: a slip keeps the digits, and changes the length by one at most. */
function similarKeysIn({ environment }: Reads): (name: string) => string[] {
  const { source, sources } = environment;
  const paths = sources.trees().flatMap((tree) => pathsIn(tree));
  const variables = [...source.keys.all].filter((key) => !source.keys.loaded.has(key));
  const isSetByUser = (key: string): boolean =>
    !source.keys.all.has(key) ||
    source.keys.loaded.has(key) ||
    (isSet(environment.variable(key) ?? source.get(key)) &&
      !isForeignVariable(key, (name) => environment.variable(name)));
  const groups = groupBy([...paths, ...variables.sort()], (key) => `${digitsOf(key)} ${squeezed(key).length}`);
  return (name) =>
    [0, 1, -1]
      .flatMap((more) => groups.get(`${digitsOf(name)} ${squeezed(name).length + more}`) ?? [])
      .filter((key) => isSlip(key, name) && isSetByUser(key));
}

function nearMiss({ name }: Property, similar: readonly string[], reads: Reads): Warning | undefined {
  const key = similar.find((each) => !reads.isRead(each));
  if (key === undefined) return undefined;
  const isVariable = !/[a-z]/.test(key);
  return {
    id: `unread ${key}`,
    message:
      `The ${isVariable ? 'variable' : 'key'} ${quoted(key)} is set and no declaration reads it, while the property "${name}" is not set, ` +
      `so ${reads.outcomeOf(name, 'it is left without that value')}. If they are one, write ${isVariable ? spellingsOf(name).usualVariable : name}.`,
  };
}

/** `signup: false` does not set `signup.enabled`. Nor does `enabled:false` below `signup:`, which YAML takes for text. */
function scalarInPlaceOfSection({ name }: Property, reads: Reads): Warning | undefined {
  const segments = segmentsOf(name);
  const tests = reads.tests.get(name);
  for (let length = segments.length - 1; length > 0; length--) {
    const section = reads.environment.peek(segments.slice(0, length).join('.'));
    const [, key] = /^([\w-]+)[:=]/.exec(textOf(section.value) ?? '') ?? [];
    if (key && canonical(key) === canonical(segments[length] as string)) {
      const message = `The property ${describeProperty(section)} is text that looks like the line for "${name}", so ${reads.outcomeOf(name, UNSET)}. Write a colon and a plain space after the key.`;
      return { id: `section ${section.source}`, message };
    }
    const word = switchWordOf(section.name, section.value);
    if (word === undefined || (word && !(isSwitch(name) && length === segments.length - 1))) continue;
    // A condition that comes out the same with that word as without it has not been misled.
    const matters = tests?.some(({ input }) => input.holdsFor(undefined) !== input.holdsFor(word)) ?? true;
    if (!matters || reads.isRead(section.source as string)) return undefined;
    return {
      id: `section ${section.source}`,
      message:
        `The property ${describeProperty(section)} is a boolean where a section is expected, and does not set "${name}", ` +
        `so ${reads.outcomeOf(name, UNSET)}. Set "${name}" itself.`,
    };
  }
  return undefined;
}

/** Properties that are read and not set, though something near them is. */
export function warningsAboutUnset(reads: Reads): Warning[] {
  // The library asks for its own settings in every application, and nearly none has them.
  const unset = reads.unset().filter(({ name }) => !/^(conditional|profiles\.groups)\./.test(name));
  const similarTo = unset.length > 0 ? similarKeysIn(reads) : () => [];
  return unset.flatMap(
    (property) => scalarInPlaceOfSection(property, reads) ?? nearMiss(property, similarTo(property.name), reads) ?? [],
  );
}

import { pathKey, segmentsOf, spellingsOf } from '../../properties/names/property-names.js';
import { describeProperty, type Property } from '../../properties/property-lookup.js';
import { typosOf } from '../../properties/similar-keys.js';
import { isSwitch, switchWordOf } from '../../properties/values/switches.js';
import { textOf } from '../../properties/values/values.js';
import type { WarningContext } from './warning-context.js';
import { quoted, type Warning } from './warning.js';

const UNSET = 'it counts as not set';

/**
 * The lookups that have neither a similar key nor a scalar in the place of a section. The trials of a verification share
 * one lookup for as long as the configuration is the same, so they need not search for it again.
 */
const unsuspicious = new WeakSet<Property>();

const sectionsAround = (name: string, { environment }: WarningContext): Property[] =>
  segmentsOf(name).flatMap((_, length, segments) =>
    length > 0 ? environment.peek(segments.slice(0, length).join('.')) : [],
  );

function warningAbout(property: Property, context: WarningContext): Warning | undefined {
  const sections = sectionsAround(property.name, context);
  const typos = typosOf(property.name, context.environment);
  if (typos.length === 0 && sections.every(({ value }) => textOf(value) === undefined)) unsuspicious.add(property);
  return scalarInPlaceOfSection(property, sections, context) ?? nearMiss(property, typos, context);
}

function nearMiss({ name }: Property, typos: readonly string[], context: WarningContext): Warning | undefined {
  const key = typos.find((each) => !context.isRead(each));
  if (key === undefined) return undefined;
  const isVariable = !/[a-z]/.test(key);
  return {
    id: `unread ${key}`,
    keys: [name, key],
    message:
      `The ${isVariable ? 'variable' : 'key'} ${quoted(key)} is set and no declaration reads it, while the property "${name}" is not set, ` +
      `so ${context.outcomeOf(name, 'it is left without that value')}. If they are one, write ${isVariable ? spellingsOf(name).usualVariable : name}.`,
  };
}

/**
 * Warns of a scalar where a section is expected. `signup: false` does not set `signup.enabled`, and neither does
 * `enabled:false` below `signup:`, which YAML reads as text.
 */
function scalarInPlaceOfSection(
  { name }: Property,
  sections: readonly Property[],
  context: WarningContext,
): Warning | undefined {
  const segments = segmentsOf(name);
  const tests = context.tests.get(name);
  for (let length = segments.length - 1; length > 0; length--) {
    const section = sections[length - 1] as Property;
    const [, key] = /^([\w-]+)[:=]/.exec(textOf(section.value) ?? '') ?? [];
    if (key && pathKey(key) === pathKey(segments[length] as string)) {
      const message = `The property ${describeProperty(section)} is text that looks like the line for "${name}", so ${context.outcomeOf(name, UNSET)}. Write a colon and a plain space after the key.`;
      return { id: `section ${section.source}`, keys: [name, section.name], message };
    }
    const word = switchWordOf(section.name, section.value);
    if (word === undefined || (word && !(isSwitch(name) && length === segments.length - 1))) continue;
    // No warning is needed if the condition would have had the same result with that word.
    // A reader of an optional setting, such as `db.ssl.ca` beside DB_SSL=false, is rightly left without a value.
    const matters =
      tests?.some(({ input }) => input.holdsFor(undefined) !== input.holdsFor(word)) ??
      (isSwitch(name) || context.isReadAsBoolean(name));
    if (!matters || context.isRead(section.source as string)) return undefined;
    return {
      id: `section ${section.source}`,
      keys: [name, section.name],
      message:
        `The property ${describeProperty(section)} is a boolean where a section is expected, and does not set "${name}", ` +
        `so ${context.outcomeOf(name, UNSET)}. Set "${name}" itself.`,
    };
  }
  return undefined;
}

/** Warns of properties that are read and not set, although a similar key is set. */
export function warningsAboutUnset(context: WarningContext): Warning[] {
  // The library's own settings are skipped, because it reads them in every application and few applications set them.
  const unset = context
    .unset()
    .filter(
      (each) => !unsuspicious.has(each) && !/^(conditional|profiles\.groups?)\.|^profiles\.include$/.test(each.name),
    );
  return unset.flatMap((property) => warningAbout(property, context) ?? []);
}

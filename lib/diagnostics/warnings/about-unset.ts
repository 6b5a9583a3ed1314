import { pathKey, segmentsOf, spellingsOf } from '../../properties/names/property-names.js';
import { describeProperty, type Property } from '../../properties/property-lookup.js';
import { typosOf } from '../../properties/similar-keys.js';
import { isSwitch, switchWordOf } from '../../properties/values/switches.js';
import { textOf } from '../../properties/values/values.js';
import type { WarningContext } from './warning-context.js';
import { quoted, type Warning } from './warning.js';

const UNSET = 'it counts as not set';

function nearMiss({ name }: Property, context: WarningContext): Warning | undefined {
  const key = typosOf(name, context.environment).find((each) => !context.isRead(each));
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

/** `signup: false` does not set `signup.enabled`. Nor does `enabled:false` below `signup:`, which YAML takes for text. */
function scalarInPlaceOfSection({ name }: Property, context: WarningContext): Warning | undefined {
  const segments = segmentsOf(name);
  const tests = context.tests.get(name);
  for (let length = segments.length - 1; length > 0; length--) {
    const section = context.environment.peek(segments.slice(0, length).join('.'));
    const [, key] = /^([\w-]+)[:=]/.exec(textOf(section.value) ?? '') ?? [];
    if (key && pathKey(key) === pathKey(segments[length] as string)) {
      const message = `The property ${describeProperty(section)} is text that looks like the line for "${name}", so ${context.outcomeOf(name, UNSET)}. Write a colon and a plain space after the key.`;
      return { id: `section ${section.source}`, keys: [name, section.name], message };
    }
    const word = switchWordOf(section.name, section.value);
    if (word === undefined || (word && !(isSwitch(name) && length === segments.length - 1))) continue;
    // A condition that comes out the same with that word as without it has not been misled.
    const matters = tests?.some(({ input }) => input.holdsFor(undefined) !== input.holdsFor(word)) ?? true;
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

/** Properties that are read and not set, though something near them is. */
export function warningsAboutUnset(context: WarningContext): Warning[] {
  // The library asks for its own settings in every application, and nearly none has them.
  const unset = context.unset().filter(({ name }) => !/^(conditional|profiles\.groups)\./.test(name));
  return unset.flatMap((property) => scalarInPlaceOfSection(property, context) ?? nearMiss(property, context) ?? []);
}

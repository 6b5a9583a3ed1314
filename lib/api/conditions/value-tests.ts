import { ConfigurationError } from '../../errors.js';
import { placeOf, type Property } from '../../properties/property-lookup.js';
import { convert } from '../../properties/values/conversion.js';
import { meansOff, switchWordOf } from '../../properties/values/switches.js';
import { BOOLEAN_WORD_LIST, booleanOf, textOf } from '../../properties/values/values.js';

export type Expected = string | number | boolean;

/** The test that `onProperty` applies to a property that is set. */
export interface ValueTest {
  /** The text that follows the property names in the description of the condition. */
  readonly description: string;
  /** The values that the test names. Verification tries them, and the warnings compare the actual value with them. */
  readonly names: { readonly values: readonly string[]; readonly items?: readonly string[]; readonly pattern?: RegExp };
  holds(property: Property): boolean;
  /**
   * Completes the sentence "The property is …". Since a value may be a secret, it is shown only if it is a word for on
   * or off, or if the condition itself names it.
   */
  explain(property: Property): string;
  /** Throws if a value that fails the test is invalid, rather than merely different from the expected value. */
  refuse?(property: Property): void;
}

export const quoted = (values: readonly unknown[], separator: string): string =>
  values.map((value) => JSON.stringify(value)).join(separator);

const isSameText = (a: unknown, b: unknown): boolean => textOf(a)?.toLowerCase() === textOf(b)?.toLowerCase();

const wordIn = ({ name, value, isSecret }: Property): string | undefined =>
  isSecret || switchWordOf(name, value) === undefined ? undefined : `"${textOf(value)}"`;

export const IS_ON: ValueTest = {
  description: '',
  names: { values: [] },
  holds: ({ name, value }) => !meansOff(name, value),
  explain: (property) =>
    wordIn(property) ??
    (meansOff(property.name, property.value)
      ? `set, but ${property.isSecret ? 'counts as off' : 'to nothing usable'}`
      : 'set'),
};

export const NEVER: ValueTest = { ...IS_ON, holds: () => false };

/**
 * Reads a value as a boolean. Every value that means off without `havingValue` is false here too, but only a boolean
 * word is true.
 */
const booleanIn = ({ name, value }: Property): boolean | undefined =>
  switchWordOf(name, value) === false ? false : booleanOf(value);

export function havingValueTest(expected: readonly Expected[]): ValueTest {
  if (expected.length === 0) return IS_ON;
  const matchIn = (property: Property): Expected | undefined =>
    expected.find((each) =>
      typeof each === 'boolean'
        ? booleanIn(property) === each
        : isSameText(typeof each === 'string' ? (property.written ?? property.value) : property.value, each),
    );
  return {
    description: ` = ${quoted(expected, ' | ')}`,
    names: { values: expected.map(String) },
    holds: (property) => matchIn(property) !== undefined,
    explain(property) {
      const [word, match] = [wordIn(property), matchIn(property)];
      if (match !== undefined) return property.isSecret ? 'set, and matches' : (word ?? `"${match}"`);
      return `${word ? `${word}, not` : 'set, but not to'} ${quoted(expected, ' or ')}`;
    },
    refuse(property) {
      if (expected.some((each) => typeof each === 'boolean') && booleanIn(property) === undefined)
        throw new ConfigurationError(
          `the property "${property.name}" is not a boolean. Set ${placeOf(property)} to ${BOOLEAN_WORD_LIST}.`,
        );
    },
  };
}

export function matchingTest(written: RegExp): ValueTest {
  // The flags `g` and `y` are removed, because they make a pattern remember the position of its last match.
  const pattern = new RegExp(written.source, written.flags.replace(/[gy]/g, ''));
  const holds = ({ value, written: text = textOf(value) }: Property): boolean =>
    text !== undefined && pattern.test(text);
  return {
    description: ` matching ${String(pattern)}`,
    names: { values: [], pattern },
    holds,
    explain: (property) => `set, ${holds(property) ? 'and matches' : 'but does not match'} ${String(pattern)}`,
  };
}

export function containingTest(items: readonly (string | number)[]): ValueTest {
  const matchIn = ({ value, written, writtenItems }: Property): string | number | undefined => {
    const given = (convert(value, 'list') as unknown[] | undefined) ?? [];
    const texts = writtenItems ? (value as unknown[]).map((each, index) => writtenItems[index] ?? each) : given;
    const formsFor = (item: unknown): unknown[] => (typeof item === 'string' ? (written ? [written] : texts) : given);
    return items.find((item) => formsFor(item).some((each) => isSameText(each, item)));
  };
  return {
    description: ` containing ${quoted(items, ' | ')}`,
    names: { values: [], items: items.map(String) },
    holds: (property) => matchIn(property) !== undefined,
    explain: (property) =>
      matchIn(property) === undefined
        ? `set, but does not contain ${quoted(items, ' or ')}`
        : `set, and contains ${property.isSecret ? 'such an item' : `"${matchIn(property)}"`}`,
  };
}

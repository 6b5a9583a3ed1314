import { ConfigurationError } from '../../errors.js';
import { spells } from '../names/variable-names.js';
import { describeProperty, type Property } from '../property-lookup.js';
import { convert } from './conversion.js';
import { isBlank, textOf, withoutLeftovers } from './values.js';

export type AllowedValue = string | number | boolean;

/** The only values that a property may have, as a `oneOf` declares them. */
export interface ClosedSet {
  readonly name: string;
  readonly values: readonly AllowedValue[];
  /** The call or the parameter that declares the set, as messages name it. */
  readonly site: string;
}

const isAllowedValue = (value: unknown): boolean =>
  typeof value === 'string' ? !isBlank(value) : typeof value === 'boolean' || Number.isFinite(value);

export const areAllowedValues = (values: unknown): boolean =>
  Array.isArray(values) && values.length > 0 && values.every(isAllowedValue);

/** Whether a set is about a property. Either of the two may be named by its variable. */
export const isSetOf = (set: ClosedSet, name: string): boolean => spells(set.name, name) || spells(name, set.name);

/** Finds the allowed value that a property has. Case and surrounding spaces do not count, as for `havingValue`. */
export function allowedValueOf(
  values: readonly AllowedValue[],
  { value, written }: Pick<Property, 'value' | 'written'>,
): AllowedValue | undefined {
  const text = written ?? textOf(value);
  const isSame = (allowed: AllowedValue): boolean =>
    typeof allowed === 'string'
      ? allowed.trim().toLowerCase() === text?.toLowerCase()
      : allowed === convert(value, typeof allowed === 'number' ? 'number' : 'boolean');
  return values.find((allowed) => allowed === text) ?? values.find(isSame);
}

/** Gives a property whose text is in its closed set the spelling of that set, so that `SMTP` is read as `smtp`. */
export function inSpellingOfSet(property: Property, sets: readonly ClosedSet[]): Property {
  const set = typeof property.value === 'string' && sets.find((each) => isSetOf(each, property.name));
  const allowed = set && allowedValueOf(set.values, property);
  return typeof allowed === 'string' ? { ...property, value: allowed } : property;
}

export const listOfAllowed = (values: readonly AllowedValue[]): string =>
  values.map((value) => JSON.stringify(value)).join(', ');

/** A property is set to a value that its closed set does not have. The message never shows that value. */
export class ClosedSetError extends ConfigurationError {
  constructor({ values, site }: ClosedSet, property: Property) {
    const hasLeftovers = allowedValueOf(values, { value: withoutLeftovers(property.value) }) !== undefined;
    super(
      `The property ${describeProperty(property)} has a value that ${site} does not allow` +
        `${hasLeftovers ? ': quotes or a comment are part of it' : ''}. Set it to one of ${listOfAllowed(values)}.`,
    );
  }
}

import type { Environment } from '../environment.js';
import { isDebugFilter } from '../names/foreign-variables.js';
import { spellingsOf } from '../names/property-names.js';
import { placeOf } from '../property-lookup.js';
import { nearMissOf } from '../similar-keys.js';
import { allowedValueOf, ClosedSetError, listOfAllowed, type AllowedValue } from '../values/closed-set.js';
import { conversionProblem, convert, typeOfValue, type ValueType } from '../values/conversion.js';
import { isBlank } from '../values/values.js';
import { BindingError } from './fields.js';

/** Asks for one property in one type, for `@Value` or for the `value()` of a context. */
export interface ValueRequest {
  readonly kind: 'value';
  readonly name: string;
  /** The parameter, property or call that asks, as messages name it. */
  readonly site: string;
  /** The request as it was written, for messages. */
  readonly form: 'decorator' | 'call';
  readonly type: ValueType;
  /** This field is present when there is a default, which may itself be `undefined`. */
  readonly fallback?: { readonly value: unknown };
  /** The only values that the property may have. */
  readonly oneOf?: readonly AllowedValue[];
  /** Nest skips an injected property whose value is null, so a property is given its value as `{ value }`. */
  readonly boxed: boolean;
}

/** Words for "is not set", with where else the property was looked for and which key was perhaps meant. */
export function unsetProblem(name: string, environment: Environment): string {
  if (Number.isNaN(environment.property(name).empty)) return 'is not a number: its config loader gave NaN';
  const nearMiss = nearMissOf(name, environment);
  return `is not set (also looked for ${spellingsOf(name).usualVariable})${nearMiss ? `, but "${nearMiss}" is` : ''}`;
}

/** Reads and converts the value for a request, or throws a {@link BindingError}. */
export function valueFor({ name, site, form, type, fallback, oneOf }: ValueRequest, environment: Environment): unknown {
  const property = environment.property(name);
  const refuse = (problem: string, fix = `Correct ${placeOf(property)}`): never => {
    const message = `${site} needs the property "${name}", which ${problem}. ${fix}.`;
    throw new BindingError(message, [{ key: name, message }]);
  };
  // An empty list does not count as set, and yet it replaces a default list.
  if (type === 'list' && property.value === undefined && Array.isArray(property.empty)) return [];
  // To a reader of one API_KEY, the variable API_KEY_0 belongs to somebody else.
  const isForeign =
    (property.isNumbered && type !== 'list') || (type === 'boolean' && isDebugFilter(name, property.value));
  const value = isForeign ? undefined : property.value;
  if (value === undefined) {
    if (fallback) return Array.isArray(fallback.value) ? [...(fallback.value as unknown[])] : fallback.value;
    const fix = oneOf ? `Set it to one of ${listOfAllowed(oneOf)}` : 'Set it';
    return refuse(unsetProblem(name, environment), `${fix}, or give ${form === 'call' ? 'that' : '@Value'} a default`);
  }
  if (oneOf) {
    const allowed = allowedValueOf(oneOf, property);
    if (allowed === undefined) throw new ClosedSetError({ name, values: oneOf, site }, property);
    return allowed;
  }
  if (type === 'string' && property.written) return property.written;
  const converted = convert(value, type) ?? refuse(conversionProblem(value, type));
  const itemType = Array.isArray(fallback?.value) ? typeOfValue(fallback.value[0]) : undefined;
  if (!itemType || !Array.isArray(converted)) return converted;
  const { writtenItems } = property;
  const items =
    itemType === 'string' && writtenItems
      ? (value as unknown[]).map((item, index) => writtenItems[index] ?? item).filter((item) => !isBlank(item))
      : itemType === 'string' && property.written
        ? [property.written]
        : converted;
  return items.map(
    (item) => convert(item, itemType) ?? refuse(`has an item that ${conversionProblem(item, itemType)}`),
  );
}

import { DeclarationError } from '../errors.js';
import type { ValueRequest } from '../properties/binding/value.js';
import { allowedValueOf, areAllowedValues, listOfAllowed, type AllowedValue } from '../properties/values/closed-set.js';
import { convert, typeOfValue, VALUE_TYPES, type ValueType } from '../properties/values/conversion.js';
import { isSet } from '../properties/values/values.js';
import { checkOptions, isAnything, type Check } from './checks.js';

export interface ValueOptions {
  /** The value to use when the property is not set. It may be `undefined` or `null`. */
  default?: unknown;
  /** The type to convert to. It defaults to the declared type, or else to the type of the default value. */
  type?: ValueType;
  /** The only values that the property may have. The result is in the spelling of this list. */
  oneOf?: readonly AllowedValue[];
}

export const isClosedSet: Check = [areAllowedValues, "a list of the allowed values, such as ['disk', 's3']"];

/** Checks the options of a request for one of some values. The list gives the type, and has to have the default. */
function closedRequestOf(
  oneOf: readonly AllowedValue[],
  options: ValueOptions,
): Pick<ValueRequest, 'type' | 'fallback'> {
  const [type = 'string', other] = new Set(oneOf.map(typeOfValue));
  if (options.type && (options.type !== type || other))
    throw new DeclarationError('its "type" is not that of the values in "oneOf". Leave it out.');
  const value = isSet(options.default) ? allowedValueOf(oneOf, { value: options.default }) : options.default;
  if (value === undefined && options.default !== undefined)
    throw new DeclarationError(`its default is not among the values of "oneOf". Use one of ${listOfAllowed(oneOf)}.`);
  return { type: other ? 'string' : type, fallback: 'default' in options ? { value } : undefined };
}

/** A default is converted as a configured value is, so that the default "false" of a boolean is not truthy text. */
function defaultOf(value: unknown, type: ValueType): unknown {
  const converted = isSet(value) ? convert(value, type) : value;
  if (converted === undefined && value !== undefined) throw new DeclarationError(`its default is not of type ${type}.`);
  return converted;
}

/**
 * Checks the arguments of `@Value` or `value()`. The type is the one in the options, else the one that the compiler
 * emitted (`declared`), else that of the default. For `value()` it is text if nothing else tells.
 */
export function valueRequestOf(
  name: string,
  options: ValueOptions,
  { site, form, declared }: Pick<ValueRequest, 'site' | 'form'> & { declared?: ValueType },
): ValueRequest {
  if (typeof name !== 'string' || name.trim() === '')
    throw new DeclarationError('it has no property name. Give one such as "mail.port".');
  if (/^[$#]\{/.test(name))
    throw new DeclarationError(
      "it takes no ${…} placeholder. Give the bare name, as in @Value('mail.port', { default: 25 }).",
    );
  checkOptions(options, {
    default: isAnything,
    oneOf: isClosedSet,
    type: [(type) => VALUE_TYPES.includes(type as ValueType), `one of ${VALUE_TYPES.join(', ')}`],
  });
  const { oneOf } = options;
  if (oneOf) return { kind: 'value', name, site, form, oneOf, boxed: false, ...closedRequestOf(oneOf, options) };
  const type = options.type ?? declared ?? typeOfValue(options.default) ?? (form === 'call' ? 'string' : undefined);
  if (!type) {
    throw new DeclarationError(
      `the type of "${name}" is not known at run time, as with a union, an alias or an inferred type. ` +
        `Give it: @Value('${name}', { type: 'string' }), or 'number', 'boolean' or 'list'.`,
    );
  }
  const fallback = 'default' in options ? { value: defaultOf(options.default, type) } : undefined;
  return { kind: 'value', name, site, form, type, fallback, boxed: false };
}

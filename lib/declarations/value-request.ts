import { DeclarationError } from '../errors.js';
import type { ValueRequest } from '../properties/binding/value.js';
import { convert, typeOfValue, VALUE_TYPES, type ValueType } from '../properties/values/conversion.js';
import { isSet } from '../properties/values/values.js';
import { checkOptions, isAnything } from './checks.js';

export interface ValueOptions {
  /** The value to use when the property is not set. It may be `undefined` or `null`. */
  default?: unknown;
  /** The type to convert to. It defaults to the declared type, or else to the type of the default value. */
  type?: ValueType;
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
    type: [(type) => VALUE_TYPES.includes(type as ValueType), `one of ${VALUE_TYPES.join(', ')}`],
  });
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

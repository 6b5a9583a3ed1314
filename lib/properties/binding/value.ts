import { checkOptions, isAnything } from '../../declarations/checks.js';
import type { ValueRequest } from '../../declarations/tokens.js';
import { ConfigurationError, DeclarationError } from '../../errors.js';
import type { Environment } from '../environment.js';
import { spellingsOf } from '../names/property-names.js';
import { placeOf, type Property } from '../property-lookup.js';
import { conversionProblem, convert, typeOfValue, VALUE_TYPES, type ValueType } from '../values/conversion.js';
import { isSet } from '../values/values.js';

export interface ValueOptions {
  /** Used when the property is not set. It may be `undefined` or `null`. */
  default?: unknown;
  /** Unless given, the declared type, or else that of the default. */
  type?: ValueType;
}

/** A default of "false" for a boolean must not arrive as truthy text either. */
function defaultOf(value: unknown, type: ValueType): unknown {
  const converted = isSet(value) ? convert(value, type) : value;
  if (converted === undefined && value !== undefined) throw new DeclarationError(`its default is not of type ${type}.`);
  return converted;
}

/** Checks the arguments of `@Value` or `value()`. Its type is the given one, else the `declared`, else its default's, else `otherwise`. */
export function valueRequestOf(
  name: string,
  options: ValueOptions,
  { site, declared, otherwise }: { site: string; declared?: ValueType; otherwise?: ValueType },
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
  const type = options.type ?? declared ?? typeOfValue(options.default) ?? otherwise;
  if (!type) {
    throw new DeclarationError(
      `the type of "${name}" is not known at run time, as with a union, an alias or an inferred type. ` +
        `Give it: @Value('${name}', { type: 'string' }), or 'number', 'boolean' or 'list'.`,
    );
  }
  const fallback = 'default' in options ? { value: defaultOf(options.default, type) } : undefined;
  return { kind: 'value', name, site, type, fallback, boxed: false };
}

/** "is not set", with where else it was looked for and what was perhaps meant. */
export function unsetProblem(name: string, environment: Environment): string {
  if (Number.isNaN(environment.property(name).empty)) return 'is not a number: its config loader gave NaN';
  const nearMiss = environment.nearMiss(name);
  return `is not set (also looked for ${spellingsOf(name).usualVariable})${nearMiss ? `, but "${nearMiss}" is` : ''}`;
}

/** Whether a property is configured as a list that has no items, which replaces a default list. */
export const isEmptyList = ({ value, empty }: Property): boolean => value === undefined && Array.isArray(empty);

/** What `@Value` injects. */
export function valueFor({ name, site, type, fallback }: ValueRequest, environment: Environment): unknown {
  const property = environment.property(name);
  if (type === 'list' && isEmptyList(property)) return [];
  // API_KEY_0 is somebody else's variable to whoever wants one API_KEY.
  const value = property.isNumbered && type !== 'list' ? undefined : property.value;
  if (value === undefined) {
    if (fallback) return Array.isArray(fallback.value) ? [...(fallback.value as unknown[])] : fallback.value;
    throw new ConfigurationError(
      `${site} needs the property "${name}", which ${unsetProblem(name, environment)}. Set it, or give ${site.startsWith('value(') ? 'that' : '@Value'} a default.`,
    );
  }
  const refuse = (problem: string): never => {
    throw new ConfigurationError(
      `${site} needs the property "${name}", which ${problem}. Correct ${placeOf(property)}.`,
    );
  };
  if (type === 'string' && property.written) return property.written;
  const converted = convert(value, type) ?? refuse(conversionProblem(value, type));
  const itemType = Array.isArray(fallback?.value) ? typeOfValue(fallback.value[0]) : undefined;
  if (!itemType || !Array.isArray(converted)) return converted;
  return converted.map(
    (item) => convert(item, itemType) ?? refuse(`has an item that ${conversionProblem(item, itemType)}`),
  );
}

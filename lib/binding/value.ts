import type { ValueRequest } from '../declarations/tokens.js';
import { conversionProblem, convert, typeOfValue } from '../environment/conversion.js';
import type { Environment } from '../environment/environment.js';
import { placeOf, type Property } from '../environment/property-lookup.js';
import { spellingsOf } from '../environment/property-names.js';
import { ConfigurationError } from '../errors.js';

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
      `${site} needs the property "${name}", which ${unsetProblem(name, environment)}. Set it, or give @Value a default.`,
    );
  }
  const refuse = (problem: string): never => {
    throw new ConfigurationError(
      `${site} needs the property "${name}", which ${problem}. Correct ${placeOf(property)}.`,
    );
  };
  const converted = convert(value, type) ?? refuse(conversionProblem(value, type));
  const itemType = Array.isArray(fallback?.value) ? typeOfValue(fallback.value[0]) : undefined;
  if (!itemType || !Array.isArray(converted)) return converted;
  return converted.map(
    (item) => convert(item, itemType) ?? refuse(`has an item that ${conversionProblem(item, itemType)}`),
  );
}

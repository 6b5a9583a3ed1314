import type { ValueRequest } from '../declarations/tokens.js';
import { conversionProblem, convert } from '../environment/conversion.js';
import type { Environment } from '../environment/environment.js';
import { spellingsOf } from '../environment/property-names.js';
import { ConfigurationError } from '../errors.js';

/** "is not set", with where else it was looked for and what was perhaps meant. */
export function unsetProblem(name: string, environment: Environment): string {
  const nearMiss = environment.nearMiss(name);
  return `is not set (also looked for ${spellingsOf(name).usualVariable})${nearMiss ? `, but "${nearMiss}" is` : ''}`;
}

/** What `@Value` injects. */
export function valueFor({ name, site, type, fallback }: ValueRequest, environment: Environment): unknown {
  const { value, source } = environment.property(name);
  if (value === undefined) {
    if (fallback) return fallback.value;
    throw new ConfigurationError(
      `${site} needs the property "${name}", which ${unsetProblem(name, environment)}. Set it, or give @Value a default.`,
    );
  }
  const converted = convert(value, type);
  if (converted !== undefined) return converted;
  throw new ConfigurationError(
    `${site} needs the property "${name}", which ${conversionProblem(value, type)}. Correct ${source}.`,
  );
}

import type { ValueRequest } from '../declarations/tokens.js';
import { conversionProblem, convert, typeOfValue } from '../environment/conversion.js';
import type { Environment } from '../environment/environment.js';
import { spellingsOf } from '../environment/property-names.js';
import { ConfigurationError } from '../errors.js';

/** "is not set", with where else it was looked for and what was perhaps meant. */
export function unsetProblem(name: string, environment: Environment): string {
  const nearMiss = environment.nearMiss(name);
  return `is not set (also looked for ${spellingsOf(name).usualVariable})${nearMiss ? `, but "${nearMiss}" is` : ''}`;
}

/** A list given as `HOSTS_0`, `HOSTS_1`. */
function numberedItems(name: string, environment: Environment): unknown[] | undefined {
  const items: unknown[] = [];
  const next = (): unknown => environment.property(`${name}.${items.length}`).value;
  while (next() !== undefined) items.push(next());
  return items.length > 0 ? items : undefined;
}

/** What `@Value` injects. */
export function valueFor({ name, site, type, fallback }: ValueRequest, environment: Environment): unknown {
  const { value = type === 'list' ? numberedItems(name, environment) : undefined, source = name } =
    environment.property(name);
  if (value === undefined) {
    if (fallback) return Array.isArray(fallback.value) ? [...(fallback.value as unknown[])] : fallback.value;
    throw new ConfigurationError(
      `${site} needs the property "${name}", which ${unsetProblem(name, environment)}. Set it, or give @Value a default.`,
    );
  }
  const refuse = (problem: string): never => {
    throw new ConfigurationError(`${site} needs the property "${name}", which ${problem}. Correct ${source}.`);
  };
  const converted = convert(value, type) ?? refuse(conversionProblem(value, type));
  const itemType = Array.isArray(fallback?.value) ? typeOfValue(fallback.value[0]) : undefined;
  if (!itemType || !Array.isArray(converted)) return converted;
  return converted.map(
    (item) => convert(item, itemType) ?? refuse(`has an item that ${conversionProblem(item, itemType)}`),
  );
}

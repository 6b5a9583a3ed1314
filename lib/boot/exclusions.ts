import type { Rule } from '../declarations/rules.js';
import { convert } from '../environment/conversion.js';
import type { Environment } from '../environment/environment.js';
import { ConfigurationError } from '../errors.js';
import type { Graph } from '../graph/graph.js';
import { exclusion } from '../plan/planner.js';

const PROPERTY = 'conditional.exclude';
const BY_OPTION = exclusion('it is excluded in code');
const BY_PROPERTY = exclusion(`it is excluded by the property "${PROPERTY}"`);

function excludedNames(environment: Environment): string[] {
  const { value = [] } = environment.property(PROPERTY);
  const names = (convert(value, 'list') as unknown[] | undefined) ?? [value];
  return names.map((name) => String(name).trim()).filter(Boolean);
}

const autoConfigurationsOf = (graph: Graph): { name: string }[] =>
  graph.modules.flatMap((module) => module.autoConfiguration?.type ?? []);

export function exclusionsOf(
  graph: Graph,
  excluded: ReadonlySet<unknown>,
  environment: Environment,
): (type: unknown) => Rule | undefined {
  const names = excludedNames(environment);
  const named = new Set<unknown>(autoConfigurationsOf(graph).filter(({ name }) => names.includes(name)));
  return (type) => (excluded.has(type) ? BY_OPTION : named.has(type) ? BY_PROPERTY : undefined);
}

export function unknownExclusions(graph: Graph, environment: Environment): ConfigurationError[] {
  const known = new Set(autoConfigurationsOf(graph).map(({ name }) => name));
  return excludedNames(environment)
    .filter((name) => !known.has(name))
    .map((name) => {
      const shown = /^[\p{L}_$][\p{L}\d_$]*$/u.test(name) ? `"${name}"` : 'something';
      return new ConfigurationError(
        `The property "${PROPERTY}" names ${shown}, which is not an auto-configuration of this application ` +
          `(it has ${[...known].sort().join(', ') || 'none'}). Correct the name; other classes are excluded by the option "exclude".`,
      );
    });
}

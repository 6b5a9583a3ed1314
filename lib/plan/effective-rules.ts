import type { Type } from '@nestjs/common';
import type { EnvironmentRule, Rule } from '../declarations/rules.js';
import { nameOf } from '../declarations/tokens.js';
import { classesOf, readAll, type Graph, type Subject } from '../graph/graph.js';
import { NONE } from '../nest/metadata/metadata.js';
import type { Environment } from '../properties/environment.js';
import { convert } from '../properties/values/conversion.js';
import type { RulesOf } from './plan.js';
import type { Problem } from './problem.js';

export const EXCLUDE = 'conditional.exclude';

const exclusion = (message: string): readonly EnvironmentRule[] => [
  { kind: 'environment', description: 'exclude', inputs: [], evaluate: () => ({ matched: false, message }) },
];
const BY_OPTION = exclusion('it is excluded in code');
const BY_PROPERTY = exclusion(`it is excluded by the property "${EXCLUDE}"`);

export const autoConfigurationsOf = (graph: Graph): Type[] =>
  graph.modules.flatMap((module) => module.autoConfiguration?.type ?? []);

/**
 * Reads the names in the property `conditional.exclude`. Only auto-configurations can be excluded by name, so a custom
 * `ConfigService` is not asked in an application that has none.
 */
export function excludedNames(graph: Graph, environment: Environment): string[] {
  if (environment.sources.service !== 'stock' && autoConfigurationsOf(graph).length === 0) return [];
  const value = environment.setting(EXCLUDE) ?? [];
  const names = (convert(value, 'list') as unknown[] | undefined) ?? [value];
  const excluded = names.map((name) => String(name).trim()).filter(Boolean);
  if (excluded.length > 0) readAll(graph);
  return excluded;
}

/**
 * Gives each subject's conditions as they count in an application. A class that is `excluded` in code, or by one of
 * `excludedByName`, gets a condition that fails. A class that is `underTest` has no conditions. `excludedByName` is left
 * out before the configuration is loaded, when only the parts without conditions are planned.
 */
export function effectiveRules(
  graph: Graph,
  excluded: readonly Type[],
  underTest: ReadonlySet<Subject>,
  excludedByName?: readonly string[],
): RulesOf {
  const names = excludedByName ?? [];
  const exclusions = new Map<unknown, readonly Rule[]>();
  for (const type of autoConfigurationsOf(graph)) if (names.includes(type.name)) exclusions.set(type, BY_PROPERTY);
  for (const type of excluded) exclusions.set(type, BY_OPTION);
  // An auto-configuration is applied once, so an import of its plain class yields to an import that has options.
  const yielding = new Map<Subject, readonly Rule[]>();
  const autoConfigured = excludedByName ? graph.modules.filter((module) => module.autoConfiguration) : [];
  for (const { type } of autoConfigured.filter(({ identity }) => identity.dynamicMetadata)) {
    const plain = autoConfigured.find((module) => module.type === type && !module.identity.dynamicMetadata);
    const other: Rule = { kind: 'configuration', description: '', target: type };
    const rule: Rule = { kind: 'not', description: `not imported as ${nameOf(type)} with options`, rules: [other] };
    if (plain) yielding.set(plain, [...plain.rules, rule]);
  }

  if (exclusions.size + yielding.size + underTest.size === 0) return ({ rules }) => rules;
  return (subject) =>
    classesOf(subject)
      .map((type) => exclusions.get(type))
      .find(Boolean) ??
    yielding.get(subject) ??
    (underTest.has(subject) ? NONE : subject.rules);
}

/** Finds the names in `conditional.exclude` that no auto-configuration has. */
export function unknownExclusions(graph: Graph, environment: Environment): Problem[] {
  const names = excludedNames(graph, environment);
  const known = names.length > 0 ? autoConfigurationsOf(graph).map(({ name }) => name) : [];
  return names.flatMap((name) => (known.includes(name) ? [] : { kind: 'unknown-exclusion', name }));
}

import type { Type } from '@nestjs/common';
import type { EnvironmentRule, Rule } from '../declarations/rules.js';
import { nameOf } from '../declarations/tokens.js';
import { logger } from '../diagnostics/logger.js';
import { ConfigurationError } from '../errors.js';
import { classesOf, readAll, type Graph, type Subject } from '../graph/graph.js';
import { NONE } from '../nest/metadata/metadata.js';
import type { Environment } from '../properties/environment.js';
import { convert } from '../properties/values/conversion.js';
import type { RulesOf } from './plan.js';

const PROPERTY = 'conditional.exclude';

const exclusion = (message: string): readonly EnvironmentRule[] => [
  { kind: 'environment', description: 'exclude', inputs: [], evaluate: () => ({ matched: false, message }) },
];
const BY_OPTION = exclusion('it is excluded in code');
const BY_PROPERTY = exclusion(`it is excluded by the property "${PROPERTY}"`);

const autoConfigurationsOf = (graph: Graph): Type[] =>
  graph.modules.flatMap((module) => module.autoConfiguration?.type ?? []);

/** Only auto-configurations can be excluded by name, so without any, a service of the application's own is not asked. */
function excludedNames(graph: Graph, environment: Environment): string[] {
  if (environment.sources.service !== 'stock' && autoConfigurationsOf(graph).length === 0) return [];
  const value = environment.setting(PROPERTY) ?? [];
  const names = (convert(value, 'list') as unknown[] | undefined) ?? [value];
  const excluded = names.map((name) => String(name).trim()).filter(Boolean);
  if (excluded.length > 0) readAll(graph);
  return excluded;
}

/**
 * Gives each subject's conditions as they count in an application: `excluded` classes have one that fails, as have
 * those that the `environment` excludes by name, and the classes `underTest` have none.
 */
export function effectiveRules(
  graph: Graph,
  excluded: readonly Type[],
  underTest: ReadonlySet<Subject>,
  environment?: Environment,
): RulesOf {
  const names = environment ? excludedNames(graph, environment) : [];
  const exclusions = new Map<unknown, readonly Rule[]>();
  for (const type of autoConfigurationsOf(graph)) if (names.includes(type.name)) exclusions.set(type, BY_PROPERTY);
  for (const type of excluded) exclusions.set(type, BY_OPTION);
  // An auto-configuration is applied once, so its plain class yields to a form that was given options.
  const yielding = new Map<Subject, readonly Rule[]>();
  const autoConfigured = environment ? graph.modules.filter((module) => module.autoConfiguration) : [];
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

/** A mock may answer anything to any key, so what it names is not held against the application. */
export function unknownExclusions(graph: Graph, environment: Environment): ConfigurationError[] {
  const names = excludedNames(graph, environment);
  const known = new Set(autoConfigurationsOf(graph).map(({ name }) => name));
  const unknown = names.filter((name) => !known.has(name));
  const isMock = environment.sources.service === 'mock';
  const messages = unknown.map((name) => {
    const shown = !isMock && /^[\p{L}_$][\p{L}\d_$]*$/u.test(name) ? `"${name}"` : 'something';
    return (
      `The property "${PROPERTY}" names ${shown}, which is not an auto-configuration of this application ` +
      `(it has ${[...known].sort().join(', ') || 'none'}). Correct the name; other classes are excluded by the option "exclude".`
    );
  });
  if (isMock) for (const message of messages) logger.warn(message);
  return isMock ? [] : messages.map((message) => new ConfigurationError(message));
}

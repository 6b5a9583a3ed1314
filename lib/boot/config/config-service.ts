import { ConfigService } from '@nestjs/config';
import { declarationOf } from '../../declarations/class-declaration.js';
import { markerOf } from '../../declarations/entries.js';
import type { EnvironmentRule } from '../../declarations/rules.js';
import { requestOf } from '../../declarations/tokens.js';
import { ConfigurationError, WiringError } from '../../errors.js';
import { closedSetsOfModules, declarationsIn } from '../../graph/declarations.js';
import {
  configuredOf,
  describe,
  subjectsOf,
  type Graph,
  type Member,
  type ModuleNode,
  type Subject,
} from '../../graph/graph.js';
import { isConfigModule, isForeignConfigModule } from '../../nest/config.js';
import type { TestOverrides } from '../../nest/core/application-container.js';
import type { Override } from '../../nest/core/layout.js';
import { dependenciesOf } from '../../nest/metadata/injections.js';
import { classOf } from '../../nest/metadata/providers.js';
import { membersOf, type Wiring } from '../../plan/wiring/wiring.js';

const isFromConfigModule = ({ module }: Member): boolean => isConfigModule(module.type);

/** Whether the provider is the `ConfigService` of `ConfigModule`, and no test has overridden it. */
export const isStockProvider = (member: Member, wiring: Wiring): boolean =>
  isFromConfigModule(member) && wiring.overrides.of(member).length === 0;

/**
 * Returns the providers of `ConfigService` that conditions could read. That is the provider which the root module sees
 * or, if it sees none, the providers that `app.get` would find. All providers that come from `ConfigModule` count as
 * one.
 */
export function configServicesOf(wiring: Wiring): Member[] {
  const seen = wiring.viewpointsOf(ConfigService).flatMap((module) => membersOf(wiring.resolve(module, ConfigService)));
  return [
    ...seen.filter(isFromConfigModule).slice(0, 1),
    ...new Set(seen.filter((member) => !isFromConfigModule(member))),
  ];
}

export function configServiceOf(wiring: Wiring): Member | undefined {
  const services = configServicesOf(wiring);
  if (services.length < 2) return services[0];
  throw new WiringError(
    `Conditions cannot tell which ConfigService to read: ${services.map(describe).join(' or ')}. ` +
      `Make the right one visible to ${wiring.graph.root.name}, by importing a module that exports it.`,
  );
}

const readsProperty = ({ hasContext, inputs }: EnvironmentRule): boolean =>
  hasContext === true || inputs.some(({ kind }) => kind !== 'package' && kind !== 'file');

/**
 * Whether any declaration reads, or could read, a property or a profile. An auto-configuration counts, because it reads
 * `conditional.exclude`.
 */
export function readsProperties(graph: Graph, test: TestOverrides | undefined): boolean {
  const { conditions, values, classes } = declarationsIn(graph);
  const mayRead = (subject: Subject): boolean =>
    subject.kind === 'factory' ||
    configuredOf(subject).length > 0 ||
    (subject.kind === 'import' ? subject.aliases.some(markerOf) : !!subject.declaration?.autoConfiguration);
  const replacementReads = ({ provider }: Override): boolean =>
    !!declarationOf(classOf(provider))?.properties ||
    !!declarationOf(classOf(provider))?.configured ||
    dependenciesOf(provider).some(({ token }) => requestOf(token)?.kind === 'value');
  return (
    values.length + classes.length + closedSetsOfModules(graph.modules).length > 0 ||
    conditions.some(({ rule }) => readsProperty(rule)) ||
    subjectsOf(graph).some(mayRead) ||
    (test?.overrides.some(replacementReads) ?? false)
  );
}

export function refuseSecondCopy(modules: readonly ModuleNode[]): void {
  if (!modules.some(({ type }) => isForeignConfigModule(type))) return;
  throw new ConfigurationError(
    'The application uses a second copy of @nestjs/config, whose ConfigService conditions cannot find. "npm ls @nestjs/config" must show one.',
  );
}

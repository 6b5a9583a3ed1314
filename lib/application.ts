import { ConfigModule, ConfigService } from '@nestjs/config';
import { EXECUTOR_TOKENS } from './async/async-executor.js';
import { EXECUTOR } from './async/instance-executor.js';
import { QueueExecutor } from './async/queue-executor.js';
import { EnvironmentLoader } from './config/environment-loader.js';
import type { RootOptions, RunnerOptions } from './declarations/module-call.js';
import type { Token } from './declarations/tokens.js';
import { GivenValues, type GivenEnvironment } from './environment/given-environment.js';
import { discoverAutoConfigurations } from './graph/discovery.js';
import type { GraphReader } from './graph/graph-reader.js';
import {
  pendingCallbacksOf,
  readAll,
  registrationsFor,
  type Graph,
  type ModuleNode,
  type Subject,
} from './graph/graph.js';
import { rootOptionsIn } from './graph/root-options.js';
import { classesUnderTest } from './graph/without-root.js';
import { Addresses } from './layout/addresses.js';
import { WiredTargets } from './layout/targets.js';
import { isConfigModule } from './nest/config.js';
import type { ApplicationContainer, TestOverrides } from './nest/application-container.js';
import { unconditionalPlan } from './plan/plan.js';
import { REPORT_TOKENS, type ConditionReport } from './report/condition-report.js';
import { PlanReport, type ReportSource } from './report/plan-report.js';

/** What the library keeps for one application, from its boot to its shutdown. */
export interface Application {
  readonly container: ApplicationContainer;
  readonly reader: GraphReader;
  /** Those of `forRoot`. An application without it may use nothing but `registerWhen`. */
  readonly options?: RootOptions;
  readonly test?: TestOverrides;
  /** The classes whose conditions do not count, because a unit test lists them itself. */
  readonly underTest: ReadonlySet<Subject>;
  readonly environmentLoader: EnvironmentLoader;
  readonly addresses: Addresses;
  readonly targets: WiredTargets;
  readonly executor?: QueueExecutor;
  /** The boot's wiring, then one for each lazy module and each middleware that has conditions. */
  readonly history: ReportSource[];
  readonly report: ConditionReport;
}

/** Finds `forRoot` among the modules, and adds what it provides. `given` is for the command line. */
export async function createApplication(
  container: ApplicationContainer,
  reader: GraphReader,
  given?: GivenEnvironment,
): Promise<Application> {
  const { graph } = reader;
  const unconditional = unconditionalPlan(graph, ({ rules }) => rules).newModules();
  const options = rootOptionsIn(unconditional);
  const { runner, settings } = options ?? {};
  const underTest = container.test && !options ? classesUnderTest(graph) : new Set<Subject>();
  if (container.test) reader.unwrapRoot();
  const test = container.test && withEnhancerOverrides(container.test, runner?.requiredOverrides ?? []);

  const hidesShell = runner !== undefined && !bringsConfigService(graph);
  const values = (given ?? runner) && new GivenValues(given ?? (runner as RunnerOptions).given, hidesShell);
  const addresses = new Addresses();
  const environmentLoader = new EnvironmentLoader(container, addresses, options, values);
  const history: ReportSource[] = [];
  const report = new PlanReport(history);
  const executor = options && new QueueExecutor(settings?.async);

  const host = unconditional.find(({ call }) => call?.root);
  if (host) {
    for (const provide of REPORT_TOKENS) reader.addProvider(host, { provide, useValue: report });
    for (const provide of [...EXECUTOR_TOKENS, EXECUTOR]) reader.addProvider(host, { provide, useValue: executor });
    const discovered = settings?.discoverAutoConfigurations
      ? await discoverAutoConfigurations(environmentLoader.packages)
      : [];
    for (const type of discovered) await reader.addImport(host, type);
    if (values && hidesShell) await addEmptyConfig(reader, host, values);
  }
  const targets = new WiredTargets(addresses);
  return {
    container,
    reader,
    options,
    test,
    underTest,
    environmentLoader,
    addresses,
    targets,
    executor,
    history,
    report,
  };
}

/** The runner's `withOverride` replaces an enhancer as well as a provider. */
function withEnhancerOverrides(test: TestOverrides, tokens: readonly Token[]): TestOverrides {
  const enhancers = test.overrides
    .filter(({ token }) => tokens.includes(token))
    .map((override) => ({ ...override, isProvider: false }));
  return { ...test, overrides: [...test.overrides, ...enhancers] };
}

/** Whether the modules bring values of their own, which a bare `ConfigModule` or a namespace does not. */
function bringsConfigService(graph: Graph): boolean {
  readAll(graph);
  return registrationsFor(graph, ConfigService).some(
    ({ member: { module } }) => !isConfigModule(module.type) || 'global' in (module.identity.dynamicMetadata ?? {}),
  );
}

/** Only `ConfigModule`'s own service knows the namespaces that modules load, but it costs two more modules. */
async function addEmptyConfig(reader: GraphReader, host: ModuleNode, values: GivenValues): Promise<void> {
  const { graph } = reader;
  if (graph.registrations.has(ConfigService) || pendingCallbacksOf(graph).length > 0)
    await reader.addImport(host, { module: ConfigModule, global: true });
  else
    reader.addProvider(host, {
      provide: ConfigService,
      useValue: values.adapt(ConfigService, new ConfigService(), true),
    });
}

import { ConfigModule, ConfigService } from '@nestjs/config';
import { EXECUTOR_TOKENS } from '../async/async-executor.js';
import { EXECUTOR, isAsyncInUse } from '../async/instance-executor.js';
import { QueueExecutor } from '../async/queue-executor.js';
import type { ForRootOptions } from '../declarations/module-call.js';
import type { Token } from '../declarations/tokens.js';
import { REPORT_TOKENS } from '../diagnostics/report/condition-report.js';
import type { ReportSource } from '../diagnostics/report/plan-report.js';
import { discoverAutoConfigurations } from '../graph/discovery.js';
import { forRootOptionsIn } from '../graph/for-root-options.js';
import type { GraphReader } from '../graph/graph-reader.js';
import {
  pendingCallbacksOf,
  readAll,
  registrationsFor,
  type Graph,
  type ModuleNode,
  type Subject,
} from '../graph/graph.js';
import { classesUnderTest, readsValues } from '../graph/under-test.js';
import { isConfigModule, isConfigRoot } from '../nest/config.js';
import type { ApplicationContainer, TestOverrides } from '../nest/core/application-container.js';
import { unconditionalPlan, type Plan } from '../plan/plan.js';
import { EnvironmentOverrides, type OverriddenValues } from '../properties/overrides/environment-overrides.js';
import { EnvironmentLoader } from './config/environment-loader.js';
import { Addresses } from './layout/addresses.js';
import { WiredTargets } from './layout/targets.js';
import { StartupLog } from './startup-log.js';
import { ViewCache } from './views/plan-views.js';

/** The state that the library keeps for one application, from its boot to its shutdown. */
export interface Application {
  readonly container: ApplicationContainer;
  readonly reader: GraphReader;
  /** The options of `forRoot`. An application that does not call `forRoot` may use only `registerWhen`. */
  readonly options?: ForRootOptions;
  readonly test?: TestOverrides;
  /** The classes that a unit test lists directly. They need no `forRoot`, and their conditions are ignored. */
  readonly underTest: ReadonlySet<Subject>;
  readonly environmentLoader: EnvironmentLoader;
  readonly addresses: Addresses;
  readonly targets: WiredTargets;
  readonly views: ViewCache;
  readonly executor?: QueueExecutor;
  /**
   * The wiring of the boot, followed by one wiring for each lazy module and for each middleware that has conditions.
   */
  readonly history: ReportSource[];
  readonly log: StartupLog;
  /** Adds the middleware of the modules that are on to the graph, and returns whether there was any. Only a tool has it. */
  readonly addMiddleware?: (plan: Plan) => Promise<boolean>;
}

/** Finds `forRoot()` among the modules, and adds what it provides to the graph. Only a tool gives `overridden`. */
export async function createApplication(
  container: ApplicationContainer,
  reader: GraphReader,
  overridden?: OverriddenValues,
): Promise<Application> {
  const { graph } = reader;
  const unconditional = unconditionalPlan(graph, ({ rules }) => rules).newModules();
  const options = forRootOptionsIn(unconditional);
  const { runner, settings } = options ?? {};
  const underTest = container.test && !options ? classesUnderTest(graph) : new Set<Subject>();
  if (container.test) reader.unwrapRoot();
  const test = container.test && withEnhancerOverrides(container.test, runner?.requiredOverrides ?? []);

  // Under the runner, modules that bring no configuration see only the values that the
  // test gives.
  const hidesShell = runner !== undefined && !bringsConfigService(graph);
  const values = overridden ?? runner?.overridden;
  const overrides = values && new EnvironmentOverrides({ ...values, hidesShell });
  const addresses = new Addresses();
  const hasValuesUnderTest = readsValues(underTest);
  const environmentLoader = new EnvironmentLoader(container, addresses, { options, overrides, hasValuesUnderTest });

  const history: ReportSource[] = [];
  const log = new StartupLog(history, options);
  const isAsyncUnderTest = underTest.size > 0 && isAsyncInUse();
  const executor = options || isAsyncUnderTest ? new QueueExecutor(settings?.async) : undefined;
  for (const provide of isAsyncUnderTest ? [...EXECUTOR_TOKENS, EXECUTOR] : [])
    if (!graph.registrations.has(provide))
      underTest.add(reader.addProvider(graph.root, { provide, useValue: executor }));

  const forRootModule = unconditional.find(({ call }) => call?.forRoot);
  if (forRootModule) {
    for (const provide of REPORT_TOKENS) reader.addProvider(forRootModule, { provide, useValue: log.report });
    for (const provide of [...EXECUTOR_TOKENS, EXECUTOR])
      reader.addProvider(forRootModule, { provide, useValue: executor });
    const discovered = settings?.discoverAutoConfigurations
      ? await discoverAutoConfigurations(environmentLoader.packages)
      : [];
    for (const type of discovered) await reader.addImport(forRootModule, type);
    if (overrides && hidesShell) await addEmptyConfig(reader, forRootModule, overrides);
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
    views: new ViewCache(),
    executor,
    history,
    log,
  };
}

/** Extends the overrides so that the runner's `withOverride` replaces an enhancer as well as a provider. */
function withEnhancerOverrides(test: TestOverrides, tokens: readonly Token[]): TestOverrides {
  const enhancers = test.overrides
    .filter(({ token }) => tokens.includes(token))
    .map((override) => ({ ...override, isProvider: false }));
  return { ...test, overrides: [...test.overrides, ...enhancers] };
}

/** Whether the modules bring configuration values of their own. A bare `ConfigModule` and a namespace do not. */
function bringsConfigService(graph: Graph): boolean {
  readAll(graph);
  return registrationsFor(graph, ConfigService).some(
    ({ member: { module } }) => !isConfigModule(module.type) || isConfigRoot(module.identity),
  );
}

/**
 * Gives a runner's application a global `ConfigService`. A bare instance is quicker to boot, so it is used unless some
 * module may load a namespace, which only the service of `ConfigModule` would receive.
 */
async function addEmptyConfig(
  reader: GraphReader,
  forRootModule: ModuleNode,
  overrides: EnvironmentOverrides,
): Promise<void> {
  const { graph } = reader;
  if (graph.registrations.has(ConfigService) || pendingCallbacksOf(graph).length > 0)
    await reader.addImport(forRootModule, { module: ConfigModule, global: true });
  else
    reader.addProvider(forRootModule, {
      provide: ConfigService,
      useValue: overrides.adapt(ConfigService, new ConfigService(), true),
    });
}

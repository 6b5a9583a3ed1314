import type { FactoryProvider } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { types } from 'node:util';
import type { ForRootOptions } from '../../declarations/module-call.js';
import { ConfigurationError } from '../../errors.js';
import { closedSetsOfModules } from '../../graph/declarations.js';
import { describe } from '../../graph/graph.js';
import { hasGet, isStockService } from '../../nest/config.js';
import type { ApplicationContainer } from '../../nest/core/application-container.js';
import { isValueProvider } from '../../nest/metadata/providers.js';
import type { Wiring } from '../../plan/wiring/wiring.js';
import { Environment, type EnvironmentSources } from '../../properties/environment.js';
import type { EnvironmentOverrides } from '../../properties/overrides/environment-overrides.js';
import { Packages } from '../../properties/packages.js';
import type { ClosedSet } from '../../properties/values/closed-set.js';
import type { Addresses } from '../layout/addresses.js';
import { ConfigBuilder } from './config-builder.js';
import {
  configServiceOf,
  configServicesOf,
  isStockProvider,
  readsProperties,
  refuseSecondCopy,
} from './config-service.js';
import { isFileLoader, LoaderCalls, type LoaderInterceptor } from './loader-calls.js';

/** Stands in for a `ConfigService` that must not be asked, because no declaration reads a property. */
const VARIABLES = { get: (key: string): unknown => process.env[key] } as ConfigService;

/** Stands in for the `ConfigService` of a unit test that has none, so that the shell's variables do not decide the test. */
const NOTHING = { get: (): undefined => undefined } as unknown as ConfigService;

export interface LoaderSettings {
  /** The options of `forRoot()`. Without that call nothing reads a property, unless `hasValuesUnderTest` is set. */
  readonly options: ForRootOptions | undefined;
  readonly overrides?: EnvironmentOverrides;
  /** Whether this is a unit test of classes that have a `@Value` or are bound from properties. */
  readonly hasValuesUnderTest: boolean;
  /** Changes how the config loaders are called. */
  readonly interceptor?: LoaderInterceptor;
}

/** Loads an application's environment, which consists of its own `ConfigService`, its profiles and its packages. */
export class EnvironmentLoader {
  readonly packages: Packages;
  private readonly builder: ConfigBuilder;
  private readonly calls: LoaderCalls;
  /** The sets of the first wiring, which has the modules without conditions. Later ones must not change a value. */
  private closedSets?: readonly ClosedSet[];

  constructor(
    private readonly container: ApplicationContainer,
    private readonly addresses: Addresses,
    readonly settings: LoaderSettings,
  ) {
    const { options, overrides, interceptor } = settings;
    this.packages = new Packages(options?.directory ?? process.cwd());
    const environmentOver = (tree: object, own?: EnvironmentOverrides): Environment => this.environmentOver(tree, own);
    this.calls = new LoaderCalls(environmentOver, interceptor?.overrides ?? overrides, interceptor);
    this.builder = new ConfigBuilder(container, addresses, this.calls, overrides);
  }

  /** Runs the config loaders that are on in a wiring and have not run yet, and gives a new environment over the result. */
  async load(wiring: Wiring): Promise<Environment> {
    const { options, overrides, hasValuesUnderTest } = this.settings;
    if (options) refuseSecondCopy(wiring.modules);
    // A custom ConfigService is built early only if something needs it so early.
    const isStock = wiring.live(ConfigService).every(({ member }) => isStockProvider(member, wiring));
    const isNeeded = (): boolean => overrides?.hasValues || readsProperties(wiring.graph, this.container.test);
    // A tool runs the loaders of an application without forRoot() too, since one that fails would stop its start.
    const isPlainForTool = !options && isStock && overrides?.values.reachesProcessEnv === true;
    if (isPlainForTool || (options ? isStock || isNeeded() : hasValuesUnderTest && isNeeded()))
      await this.builder.build(wiring, configServiceOf(wiring));
    else if (options && wiring.modules.some(({ members }) => members.some(isFileLoader)))
      await this.builder.build(wiring, undefined);
    return this.current(wiring);
  }

  /** Gives the environment as it is now, without building anything. */
  current(wiring: Wiring): Environment {
    return new Environment({
      ...this.serviceToRead(wiring),
      profiles: this.settings.options?.settings.profiles ?? {},
      packages: this.packages,
      overrides: this.settings.overrides,
      loaderTrees: [...this.builder.loaderTrees.values()],
      loaders: [...this.builder.loaderTrees.keys()].flatMap(
        ({ provider }) => (provider as Partial<FactoryProvider>).useFactory ?? [],
      ),
      files: this.calls.loadedFiles,
      closedSets: (this.closedSets ??= closedSetsOfModules(wiring.modules)),
      revision: this.builder.revision,
    });
  }

  /** Gives the environment that the application would have if its loaders had produced just this tree. */
  environmentOver(tree: object, overrides?: EnvironmentOverrides): Environment {
    const service = new ConfigService(tree);
    const config = (overrides?.adapt(ConfigService, service, true) ?? service) as ConfigService;
    const profiles = this.settings.options?.settings.profiles ?? {};
    return new Environment({ config, service: 'stock', profiles, packages: this.packages, overrides });
  }

  private serviceToRead(wiring: Wiring): Pick<EnvironmentSources, 'config' | 'service'> {
    const built = this.builder.service;
    const [member, another] = built ? [built.member] : configServicesOf(wiring);
    const config = built
      ? built.instance
      : member
        ? !another && this.container.instances.at(this.addresses.of(member))
        : this.withoutProvider(wiring);
    const service = this.kindOf(config, member !== undefined && isStockProvider(member, wiring));
    if (service !== 'mock') return { config: config as ConfigService, service };
    const { options, hasValuesUnderTest } = this.settings;
    if (!(options || hasValuesUnderTest) || !readsProperties(wiring.graph, this.container.test))
      return { config: VARIABLES, service };
    if (hasGet(config)) return { config, service };
    throw new ConfigurationError(
      `${member ? describe(member) : 'An override'} is the application's ConfigService, but it has no get() method for conditions to call.`,
    );
  }

  /** Classifies a service. A test's replacement for the stock service is a mock, and so is an object with its own `get`. */
  private kindOf(config: unknown, isFromConfigModule: boolean): EnvironmentSources['service'] {
    if (isStockService(config) || this.settings.overrides?.wasStock(config)) return 'stock';
    if (this.container.test || !hasGet(config) || Object.hasOwn(config, 'get')) return 'mock';
    // Nest's option `instrument` may have put the service of ConfigModule behind a proxy.
    return isFromConfigModule && types.isProxy(config) ? 'stock' : 'custom';
  }

  /**
   * Handles an application that provides no `ConfigService`. Nest ignores an override of a token that nothing provides,
   * but the author of such an override meant the conditions to see it.
   */
  private withoutProvider(wiring: Wiring): unknown {
    const { overrides, hasValuesUnderTest } = this.settings;
    const provider = wiring.overrides.all.find(
      ({ token, isProvider }) => isProvider && token === ConfigService,
    )?.provider;
    const value: unknown = provider && isValueProvider(provider) ? provider.useValue : undefined;
    const config = value ?? (hasValuesUnderTest ? NOTHING : new ConfigService());
    return overrides ? overrides.adapt(ConfigService, config, !value) : config;
  }
}

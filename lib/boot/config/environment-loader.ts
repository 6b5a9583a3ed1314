import { ConfigService } from '@nestjs/config';
import type { ForRootOptions } from '../../declarations/module-call.js';
import { ConfigurationError } from '../../errors.js';
import { describe } from '../../graph/graph.js';
import { hasGet, isStockService, loadedTreeOf } from '../../nest/config.js';
import type { ApplicationContainer } from '../../nest/core/application-container.js';
import { isValueProvider } from '../../nest/metadata/providers.js';
import type { Wiring } from '../../plan/wiring/wiring.js';
import { Environment, type EnvironmentSources } from '../../properties/environment.js';
import type { GivenValues } from '../../properties/overrides/environment-overrides.js';
import { Packages } from '../../properties/packages.js';
import type { Addresses } from '../layout/addresses.js';
import { ConfigBuilder } from './config-builder.js';
import {
  configServiceOf,
  configServicesOf,
  isStockProvider,
  readsProperties,
  refuseSecondCopy,
} from './config-service.js';
import { FileLoading, isFileLoader } from './file-loading.js';

/** Stands in for a `ConfigService` that is not to be asked. */
const VARIABLES = { get: (key: string): unknown => process.env[key] } as ConfigService;

/** What a unit test reads that has no `ConfigService`, so that the shell's variables do not decide it. */
const NOTHING = { get: (): undefined => undefined } as unknown as ConfigService;

/** Gives an application's environment: its own `ConfigService`, its profiles and its packages. */
export class EnvironmentLoader {
  readonly packages: Packages;
  private readonly builder: ConfigBuilder;
  private readonly files: FileLoading;

  /** `options` are those of `forRoot`. Without that, nothing reads a property, unless this is a unit test whose classes have values. */
  constructor(
    private readonly container: ApplicationContainer,
    private readonly addresses: Addresses,
    private readonly options: ForRootOptions | undefined,
    private readonly given?: GivenValues,
    private readonly hasValuesUnderTest = false,
  ) {
    this.packages = new Packages(options?.directory ?? process.cwd());
    this.files = new FileLoading((tree) => {
      const config = new ConfigService(tree);
      return this.environmentOf((given?.adapt(ConfigService, config, true) ?? config) as ConfigService, 'stock');
    });
    this.builder = new ConfigBuilder(container, addresses, this.files, given);
  }

  /** Runs the config loaders that are on in a wiring and have not run yet, and reads the result afresh. */
  async load(wiring: Wiring): Promise<Environment> {
    if (this.options) refuseSecondCopy(wiring.modules);
    // A service of the application's own is built early only for something that needs it so early.
    const isStock = wiring.live(ConfigService).every(({ member }) => isStockProvider(member, wiring));
    const isNeeded = (): boolean => this.given?.isEmpty === false || readsProperties(wiring.graph, this.container.test);
    if (this.options ? isStock || isNeeded() : this.hasValuesUnderTest && isNeeded())
      await this.builder.build(wiring, configServiceOf(wiring));
    else if (this.options && wiring.modules.some(({ members }) => members.some(isFileLoader)))
      await this.builder.build(wiring, undefined);
    const environment = this.current(wiring);
    // A test that replaces the service does not read the files at all.
    if (isStock || !this.container.test) this.files.confirm(environment);
    return environment;
  }

  /** The environment as it is now, without building anything. */
  current(wiring: Wiring): Environment {
    const { config, service } = this.serviceToRead(wiring);
    return this.environmentOf(config, service);
  }

  private environmentOf(config: ConfigService, service: EnvironmentSources['service']): Environment {
    const { given, packages } = this;
    const { properties, profiles: exactly, hiddenPackages } = given?.environment ?? {};
    const profiles = this.options?.settings.profiles ?? {};
    return new Environment({
      config,
      service,
      trees: () => [loadedTreeOf(config), properties?.tree ?? {}],
      loaderTrees: () => [...this.builder.loaderTrees.values()],
      profiles: exactly ? { ...profiles, active: exactly, exact: true } : profiles,
      findPackage: (name) => packages.find(name),
      assumedPackages: new Map(hiddenPackages?.map((name) => [name, false])),
      variable: given && ((name) => given.variable(name)),
      files: this.files.loaded,
    });
  }

  private serviceToRead(wiring: Wiring): Pick<EnvironmentSources, 'config' | 'service'> {
    const built = this.builder.service;
    const [member, another] = built ? [built.member] : configServicesOf(wiring);
    const config = built
      ? built.instance
      : member
        ? !another && this.container.instanceAt(this.addresses.of(member))
        : this.withoutProvider(wiring);
    const service = this.kindOf(config);
    if (service !== 'mock') return { config: config as ConfigService, service };
    if (!(this.options || this.hasValuesUnderTest) || !readsProperties(wiring.graph, this.container.test))
      return { config: VARIABLES, service };
    if (hasGet(config)) return { config, service };
    throw new ConfigurationError(
      `${member ? describe(member) : 'An override'} is the application's ConfigService, but it has no get() method for conditions to call.`,
    );
  }

  /** Whatever a test has in the place of the stock service is taken for a mock, as is an object that is no instance. */
  private kindOf(config: unknown): EnvironmentSources['service'] {
    if (isStockService(config) || this.given?.wasStock(config)) return 'stock';
    return this.container.test || !hasGet(config) || Object.hasOwn(config, 'get') ? 'mock' : 'custom';
  }

  /** Nest ignores an override of a token that nothing provides, but whoever wrote this one meant conditions to see it. */
  private withoutProvider({ overrides }: Wiring): unknown {
    const provider = overrides.all.find(({ token, isProvider }) => isProvider && token === ConfigService)?.provider;
    const value: unknown = provider && isValueProvider(provider) ? provider.useValue : undefined;
    const config = value ?? (this.hasValuesUnderTest ? NOTHING : new ConfigService());
    return this.given ? this.given.adapt(ConfigService, config, !value) : config;
  }
}

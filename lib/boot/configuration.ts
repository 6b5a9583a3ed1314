import { Logger } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import type { Token } from '../declarations/tokens.js';
import { Environment, type EnvironmentSources } from '../environment/environment.js';
import { adjustConfig, inPlaceOf } from '../environment/overlay.js';
import { Packages } from '../environment/packages.js';
import type { Graph } from '../graph/graph.js';
import { configServiceOf, isConfigModule, loadedTreeOf, namespaceOf } from '../nest/config.js';
import type { Wiring } from '../plan/wiring.js';
import { ConfigLoader } from './config-loader.js';
import type { Overrides } from './overrides.js';
import type { Harness, Setup } from './settings.js';

export const logger = new Logger('ConditionalModule');

/** Whether the modules bring a configuration, which a bare `ConfigModule` or a namespace does not. */
function bringsConfiguration(graph: Graph): boolean {
  return (graph.bindings.get(ConfigService) ?? []).some(({ member: { module } }) =>
    isConfigModule(module.type) ? 'global' in (module.identity.dynamicMetadata ?? {}) : true,
  );
}

/** An application's configuration: its own `ConfigService`, as bent by a harness, and its packages. */
export class Configuration {
  readonly loader: ConfigLoader;
  readonly packages: Packages;
  private readonly adapted = new WeakMap<object, ConfigService>();
  private readonly warned = new Set<string>();
  /** A runner's modules bring no configuration, and so get an empty one. */
  readonly hidesShell: boolean;
  private readonly variables: ReadonlyMap<string, string | undefined>;

  constructor(
    graph: Graph,
    private readonly setup: Setup | undefined,
    private readonly overrides: Overrides,
  ) {
    this.packages = new Packages(setup?.directory ?? process.cwd());
    this.loader = new ConfigLoader(overrides, (token, instance, fresh) => this.adapt(token, instance, fresh));
    this.variables = new Map(setup?.harness?.variables);
    this.hidesShell = setup?.harness?.isolated === true && !bringsConfiguration(graph);
  }

  /** Runs the config loaders that are on in `wiring` and have not run yet, and reads the result afresh. */
  async environment(wiring: Wiring, provisional: boolean): Promise<Environment> {
    const config = (await this.loader.load(wiring, provisional)) ?? this.withoutProvider();
    const harness = this.setup?.harness;
    const profiles = this.setup?.settings.profiles ?? {};
    const sources: EnvironmentSources = {
      config,
      trees: () => [loadedTreeOf(config), harness?.properties.tree ?? {}],
      profiles: harness?.profiles ? { ...profiles, active: harness.profiles, exact: true } : profiles,
      findPackage: (name) => this.packages.find(name),
      assumedPackages: new Map(harness?.hiddenPackages?.map((name) => [name, false])),
      variable: harness && ((name) => this.adjust(name, process.env[name], this.hidesShell && name !== 'NODE_ENV')),
      warn: (message) => {
        if (!this.warned.has(message)) logger.warn(message);
        this.warned.add(message);
      },
    };
    return new Environment(sources);
  }

  /** Nest ignores an override of a token that nothing provides, but whoever wrote this one meant conditions to see it. */
  private withoutProvider(): ConfigService {
    const provider = this.overrides.ofToken(ConfigService)?.provider;
    const given: unknown = provider && 'useValue' in provider ? provider.useValue : undefined;
    return this.adapt(ConfigService, given ?? configServiceOf(), !given) as ConfigService;
  }

  private adapt(token: Token, instance: unknown, fresh: boolean): unknown {
    const harness = this.setup?.harness;
    if (!harness) return instance;
    const namespace = namespaceOf(token);
    if (namespace) return harness.properties.apply(namespace, instance);
    if (token !== ConfigService || typeof (instance as Partial<ConfigService> | null)?.get !== 'function')
      return instance;

    const config = instance as ConfigService;
    const hidesShell = this.hidesShell && fresh;
    if (!hidesShell && harness.properties.isEmpty && this.variables.size === 0) return config;
    const adapted =
      this.adapted.get(config) ??
      adjustConfig(
        config,
        (key, value) => this.adjust(key, this.withGivenVariable(config, key, value), hidesShell),
        fresh,
      );
    this.adapted.set(config, adapted).set(adapted, adapted);
    return adapted;
  }

  /** Validated variables were copied when the module was declared, and so know nothing of the given ones. */
  private withGivenVariable(config: ConfigService, key: string, value: unknown): unknown {
    return this.variables.has(key) && !Object.hasOwn(loadedTreeOf(config), key)
      ? inPlaceOf(value, this.variables.get(key))
      : value;
  }

  private adjust(key: string, value: unknown, hidesShell: boolean): unknown {
    const { properties, variables } = (this.setup as Setup).harness as Harness;
    const isShell = hidesShell && value !== undefined && value === process.env[key] && !variables?.has(key);
    return properties.apply(key, isShell ? undefined : value);
  }
}

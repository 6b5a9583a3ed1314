import { ConfigService } from '@nestjs/config';
import { hasGet, isStockService, loadedTreeOf, namespaceOf } from '../../nest/config.js';
import { adjustConfig, inPlaceOf, type Overlay } from './overlay.js';

/** What the context runner or the command line puts in the place of an application's own environment. */
export interface GivenEnvironment {
  readonly properties: Overlay;
  /** What differs from the shell's variables. */
  readonly variables?: ReadonlyMap<string, string | undefined>;
  /** Exactly these, where given. */
  readonly profiles?: readonly string[];
  readonly hiddenPackages?: readonly string[];
}

/** Makes a `ConfigService`, the namespaces and the variables show what is given. */
export class GivenValues {
  private readonly adapted = new WeakMap<object, ConfigService>();
  private readonly stock = new WeakSet<object>();
  /** The variables as they were given. A run may write more of them later. */
  private readonly variables: ReadonlyMap<string, string | undefined>;

  /** With `hidesProcessEnv`, the variables that were not given count as unset. */
  constructor(
    readonly environment: GivenEnvironment,
    private readonly hidesProcessEnv: boolean,
  ) {
    this.variables = new Map(environment.variables);
  }

  get isEmpty(): boolean {
    return this.environment.properties.isEmpty && this.variables.size === 0;
  }

  variable(name: string): unknown {
    return this.adjust(name, process.env[name], this.hidesProcessEnv && name !== 'NODE_ENV');
  }

  /** What stands for the instance of a token. `isFresh` says that it was built for this application, and may be changed. */
  adapt(token: unknown, instance: unknown, isFresh: boolean): unknown {
    const namespace = namespaceOf(token);
    if (namespace) return this.environment.properties.apply(namespace, instance);
    const config = instance as ConfigService;
    const hidesProcessEnv = this.hidesProcessEnv && isFresh;
    if (token !== ConfigService || !hasGet(config) || (!hidesProcessEnv && this.isEmpty)) return instance;
    const isStock = isStockService(config);
    const adapted =
      this.adapted.get(config) ??
      adjustConfig(
        config,
        (key, value) => this.adjust(key, this.withGivenVariable(config, key, value), hidesProcessEnv),
        isFresh,
      );
    this.adapted.set(config, adapted).set(adapted, adapted);
    if (isStock) this.stock.add(adapted);
    return adapted;
  }

  /** Whether this was made of the stock `ConfigService`. */
  wasStock(config: unknown): boolean {
    return this.stock.has(config as object);
  }

  /** Validated variables were copied when the module was declared, and so know nothing of the given ones. */
  private withGivenVariable(config: ConfigService, key: string, value: unknown): unknown {
    return this.variables.has(key) && !Object.hasOwn(loadedTreeOf(config), key)
      ? inPlaceOf(value, this.variables.get(key))
      : value;
  }

  private adjust(key: string, value: unknown, hidesProcessEnv: boolean): unknown {
    const isShell =
      hidesProcessEnv && value !== undefined && value === process.env[key] && !this.environment.variables?.has(key);
    return this.environment.properties.apply(key, isShell ? undefined : value);
  }
}

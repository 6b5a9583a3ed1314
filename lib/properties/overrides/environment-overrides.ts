import { ConfigService } from '@nestjs/config';
import { isRecord } from '../../collections.js';
import { hasGet, ignoresVariables, isStockService, loadedTreeOf, namespaceOf } from '../../nest/config.js';
import type { Environment } from '../environment.js';
import type { ReadLog } from '../read-log.js';
import { isContainer } from '../values/tree.js';
import { textOf } from '../values/values.js';
import type { Get } from '../watch-reads.js';
import { inPlaceOf, Overlay } from './overlay.js';
import { asLibrary, currentVariables, runWithVariables, type Variables } from './process-env.js';

/** A variable that validation or expansion gives another value, because some property is overridden. */
export interface DerivedVariable {
  readonly name: string;
  /** The text that `process.env` has for the variable. */
  readonly text: string | undefined;
  /** The value that `ConfigService` has for the variable. */
  readonly value: unknown;
}

/** The values that the runner or a tool puts in the place of an application's own. */
export interface OverriddenValues {
  /** Properties that win over the configuration in every spelling. The value `undefined` unsets a property. */
  readonly properties?: readonly (readonly [name: string, value: unknown])[];
  /** The variables that the runner has set or removed in `process.env`. */
  readonly variables?: ReadonlyMap<string, string | undefined>;
  /** If given, exactly these profiles are active. */
  readonly profiles?: readonly string[];
  /** Packages that count as installed (`true`) or absent (`false`), whatever is on the disk. */
  readonly packages?: ReadonlyMap<string, boolean>;
  /** The shell's variables count as unset, except `NODE_ENV`. */
  readonly hidesShell?: boolean;
  /** User code finds the properties in `process.env` too, as if their variables were set. The tools ask for this. */
  readonly reachesProcessEnv?: boolean;
  /** The variables that follow from `properties`. Only the tools work them out. */
  readonly derived?: readonly DerivedVariable[];
  /**
   * Collects the variables that the config loaders read. A property that is overridden under the name of such a variable
   * reaches the loaded configuration through the loader, as the real variable would, and does not replace the loader's
   * result. Only the tools pass this set.
   */
  readonly variablesOfLoaders?: Set<string>;
}

/** Stands for "not overridden", which `undefined` cannot, since a property may be overridden to be unset. */
const ABSENT = Symbol('absent');

/** Formats a value as the text of a variable. A section has no such form. */
export function asVariable(value: unknown): string | undefined {
  if (Array.isArray(value)) return value.some(isContainer) ? JSON.stringify(value) : value.join();
  return typeof value === 'string' ? value : textOf(value);
}

/**
 * An environment with some values replaced. The same overrides show in every place where an application can read a
 * value: in its `ConfigService`, in the namespaces of `registerAs`, in the placeholders of files and in `process.env`.
 */
export class EnvironmentOverrides {
  readonly properties: Overlay;
  readonly profiles?: readonly string[];
  /** The number of times that user code has written to `process.env` through a view of these overrides. */
  writes = 0;
  /** The variables as they were at the start. A run may write more of them later. */
  private readonly variables: ReadonlyMap<string, string | undefined>;
  private readonly adapted = new WeakMap<object, ConfigService>();
  private readonly stock = new WeakSet<object>();

  constructor(readonly values: OverriddenValues) {
    const { properties = [], derived = [], variablesOfLoaders } = values;
    this.properties = new Overlay(
      [...properties, ...derived.map(({ name, value }) => [name, value] as const)],
      (name) => variablesOfLoaders?.has(name) || derived.some((each) => each.name === name),
    );
    this.profiles = values.profiles;
    this.variables = new Map(values.variables);
  }

  /** Whether any property or variable is overridden. */
  get hasValues(): boolean {
    return !this.properties.isEmpty || this.variables.size > 0;
  }

  variable(name: string): unknown {
    const derived = this.values.derived?.find((each) => each.name === name);
    if (derived) return derived.text;
    const real = asLibrary(() => process.env[name]);
    const value = this.adjust(name, real, this.values.hidesShell === true && name !== 'NODE_ENV');
    // The property home.enabled makes a section of `home`, and leaves the variable HOME as it is.
    return isRecord(value) ? real : value;
  }

  /** The value that overrides a key of a configuration file, if there is one. `own` is the value in the file. */
  overrideOf(key: string, own: unknown = ABSENT): { readonly value: unknown } | undefined {
    const value = this.properties.apply(key, own);
    return value === own ? undefined : { value };
  }

  /** A view of the variables with the overridden properties among them. Reads of it are added to `log`. */
  variablesFor(log?: ReadLog, namesRead?: Set<string>): Variables {
    const current = currentVariables();
    const outer = current.forLibrary ?? current;
    return {
      forLibrary: outer,
      get: (name) => {
        const readAgain = (environment: Environment): unknown => asVariable(environment.variable(name));
        const value = asVariable(this.variable(name));
        namesRead?.add(name);
        log?.add({ kind: 'variable', name, value, isSet: value !== undefined, readAgain });
        return value;
      },
      set: (name, value) => {
        this.writes++;
        outer.set(name, value);
      },
      names: () => {
        const readAgain = ({ sources }: Environment): unknown => sources.overrides?.properties.variableNames ?? [];
        const added = this.properties.variableNames;
        log?.add({ kind: 'variable', name: '', value: added, isSet: true, readAgain });
        return [...new Set([...outer.names(), ...added])];
      },
    };
  }

  /**
   * Runs user code. For a tool, the code sees the overridden properties in `process.env`, and its reads are logged. The
   * names of the variables that it reads are also added to `namesRead`.
   */
  runUserCode<T>(log: ReadLog, work: () => T, namesRead?: Set<string>): T {
    return this.values.reachesProcessEnv ? runWithVariables(this.variablesFor(log, namesRead), work) : work();
  }

  /** Gives a `ConfigService` that shows the overrides. The original stays as it is. */
  applyTo(config: ConfigService): ConfigService {
    return adjustConfig(config, (key, value) => this.properties.apply(key, value));
  }

  /**
   * Gives what the application gets in the place of a namespace or a `ConfigService`. Any other instance is returned as
   * it is. `isFresh` says that the instance was built for this application, and so may be changed in place.
   */
  adapt(token: unknown, instance: unknown, isFresh: boolean): unknown {
    const namespace = namespaceOf(token);
    if (namespace) return this.properties.apply(namespace, instance);
    const config = instance as ConfigService;
    const hidesShell = this.values.hidesShell === true && isFresh;
    if (token !== ConfigService || !hasGet(config) || (!hidesShell && !this.hasValues)) return instance;
    const isStock = isStockService(config);
    const adapted =
      this.adapted.get(config) ??
      adjustConfig(
        config,
        (key, value) => this.adjust(key, this.withVariable(config, key, value), hidesShell),
        isFresh,
      );
    this.adapted.set(config, adapted).set(adapted, adapted);
    if (isStock) this.stock.add(adapted);
    return adapted;
  }

  /** Whether `adapt` has made this service from the stock `ConfigService`. */
  wasStock(config: unknown): boolean {
    return this.stock.has(config as object);
  }

  /**
   * Validation copied the variables when the module was declared, before the runner set its own, so those are put in
   * here. A service that skips `process.env` and has no validation sees no variable at all.
   */
  private withVariable(config: ConfigService, key: string, value: unknown): unknown {
    if (!this.variables.has(key) || Object.hasOwn(loadedTreeOf(config), key) || ignoresVariables(config)) return value;
    return inPlaceOf(value, this.variables.get(key));
  }

  private adjust(key: string, value: unknown, hidesShell: boolean): unknown {
    const isFromShell =
      hidesShell && value !== undefined && value === process.env[key] && !this.values.variables?.has(key);
    return this.properties.apply(key, isFromShell ? undefined : value);
  }
}

/**
 * Gives a `ConfigService` whose `get` passes each result through `adjust`. With `inPlace`, which is for an instance that
 * nobody else has, the instance itself is changed. That keeps the private fields of a subclass working.
 */
function adjustConfig(
  config: ConfigService,
  adjust: (key: string, value: unknown) => unknown,
  inPlace = false,
): ConfigService {
  const original = (config.get as Get).bind(config);
  const get: Get = (key, ...rest) => {
    // The service may cache a variable, so it must not see one that a tool shows to user code for one trial only.
    const value = adjust(
      String(key),
      asLibrary(() => original(key, ...rest)),
    );
    const isOptions = isRecord(rest[0]) && rest.length === 1 && Object.keys(rest[0]).join() === 'infer';
    return value === undefined && !isOptions ? rest[0] : value;
  };
  // The method goes on a prototype, because an own `get` is the mark of a mock.
  const layer = (parent: object): object =>
    Object.create(parent, { get: { value: get, writable: true, configurable: true } }) as object;
  if (inPlace && !Object.hasOwn(config, 'get'))
    return Object.setPrototypeOf(config, layer(Object.getPrototypeOf(config) as object)) as ConfigService;
  return Object.create(layer(config)) as ConfigService;
}

import type { Type } from '@nestjs/common';
import { ConfigModule, ConfigService } from '@nestjs/config';
import { sharedByCopies } from '../package-copies.js';
import { wrap } from './core/internals.js';
import type { ModuleIdentity } from './core/layout.js';
import { tokenOf } from './metadata/providers.js';

export const isConfigModule = (type: Type): boolean => type === ConfigModule;

/**
 * Whether a module is the `ConfigModule` of a second installation of `@nestjs/config`. Conditions would never find its
 * `ConfigService`.
 */
export const isForeignConfigModule = (type: Type): boolean =>
  type !== ConfigModule && type.name === ConfigModule.name && 'envVariablesLoaded' in type;

/** Whether a module is the result of `ConfigModule.forRoot()`. Only that result says whether the module is global. */
export const isConfigRoot = ({ type, dynamicMetadata = {} }: ModuleIdentity): boolean =>
  isConfigModule(type) && 'global' in dynamicMetadata;

/** The `.env` files of one call of `ConfigModule.forRoot()`. */
export interface EnvFiles {
  readonly paths: readonly string[];
  /**
   * Whether the call has validation, so that only the variables which pass a schema or a function reach
   * `ConfigService`.
   */
  readonly isValidated: boolean;
  /** The variables that were set before a call with validation, if the call was observed. */
  readonly predefined?: ReadonlySet<string>;
}

/**
 * `watched` holds each `ConfigModule` whose `forRoot()` is wrapped. `calls` holds each observed call, keyed by the
 * module or the promise that it returned.
 */
const { watched, calls } = sharedByCopies('config-calls', () => ({
  watched: new WeakSet<object>(),
  calls: new WeakMap<object, Omit<EnvFiles, 'isValidated'>>(),
}));

/**
 * Records the files that each later call of `ConfigModule.forRoot()` reads. Since version 12 of `@nestjs/config`, there
 * is no other way to learn them.
 */
export function watchEnvFiles(): void {
  if (watched.has(ConfigModule)) return;
  watched.add(ConfigModule);
  wrap(ConfigModule, 'forRoot', (forRoot) => {
    return function (options) {
      const paths = options?.ignoreEnvFile ? [] : [options?.envFilePath || '.env'].flat();
      const predefined = options?.validate || options?.validationSchema ? new Set(Object.keys(process.env)) : undefined;
      const module = forRoot.call(this, options);
      calls.set(module, { paths, predefined });
      return module;
    };
  });
}

/** Whether a module is the result of a `ConfigModule.forRoot()` call that has `validate` or `validationSchema`. */
export const hasValidation = ({ dynamicMetadata }: ModuleIdentity): boolean =>
  !!dynamicMetadata?.providers?.some((provider) => String(tokenOf(provider)).includes('VALIDATED_ENV_LOADER'));

/**
 * Returns the `.env` files of a config module. `forms` are the module as it was imported and the promises around it.
 * For a call that was not observed, the paths come from the service, or else are the default path.
 */
export function envFilesOf(identity: ModuleIdentity, forms: readonly object[], config: object): EnvFiles {
  const ofService = Reflect.get(config, 'envFilePaths') as string[] | undefined;
  const seen = forms.map((form) => calls.get(form)).find(Boolean);
  return {
    paths: ofService?.length ? ofService : ['.env'],
    ...seen,
    isValidated: hasValidation(identity),
  };
}

/** Whether a namespace is a UUID, which `ConfigModule` assigns to a loader that has no namespace. */
export const isRandomNamespace = (namespace: string): boolean => /^[\da-f-]{36}$/.test(namespace);

/** Returns the namespace of a token. `registerAs` provides a namespace under the token `CONFIGURATION(name)`. */
export function namespaceOf(token: unknown): string | undefined {
  return typeof token === 'string' ? /^CONFIGURATION\((.+)\)$/.exec(token)?.[1] : undefined;
}

/** The result of a loader as `ConfigModule` merges it: under its namespace, if it has one. */
export function treeOfLoader(token: unknown, values: unknown): object {
  const namespace = namespaceOf(token) as string;
  return isRandomNamespace(namespace) ? (Object(values) as object) : { [namespace]: values };
}

export const hasGet = (config: unknown): config is ConfigService =>
  typeof (config as Partial<ConfigService> | undefined)?.get === 'function';

const stockGet: unknown = Reflect.get(ConfigService.prototype, 'get');

/** Whether an object is the `ConfigService` of `@nestjs/config`, with its original `get` method. */
export const isStockService = (config: unknown): boolean =>
  hasGet(config) &&
  Object.getPrototypeOf(config) === ConfigService.prototype &&
  Reflect.get(config, 'get') === stockGet;

const NO_VALUES: Record<string | symbol, unknown> = {};

/** The object in which a `ConfigService` keeps the loaded and the validated values. A mock has none. */
export const internalsOf = (config: ConfigService): Record<string | symbol, unknown> =>
  (config instanceof ConfigService && (Reflect.get(config, 'internalConfig') as Record<string, unknown>)) || NO_VALUES;

/** The validated values are kept among the loaded ones: under this symbol, or in older versions under this name. */
const isValidatedKey = (key: string | symbol): boolean =>
  typeof key === 'symbol' ? key.description === 'PROCESS_ENV_VALIDATED' : key.startsWith('_PROCESS_ENV');

/** The values that the config loaders produced. Getters are copied without being called. */
export function loadedTreeOf(config: ConfigService): object {
  const internals = internalsOf(config);
  if (!Reflect.ownKeys(internals).some(isValidatedKey)) return internals;
  const descriptors = Object.keys(internals).flatMap((key) =>
    isValidatedKey(key) ? [] : [[key, Object.getOwnPropertyDescriptor(internals, key)]],
  );
  return Object.defineProperties({}, Object.fromEntries(descriptors) as PropertyDescriptorMap);
}

/** The result of each validation of the variables. */
export function validatedValuesOf(config: ConfigService): object[] {
  const internals = internalsOf(config);
  return Reflect.ownKeys(internals).flatMap((key) => {
    const held = isValidatedKey(key) ? (internals[key] as { layers?: { values: object }[] } | undefined) : undefined;
    return typeof key === 'symbol' ? (held?.layers?.map(({ values }) => values) ?? held ?? []) : (held ?? []);
  });
}

/** Whether a service reads no variable: it has the option `skipProcessEnv`, and no validation hands it any. */
export const ignoresVariables = (config: ConfigService): boolean =>
  config instanceof ConfigService &&
  Reflect.get(config, 'skipProcessEnv') === true &&
  validatedValuesOf(config).length === 0;

/**
 * Whether a stock service answers only to keys that can be listed. On Windows a variable answers to its name in any
 * case, and an instance of a class may answer through inherited getters, which are not among its keys.
 */
export const canListKeys = (config: ConfigService): boolean =>
  process.platform !== 'win32' &&
  [internalsOf(config), ...validatedValuesOf(config)].every((values) => values.constructor?.name === 'Object');

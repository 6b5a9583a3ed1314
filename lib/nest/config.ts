import type { Type } from '@nestjs/common';
import { ConfigModule, ConfigService } from '@nestjs/config';
import type { ModuleIdentity } from './core/layout.js';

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
export const validatedValuesOf = (config: ConfigService): object[] => validatedValuesIn(internalsOf(config));

/** Returns the validated values that `ConfigModule` has stored in the object behind a `ConfigService`. */
export function validatedValuesIn(internals: Record<string | symbol, unknown>): object[] {
  return Reflect.ownKeys(internals).flatMap((key) => {
    const held = isValidatedKey(key) ? (internals[key] as { layers?: { values: object }[] } | undefined) : undefined;
    return typeof key === 'symbol' ? (held?.layers?.map(({ values }) => values) ?? held ?? []) : (held ?? []);
  });
}

export const skipsProcessEnv = (config: ConfigService): boolean =>
  config instanceof ConfigService && Reflect.get(config, 'skipProcessEnv') === true;

/** Whether a service reads no variable: it has the option `skipProcessEnv`, and no validation hands it any. */
export const ignoresVariables = (config: ConfigService): boolean =>
  skipsProcessEnv(config) && validatedValuesOf(config).length === 0;

/**
 * Whether a stock service answers only to keys that can be listed. On Windows a variable answers to its name in any
 * case, and an instance of a class may answer through inherited getters, which are not among its keys.
 */
export const canListKeys = (config: ConfigService): boolean =>
  process.platform !== 'win32' &&
  [internalsOf(config), ...validatedValuesOf(config)].every((values) => values.constructor?.name === 'Object');

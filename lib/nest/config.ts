import type { Type } from '@nestjs/common';
import { ConfigModule, ConfigService } from '@nestjs/config';
import { sharedByCopies } from '../package-copies.js';
import { wrap } from './core/internals.js';
import type { ModuleIdentity } from './core/layout.js';
import { tokenOf } from './metadata/providers.js';

export const isConfigModule = (type: Type): boolean => type === ConfigModule;

/** A `ConfigModule` from a second install has a `ConfigService` that conditions would never find. */
export const isForeignConfigModule = (type: Type): boolean =>
  type !== ConfigModule && type.name === ConfigModule.name && 'envVariablesLoaded' in type;

/** Whether a module is what `ConfigModule.forRoot()` gave, which alone says if it is global. */
export const isConfigRoot = ({ type, dynamicMetadata = {} }: ModuleIdentity): boolean =>
  isConfigModule(type) && 'global' in dynamicMetadata;

/** The `.env` files of one call of `ConfigModule.forRoot()`. */
export interface EnvFiles {
  readonly paths: readonly string[];
  /** Whether only what a schema or a function lets through reaches `ConfigService`. */
  readonly isValidated: boolean;
  /** The variables that were set before a call with validation, if that was seen. */
  readonly predefined?: ReadonlySet<string>;
}

/** `watched` has each `ConfigModule` that is wrapped. `calls` has each call of `forRoot()`, by the module or promise that it returned. */
const { watched, calls } = sharedByCopies('config-calls', () => ({
  watched: new WeakSet<object>(),
  calls: new WeakMap<object, Omit<EnvFiles, 'isValidated'>>(),
}));

/** Notes the files that each later call of `ConfigModule.forRoot()` reads, which since version 12 nothing else tells. */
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

/** Whether a module is what `ConfigModule.forRoot()` gave with `validate` or `validationSchema`. */
export const hasValidation = ({ dynamicMetadata }: ModuleIdentity): boolean =>
  !!dynamicMetadata?.providers?.some((provider) => String(tokenOf(provider)).includes('VALIDATED_ENV_LOADER'));

/** `forms` are the module as it was imported, and the promises around it. A call that was not seen has the service's paths, or the default. */
export function envFilesOf(identity: ModuleIdentity, forms: readonly object[], config: object): EnvFiles {
  const ofService = Reflect.get(config, 'envFilePaths') as string[] | undefined;
  const seen = forms.map((form) => calls.get(form)).find(Boolean);
  return {
    paths: ofService?.length ? ofService : ['.env'],
    ...seen,
    isValidated: hasValidation(identity),
  };
}

/** A loader that has no namespace is given a UUID for one. */
export const isRandomNamespace = (namespace: string): boolean => /^[\da-f-]{36}$/.test(namespace);

/** The token under which `registerAs` provides a namespace is `CONFIGURATION(name)`. */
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

/** Whether this is the `ConfigService` of `@nestjs/config`, with nobody's `get` in the place of its own. */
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

import type { DynamicModule, FactoryProvider } from '@nestjs/common';
import { ConfigModule, type ConfigModuleOptions } from '@nestjs/config';
import { sharedByCopies } from '../package-copies.js';
import { validatedValuesIn } from './config.js';
import { wrap } from './core/internals.js';
import type { ModuleIdentity } from './core/layout.js';
import { tokenOf } from './metadata/providers.js';

// `ConfigModule.forRoot()` does its work when it is called: it reads the `.env` files, expands and validates the
// variables, and writes them to `process.env`. The module that it returns keeps none of its options. The warnings need
// the paths of the files, and the tools need to repeat the call with other values, so the calls are recorded here.

/** One observed call of `ConfigModule.forRoot()`. */
export interface ConfigCall {
  readonly options: ConfigModuleOptions;
  /** The variables as they were before the call. They are kept only if the call validates or expands them. */
  readonly variablesBefore?: Readonly<Record<string, string | undefined>>;
  /**
   * Calls `forRoot()` again with other options, and returns the validated values, if there are any. Like the first call,
   * this one reads and writes `process.env`.
   */
  repeat(options: ConfigModuleOptions): Promise<object | undefined>;
}

/** The `.env` files of one call of `ConfigModule.forRoot()`. */
export interface EnvFiles extends Partial<Pick<ConfigCall, 'options' | 'variablesBefore'>> {
  /** The files that dotenv reads. There are none if the application has a parser of its own. */
  readonly paths: readonly string[];
  /** Whether the call has validation, so that only the variables which pass it reach `ConfigService`. */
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
  calls: new WeakMap<object, ConfigCall>(),
}));

const validates = (options: ConfigModuleOptions): boolean => !!(options.validate || options.validationSchema);

/** Whether a call lets its files win over the variables. Older versions of `@nestjs/config` have no such option. */
export const overridesVariables = (options: ConfigModuleOptions = {}): boolean =>
  Reflect.get(options, 'override') === true;

const validationProviderOf = ({ providers }: Partial<DynamicModule> = {}): FactoryProvider | undefined =>
  providers?.find((provider) => String(tokenOf(provider)).includes('VALIDATED_ENV_LOADER')) as FactoryProvider;

/** Whether a module is the result of a `ConfigModule.forRoot()` call that has `validate` or `validationSchema`. */
export const hasValidation = ({ dynamicMetadata }: ModuleIdentity): boolean => !!validationProviderOf(dynamicMetadata);

/** Records each later call of `ConfigModule.forRoot()`. */
export function watchConfigCalls(): void {
  if (watched.has(ConfigModule)) return;
  watched.add(ConfigModule);
  wrap(ConfigModule, 'forRoot', (forRoot) => {
    const repeat: ConfigCall['repeat'] = async (options) => {
      // ConfigModule remembers in a static field which variables it has set. A repeated call must not add to that.
      const receiver = Object.create(ConfigModule, { loadedEnv: { value: new Map() } }) as typeof ConfigModule;
      const internals = {};
      validationProviderOf(await forRoot.call(receiver, options))?.useFactory(internals);
      return validatedValuesIn(internals)[0];
    };
    return function (given) {
      const options = given ?? {};
      const variablesBefore = validates(options) || options.expandVariables ? { ...process.env } : undefined;
      const module = forRoot.call(this, given);
      calls.set(module, { options, variablesBefore, repeat });
      return module;
    };
  });
}

/** Returns the call that created a config module, if it was observed. `imports` are the imports of that module. */
export const configCallOf = (
  imports: readonly { readonly wrappers: readonly object[]; readonly definition?: unknown }[],
): ConfigCall | undefined =>
  imports
    .flatMap(({ wrappers, definition }) => [...wrappers, definition as object])
    .map((form) => calls.get(form))
    .find(Boolean);

/**
 * Returns the `.env` files of a config module. For a call that was not observed, the paths come from the service, which
 * has them before version 12 of `@nestjs/config`, or else are the default path.
 */
export function envFilesOf(identity: ModuleIdentity, call: ConfigCall | undefined, config: object): EnvFiles {
  const isValidated = hasValidation(identity);
  if (!call) {
    const ofService = Reflect.get(config, 'envFilePaths') as string[] | undefined;
    return { paths: ofService?.length ? ofService : ['.env'], isValidated };
  }
  const { options, variablesBefore = {} } = call;
  return {
    options,
    variablesBefore: call.variablesBefore,
    paths: options.ignoreEnvFile || Reflect.get(options, 'parser') ? [] : [options.envFilePath || '.env'].flat(),
    isValidated,
    predefined: validates(options) ? new Set(Object.keys(variablesBefore)) : undefined,
  };
}

import type { DynamicModule, INestApplication, Provider, Type } from '@nestjs/common';
import { Test, type TestingModule, type TestingModuleBuilder } from '@nestjs/testing';
import { applicationDirectory } from '../api/modules/application-directory.js';
import { ConditionalModule } from '../api/modules/conditional.module.js';
import { checkRootOptions, rootCallOf } from '../api/modules/options.js';
import type { ModuleEntry } from '../api/modules/when.js';
import { install } from '../boot/install.js';
import { at, checkToken } from '../declarations/checks.js';
import { dynamicModuleOf, type RunnerOptions } from '../declarations/module-call.js';
import type { Token } from '../declarations/tokens.js';
import type { ConditionReport } from '../diagnostics/report/condition-report.js';
import { ConditionalError, messageOf } from '../errors.js';
import { forgetStart } from '../nest/core/context.js';
import { assignmentsOf, type Properties } from '../properties/assignments.js';
import { realVariables, runWithVariables, withChanges } from '../properties/overrides/process-env.js';
import { packageNameOf } from '../properties/packages.js';
import { profileNames } from '../properties/profiles/profiles.js';
import {
  StartedContext,
  type ApplicationContext,
  type HttpApplicationContext,
  type StartResult,
} from './application-context.js';

type Customizer = (builder: TestingModuleBuilder) => TestingModuleBuilder | void;

interface RunnerSettings {
  readonly imports: ModuleEntry[];
  readonly providers: Provider[];
  readonly controllers: Type[];
  readonly autoConfigurations: (Type | DynamicModule)[];
  readonly exclude: Type[];
  readonly properties: [string, unknown][];
  readonly variables: [string, string | undefined][];
  readonly profiles?: string[];
  readonly hiddenPackages: string[];
  readonly overrides: [Token, unknown][];
  readonly customizers: Customizer[];
  readonly createHttpApplication: (module: TestingModule) => INestApplication;
}

const EMPTY: RunnerSettings = {
  imports: [],
  providers: [],
  controllers: [],
  autoConfigurations: [],
  exclude: [],
  properties: [],
  variables: [],
  hiddenPackages: [],
  overrides: [],
  customizers: [],
  createHttpApplication: (module) => module.createNestApplication(),
};

/**
 * Starts an application for one test, and closes it afterwards. Each `with…` gives a new runner,
 * so one can be shared and varied by a line in each test.
 *
 * @example
 * const runner = new ApplicationContextRunner().withProviders(RealLogger, SilentLogger);
 * await runner.withProperties('logging.enabled=false').run((context) => {
 *   expect(context.get(AppLogger)).toBeInstanceOf(SilentLogger);
 * });
 */
export class ApplicationContextRunner {
  private settings = EMPTY;
  private readonly directory = applicationDirectory(ApplicationContextRunner);

  withModules(...modules: ModuleEntry[]): ApplicationContextRunner {
    return this.adding('imports', modules);
  }

  /** Adds providers. They are global, and they can inject what the modules export. */
  withProviders(...providers: Provider[]): ApplicationContextRunner {
    return this.adding('providers', providers);
  }

  withControllers(...controllers: Type[]): ApplicationContextRunner {
    return this.adding('controllers', controllers);
  }

  withAutoConfigurations(...autoConfigurations: (Type | DynamicModule)[]): ApplicationContextRunner {
    at('withAutoConfigurations()', () => checkRootOptions({ autoConfigurations }));
    return this.adding('autoConfigurations', autoConfigurations);
  }

  /**
   * Sets properties. They win over the modules' own configuration, and later ones win over earlier ones. `undefined`
   * unsets a property.
   */
  withProperties(...properties: Properties[]): ApplicationContextRunner {
    return this.adding('properties', properties.flatMap(assignmentsOf));
  }

  /** Sets variables in `process.env` for this run only. `undefined` removes a variable. */
  withEnv(variables: Readonly<Record<string, string | number | boolean | undefined>>): ApplicationContextRunner {
    return this.adding(
      'variables',
      Object.entries(variables).map(([name, value]) => [name, value?.toString()]),
    );
  }

  /** Activates exactly these profiles and their groups, without `NODE_ENV`. A later call replaces an earlier one. */
  withProfiles(...profiles: string[]): ApplicationContextRunner {
    return this.changing({ profiles: profileNames(profiles, 'What withProfiles() is given') });
  }

  /** Makes conditions treat these packages as absent. */
  withoutPackages(...names: string[]): ApplicationContextRunner {
    return this.adding('hiddenPackages', names.map(packageNameOf));
  }

  /** Switches classes or modules off, whatever their conditions say. */
  without(...exclude: Type[]): ApplicationContextRunner {
    at('without()', () => checkRootOptions({ exclude }));
    return this.adding('exclude', exclude);
  }

  /** Replaces a provider or an enhancer with a value. The start fails if there is nothing to replace. */
  withOverride<T>(token: Token<T>, value: NoInfer<Partial<T>>): ApplicationContextRunner {
    return this.adding('overrides', [[at('withOverride()', () => checkToken(token)), value]]);
  }

  /** Gives access to Nest's testing module builder, for features such as `overrideModule` or `useMocker`. */
  customize(customizer: Customizer): ApplicationContextRunner {
    return this.adding('customizers', [customizer]);
  }

  /**
   * Sets how `runHttp` creates the application, for another adapter or for the setup in `main.ts`. The runner
   * initialises the application afterwards.
   */
  withHttpApplication(create: (module: TestingModule) => INestApplication): ApplicationContextRunner {
    return this.changing({ createHttpApplication: create });
  }

  /** Starts the application, runs its lifecycle hooks, calls back, and always closes it. */
  run<T>(callback: (context: ApplicationContext) => T | Promise<T>): Promise<T> {
    return this.runWith((module) => module, callback);
  }

  /** Works like {@link run}, and also provides an HTTP application in `context.app`. */
  runHttp<T>(callback: (context: HttpApplicationContext) => T | Promise<T>): Promise<T> {
    return this.runWith(this.settings.createHttpApplication, callback);
  }

  private adding<K extends Exclude<keyof RunnerSettings, 'profiles' | 'createHttpApplication'>>(
    key: K,
    items: RunnerSettings[K],
  ): ApplicationContextRunner {
    return this.changing({ [key]: [...this.settings[key], ...items] });
  }

  private changing(changes: Partial<RunnerSettings>): ApplicationContextRunner {
    const fields = Object.getOwnPropertyDescriptors(this);
    const runner = Object.create(Object.getPrototypeOf(this) as object, fields) as ApplicationContextRunner;
    runner.settings = { ...this.settings, ...changes };
    return runner;
  }

  private runWith<T>(
    toApplication: (module: TestingModule) => NonNullable<StartResult['application']>,
    callback: (context: HttpApplicationContext) => T | Promise<T>,
  ): Promise<T> {
    const variables = new Map(this.settings.variables);
    return runWithVariables(withChanges(realVariables(), variables), async () => {
      const start: StartResult = {};
      try {
        start.application = toApplication(await this.builder(variables, start).compile());
        await start.application.init();
      } catch (error) {
        if (start.application) forgetStart(start.application);
        const isError = typeof error === 'object' && error !== null;
        start.failure = {
          error: isError ? (error as Error) : new ConditionalError(`The start failed with ${messageOf(error)}`),
        };
      }

      const context = new StartedContext(start);
      let result: T;
      try {
        result = await callback(context);
      } catch (error) {
        // An error from closing is ignored here, because the test's own failure says more than an error that follows
        // from it.
        await start.application?.close().catch(() => undefined);
        throw error;
      }
      // An error from closing is ignored here, because a provider that never started may well fail to stop.
      await start.application
        ?.close()
        .catch((error: unknown) => (start.failure ? undefined : Promise.reject(error as Error)));
      if (start.failure && !context.failureWasSeen) throw start.failure.error;
      return result;
    });
  }

  private builder(variables: ReadonlyMap<string, string | undefined>, start: StartResult): TestingModuleBuilder {
    install();
    const { imports, providers, controllers, autoConfigurations, exclude, overrides, customizers } = this.settings;
    const { properties, profiles, hiddenPackages } = this.settings;
    const runner: RunnerOptions = {
      overridden: { properties, variables, profiles, packages: new Map(hiddenPackages.map((name) => [name, false])) },
      requiredOverrides: overrides.map(([token]) => token),
      onReport: (report) => (start.report = report as ConditionReport),
    };
    const options = { imports, providers, controllers, autoConfigurations, exclude };
    const call = rootCallOf('ApplicationContextRunner', options, this.directory, runner);
    const builder = Test.createTestingModule({ imports: [dynamicModuleOf(ConditionalModule, call)] });
    for (const [token, value] of overrides) builder.overrideProvider(token).useValue(value);
    return customizers.reduce<TestingModuleBuilder>((current, customize) => customize(current) ?? current, builder);
  }
}

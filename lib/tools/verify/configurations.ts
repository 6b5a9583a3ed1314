import { ConfigService } from '@nestjs/config';
import { types } from 'node:util';
import type { Application } from '../../boot/application.js';
import { EnvironmentLoader } from '../../boot/config/environment-loader.js';
import type { LoaderInterceptor } from '../../boot/config/loader-calls.js';
import { Addresses } from '../../boot/layout/addresses.js';
import { getOrCreate } from '../../collections.js';
import { isConfigModule } from '../../nest/config.js';
import { ApplicationContainer } from '../../nest/core/application-container.js';
import type { Wiring } from '../../plan/wiring/wiring.js';
import { Environment } from '../../properties/environment.js';
import type { EnvironmentOverrides } from '../../properties/overrides/environment-overrides.js';
import type { Property } from '../../properties/property-lookup.js';
import { ReadLog } from '../../properties/read-log.js';
import { copyOf } from '../../properties/values/tree.js';
import { RunCache } from './run-cache.js';

/** The outcome of loading the configuration for some modules and some values. */
export interface LoadedConfiguration {
  /** An object that is the same for all trials that share this configuration. */
  readonly identity: object;
  /** The loaded configuration, without the trial's own overrides. It is absent if loading has failed. */
  readonly environment?: Environment;
  /** The error, with the reads of the code that threw it. */
  readonly failure?: { readonly error: unknown; readonly log: ReadLog };
}

/** Gives the configuration of a trial. `wirings` are that of the unconditional modules, and then that of the whole plan. */
export type LoadConfiguration = (
  wirings: readonly Wiring[],
  overrides: EnvironmentOverrides,
) => Promise<LoadedConfiguration>;

interface Build {
  readonly loader: EnvironmentLoader;
  readonly sharedLookups: Map<string, Property>;
  failure?: LoadedConfiguration['failure'];
}

interface LoaderRun {
  readonly log: ReadLog;
  /** Gives a copy of the result, since `ConfigModule` merges other values into the object that it gets. */
  readonly copy: () => unknown;
}

function copierOf(result: unknown): () => unknown {
  if (!types.isPromise(result)) {
    const snapshot = copyOf(result);
    return () => copyOf(snapshot);
  }
  const snapshot = result.then(copyOf);
  snapshot.catch(() => undefined);
  return () => snapshot.then(copyOf);
}

/** The config modules and the providers of `ConfigService` that are on in some wirings, as text. */
function configurationKey(wirings: readonly Wiring[]): string {
  const parts = wirings.flatMap((wiring) => [
    ...wiring.modules.flatMap(({ type, position }) => (isConfigModule(type) ? String(position) : [])),
    ...wiring
      .live(ConfigService)
      .map(({ member }) => `${member.module.position}.${member.module.members.indexOf(member)}`),
  ]);
  return [...new Set(parts)].join();
}

/**
 * Loads the configuration for each trial as a boot with the trial's variables would. Nest builds it in a container of its
 * own, so that one trial leaves nothing behind for the next. Two caches keep that affordable: a configuration is built
 * again only if something that its loaders read has changed, and even then only the loaders that read it are called.
 */
export class Configurations {
  /** The variables that a config loader or a placeholder was seen to read. */
  readonly variablesRead = new Set<string>();
  private readonly builds = new Map<string, RunCache<Build>>();

  /** `loaderRuns` has the runs of each loader. Those under different profiles are kept apart. */
  constructor(
    private readonly app: Application,
    private readonly loaderRuns = new Map<string, Map<object, RunCache<LoaderRun>>>(),
  ) {}

  /** Creates the loader for another reading of the same modules. The results of the loaders are shared. */
  for(app: Application): Configurations {
    return new Configurations(app, this.loaderRuns);
  }

  readonly load: LoadConfiguration = async (wirings, overrides) => {
    const key = configurationKey(wirings);
    const cache = getOrCreate(this.builds, key, () => new RunCache<Build>());
    // The reads of loaders are of variables and profiles, so they can be made again without any loaded value.
    const withoutValues = this.app.environmentLoader.environmentOver({}, overrides);
    const build = cache.find(withoutValues) ?? (await this.build(wirings, withoutValues, cache));
    if (build.failure) return { identity: build, failure: build.failure };
    // This builds nothing more. It makes the checks that depend on the wiring, and gives a new environment.
    return build.loader.load(wirings.at(-1) as Wiring).then(
      ({ sources }) => ({
        identity: build,
        environment: new Environment({ ...sources, sharedLookups: build.sharedLookups }),
      }),
      (error: unknown) => ({ identity: build, failure: { error, log: new ReadLog() } }),
    );
  };

  private async build(wirings: readonly Wiring[], withoutValues: Environment, cache: RunCache<Build>): Promise<Build> {
    const logs: ReadLog[] = [];
    let failedLog: ReadLog | undefined;
    const overrides = withoutValues.sources.overrides as EnvironmentOverrides;
    const byLoader = getOrCreate(this.loaderRuns, overrides.profiles?.join() ?? '', () => new Map());
    const interceptor: LoaderInterceptor = {
      overrides,
      log: new ReadLog(),
      call: (call) => {
        const runs = getOrCreate(byLoader, call.loader, () => new RunCache<LoaderRun>());
        const known = runs.find(withoutValues);
        logs.push(known?.log ?? call.log);
        if (known) return known.copy();
        const failed = (): void => void (failedLog ??= call.log);
        try {
          const result = call.run();
          const copy = copierOf(result);
          Promise.resolve(result).then(() => call.readsFiles || runs.add(call.log, { log: call.log, copy }), failed);
          return result;
        } catch (error) {
          failed();
          throw error;
        }
      },
    };
    const container = await ApplicationContainer.detached(this.app.container);
    const loader = new EnvironmentLoader(container, new Addresses(), {
      ...this.app.environmentLoader.settings,
      interceptor,
    });
    const build: Build = { loader, sharedLookups: new Map() };
    try {
      for (const wiring of wirings) await loader.load(wiring);
    } catch (error) {
      build.failure = { error, log: failedLog ?? interceptor.log };
    }
    const all = new ReadLog();
    for (const log of [interceptor.log, ...logs]) all.addAll(log);
    for (const { name } of all.reads) this.variablesRead.add(name);
    cache.add(all, build);
    return build;
  }
}

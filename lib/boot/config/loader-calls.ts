import type { FactoryProvider } from '@nestjs/common';
import type { Member } from '../../graph/graph.js';
import { namespaceOf, treeOfLoader } from '../../nest/config.js';
import type { Environment } from '../../properties/environment.js';
import {
  fileLoaders,
  profilesWithFiles,
  type FileContext,
  type LoadedFiles,
  type ReadProfileSettings,
} from '../../properties/file-context.js';
import { callLoader } from '../../properties/loader-variables.js';
import type { EnvironmentOverrides } from '../../properties/overrides/environment-overrides.js';
import { ACTIVE_PROFILES } from '../../properties/profiles/profiles.js';
import { ReadLog, type PropertyRead } from '../../properties/read-log.js';
import { childrenOf, defineChild } from '../../properties/values/tree.js';
import { isSet } from '../../properties/values/values.js';

const profileSettingsReaderOf = ({ provider }: Member): ReadProfileSettings | undefined =>
  fileLoaders.loaders?.get((provider as Partial<FactoryProvider> | undefined)?.useFactory as object);

/** Whether a provider is a loader that `configFiles()` has made. */
export const isFileLoader = (member: Member): boolean => profileSettingsReaderOf(member) !== undefined;

/** One call of a config loader, which has not been made yet. */
export interface LoaderCall {
  readonly loader: object;
  /** Receives what the loader reads: variables, overridden keys and its choice of files. */
  readonly log: ReadLog;
  /** Whether the loader has asked for files. Its call then has an effect beyond its result, and cannot be skipped. */
  readsFiles: boolean;
  run(): unknown;
}

/** Lets the config loaders see other values than the rest of the application does, and stands around each call. */
export interface LoaderInterceptor {
  readonly overrides: EnvironmentOverrides;
  /** Receives what user code reads outside the loaders, as the constructor of a custom `ConfigService` may. */
  readonly log: ReadLog;
  call(call: LoaderCall): unknown;
}

/**
 * Calls the config loaders. A loader gets no arguments, and runs before there is a `ConfigService`. So this class gives
 * `configFiles()` the application's profiles through a context, and gives a tool's overrides through `process.env`.
 */
export class LoaderCalls {
  readonly loadedFiles: LoadedFiles[] = [];
  /** The result of each loader so far, in the order in which they are listed. Of a file loader, it is only the profiles. */
  private readonly trees = new Map<Member, unknown>();
  private readonly otherLoaders: Promise<unknown>[] = [];

  constructor(
    private readonly environmentOver: (tree: object, overrides?: EnvironmentOverrides) => Environment,
    private readonly overrides: EnvironmentOverrides | undefined,
    private readonly interceptor?: LoaderInterceptor,
  ) {}

  /** Runs Nest's build of the configuration, in which user code sees a tool's overrides. */
  duringBuild<T>(build: () => T): T {
    return this.overrides ? this.overrides.runUserCode(this.interceptor?.log ?? new ReadLog(), build) : build();
  }

  /** Gives the provider of a loader with its function wrapped. Any other provider is returned as it is. */
  around(member: Member, provider: FactoryProvider): FactoryProvider {
    const isForTool = this.overrides?.values.reachesProcessEnv;
    if (!namespaceOf(member.token)) return provider;
    if (!fileLoaders.loaders && !isForTool)
      return { ...provider, useFactory: (...args: unknown[]) => callLoader(provider.useFactory, args) };
    this.trees.set(member, undefined);
    // Any other loader may name the profiles, so a loader of configFiles() waits for them all.
    if (isFileLoader(member))
      return {
        ...provider,
        useFactory: () => Promise.allSettled(this.otherLoaders).then(() => this.call(member, provider, [])),
      };
    let settle: (result: unknown) => void;
    const result = new Promise((resolve) => (settle = resolve));
    this.otherLoaders.push(result.then((tree) => this.trees.set(member, tree)).catch(() => undefined));
    const useFactory = (...args: unknown[]): unknown => {
      let tree: unknown;
      try {
        return (tree = this.call(member, provider, args));
      } finally {
        settle(tree);
      }
    };
    return { ...provider, useFactory };
  }

  private call(member: Member, provider: FactoryProvider, args: unknown[]): unknown {
    const load = (): unknown =>
      isFileLoader(member) ? provider.useFactory(...args) : callLoader(provider.useFactory, args);
    const call: LoaderCall = {
      loader: provider.useFactory,
      log: new ReadLog(),
      readsFiles: false,
      run: () => {
        fileLoaders.context = this.contextFor(member, call);
        try {
          const { overrides } = this;
          return overrides ? overrides.runUserCode(call.log, load, overrides.values.variablesOfLoaders) : load();
        } finally {
          fileLoaders.context = undefined;
        }
      },
    };
    return this.interceptor ? this.interceptor.call(call) : call.run();
  }

  private contextFor(member: Member, call: LoaderCall): FileContext {
    let withoutFiles: Environment | undefined;
    const read = <T>(kind: PropertyRead['kind'], name: string, readAgain: (environment: Environment) => T): T => {
      const value = readAgain((withoutFiles ??= this.environmentOver({}, this.overrides)));
      call.readsFiles = true;
      call.log.add({ kind, name, value, isSet: value !== undefined, readAgain });
      return value;
    };
    const context: FileContext = {
      chooseProfiles: (settings, available) => {
        this.trees.set(member, settings);
        const tree = this.mergedTree(context);
        return read('profiles', ACTIVE_PROFILES, ({ sources }) =>
          profilesWithFiles(this.environmentOver(tree, sources.overrides), available),
        );
      },
      variable: (name) => read('variable', name, (environment) => environment.variable(name)),
      overrideOf: (key, own) => read('property', key, ({ sources }) => sources.overrides?.overrideOf(key, own)),
      textToConvert: (key, own) =>
        this.overrides?.values.reachesProcessEnv && typeof own !== 'string'
          ? read('property', key, ({ sources }) => {
              const value = sources.overrides?.overrideOf(key, own)?.value;
              return typeof value === 'string' && isSet(value) ? value : undefined;
            })
          : undefined,
      onLoaded: (files) => {
        this.loadedFiles.push(files);
        for (const name of files.embeddedVariables) this.overrides?.values.variablesOfLoaders?.add(name);
      },
    };
    return context;
  }

  /** Merges the results so far as `ConfigModule` would. A file loader that is still to run may name the profiles too. */
  private mergedTree(context: FileContext): object {
    const merged = {};
    for (const [member, tree] of this.trees) {
      const values = tree ?? profileSettingsReaderOf(member)?.(context);
      for (const [key, child] of childrenOf(treeOfLoader(member.token, values))) defineChild(merged, key, child);
    }
    return merged;
  }
}

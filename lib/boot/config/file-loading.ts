import type { FactoryProvider } from '@nestjs/common';
import { ConfigurationError } from '../../errors.js';
import type { Member } from '../../graph/graph.js';
import { namespaceOf, treeOfLoader } from '../../nest/config.js';
import type { Environment } from '../../properties/environment.js';
import { fileLoaders, type FileContext, type LoadedFiles } from '../../properties/file-context.js';

export const isFileLoader = ({ provider }: Member): boolean =>
  fileLoaders.loaders?.has((provider as Partial<FactoryProvider> | undefined)?.useFactory as object) === true;

/** Tells the loaders of `configFiles()` an application's profiles, before there is a `ConfigService` to ask. */
export class FileLoading {
  readonly loaded: LoadedFiles[] = [];
  /** What each loader has given so far, in the order in which they are listed. */
  private readonly trees = new Map<Member, unknown>();
  private readonly others: Promise<unknown>[] = [];

  /** `environmentOver` gives the environment that the application would have with these loaded values. */
  constructor(private readonly environmentOver: (tree: object) => Environment) {}

  /** Any other loader may name the profiles, so one of `configFiles()` waits for them all. */
  around(member: Member, provider: FactoryProvider): FactoryProvider {
    if (!fileLoaders.loaders || !namespaceOf(member.token)) return provider;
    this.trees.set(member, undefined);
    const run = (...args: unknown[]): unknown => {
      fileLoaders.context = this.contextFor(member);
      try {
        return provider.useFactory(...args);
      } finally {
        fileLoaders.context = undefined;
      }
    };
    if (isFileLoader(member))
      return { ...provider, useFactory: () => Promise.allSettled(this.others).then(() => run()) };
    let settle: (result: unknown) => void;
    const result = new Promise((resolve) => (settle = resolve));
    this.others.push(result.then((tree) => this.trees.set(member, tree)).catch(() => undefined));
    const useFactory = (...args: unknown[]): unknown => {
      let tree: unknown;
      try {
        return (tree = run(...args));
      } finally {
        settle(tree);
      }
    };
    return { ...provider, useFactory };
  }

  /** Fails if the profiles that conditions see would have had other files read. */
  confirm(environment: Environment): void {
    for (const { available, profiles } of this.loaded) {
      const wanted = environment.resolveProfiles().inFileOrder.filter((profile) => available.has(profile));
      if (wanted.join() === profiles.join()) continue;
      throw new ConfigurationError(
        `configFiles() read the files of the profiles [${profiles.join(', ')}], but the configuration has since made those [${wanted.join(', ')}]. ` +
          'List configFiles() itself in "load", and set the profiles in forRoot(), a variable, the base file or another loader.',
      );
    }
  }

  private contextFor(member: Member): FileContext {
    const merged = (): object =>
      Object.fromEntries([...this.trees].flatMap(([{ token }, tree]) => Object.entries(treeOfLoader(token, tree))));
    let variables: Environment | undefined;
    return {
      profilesWith: (base) => {
        this.trees.set(member, base);
        return this.environmentOver(merged()).resolveProfiles().inFileOrder;
      },
      variable: (name) => (variables ??= this.environmentOver({})).variable(name),
      onLoaded: (files) => this.loaded.push(files),
    };
  }
}

import type { ConfigService } from '@nestjs/config';
import { topLevelKeysOf } from '../nest/config.js';
import { originOf, type LoadedFiles } from './file-context.js';
import { nearMissesAmong } from './near-miss.js';
import type { InstalledPackage } from './packages.js';
import { resolveProfiles, type Profiles, type ProfileSettings } from './profiles/profiles.js';
import { lookUpProperty, type Property } from './property-lookup.js';
import { PropertySource } from './property-source.js';
import { redact, scalarsOf } from './values/redaction.js';
import { isSet } from './values/values.js';

export interface EnvironmentSources {
  readonly config: ConfigService;
  /** Whether `config` is the one of `@nestjs/config`, one of the application's own, or a test's mock. */
  readonly service: 'stock' | 'custom' | 'mock';
  /** What the config loaders produced, where that can be known. */
  readonly trees: () => object[];
  /** What each loader gave by itself, which another may have replaced. */
  readonly loaderTrees?: () => Record<string, unknown>[];
  readonly profiles: ProfileSettings;
  readonly findPackage: (name: string) => InstalledPackage | undefined;
  /** Packages whose presence is dictated, by a test or by verification. */
  readonly assumedPackages?: ReadonlyMap<string, boolean>;
  /** Given where a test or the command line changes what is read from `process.env`. */
  readonly variable?: (name: string) => unknown;
  /** What the loaders of `configFiles()` have read. */
  readonly files?: readonly LoadedFiles[];
}

/** The properties, profiles and packages of one application at one moment: each property is read once. */
export class Environment {
  /** The properties that were read, by name. */
  readonly properties = new Map<string, Property>();
  /** The names among those that no declaration has, and that binding only guessed from the keys that are set. */
  readonly guessed = new Set<string>();
  /** What binding has found doubtful about the classes themselves. */
  readonly warnings: string[] = [];
  /** Set once something has asked for the profiles. */
  resolvedProfiles?: Profiles;
  /** The values that the application's own code got from `ConfigService`, which no message may show. */
  readonly secrets: unknown[] = [];
  /** True while the library itself is asking `ConfigService`. */
  isLookingUp = false;
  private indexed?: PropertySource;
  private nearMisses?: (name: string) => string[];

  constructor(readonly sources: EnvironmentSources) {}

  get source(): PropertySource {
    if (!this.indexed) {
      const { config, trees } = this.sources;
      const loaded = new Set(trees().flatMap(Object.keys));
      const complete = topLevelKeysOf(config);
      // Object.keys would fetch each variable's value too, which takes several times as long.
      const all = complete ?? new Set([...loaded, ...Object.getOwnPropertyNames(process.env)]);
      this.indexed = new PropertySource((key) => this.ask(key), { loaded, all, isComplete: !!complete });
    }
    return this.indexed;
  }

  property(name: string): Property {
    let property = this.properties.get(name);
    if (!property) this.properties.set(name, (property = this.peek(name)));
    return property;
  }

  /** A property, without counting it among those that the application reads. */
  peek(name: string): Property {
    const property = lookUpProperty(this.source, name);
    const { files } = this.sources;
    const origin = files?.length && property.source && originOf(files, property.source, property.value);
    return origin ? { ...property, origin: origin.place, written: origin.written } : property;
  }

  /** One of the library's own properties. A service of the application's own may throw on a key that it does not know. */
  setting(name: string): unknown {
    try {
      return this.property(name).value;
    } catch (error) {
      if (this.sources.service === 'stock') throw error;
      return undefined;
    }
  }

  variable(name: string): unknown {
    return this.sources.variable ? this.sources.variable(name) : process.env[name];
  }

  get profiles(): readonly string[] {
    return this.resolveProfiles().active;
  }

  resolveProfiles(): Profiles {
    // A mock of ConfigService does not know NODE_ENV.
    return (this.resolvedProfiles ??= resolveProfiles(
      this.sources.profiles,
      (name) => this.property(name).value,
      [this.source.get('NODE_ENV'), this.variable('NODE_ENV')].find(isSet),
    ));
  }

  /** The keys that are set, in the loaded configuration and among the variables. */
  keys(): string[] {
    const loaded = this.sources.trees().flatMap((tree) => scalarsOf(tree).map(([path]) => path));
    // ConfigService does not find a path that leads through a key with dots.
    const isFound = (key: string): boolean =>
      isSet(this.source.get(key)) || (key.includes('.') && isSet(this.peek(key).value));
    return [...new Set([...loaded, ...Object.keys(process.env)])].filter(isFound);
  }

  /** A key that is set, that nothing asked for, and that looks like a misspelling of `name`. */
  nearMiss(name: string): string | undefined {
    if (!this.nearMisses) {
      const used = new Set([...this.properties.values()].map(({ source }) => source));
      const withParents = this.keys().flatMap((key) =>
        key.split('.').map((_, end, path) => path.slice(0, end + 1).join('.')),
      );
      this.nearMisses = nearMissesAmong([...new Set(withParents)].filter((key) => !used.has(key)));
    }
    return this.nearMisses(name)[0];
  }

  redact(text: string): string {
    const read = [...this.properties.values()].filter(({ name }) => !name.startsWith('profiles.'));
    return redact(text, [...read.map(({ value }) => value), ...this.secrets]);
  }

  /** Has the keys indexed anew, after variables may have been set. */
  forgetKeys(): void {
    this.indexed = undefined;
  }

  private ask(key: string): unknown {
    this.isLookingUp = true;
    try {
      return this.sources.config.get(key);
    } finally {
      this.isLookingUp = false;
    }
  }
}

import type { ConfigService } from '@nestjs/config';
import { groupBy } from '../collections.js';
import { topLevelKeysOf } from '../nest/config.js';
import { convert } from './conversion.js';
import { nearMissesAmong } from './near-miss.js';
import type { InstalledPackage } from './packages.js';
import { parseProfileExpression } from './profile-expression.js';
import { ACTIVE_PROFILES, resolveProfiles, type ProfileSettings } from './profiles.js';
import { lookUpProperty, losingVariables, type Property, type PropertySource } from './property-lookup.js';
import { canonical } from './property-names.js';
import { redact, scalarsOf } from './redaction.js';
import { booleanOf, isSet, textOf } from './values.js';
import { watchReads, type Get } from './watch-reads.js';

/** What a hand-written condition or a factory can ask. */
export interface ConditionContext {
  /** The application's own `ConfigService`. */
  readonly config: ConfigService;
  /** The active profiles. */
  readonly profiles: readonly string[];
  /** A property in any spelling, trimmed, or `undefined` when it is not set. */
  readonly property: (name: string) => unknown;
  /** Whether any of the profile expressions holds. */
  readonly acceptsProfiles: (...expressions: string[]) => boolean;
}

export interface EnvironmentSources {
  readonly config: ConfigService;
  /** Whether `config` is the one of `@nestjs/config`, one of the application's own, or a test's mock. */
  readonly service: 'stock' | 'custom' | 'mock';
  /** What the config loaders produced, where that can be known. */
  readonly trees: () => object[];
  readonly profiles: ProfileSettings;
  readonly findPackage: (name: string) => InstalledPackage | undefined;
  /** Packages whose presence is dictated, by a test or by verification. */
  readonly assumedPackages?: ReadonlyMap<string, boolean>;
  /** Given where a test or the command line changes what is read from `process.env`. */
  readonly variable?: (name: string) => unknown;
  readonly warn?: (message: string) => void;
}

/** Something that the application's own code read, and a way to read it again. */
export interface Observation {
  readonly name: string;
  readonly value: unknown;
  readonly read: (environment: Environment) => unknown;
}

const trimmed = (value: unknown): unknown => (typeof value === 'string' ? value.trim() : value);
const comparable = (value: unknown): unknown =>
  booleanOf(value) ?? (convert(value, 'list') as unknown[] | undefined)?.map(textOf).join();

/** The properties, profiles and packages of one application at one moment: each property is read once. */
export class Environment {
  private readonly properties = new Map<string, Property>();
  private readonly observed: unknown[] = [];
  private readonly source: PropertySource;
  private activeProfiles?: readonly string[];
  private rootKeys?: Map<string, string[]>;
  /** The top-level keys of a stock service, so that it is not asked for each spelling that it lacks. */
  private index?: { readonly keys: ReadonlySet<string> | undefined };
  private nearMisses?: (name: string) => string[];

  constructor(readonly sources: EnvironmentSources) {
    this.source = {
      get: (key): unknown => (this.mayHave(key) ? sources.config.get(key) : undefined),
      rootKeys: (form) =>
        (this.rootKeys ??= groupBy(sources.trees().flatMap(Object.keys).sort(), canonical)).get(form) ?? [],
    };
  }

  property(name: string): Property {
    let property = this.properties.get(name);
    if (!property) {
      property = lookUpProperty(this.source, name);
      this.properties.set(name, property);
      this.warnOfLosingVariable(property);
    }
    return property;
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
    if (!this.activeProfiles) {
      // A mock of ConfigService does not know NODE_ENV.
      const nodeEnv = [this.source.get('NODE_ENV'), this.variable('NODE_ENV')];
      const read = (name: string): unknown => this.property(name).value;
      const { active, exact } = this.sources.profiles;
      const loser = !exact && isSet(active) ? this.property(ACTIVE_PROFILES) : undefined;
      if (loser?.source && comparable(loser.value) !== comparable(active)) {
        this.sources.warn?.(
          `${loser.source} is ignored, because forRoot() is given profiles.active. Use profiles.default if it should win.`,
        );
      }
      this.activeProfiles = Object.freeze(resolveProfiles(this.sources.profiles, read, nodeEnv.find(isSet)));
    }
    return this.activeProfiles;
  }

  /** The keys that are set, in the loaded configuration and among the variables. */
  keys(): string[] {
    const loaded = this.sources.trees().flatMap((tree) => scalarsOf(tree).map(([path]) => path));
    return [...new Set([...loaded, ...Object.keys(process.env)])].filter((key) => isSet(this.source.get(key)));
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
    return redact(text, [...read.map(({ value }) => value), ...this.observed]);
  }

  /** Runs the application's own code, and notes in `observations` what it reads. */
  async observe<T>(observations: Observation[], run: (context: ConditionContext) => T): Promise<Awaited<T>> {
    const { config } = this.sources;
    const note = <V>(name: string, read: (environment: Environment) => V): V => {
      // What the lookup itself asks of ConfigService is not the caller's reading.
      const known = observations.length;
      const value = read(this);
      observations.splice(known, Infinity, { name, value, read });
      return value;
    };
    const profiles = (): readonly string[] => note(ACTIVE_PROFILES, (environment) => environment.profiles);
    const context: ConditionContext = {
      config,
      get profiles() {
        return profiles();
      },
      property: (name) => note(name, (environment) => trimmed(environment.property(name).value)),
      acceptsProfiles: (...expressions) =>
        expressions.map(parseProfileExpression).some(({ holds }) => holds(new Set(profiles()))),
    };
    const stopWatching = watchReads(config, (name, value, rest) => {
      this.observed.push(value);
      observations.push({ name, value, read: ({ sources }) => (sources.config.get as Get)(name, ...rest) });
    });
    try {
      return await run(context);
    } finally {
      stopWatching();
      // The application's code may have set variables, as loading a module with a .env file does.
      this.index = undefined;
    }
  }

  private mayHave(key: string): boolean {
    const { keys } = (this.index ??= { keys: topLevelKeysOf(this.sources.config) });
    if (!keys || keys.has(key)) return true;
    const end = key.search(/[.[\\]/);
    return end >= 0 && (key[end] !== '.' || keys.has(key.slice(0, end)));
  }

  private warnOfLosingVariable(property: Property): void {
    const { value, source } = property;
    if (!this.sources.warn || this.sources.service === 'mock' || comparable(value) === undefined) return;
    for (const variable of losingVariables(this.source, property)) {
      if (comparable(variable.value) === comparable(value)) continue;
      this.sources.warn(
        `The variable ${variable.source} is ignored, because "${source}" is set to a different value. ` +
          'Read the variable in your config loader if it should win.',
      );
    }
  }
}

import type { ConfigService } from '@nestjs/config';
import { getOrCreate } from '../collections.js';
import { canListKeys, internalsOf, loadedTreeOf, skipsProcessEnv, validatedValuesOf } from '../nest/config.js';
import { NONE } from '../nest/metadata/metadata.js';
import { originOf, type LoadedFiles } from './file-context.js';
import { KeyIndex } from './names/key-index.js';
import { segmentsOf } from './names/property-names.js';
import type { EnvironmentOverrides } from './overrides/environment-overrides.js';
import { asLibrary, currentVariables } from './overrides/process-env.js';
import type { Packages } from './packages.js';
import { resolveProfiles, type ProfileOptions, type Profiles, type ProfileSettings } from './profiles/profiles.js';
import { lookUpProperty, type LookupOptions, type Property } from './property-lookup.js';
import { PropertySource } from './property-source.js';
import { ReadLog, readOf } from './read-log.js';
import { withSecretFile } from './secrets.js';
import { inSpellingOfSet, type ClosedSet } from './values/closed-set.js';
import { redact } from './values/redaction.js';
import { childOf } from './values/tree.js';
import { isSet, mayBeSet } from './values/values.js';
import { getUnwatched } from './watch-reads.js';

/** Everything that an environment is read from. */
export interface EnvironmentSources {
  readonly config: ConfigService;
  /** Whether `config` is the service of `@nestjs/config`, one that the application wrote, or a test's mock. */
  readonly service: 'stock' | 'custom' | 'mock';
  readonly profiles: ProfileOptions;
  readonly packages: Packages;
  /** The values that a test or a tool puts in the place of the real ones. `config` already shows them. */
  readonly overrides?: EnvironmentOverrides;
  /** The result of each config loader by itself. `ConfigModule` may have replaced parts of one with another's. */
  readonly loaderTrees?: readonly object[];
  /** The functions of those loaders. */
  readonly loaders?: readonly object[];
  /** The properties that have a closed set of values. Each is given to its readers in the spelling of its set. */
  readonly closedSets?: readonly ClosedSet[];
  /** The files that the loaders of `configFiles()` have read. */
  readonly files?: readonly LoadedFiles[];
  /** A marker that is replaced whenever more configuration has been loaded. Callers compare it by identity. */
  readonly revision?: object;
  /** Lets many environments over one configuration share the lookups of the properties that are not overridden. */
  readonly sharedLookups?: Map<string, Property>;
}

/** The key under which the index of `process.env` is cached. The object itself is replaced during a runner's run. */
const PROCESS_ENV = {};

/**
 * The properties, profiles and packages of one application at one moment. Each property is looked up once and then
 * cached, so all readers agree on it. To see later changes, make a new environment from the same sources.
 */
export class Environment {
  /** Everything that was read from this environment. */
  readonly log = new ReadLog();
  private readonly properties = new Map<string, Property>();
  private cachedProfiles?: Profiles;
  private cachedSource?: PropertySource;
  private mayHaveChanged = false;

  constructor(readonly sources: EnvironmentSources) {}

  /** The `ConfigService` with an index of its keys. */
  get source(): PropertySource {
    return (this.cachedSource ??= asLibrary(() => this.indexKeys()));
  }

  /** The loaded configuration and the overridden properties, as far as they can be listed. */
  get trees(): object[] {
    const { config, overrides } = this.sources;
    return [loadedTreeOf(config), ...(overrides ? [overrides.properties.tree] : [])];
  }

  /** Reads a property on behalf of the application, and logs the read. */
  property(name: string, options?: LookupOptions & { readonly isGuessed?: boolean }): Property {
    let property = this.properties.get(name);
    if (!property) {
      this.properties.set(name, (property = this.lookUp(name, options)));
      const read = readOf('property', property, options);
      this.log.add(options?.isGuessed ? { ...read, isGuessed: true } : read);
    }
    return property;
  }

  /** Looks at a property on behalf of a diagnostic or a tool. It logs nothing, and calls no getter inside a section. */
  peek(name: string): Property {
    return this.lookUp(name, { hasValue: mayBeSet });
  }

  /** Reads one of the library's own properties. A custom `ConfigService` may throw on a key that it does not know. */
  setting(name: string): unknown {
    try {
      return this.ownProperty(name);
    } catch (error) {
      if (this.sources.service === 'stock') throw error;
      return undefined;
    }
  }

  /**
   * Reads one of the library's own properties. Its variable counts even if the `ConfigService` has the option
   * `skipProcessEnv`, as `NODE_ENV` does, since a deployment that names its profiles must get them.
   */
  ownProperty(name: string): unknown {
    const { value } = this.property(name);
    if (value !== undefined || !skipsProcessEnv(this.sources.config)) return value;
    const { variables } = this.source.keys;
    const keys = { loaded: NONE, variables, areCompleteFor: (): boolean => true };
    return lookUpProperty(new PropertySource((key) => this.variable(key), keys), name).value;
  }

  /** Reads a variable of the process, whatever the `ConfigService` says. */
  variable(name: string): unknown {
    const { overrides } = this.sources;
    return overrides ? overrides.variable(name) : asLibrary(() => process.env[name]);
  }

  /** The options for profiles, with the overridden profiles in the place of the active ones. */
  get profileSettings(): ProfileSettings {
    const { profiles, overrides } = this.sources;
    return overrides?.profiles ? { ...profiles, active: overrides.profiles, exact: true } : profiles;
  }

  get profiles(): Profiles {
    // A mock of ConfigService does not know NODE_ENV, so the variable is asked too.
    return (this.cachedProfiles ??= resolveProfiles(
      this.profileSettings,
      (name) => this.ownProperty(name),
      [this.source.get('NODE_ENV'), this.variable('NODE_ENV')].find(isSet),
    ));
  }

  get areProfilesRead(): boolean {
    return this.cachedProfiles !== undefined;
  }

  /** Gives an environment over the same configuration, in which these overrides apply. */
  with(overrides: EnvironmentOverrides): Environment {
    return new Environment({ ...this.sources, config: overrides.applyTo(this.sources.config), overrides });
  }

  /** Removes the values that were read, and other likely secrets, from a text that user code wrote. */
  redact(text: string): string {
    return redact(text, this.log.secrets());
  }

  /** Drops what is cached about the variables, after user code may have set some. Earlier reads keep their values. */
  invalidateVariables(): void {
    this.mayHaveChanged = true;
    this.cachedSource = undefined;
    this.sources.sharedLookups?.clear();
  }

  /** Whether a later environment of the same analysis is certain to have the same values as this one. */
  isSameAs(later: Environment): boolean {
    return !this.mayHaveChanged && later.sources.revision === this.sources.revision;
  }

  private lookUp(name: string, options?: LookupOptions): Property {
    const { sharedLookups, overrides } = this.sources;
    if (!sharedLookups || options?.isExcluded || overrides?.properties.affects(name))
      return this.lookUpAnew(name, options);
    // The prefix keeps the results of peek() apart, which take a getter for a value.
    return getOrCreate(sharedLookups, options?.hasValue ? ` ${name}` : name, () => this.lookUpAnew(name, options));
  }

  private lookUpAnew(name: string, options?: LookupOptions): Property {
    const found = lookUpProperty(this.source, name, options);
    if (found.source === undefined) return found;
    const { files, closedSets } = this.sources;
    const origin = files?.length ? originOf(files, found.source, found.value) : undefined;
    const { place, written, writtenItems, variables, isQuoted } = origin ?? {};
    const placed = origin ? { ...found, origin: place, written, writtenItems, variables, isQuoted } : found;
    const property = withSecretFile(placed, this.sources);
    return closedSets?.length ? inSpellingOfSet(property, closedSets) : property;
  }

  private indexKeys(): PropertySource {
    const { config, service, overrides } = this.sources;
    const indexOf = (owner: object, values = owner): KeyIndex => KeyIndex.of(owner, Object.getOwnPropertyNames(values));
    const ofProcess = KeyIndex.of(PROCESS_ENV, currentVariables().names());
    const [loaded = {}, ...overridden] = this.trees;
    const validated = validatedValuesOf(config);
    const isComplete = service === 'stock' && canListKeys(config);
    return new PropertySource((key) => getUnwatched(config, key), {
      loaded: [indexOf(internalsOf(config), loaded), ...overridden.map((tree) => indexOf(tree))],
      variables: [ofProcess, ...validated.map((values) => indexOf(values))],
      sectionsAt: (path) =>
        (validated.length > 0 ? [loaded, ...validated] : [])
          .map((tree) => segmentsOf(path).reduce(childOf, tree))
          .map((section) => (overrides ? overrides.properties.apply(path, section) : section)),
      // An overridden property answers to every spelling, which no index lists.
      areCompleteFor: (name) => isComplete && !overrides?.properties.affects(name),
    });
  }
}

import { isRecord } from '../../collections.js';
import type { Environment } from '../../properties/environment.js';
import { normalizedName, overlaps } from '../../properties/names/property-names.js';
import { ReadLog, type PropertyRead } from '../../properties/read-log.js';
import type { ClosedSet } from '../../properties/values/closed-set.js';
import { booleanOf } from '../../properties/values/values.js';
import { getUnwatched } from '../../properties/watch-reads.js';
import { valuesOf, type Combination, type Dimension, type Use } from './combination.js';
import { RunCache } from './run-cache.js';
import type { Trial } from './trial.js';

/** One call of a function. */
export interface Run<T = unknown> {
  readonly environment: Environment;
  readonly log: ReadLog;
  readonly result?: T;
  /** Text that is equal for results that are wired alike, as far as their names tell. It is absent if the call threw. */
  readonly outcome?: string;
  /** One outcome for each provider, controller and module that a factory has given. Other functions have no parts. */
  readonly parts?: readonly string[];
  readonly error?: unknown;
}

/** A key that a function has read, with the values that verification tries for it. */
export interface TrialKey {
  /** The first read of the key, with the configured value in the place of the trial's. */
  readonly read: PropertyRead;
  readonly values: unknown[];
  /** Whether the function has ever returned while this key had a made-up value. */
  hasPassed: boolean;
}

/** Whether a read takes a whole section or list, for which no value can be made up. */
export const isReadWhole = ({ kind, value }: PropertyRead): boolean =>
  isRecord(value) || (Array.isArray(value) && kind === 'get');

/** Whether the library converts a key to a boolean for its reader, to whom all words for on or for off are then the same. */
export const isBooleanRead = ({ kind, type, oneOf }: PropertyRead): boolean =>
  type === 'boolean' && kind !== 'get' && !oneOf;

/** The made-up value that stands for "this key is set", if there is one. */
export function valueForSet(read: PropertyRead): string | undefined {
  const { kind, type, value } = read;
  if (
    kind === 'entries' ||
    read.oneOf ||
    isReadWhole(read) ||
    (Array.isArray(value) && (type !== 'list' || value.some(isRecord)))
  )
    return undefined;
  return type === 'number' || type === 'duration' || type === 'size' ? '1' : 'true';
}

/**
 * A factory, a custom condition, or the function of an `importWhen` or a `@Configured`, as the tools run it. Such a function does not declare what
 * it reads, so that is learnt from its runs, and each key that it reads becomes a dimension of the search.
 */
export class UserFunction<T = unknown> {
  /** The runs so far, less those of {@link runOnce} that have shown nothing new. */
  readonly runs: Run<T>[] = [];
  readonly outcomes = new Set<string>();
  readonly keys = new Map<string, TrialKey>();
  /** The variables that it has read directly from `process.env`. They are not varied for its sake. */
  readonly variables = new Set<string>();
  /** The closed sets that it has declared, by their names and values. */
  readonly closedSets = new Map<string, ClosedSet>();
  /** Whether the function has read the list of active profiles, without naming a profile. */
  readsProfileList = false;
  /** The combination in which the function was first called, so that the conditions before it hold. */
  firstCombination?: Combination;
  /**
   * For each part of its results, the dimensions that were seen to decide it. The field is present only if the function
   * reads too many keys to try them all together.
   */
  controllers?: ReadonlyMap<string, readonly Dimension[]>;
  /** A counter that increases whenever the function reveals more values to try, which invalidates the cached inputs. */
  version = 0;
  private readonly profiles = new Set<string>();
  /** The prefixes of the function's `bindEach` calls. A listed value below one of them may add an entry. */
  private readonly prefixes = new Set<string>();
  private normalizedNames: string[] = [];
  private readonly cache = new RunCache<Run<T>>();
  private cachedUses?: { readonly version: number; readonly uses: Use[] };

  /** `site` names the function in messages. */
  constructor(
    readonly site: string,
    private readonly call: (
      environment: Environment,
      log: ReadLog,
    ) => Promise<{ result: T; outcome: string; parts?: string[] }>,
  ) {}

  /** The properties and profiles that it is known to use. Cached until `version` changes, for comparison by identity. */
  get uses(): Use[] {
    if (this.cachedUses?.version !== this.version) {
      const names = new Set([...this.keys.keys(), ...this.prefixes]);
      const uses = [
        ...[...names].map((name): Use => ({ kind: 'property', name, trialValues: this.keys.get(name)?.values })),
        ...[...this.profiles].map((name): Use => ({ kind: 'profile', name })),
      ];
      this.cachedUses = { version: this.version, uses };
    }
    return this.cachedUses.uses;
  }

  /** Calls the function, without the cache and without learning from the run. */
  runIn(environment: Environment): Promise<Run<T>> {
    const log = new ReadLog();
    return this.call(environment, log).then(
      (returned) => ({ ...returned, environment, log }),
      (error: unknown) => ({ error, environment, log }),
    );
  }

  /** Gives the function's run in a trial. It is called again only if something that it reads has another value. */
  run(trial: Trial, environment = trial.environment): Run<T> | Promise<Run<T>> {
    const keep = (run: Run<T>): Run<T> => {
      this.runs.push(run);
      this.cache.add(run.log, run);
      return this.learnFrom(run, trial);
    };
    return this.cache.find(environment) ?? this.runIn(environment).then(keep);
  }

  /** Calls the function in a trial that will not be repeated. To save memory, the run is kept only if it has shown more keys. */
  async runOnce(trial: Trial): Promise<Run<T>> {
    const before = this.version;
    const run = this.learnFrom(await this.runIn(trial.environment), trial);
    if (this.version !== before) this.runs.push(run);
    return run;
  }

  /** Whether a dimension is among those that the function was seen to read, or is a section or a part of one. */
  mayRead({ kind, normalized }: Dimension): boolean {
    if (kind === 'profile') return this.profiles.size > 0 || this.readsProfileList;
    return kind === 'property' && this.normalizedNames.some((name) => overlaps(name, normalized));
  }

  /** Adds a value to try for a key, unless it has that one. */
  alsoTry(key: TrialKey, value: unknown): void {
    if (key.values.includes(value)) return;
    key.values.push(value);
    this.version++;
  }

  private learnFrom(run: Run<T>, { combination, reference }: Trial): Run<T> {
    this.firstCombination ??= combination;
    const count = (): number =>
      this.keys.size + this.profiles.size + this.prefixes.size + this.variables.size + this.closedSets.size;
    const before = count();
    for (const set of run.log.closedSets()) this.closedSets.set(JSON.stringify(set), set);
    for (const { kind, name, profiles } of run.log.reads) {
      if (kind === 'entries') this.prefixes.add(name);
      if (kind === 'variable') this.variables.add(name);
      if (kind === 'profiles' && !profiles) this.readsProfileList = true;
      for (const profile of profiles ?? []) this.profiles.add(profile);
    }
    // If a trial has unset every entry of a prefix, the application still has entries there.
    const hadEntries = ({ kind, name }: PropertyRead): boolean =>
      kind === 'entries' && [...this.keys.keys()].some((key) => key.startsWith(`${name}.`));
    for (const seen of run.log.keys().filter((read) => !this.keys.has(read.name) && !hadEntries(read))) {
      const value =
        seen.kind === 'get' ? getUnwatched(reference.sources.config, seen.name) : reference.peek(seen.name).value;
      const read = { ...seen, value: value ?? (seen.isSet || seen.kind === 'entries' ? undefined : seen.value) };
      const values = [...(value === undefined ? [] : [undefined]), ...[valueForSet(read) ?? []].flat()];
      if (isBooleanRead(read) && booleanOf(value ?? read.fallback?.value) !== false) values.push('false');
      this.keys.set(seen.name, { read, values, hasPassed: false });
    }
    this.version += count() - before;
    if (count() > before) this.normalizedNames = [...this.keys.keys(), ...this.prefixes].map(normalizedName);
    if (run.outcome === undefined) return run;
    this.outcomes.add(run.outcome);
    for (const [name, value] of valuesOf(combination, 'property')) {
      const key = this.keys.get(name);
      if (key && value !== undefined) key.hasPassed = true;
    }
    return run;
  }
}

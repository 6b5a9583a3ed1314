import type { Input } from '../../declarations/rules.js';
import { ConfigurationError, messageOf } from '../../errors.js';
import { BindingError } from '../../properties/binding/properties-class.js';
import type { Environment } from '../../properties/environment.js';
import { lettersOf } from '../../properties/names/property-names.js';
import { keysAmong, type Observation } from '../../properties/read-log.js';
import { BOOLEAN_TEXTS, isRecord } from '../../properties/values/values.js';
import { AS_CONFIGURED, type Combination, type Variable } from './variables.js';

/** A combination, and the environment in which it holds. */
export interface Trial {
  readonly combination: Combination;
  readonly environment: Environment;
  /** The configuration that the combination changes. It differs with the files of the profiles. */
  readonly configured: Environment;
}

/** What a function gave, or threw, in one trial. */
export interface Run<T> {
  readonly environment: Environment;
  readonly observations: readonly Observation[];
  readonly result?: T;
  /** Equal for results that are wired alike, as far as names tell. Left out if it threw. */
  readonly outcome?: string;
  readonly error?: unknown;
}

/** A key that the function has read, and the values to try for it. */
interface Key {
  readonly letters: string;
  readonly observation: Observation;
  readonly tried: unknown[];
  /** Whether the function has got through with a made-up value for it. */
  hasPassed: boolean;
}

const OTHER_WORDS = [...BOOLEAN_TEXTS, true, false];

/** The value that stands for "set". Nothing can be made up for a section, or for a list that is read as it is. */
function madeUpFor({ kind, type, value }: Observation): unknown[] {
  if (isRecord(value) || (Array.isArray(value) && (kind === 'get' || type !== 'list' || value.some(isRecord))))
    return [];
  return type === 'number' || type === 'duration' || type === 'size' ? ['1'] : ['true'];
}

/** A factory, an `importWhen` function or a condition of the application's own, and what it has been seen to read. */
export class OwnCode<T = unknown> {
  readonly keys = new Map<string, Key>();
  readonly outcomes = new Set<string>();
  /** Why it threw on made-up values, by the key that had one. A refusal is the library's, of a value of the wrong type. */
  readonly failures = new Map<string, { message: string; isRefusal: boolean }>();
  /** The keys that it needs in some combination, and that are not set. */
  readonly required = new Set<string>();
  /** Whether it has looked through the list of active profiles, without naming one. */
  readsProfileList = false;
  /** Grows whenever there is more to try. */
  version = 0;
  private known?: { readonly version: number; readonly inputs: Input[] };
  private readonly profiles = new Set<string>();
  private readonly prefixes = new Set<string>();
  /** The prefixes of its `bindEach` calls, below which a listed value may add an entry. */
  private readonly sections = new Set<string>();
  private readonly runs = new Map<Environment, Map<string, Run<T>>>();

  constructor(
    readonly site: string,
    private readonly call: (
      environment: Environment,
      observations: Observation[],
    ) => Promise<{ result: T; outcome: string }>,
  ) {}

  /** The same objects until there is more to try. */
  get inputs(): Input[] {
    if (this.known?.version !== this.version) this.known = { version: this.version, inputs: this.listInputs() };
    return this.known.inputs;
  }

  /** Its runs in the trials so far. */
  get history(): Run<T>[] {
    return [...this.runs.values()].flatMap((runs) => [...runs.values()]);
  }

  /** Calls it, and keeps nothing of the run. */
  runIn(environment: Environment): Promise<Run<T>> {
    const observations: Observation[] = [];
    return this.call(environment, observations).then(
      (given) => ({ ...given, environment, observations }),
      (error: unknown) => ({ error, environment, observations }),
    );
  }

  private listInputs(): Input[] {
    const properties = [...new Set([...this.keys.keys(), ...this.sections])].map((name): Input => ({
      kind: 'property',
      name,
      values: [],
      holdsFor: () => true,
      tried: this.keys.get(name)?.tried,
    }));
    return [...properties, ...[...this.profiles].map((name): Input => ({ kind: 'profile', name }))];
  }

  /** The changes of a combination that could make a difference to it. */
  changesIn(combination: Combination): [Variable, unknown][] {
    const changes: [Variable, unknown][] = [];
    for (const change of combination) if (change[1] !== AS_CONFIGURED && this.mayRead(change[0])) changes.push(change);
    return changes;
  }

  /** It is called again only when something that it reads has another value. */
  run(trial: Trial): Run<T> | Promise<Run<T>> {
    return this.runs.get(trial.configured)?.get(this.keyOf(trial.combination)) ?? this.runAnew(trial);
  }

  /**
   * Tries the other boolean words for each key that is `'true'` or `'1'` in a trial, and adds those that make a difference
   * to the values to try. `change` gives the trial with another value for some variables.
   */
  async tryOtherWords(trial: Trial, change: (variables: readonly Variable[], value: unknown) => Trial): Promise<void> {
    const changes = this.changesIn(trial.combination);
    const madeUp = changes.flatMap(([variable, choice]) => {
      const key = [...this.keys.values()].find(({ letters }) => letters === variable.letters);
      return key && !variable.isListed && choice === madeUpFor(key.observation)[0] ? { variable, key } : [];
    });
    for (const { variable, key } of changes.length > 2 ? [] : madeUp) {
      const outcomeWith = async (word: unknown): Promise<string | undefined> =>
        (await this.run(change([variable], word))).outcome;
      const outcomes = new Set<string | undefined>([undefined]);
      // Where others read the key too, it also matters which outcome comes with which of their answers.
      const isShared = variable.inputs.size > 1;
      for (const known of isShared ? key.tried : [AS_CONFIGURED, ...key.tried]) outcomes.add(await outcomeWith(known));
      for (const word of OTHER_WORDS.filter((each) => !key.tried.includes(each))) {
        const outcome = await outcomeWith(word);
        if (outcomes.has(outcome) && !(word === 'false' && outcome !== undefined && (isShared || this.keys.size > 1)))
          continue;
        outcomes.add(outcome);
        key.tried.push(word);
        this.version++;
      }
    }
    // A word may matter only if several keys have it, as 0 does to `a > 0 || b > 0`.
    if (madeUp.length < 2 || madeUp.length < changes.length || (madeUp.length > 2 && madeUp.length < this.keys.size))
      return;
    for (const word of OTHER_WORDS) {
      const known = this.outcomes.size;
      await this.run(
        change(
          madeUp.map(({ variable }) => variable),
          word,
        ),
      );
      if (this.outcomes.size === known) continue;
      for (const { key } of madeUp) if (!key.tried.includes(word)) key.tried.push(word);
      this.version++;
    }
  }

  /** Notes that it threw in a trial with these made-up values: against those that it read, or else against them all. */
  noteFailure({ error, observations }: Run<T>, madeUp: readonly [Variable, unknown][], environment: Environment): void {
    const isRefusal = error instanceof ConfigurationError;
    const read = new Set(observations.map(({ name }) => lettersOf(name)));
    const own = madeUp.filter(([{ letters }]) => read.has(letters));
    const refused =
      error instanceof BindingError ? error.keys : observations.flatMap((each) => (each.isRequired ? each.name : []));
    const isMissing = (name: string): boolean =>
      environment.peek(name).value === undefined && !madeUp.some(([{ letters }]) => letters === lettersOf(name));
    if (isRefusal) for (const name of refused.filter(isMissing)) this.required.add(name);
    // One bad value spoils every combination that it is in, and the smallest come first.
    if (own.some(([{ name }]) => this.failures.has(name)) || (own.length === 0 && this.failures.size > 0)) return;
    const message = environment.redact(
      messageOf(error)
        .replace(/:\n\s*/, ': ')
        .split('\n')[0] as string,
    );
    // A required property that is unset is refused by design.
    if (isRefusal && own.some(([, choice]) => choice === undefined)) return;
    for (const [{ name }] of own.length > 0 ? own : madeUp) this.failures.set(name, { message, isRefusal });
  }

  private mayRead({ kind, letters }: Variable): boolean {
    if ((kind === 'profile' || letters.startsWith('profiles')) && (this.profiles.size > 0 || this.readsProfileList))
      return true;
    if (kind === 'property')
      for (const read of this.prefixes) if (read.startsWith(letters) || letters.startsWith(read)) return true;
    return false;
  }

  private keyOf(combination: Combination): string {
    const changes = this.changesIn(combination);
    return changes.length === 0
      ? ''
      : JSON.stringify(changes.map(([{ kind, name }, choice]) => `${kind} ${name} ${JSON.stringify(choice)}`).sort());
  }

  private async runAnew(trial: Trial): Promise<Run<T>> {
    const run = await this.runIn(trial.environment);
    this.learn(run.observations, trial.configured);
    if (run.outcome !== undefined) {
      this.outcomes.add(run.outcome);
      for (const [{ name }, choice] of this.changesIn(trial.combination)) {
        const key = this.keys.get(name);
        if (key && choice !== undefined) key.hasPassed = true;
      }
    }
    const runs = this.runs.get(trial.configured) ?? new Map<string, Run<T>>();
    this.runs.set(trial.configured, runs.set(this.keyOf(trial.combination), run));
    return run;
  }

  private learn(observations: readonly Observation[], configured: Environment): void {
    const count = (): number => this.keys.size + this.profiles.size + this.sections.size;
    const before = count();
    for (const { kind, name, profiles } of observations) {
      if (kind === 'keys') this.sections.add(name);
      if (kind !== 'profiles') this.prefixes.add(lettersOf(name));
      else if (profiles) for (const profile of profiles) this.profiles.add(profile);
      else this.readsProfileList = true;
    }
    // Entries that a trial has unset are not missing from the application.
    const isNew = ({ name, isEntries }: Observation): boolean =>
      !this.keys.has(name) && !(isEntries && [...this.keys.keys()].some((key) => key.startsWith(`${name}.`)));
    for (const seen of keysAmong(observations).filter(isNew)) {
      const value =
        seen.kind === 'get' ? configured.sources.config.get<unknown>(seen.name) : configured.peek(seen.name).value;
      const observation = { ...seen, value: value ?? (seen.isSet ? undefined : seen.value) };
      const madeUp = seen.isEntries ? [] : madeUpFor(observation);
      const tried = [...(value === undefined ? [] : [undefined]), ...madeUp];
      this.keys.set(seen.name, { letters: lettersOf(seen.name), observation, tried, hasPassed: false });
    }
    this.version += count() - before;
  }
}

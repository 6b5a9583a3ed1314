import { append } from '../../collections.js';
import { normalizedName } from '../../properties/names/property-names.js';
import { fingerprintOf } from '../../properties/values/tree.js';
import { BOOLEAN_TEXTS, isSet } from '../../properties/values/values.js';
import { AS_CONFIGURED, type Combination, type Dimension, type Setting } from './combination.js';
import { isBooleanRead, valueForSet, type Run, type TrialKey, type UserFunction } from './user-function.js';

// Runs one function by itself in chosen combinations, which is much cheaper than analyzing the application in each.

/** The part that a run has if the function threw, and was not excused by a made-up value. */
export const THROWS = '\0throws';

const READ = '\0read ';

/** Whether a part stands for something that a function did, and not for something that it gave. */
export const isBehaviour = (part: string): boolean => part.startsWith('\0');

export const readOfDimension = ({ normalized }: Dimension): string => READ + normalized;

/** One run of a function. */
export interface Sample {
  /** The choices that differ from the combination in which the function was first called. */
  readonly moves: Combination;
  /** The parts of its result, the keys that it has read, and whether it threw. */
  readonly parts: ReadonlySet<string>;
}

export type Probe = (fn: UserFunction, combination: Combination, isNoted: boolean) => Promise<Run | undefined>;

/** Returns numbers from 0 to 1 that look random and are the same in every verification. */
function fixedSequence(): () => number {
  let state = 20_240_229;
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

/** Each run costs more with each key, so a function with many keys gets fewer random combinations. */
const randomCountFor = (dimensions: number): number => Math.max(8, Math.min(48, Math.floor(1600 / dimensions)));

export class FunctionSamples {
  /** The runs so far, in the order in which they were made. A run that failed on a made-up value is `undefined`. */
  private readonly runs = new Map<string, Sample | undefined>();
  private readonly base: Combination;

  constructor(
    private readonly fn: UserFunction,
    private readonly probe: Probe,
  ) {
    this.base = fn.firstCombination ?? new Map();
  }

  get all(): Sample[] {
    return [...this.runs.values()].filter((sample) => sample !== undefined);
  }

  get count(): number {
    return this.runs.size;
  }

  async run(settings: Iterable<Setting>): Promise<Sample | undefined> {
    const moves = new Map([...settings].filter(([dimension, choice]) => choice !== this.baseChoiceOf(dimension)));
    const key = [...moves]
      .map(([{ kind, name }, choice]) => `${kind} ${name} ${fingerprintOf(choice)}`)
      .sort()
      .join();
    if (!this.runs.has(key)) {
      const run = await this.probe(this.fn, new Map([...this.base, ...moves]), moves.size < 2);
      const reads = run?.log.reads.map(({ name }) => READ + normalizedName(name)) ?? [];
      this.runs.set(key, run && { moves, parts: new Set([...(run.parts ?? [run.outcome ?? THROWS]), ...reads]) });
    }
    return this.runs.get(key);
  }

  choiceIn({ moves }: Sample, dimension: Dimension): unknown {
    return moves.has(dimension) ? moves.get(dimension) : this.baseChoiceOf(dimension);
  }

  /** Runs each choice by itself, then all dimensions moved together, each boolean word, and some random combinations. */
  async survey(dimensions: readonly Dimension[]): Promise<void> {
    await this.run([]);
    // A choice on which the function fails would hide the effects of all others in the same run.
    const usable = new Map<Dimension, unknown[]>();
    for (const dimension of dimensions) {
      for (const choice of dimension.choices.filter((each) => each !== this.baseChoiceOf(dimension))) {
        const sample = await this.run([[dimension, choice]]);
        if (sample && !sample.parts.has(THROWS)) append(usable, dimension, choice);
      }
    }
    await this.run([...usable].map(([dimension, choices]) => [dimension, choices.findLast(isSet) ?? choices[0]]));
    for (const word of BOOLEAN_TEXTS)
      await this.run(
        dimensions.flatMap((dimension): Setting[] => (this.takesWord(dimension, word) ? [[dimension, word]] : [])),
      );
    const next = fixedSequence();
    for (let count = randomCountFor(dimensions.length); count > 0; count--) {
      const moved = [...usable].filter(() => next() < 0.5);
      await this.run(moved.map(([dimension, choices]) => [dimension, choices[Math.floor(next() * choices.length)]]));
    }
  }

  keyOf({ normalized }: Dimension): TrialKey | undefined {
    return [...this.fn.keys].find(([name]) => normalizedName(name) === normalized)?.[1];
  }

  /** Whether the function may compare a key with a boolean word in its own way, as in `config.get('a') === 'yes'`. */
  private takesWord(dimension: Dimension, word: string): boolean {
    const read = dimension.isListed || dimension.allowed?.length ? undefined : this.keyOf(dimension)?.read;
    const madeUp = read && !isBooleanRead(read) ? valueForSet(read) : undefined;
    return madeUp === 'true' || (madeUp === '1' && word === '0');
  }

  private baseChoiceOf(dimension: Dimension): unknown {
    return this.base.has(dimension) ? this.base.get(dimension) : AS_CONFIGURED;
  }
}

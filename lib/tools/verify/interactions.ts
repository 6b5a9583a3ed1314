import { append, getOrCreate } from '../../collections.js';
import { NONE } from '../../nest/metadata/metadata.js';
import { fingerprintOf } from '../../properties/values/tree.js';
import { countOf, type Dimension, type Setting } from './combination.js';
import { FunctionSamples, isBehaviour, readOfDimension, THROWS, type Probe, type Sample } from './function-samples.js';
import { MAX_COMBINATIONS } from './search.js';
import type { UserFunction } from './user-function.js';

// Learns which keys of a function interact, where it reads too many to try them all together.
//
// The function is run by itself in some combinations. For each part of its results, two runs are then looked for that agree
// in the dimensions known to control that part, and of which only one has the part. Some other dimension must control it
// too, and bisecting the difference between the two runs finds that dimension. The search of the application then varies
// the controllers of each part together, and not all keys of the function.

const MAX_CONTROLLERS = 5;

/** The greatest number of combinations that the parts of one function may add to the search. */
const MAX_COMBINATIONS_OF_PARTS = 1024;

/** The greatest number of runs that bisecting may add for one function. Each run costs more with each key. */
const maxBisectionRunsFor = (dimensions: number): number => Math.max(60, Math.min(400, 10_000 / dimensions));

/** A function that gives another part in almost every run has too many to learn. A few rare parts are learnt. */
const MAX_RARE_PARTS = 5;

/**
 * The number of combinations to try of an oversized group that has keys of such a function. It is enough for the pairs of 35
 * switches. It is lower for a function with many rare parts, since each trial then adds to the graph.
 */
const OVERSIZED_GROUP_LIMIT = { usual: 640, withRareParts: 100 };

/**
 * Returns the dimensions that decide a part of a function's result, or its whole outcome if `part` is absent. It returns
 * `undefined` for a function whose keys are all tried together.
 */
export function controllersOf(
  { controllers }: UserFunction,
  part: string | undefined,
): readonly Dimension[] | undefined {
  if (!controllers) return undefined;
  if (part !== undefined) return controllers.get(part) ?? NONE;
  return [...controllers].flatMap(([each, dimensions]) => (isBehaviour(each) ? [] : dimensions));
}

class Learner {
  readonly samples: FunctionSamples;
  readonly controllers = new Map<string, Dimension[]>();
  dimensions: readonly Dimension[] = [];
  hasManyRareParts = false;
  private bisectionRuns = 0;

  constructor(
    private readonly fn: UserFunction,
    probe: Probe,
  ) {
    this.samples = new FunctionSamples(fn, probe);
  }

  async learn(dimensions: readonly Dimension[]): Promise<void> {
    const { samples } = this;
    this.dimensions = dimensions;
    await samples.survey(dimensions);
    await this.learnParts();
    // A key that is read only behind other keys shows its effect only together with them.
    for (const dimension of dimensions) {
      const part = readOfDimension(dimension);
      const reading = samples.all.find(({ parts }) => parts.has(part));
      const before = [...(reading?.moves ?? [])].filter(([other]) => this.controllers.get(part)?.includes(other));
      if (before.length > 0)
        for (const choice of dimension.choices) await samples.run([...before, [dimension, choice]]);
    }
    await this.learnParts();
  }

  private async learnParts(): Promise<void> {
    const samples = this.samples.all;
    const byPart = new Map<string, Sample[]>();
    for (const sample of samples) for (const part of sample.parts) append(byPart, part, sample);
    const varying = [...byPart].filter(([, having]) => having.length < samples.length);
    const rare = varying.filter(([, [first, second]]) => !second && (first as Sample).moves.size > MAX_CONTROLLERS);
    this.hasManyRareParts ||= rare.length > MAX_RARE_PARTS;
    // Of a function with many rare parts, only those that a single key brings out are learnt.
    const isLearnt = ([, [first]]: [string, Sample[]]): boolean => (first as Sample).moves.size < 2;
    for (const [part] of this.hasManyRareParts ? varying.filter(isLearnt) : varying) {
      const known = getOrCreate(this.controllers, part, () => []);
      while (known.length < (this.hasManyRareParts ? 1 : MAX_CONTROLLERS)) {
        const conflict = this.conflictAbout(part, known);
        const found = conflict && (await this.bisect(part, ...conflict));
        if (!found) break;
        known.push(found);
      }
    }
  }

  /** Finds two runs that agree in the known controllers of a part, although only one of them has it. */
  private conflictAbout(part: string, known: readonly Dimension[]): [Sample, Sample] | undefined {
    const firsts = new Map<string, Sample>();
    for (const sample of this.samples.all) {
      if (part !== THROWS && sample.parts.has(THROWS)) continue;
      const choices = known.map((dimension) => fingerprintOf(this.samples.choiceIn(sample, dimension))).join();
      const first = getOrCreate(firsts, choices, () => sample);
      if (first.parts.has(part) !== sample.parts.has(part)) return [first, sample];
    }
    return undefined;
  }

  /** Narrows two runs that disagree about a part down to one dimension in which they differ. */
  private async bisect(part: string, a: Sample, b: Sample): Promise<Dimension | undefined> {
    const { samples } = this;
    const differing = [...new Set([...a.moves.keys(), ...b.moves.keys()])].filter(
      (dimension) => samples.choiceIn(a, dimension) !== samples.choiceIn(b, dimension),
    );
    const [found, another] = differing;
    if (found && !another) {
      // The runs may have had a boolean word that the search does not try yet.
      const key = samples.keyOf(found);
      for (const choice of [a, b].map((sample) => samples.choiceIn(sample, found)))
        if (key && !found.choices.includes(choice) && typeof choice === 'string') this.fn.alsoTry(key, choice);
      return found;
    }
    if (this.bisectionRuns++ >= maxBisectionRunsFor(this.dimensions.length)) return undefined;
    const half = differing.slice(0, differing.length >> 1).map((each): Setting => [each, samples.choiceIn(b, each)]);
    const middle = await samples.run(new Map([...a.moves, ...half]));
    if (!middle || (part !== THROWS && middle.parts.has(THROWS))) return undefined;
    return middle.parts.has(part) === a.parts.has(part) ? this.bisect(part, middle, b) : this.bisect(part, a, middle);
  }
}

/** Keeps the first controllers of each part, as many as leave the search its limit. The first are those that act alone. */
function withinLimit(controllers: ReadonlyMap<string, readonly Dimension[]>): Map<string, readonly Dimension[]> {
  const firstOf = (count: number): Map<string, readonly Dimension[]> =>
    new Map([...controllers].map(([part, dimensions]) => [part, dimensions.slice(0, count)]));
  const totalOf = (kept: Map<string, readonly Dimension[]>): number => {
    const groups = new Map(
      [...kept.values()].map((group) => [
        group
          .map(({ name }) => name)
          .sort()
          .join(),
        group,
      ]),
    );
    return [...groups.values()].reduce((sum, group) => sum + countOf(group), 0);
  };
  let count = MAX_CONTROLLERS;
  while (count > 1 && totalOf(firstOf(count)) > MAX_COMBINATIONS_OF_PARTS) count--;
  return firstOf(count);
}

/** Learns the interactions of each function that reads too many keys. */
export class Interactions {
  private readonly learners = new Map<UserFunction, Learner>();

  constructor(private readonly probe: Probe) {}

  /** Sets the `controllers` of a function if it needs them, and returns the groups that bring out each of its parts. */
  async learn(fn: UserFunction, ofFunction: readonly Dimension[]): Promise<Set<Dimension>[]> {
    const dimensions = [...new Set(ofFunction)].filter(({ choices }) => choices.length > 1);
    if (!fn.controllers && countOf(dimensions) <= MAX_COMBINATIONS) return [];
    const learner = getOrCreate(this.learners, fn, () => new Learner(fn, this.probe));
    await learner.learn(dimensions);
    fn.controllers = withinLimit(learner.controllers);
    const before = [...(fn.firstCombination ?? [])].flatMap(([dimension, choice]) =>
      choice === dimension.choices[0] ? [] : dimension,
    );
    return [...fn.controllers].flatMap(([part, group]) =>
      isBehaviour(part) && part !== THROWS ? [] : new Set([...before, ...group]),
    );
  }

  /** Returns the number of combinations to try of a group that has more than {@link MAX_COMBINATIONS}. */
  readonly limitOf = (group: readonly Dimension[]): number => {
    const limits = [...this.learners.values()]
      .filter(({ dimensions }) => dimensions.some((dimension) => group.includes(dimension)))
      .map(({ hasManyRareParts }) => OVERSIZED_GROUP_LIMIT[hasManyRareParts ? 'withRareParts' : 'usual']);
    return Math.min(MAX_COMBINATIONS, ...limits);
  };

  /** Says for each such function what was not covered. */
  lines(): string[] {
    return [...this.learners].map(
      ([{ site, keys }, { samples }]) =>
        `${site} reads ${keys.size} keys, which have too many combinations to try them all. ` +
        `It was run in ${samples.count}, with each key by itself among them, and only the keys that were seen to interact were varied together`,
    );
  }
}

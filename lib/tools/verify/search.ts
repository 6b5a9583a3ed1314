import { getOrCreate } from '../../collections.js';
import type { Rule } from '../../declarations/rules.js';
import { DeclarationError } from '../../errors.js';
import {
  AS_CONFIGURED,
  combinationsOf,
  countOf,
  settingsOf,
  type Combination,
  type Dimension,
  type Setting,
} from './combination.js';
import type { Dimensions } from './dimensions.js';
import type { Finding, TrialRunner } from './trial-runner.js';

/** A group with more combinations than this gets only its smallest ones, and is reported as not covered. */
export const MAX_COMBINATIONS = 4096;

/** A problem, with the smallest combination that is known to show it. */
export interface Found extends Finding {
  readonly combination: Combination;
}

function* take<T>(items: Iterable<T>, count: number): Generator<T> {
  let left = count;
  for (const item of items) {
    if (left-- === 0) return;
    yield item;
  }
}

/**
 * Tries the combinations of each group of dimensions, and keeps for each problem the smallest combination that shows it.
 * While one group is varied, every other dimension stays at its first choice. Those choices are called the start.
 */
export class Search {
  /** The problems so far, by their ids. */
  readonly found = new Map<string, Found>();
  /** The names of the dimensions of each group that was too large. */
  readonly oversized = new Set<string>();
  checked = 0;
  private readonly tried = new Set<string>();
  private readonly ids = new Map<Dimension, number>();

  /** `never` are the conditions that describe what is never deployed. */
  constructor(
    private readonly trials: TrialRunner,
    private readonly dimensions: Dimensions,
    private readonly never: readonly Rule[],
    private readonly onProgress?: (checked: number, total: number) => void,
  ) {}

  /** Tries each combination of these groups that was not tried before. `limitOf` gives the number to try of an oversized group. */
  async run(interacting: readonly Set<Dimension>[], limitOf: (group: readonly Dimension[]) => number): Promise<void> {
    await this.chooseAllowedStart();
    const start = this.dimensions.all.flatMap((dimension): Setting[] =>
      dimension.choices[0] === AS_CONFIGURED ? [] : [[dimension, dimension.choices[0]]],
    );
    const groups = new Map(
      [new Set<Dimension>(), ...interacting]
        .map((each) => this.groupOf(each))
        .map((group) => [group.map((dimension) => this.idOf(dimension)).join(), group]),
    );
    const pending: Combination[] = [];
    for (const group of groups.values()) {
      const isOversized = countOf(group) > MAX_COMBINATIONS;
      if (isOversized) this.oversized.add(group.map(({ name }) => `"${name}"`).join(', '));
      for (const moves of take(combinationsOf(group), isOversized ? limitOf(group) : MAX_COMBINATIONS)) {
        const combination = new Map([...start, ...moves]);
        const key = this.combinationKey(combination);
        if (!this.tried.has(key) && (await this.isAllowed(combination, this.never))) pending.push(combination);
        this.tried.add(key);
      }
    }
    const total = this.checked + pending.length;
    for (const combination of pending) {
      for (const finding of await this.trials.run(combination)) {
        const known = this.found.get(finding.id);
        if (!known || settingsOf(combination).length < settingsOf(known.combination).length)
          this.found.set(finding.id, { ...finding, combination });
      }
      this.checked++;
      this.onProgress?.(this.checked, total);
    }
  }

  /**
   * Removes the settings that are not needed to reproduce a problem. `run` has already kept the combination with the fewest
   * moves, so only the settings of the start are candidates. The start has settings where a dimension's first choice is not
   * its configured value, as with the option `values`.
   */
  async shrink(found: Found): Promise<Found> {
    let smallest = found;
    for (const [dimension, choice] of settingsOf(found.combination)) {
      if (choice !== dimension.choices[0]) continue;
      const combination = new Map([...smallest.combination].filter(([other]) => other !== dimension));
      if (!(await this.isAllowed(combination, this.never))) continue;
      const finding = (await this.trials.run(combination, true)).find(({ id }) => id === found.id);
      if (finding) smallest = { ...finding, combination };
    }
    return smallest;
  }

  /** Completes a group. A condition of `never` ties its dimensions together, since one may be usable only with another. */
  private groupOf(dimensions: Iterable<Dimension>): Dimension[] {
    const group = new Set(dimensions);
    const ties = this.never.map((rule) => this.dimensions.of(rule));
    for (const dimension of group)
      for (const tie of ties) if (tie.includes(dimension)) for (const other of tie) group.add(other);
    return [...group].filter(({ choices }) => choices.length > 1).sort((a, b) => this.idOf(a) - this.idOf(b));
  }

  /** Reorders the choices so that `never` does not rule out the start, which is part of every combination. */
  private async chooseAllowedStart(): Promise<void> {
    for (const rule of this.never) {
      const group = this.groupOf(this.dimensions.of(rule));
      const rules = this.never.filter(
        (other) => other === rule || this.dimensions.of(other).some((dimension) => group.includes(dimension)),
      );
      const start = rules.flatMap((each) => this.dimensions.of(each)).map((each): Setting => [each, each.choices[0]]);
      let allowed: Combination | undefined;
      for (const moves of take(combinationsOf(group), MAX_COMBINATIONS)) {
        if (await this.isAllowed(new Map([...start, ...moves]), rules)) allowed = moves;
        if (allowed) break;
      }
      if (!allowed)
        throw new DeclarationError(`verifyWiring(): "never" rules out every combination, with ${rule.description}.`);
      for (const [dimension, choice] of allowed)
        dimension.choices = [choice, ...dimension.choices.filter((other) => other !== choice)];
    }
  }

  /** Whether no condition of `never` rules out a combination. */
  private async isAllowed(combination: Combination, never: readonly Rule[]): Promise<boolean> {
    return never.length === 0 || !(await this.trials.anyHolds(never, combination));
  }

  private idOf(dimension: Dimension): number {
    return getOrCreate(this.ids, dimension, () => this.ids.size);
  }

  private combinationKey(combination: Combination): string {
    return settingsOf(combination)
      .map(([dimension, choice]) => `${this.idOf(dimension)}=${JSON.stringify(choice)}`)
      .sort()
      .join();
  }
}

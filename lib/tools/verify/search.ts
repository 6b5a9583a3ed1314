import type { Rule } from '../../declarations/rules.js';
import { DeclarationError } from '../../errors.js';
import type { Finding, Trials } from './trials.js';
import { AS_CONFIGURED, combinationsOf, type Combination, type Variable, type Variables } from './variables.js';

/** A group with more combinations than this gets its smallest ones, and is reported as not covered. */
export const MAX_COMBINATIONS = 4096;

export interface Found extends Finding {
  readonly combination: Combination;
}

const sizeOf = (combination: Combination): number =>
  [...combination.values()].filter((choice) => choice !== AS_CONFIGURED).length;
const countOf = (group: readonly Variable[]): number =>
  group.reduce((product, { choices }) => product * choices.length, 1);

function* take<T>(items: Iterable<T>, count: number): Generator<T> {
  let left = count;
  for (const item of items) {
    if (left-- === 0) return;
    yield item;
  }
}

/** Tries the combinations of each group, and keeps for each fault the smallest that shows it. */
export class Search {
  readonly found = new Map<string, Found>();
  readonly oversized = new Set<string>();
  checked = 0;
  private readonly tried = new Set<string>();
  private readonly ids = new Map<Variable, number>();

  constructor(
    private readonly trials: Trials,
    private readonly variables: Variables,
    private readonly never: readonly Rule[],
    private readonly onProgress?: (checked: number, total: number) => void,
  ) {}

  async run(supports: readonly Set<Variable>[]): Promise<void> {
    await this.startFromDeployed();
    const start: Combination = new Map(
      this.variables
        .all()
        .flatMap((variable) => (variable.choices[0] === AS_CONFIGURED ? [] : [[variable, variable.choices[0]]])),
    );
    const groups = new Map(
      [new Set<Variable>(), ...supports]
        .map((support) => this.groupOf(support))
        .map((group) => [group.map((variable) => this.idOf(variable)).join(), group]),
    );

    const pending: Combination[] = [];
    for (const group of groups.values()) {
      if (countOf(group) > MAX_COMBINATIONS) this.oversized.add(group.map(({ name }) => `"${name}"`).join(', '));
      for (const changes of take(combinationsOf(group), MAX_COMBINATIONS)) {
        const combination = new Map([...start, ...changes]);
        const key = this.keyOf(combination);
        if (!this.tried.has(key) && (await this.isDeployed(combination, this.never))) pending.push(combination);
        this.tried.add(key);
      }
    }
    const total = this.checked + pending.length;
    for (const combination of pending) {
      for (const finding of await this.trials.findings(combination)) {
        const known = this.found.get(finding.key);
        if (!known || sizeOf(combination) < sizeOf(known.combination))
          this.found.set(finding.key, { ...finding, combination });
      }
      this.checked++;
      this.onProgress?.(this.checked, total);
    }
  }

  /** Leaves out what the start brought along and the fault does not need. */
  async shrink(found: Found): Promise<Found> {
    let smallest = found;
    for (const [variable, choice] of found.combination) {
      if (choice === AS_CONFIGURED || choice !== variable.choices[0]) continue;
      const combination = new Map([...smallest.combination].filter(([other]) => other !== variable));
      if (!(await this.isDeployed(combination, this.never))) continue;
      const finding = (await this.trials.findings(combination)).find(({ key }) => key === found.key);
      if (finding) smallest = { ...finding, combination };
    }
    return smallest;
  }

  /** A rule of `never` ties its variables together. */
  private groupOf(support: Iterable<Variable>): Variable[] {
    const group = new Set(support);
    const ties = this.never.map((rule) => this.variables.of([rule]));
    for (const variable of group)
      for (const tie of ties) if (tie.includes(variable)) for (const other of tie) group.add(other);
    return [...group].filter(({ choices }) => choices.length > 1).sort((a, b) => this.idOf(a) - this.idOf(b));
  }

  /** Variables outside a group stay at their first choice, so the first choices together must not be ruled out. */
  private async startFromDeployed(): Promise<void> {
    for (const rule of this.never) {
      const group = this.groupOf(this.variables.of([rule]));
      const rules = this.never.filter(
        (other) => other === rule || this.variables.of([other]).some((variable) => group.includes(variable)),
      );
      const start = this.variables.of(rules).map((variable): [Variable, unknown] => [variable, variable.choices[0]]);
      let deployed: Combination | undefined;
      for (const changes of take(combinationsOf(group), MAX_COMBINATIONS)) {
        if (await this.isDeployed(new Map([...start, ...changes]), rules)) deployed = changes;
        if (deployed) break;
      }
      if (!deployed)
        throw new DeclarationError(`verifyWiring(): "never" rules out every combination, with ${rule.description}.`);
      for (const [variable, choice] of deployed)
        variable.choices = [choice, ...variable.choices.filter((other) => other !== choice)];
    }
  }

  private async isDeployed(combination: Combination, never: readonly Rule[]): Promise<boolean> {
    for (const rule of never) if (await this.trials.holds(rule, combination)) return false;
    return true;
  }

  private idOf(variable: Variable): number {
    if (!this.ids.has(variable)) this.ids.set(variable, this.ids.size);
    return this.ids.get(variable) as number;
  }

  private keyOf(combination: Combination): string {
    const given = [...combination].filter(([, choice]) => choice !== AS_CONFIGURED);
    return given
      .map(([variable, choice]) => `${this.idOf(variable)}=${JSON.stringify(choice)}`)
      .sort()
      .join();
  }
}

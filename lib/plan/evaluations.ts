import { leavesOf, type EnvironmentRule, type Rule, type Verdict } from '../declarations/rules.js';
import type { Environment } from '../properties/environment.js';
import type { Observation } from '../properties/read-log.js';
import { all, askUntilKnown, combine, evaluate, unknownsOf, type Formula, type Question } from './solver/formula.js';

/** A rule on the environment, evaluated at most once. One that fails counts as false, and keeps its error. */
export class Evaluation implements Question {
  readonly kind = 'question';
  readonly custom: boolean;
  /** What a condition of the application's own has read. */
  readonly observations?: Observation[];
  value?: boolean;
  verdict?: Verdict;
  failure?: { readonly error: unknown };

  constructor(
    readonly rule: EnvironmentRule,
    private readonly environment: Environment,
  ) {
    this.custom = rule.custom === true;
    if (this.custom) this.observations = [];
  }

  ask(): void | Promise<void> {
    if (this.value !== undefined) return;
    try {
      const verdict = this.rule.evaluate(this.environment, this.observations ?? []);
      if (!('then' in verdict)) return this.accept(verdict);
      return verdict.then(
        (awaited) => this.accept(awaited),
        (error: unknown) => this.fail(error),
      );
    } catch (error) {
      this.fail(error);
    }
  }

  private accept(verdict: Verdict): void {
    this.verdict = verdict;
    this.value = verdict.matched;
  }

  private fail(error: unknown): void {
    this.failure = { error };
    this.value = false;
  }
}

/** The evaluation of each rule in one environment. */
export class Evaluations {
  private readonly byRule = new Map<EnvironmentRule, Evaluation>();

  /** `reuse` gives an evaluation from another environment that holds in this one too. */
  constructor(
    readonly environment: Environment,
    private readonly reuse?: (rule: EnvironmentRule) => Evaluation | undefined,
  ) {}

  of(rule: EnvironmentRule): Evaluation {
    let evaluation = this.byRule.get(rule);
    if (!evaluation) this.byRule.set(rule, (evaluation = this.reuse?.(rule) ?? new Evaluation(rule, this.environment)));
    return evaluation;
  }

  all(): Evaluation[] {
    return [...this.byRule.values()];
  }

  /** Whether all the rules hold. `undefined` if that depends on what other providers or modules are on. */
  decide(rules: readonly Rule[]): boolean | undefined | Promise<boolean | undefined> {
    const [only] = rules;
    if (rules.length > 1 || only?.kind !== 'environment') return this.decideSeveral(rules);
    const evaluation = this.of(only);
    return evaluation.ask()?.then(() => evaluation.value) ?? evaluation.value;
  }

  /** Evaluates every built-in rule, so that a value that cannot be used is an error whatever stands beside it. */
  async askBuiltIn(rules: readonly Rule[]): Promise<void> {
    for (const rule of leavesOf(rules)) if (rule.kind === 'environment' && !rule.custom) await this.of(rule).ask();
  }

  /** Users' conditions run last: they may be slow, and need not run once the result is known. */
  private async decideSeveral(rules: readonly Rule[]): Promise<boolean | undefined> {
    const formulaOf = (rule: Rule): Formula => {
      if ('rules' in rule) return combine(rule, rule.rules.map(formulaOf));
      return rule.kind === 'environment' ? this.of(rule) : { kind: 'atom', gate: true, formula: true, rank: [] };
    };
    const formula = all(rules.map(formulaOf));
    await this.askBuiltIn(rules);
    if (unknownsOf(formula).every(({ leaf }) => leaf.kind === 'question')) await askUntilKnown(formula);
    return evaluate(formula);
  }
}

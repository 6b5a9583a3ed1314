import { leavesOf, type EnvironmentRule, type Rule, type Verdict } from '../declarations/rules.js';
import type { Environment } from '../properties/environment.js';
import { ReadLog } from '../properties/read-log.js';
import { all, askUntilKnown, combine, evaluate, unknownsOf, type Formula, type Question } from './solver/formula.js';

/** Evaluates a rule. Verification supplies its own, which answers custom conditions from a cache. */
export type Evaluate = (rule: EnvironmentRule, environment: Environment, log: ReadLog) => Verdict | Promise<Verdict>;

const evaluateDirectly: Evaluate = (rule, environment, log) => rule.evaluate(environment, log);

/** The log that built-in rules are given. They never write to it, since their `inputs` say what they read. */
const UNUSED_LOG = new ReadLog();

/** One rule in one environment, evaluated at most once. A rule that throws counts as false, and keeps its error. */
export class Evaluation implements Question {
  readonly kind = 'question';
  readonly custom: boolean;
  /** The reads of a custom rule. */
  readonly log?: ReadLog;
  value?: boolean;
  verdict?: Verdict;
  failure?: { readonly error: unknown };

  constructor(
    readonly rule: EnvironmentRule,
    private readonly evaluations: Evaluations,
  ) {
    this.custom = rule.custom === true;
    if (this.custom) this.log = new ReadLog();
  }

  ask(): void | Promise<void> {
    if (this.value !== undefined) return;
    try {
      const { environment, evaluateRule } = this.evaluations;
      const verdict = evaluateRule(this.rule, environment, this.log ?? UNUSED_LOG);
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

/** Caches the evaluation of each rule in one environment. */
export class Evaluations {
  private readonly byRule = new Map<EnvironmentRule, Evaluation>();

  constructor(
    readonly environment: Environment,
    readonly evaluateRule = evaluateDirectly,
  ) {}

  of(rule: EnvironmentRule): Evaluation {
    let evaluation = this.byRule.get(rule);
    if (!evaluation) this.byRule.set(rule, (evaluation = new Evaluation(rule, this)));
    return evaluation;
  }

  all(): Evaluation[] {
    return [...this.byRule.values()];
  }

  /** Returns whether all the rules hold, or `undefined` if that depends on which other providers or modules are on. */
  decide(rules: readonly Rule[]): boolean | undefined | Promise<boolean | undefined> {
    const [only] = rules;
    if (rules.length > 1 || only?.kind !== 'environment') return this.decideSeveral(rules);
    const evaluation = this.of(only);
    return evaluation.ask()?.then(() => evaluation.value) ?? evaluation.value;
  }

  /**
   * Evaluates every built-in rule without short-circuiting, so that an invalid value is an error regardless of the
   * other conditions.
   */
  async askBuiltIn(rules: readonly Rule[]): Promise<void> {
    for (const rule of leavesOf(rules)) if (rule.kind === 'environment' && !rule.custom) await this.of(rule).ask();
  }

  /**
   * Decides several rules. Custom conditions run last, because they may be slow and need not run once the result is
   * known.
   */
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

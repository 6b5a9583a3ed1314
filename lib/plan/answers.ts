import type { EnvironmentRule, Verdict } from '../declarations/rules.js';
import type { Environment, Observation } from '../environment/environment.js';
import type { Question } from './formula.js';
import type { Outcome } from './plan.js';

/** A rule of the environment, asked at most once. One that fails counts as false, and keeps its error. */
export class Answer implements Question {
  readonly kind = 'question';
  readonly custom: boolean;
  readonly observations: Observation[] = [];
  value?: boolean;
  outcome?: Outcome;
  failure?: { readonly error: unknown };

  constructor(
    readonly rule: EnvironmentRule,
    private readonly environment: Environment,
  ) {
    this.custom = rule.custom === true;
  }

  ask(): void | Promise<void> {
    if (this.value !== undefined) return;
    try {
      const verdict = this.rule.evaluate(this.environment, this.observations);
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
    this.outcome = { condition: this.rule.description, ...verdict };
    this.value = verdict.matched;
  }

  private fail(error: unknown): void {
    this.failure = { error };
    this.value = false;
  }
}

export class Answers {
  private readonly byRule = new Map<EnvironmentRule, Answer>();

  /** `known` gives an earlier answer that still holds in this environment. */
  constructor(
    readonly environment: Environment,
    private readonly known?: (rule: EnvironmentRule) => Answer | undefined,
  ) {}

  to(rule: EnvironmentRule): Answer {
    let answer = this.byRule.get(rule);
    if (!answer) this.byRule.set(rule, (answer = this.known?.(rule) ?? new Answer(rule, this.environment)));
    return answer;
  }

  given(): Answer[] {
    return [...this.byRule.values()].filter(({ outcome }) => outcome);
  }
}

import { isDeepStrictEqual } from 'node:util';
import { valueFor } from '../binding/value.js';
import { inspect } from '../boot/inspection.js';
import type { Planning } from '../boot/planning.js';
import type { Rule } from '../declarations/rules.js';
import type { ValueRequest } from '../declarations/tokens.js';
import { Environment, type Observation } from '../environment/environment.js';
import { adjustConfig, Overlay } from '../environment/overlay.js';
import { describe } from '../graph/graph.js';
import { Answers } from '../plan/answers.js';
import { holdsIn } from '../plan/certain-loaders.js';
import type { Problem } from '../plan/problem.js';
import { Diagnosis } from '../report/diagnosis.js';
import type { VerifyOptions } from './options.js';
import { keyOf } from './problem-key.js';
import { AS_CONFIGURED, type Combination, type Variable, type Variables } from './variables.js';

export interface Finding {
  readonly key: string;
  readonly message: () => string;
}

export function givenOf(combination: Combination, kind: Variable['kind']): [string, unknown][] {
  return [...combination].flatMap(([variable, choice]) =>
    variable.kind === kind && choice !== AS_CONFIGURED ? [[variable.name, choice]] : [],
  );
}

export function withProperties(environment: Environment, properties: [string, unknown][]): Environment {
  const { sources } = environment;
  const overlay = new Overlay(properties);
  const config =
    properties.length > 0 ? adjustConfig(sources.config, (key, value) => overlay.apply(key, value)) : sources.config;
  return new Environment({
    ...sources,
    config,
    variable: (name) => overlay.apply(name, environment.variable(name)),
    trees: () => [...sources.trees(), overlay.tree],
    warn: undefined,
  });
}

/** Plans an application under one combination after another. */
export class Trials {
  /** What failed on a made-up value, or read the configuration, and so is not covered. */
  readonly notVaried = new Set<string>();
  private readonly baseline: Answers;
  private readonly readByLoaders: Observation[] = [];
  private hasCalled = false;

  constructor(
    private readonly root: unknown,
    private readonly planning: Planning,
    private readonly environment: Environment,
    private readonly variables: Variables,
    private readonly options: VerifyOptions,
  ) {
    this.baseline = new Answers(this.environmentOf(new Map()));
  }

  async holds(rule: Rule, combination: Combination): Promise<boolean> {
    return holdsIn([rule], this.answersOf(combination));
  }

  profilesOf(combination: Combination): readonly string[] {
    const environment = this.environmentOf(combination);
    const { exact, active } = environment.sources.profiles;
    return exact ? (active as readonly string[]) : environment.profiles;
  }

  async findings(combination: Combination): Promise<Finding[]> {
    const environment = this.environmentOf(combination);
    // The graph holds what each function gave when it was first called, which it may not give here.
    const isStale = this.readByLoaders.some(({ value, read }) => !isDeepStrictEqual(read(environment), value));
    const findings = await this.plan(isStale ? await inspect(this.root) : this.planning, combination, environment);
    return findings.length > 0 && this.hasCalled && !isStale
      ? this.plan(await inspect(this.root), combination, environment)
      : findings;
  }

  private async plan(planning: Planning, combination: Combination, environment: Environment): Promise<Finding[]> {
    const { stage, problems, values } = await planning.draft(this.answersOf(combination, environment));
    for (const { subject, observations, failed } of stage.calls) {
      this.hasCalled = true;
      if (planning === this.planning && !failed) this.readByLoaders.push(...observations);
      if (subject.kind === 'import' && observations.length > 0) {
        this.notVaried.add(
          `The importWhen of ${describe(subject)} reads the configuration, and may give another module for other values`,
        );
      }
    }
    for (const request of values) this.checkValue(request, environment);

    const listed = this.variables.listed();
    const isMadeUp = [...combination].some(
      ([variable, choice]) => variable.kind !== 'profile' && choice !== AS_CONFIGURED && !listed.includes(variable),
    );
    const isOwnCode = (problem: Problem): boolean =>
      problem.kind === 'failure' &&
      (problem.custom === true || stage.calls.some(({ subject, failed }) => failed && subject === problem.subject));
    const diagnosis = new Diagnosis(stage.plan, environment);
    const inconclusive = isMadeUp ? problems.filter(isOwnCode) : [];
    for (const problem of inconclusive) {
      this.notVaried.add(
        `Some combinations were skipped, because with their made-up values: ${diagnosis.errorOf(problem).message}`,
      );
    }
    if (inconclusive.length > 0) return [];
    return problems.map((problem) => ({
      key: keyOf(problem, planning.graph),
      message: () => diagnosis.errorOf(problem).message,
    }));
  }

  /** The deployed values are seldom at hand where verification runs, so a missing one is pointed out and no more. */
  private checkValue(request: ValueRequest, environment: Environment): void {
    try {
      valueFor(request, environment);
    } catch {
      this.notVaried.add(`${request.site} needs a value for "${request.name}", which has none here that it can use`);
    }
  }

  /** A rule that reads nothing of what the combination changes keeps its first answer. */
  private answersOf(combination: Combination, environment = this.environmentOf(combination)): Answers {
    const changed = new Set(
      [...combination].flatMap(([variable, choice]) => (choice === AS_CONFIGURED ? [] : [variable])),
    );
    const isUntouched = (rule: Rule): boolean => !this.variables.of([rule]).some((variable) => changed.has(variable));
    return new Answers(environment, (rule) =>
      (rule.custom ? changed.size === 0 : isUntouched(rule)) ? this.baseline.to(rule) : undefined,
    );
  }

  private environmentOf(combination: Combination): Environment {
    const { sources } = withProperties(this.environment, givenOf(combination, 'property'));
    const active = this.options.profiles ?? givenOf(combination, 'profile').map(([name]) => name);
    const isConfigured = this.variables.profilesAreFixed && !this.options.profiles;
    return new Environment({
      ...sources,
      profiles: isConfigured ? sources.profiles : { ...sources.profiles, active, exact: true },
      assumedPackages: new Map(givenOf(combination, 'package') as [string, boolean][]),
    });
  }
}

import { inspect } from '../boot/inspection.js';
import type { Planning } from '../boot/planning.js';
import type { Rule } from '../declarations/rules.js';
import { nameOf } from '../declarations/tokens.js';
import { Environment } from '../environment/environment.js';
import { adjustConfig, Overlay } from '../environment/overlay.js';
import { messageOf } from '../errors.js';
import { describe, type Subject } from '../graph/graph.js';
import { Answers } from '../plan/answers.js';
import { holdsIn } from '../plan/planner.js';
import type { Problem } from '../plan/problem.js';
import { Diagnosis } from '../report/diagnosis.js';
import type { VerifyOptions } from './options.js';
import { AS_CONFIGURED, type Combination, type Variable, type Variables } from './variables.js';

export interface Finding {
  /** The same for one fault in whichever combination it shows. */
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

function keyOf(problem: Problem): string {
  const all = (subjects: readonly Subject[]): string => subjects.map(describe).sort().join();
  switch (problem.kind) {
    case 'missing':
    case 'ambiguous':
      return `${problem.kind} ${describe(problem.consumer)} ${nameOf(problem.token)}`;
    case 'tie':
    case 'contradiction':
    case 'tangle':
    case 'circular':
      return `${problem.kind} ${all(problem.cycle)}`;
    case 'duplicate-qualifier':
      return `${problem.kind} ${nameOf(problem.bindings[0]?.token)} ${problem.bindings[0]?.qualifier}`;
    case 'off-enhancer':
      return `${problem.kind} ${all([problem.enhancer, problem.enhancer.owner ?? problem.enhancer])}`;
    case 'failure':
      return `${problem.kind} ${describe(problem.subject)} ${problem.condition ?? messageOf(problem.error)}`;
    case 'unknown-export':
      return `${problem.kind} ${problem.module.name} ${nameOf(problem.name)}`;
    case 'off-module':
      return problem.kind;
  }
}

/** Plans an application under one combination after another. */
export class Trials {
  /** What failed on a made-up value, or read the configuration, and so is not covered. */
  readonly notVaried = new Set<string>();
  private readonly baseline: Answers;
  private loadersReadConfiguration = false;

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

  async findings(combination: Combination): Promise<Finding[]> {
    const findings = await this.plan(this.planning, combination);
    // The graph holds what each factory gave when it was first called, which it may not give here.
    return findings.length > 0 && this.loadersReadConfiguration
      ? this.plan(await inspect(this.root), combination)
      : findings;
  }

  private async plan(planning: Planning, combination: Combination): Promise<Finding[]> {
    const answers = this.answersOf(combination);
    const { stage, problems } = await planning.draft(answers);
    const failedCalls = stage.calls.filter(({ subject }) => subject.failure);
    for (const { subject, observations } of stage.calls) {
      this.loadersReadConfiguration ||= observations.length > 0 || subject.kind === 'factory';
      if (subject.kind === 'import' && observations.length > 0)
        this.notVaried.add(`The importWhen of ${describe(subject)} reads the configuration, and was called once`);
    }
    // Another combination may suit the function better.
    for (const { subject, load } of failedCalls) Object.assign(subject, { load, failure: undefined });

    const isMadeUp = [...combination].some(([{ kind }, choice]) => kind !== 'profile' && choice !== AS_CONFIGURED);
    const isOwnCode = (problem: Problem): boolean =>
      problem.kind === 'failure' &&
      (problem.custom === true || failedCalls.some(({ subject }) => subject === problem.subject));
    const diagnosis = new Diagnosis(stage.plan, answers.environment);
    const inconclusive = isMadeUp ? problems.filter(isOwnCode) : [];
    for (const problem of inconclusive)
      this.notVaried.add(
        `Some combinations were skipped, because with their made-up values: ${diagnosis.errorOf(problem).message}`,
      );
    return inconclusive.length > 0
      ? []
      : problems.map((problem) => ({ key: keyOf(problem), message: () => diagnosis.errorOf(problem).message }));
  }

  /** A rule that reads nothing of what the combination changes keeps its first answer. */
  private answersOf(combination: Combination): Answers {
    const changed = new Set(
      [...combination].flatMap(([variable, choice]) => (choice === AS_CONFIGURED ? [] : [variable])),
    );
    const isUntouched = (rule: Rule): boolean => !this.variables.of([rule]).some((variable) => changed.has(variable));
    return new Answers(this.environmentOf(combination), (rule) =>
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

import type { Application } from '../../boot/application.js';
import { inspectApplication } from '../../boot/install.js';
import { planModules, problemsOf, wire } from '../../boot/steps.js';
import type { Rule } from '../../declarations/rules.js';
import { Diagnosis } from '../../diagnostics/errors/diagnosis.js';
import { warningsOf } from '../../diagnostics/warnings/warnings.js';
import { Evaluation, Evaluations } from '../../plan/evaluations.js';
import type { Plan } from '../../plan/plan.js';
import type { Problem } from '../../plan/problem.js';
import { Environment } from '../../properties/environment.js';
import { adjustConfig, Overlay } from '../../properties/overrides/overlay.js';
import type { VerifyOptions } from './options.js';
import type { Trial } from './own-code.js';
import type { OwnFunctions } from './own-functions.js';
import { keyOf } from './problem-key.js';
import type { ProfileFiles } from './profile-files.js';
import { RequiredValues } from './required-values.js';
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
    properties.length > 0 || Object.hasOwn(sources.config, 'get')
      ? adjustConfig(sources.config, (key, value) => overlay.apply(key, value))
      : sources.config;
  return new Environment({
    ...sources,
    config,
    variable: (name) => overlay.apply(name, environment.variable(name)),
    trees: () => [...sources.trees(), overlay.tree],
  });
}

function findingsAmong(problems: readonly Problem[], plan: Plan): Finding[] {
  const diagnosis = new Diagnosis(plan);
  return problems.map((problem) => ({
    key: keyOf(problem, plan.graph),
    message: () => diagnosis.errorOf(problem).message,
  }));
}

/** Plans an application under one combination after another. */
export class Trials {
  readonly values = new RequiredValues();
  /** The warnings about values that are not made up, by their ids. */
  readonly warnings = new Map<string, string>();
  /** For each choice of files, the evaluations with no property or package changed. */
  private readonly baselines = new Map<Environment, Evaluations>();

  constructor(
    private readonly root: unknown,
    private readonly app: Application,
    private readonly environment: Environment,
    private readonly variables: Variables,
    private readonly options: VerifyOptions,
    private readonly files: ProfileFiles,
    private readonly functions: OwnFunctions,
  ) {}

  async holds(rule: Rule, combination: Combination): Promise<boolean> {
    return (await this.evaluationsOf(await this.trialOf(combination)).decide([rule])) === true;
  }

  profilesOf(combination: Combination): readonly string[] {
    const environment = this.environmentOf(combination);
    const { exact, active } = environment.sources.profiles;
    return exact ? (active as readonly string[]) : environment.profiles;
  }

  async findings(combination: Combination): Promise<Finding[]> {
    const { failure } = await this.files.under(this.environmentOf(combination));
    if (failure) return [{ key: failure, message: () => failure }];
    const { app, functions } = this;
    const trial = (functions.trial = await this.trialOf(combination));
    const madeUp = [...combination].filter(
      ([variable, choice]) => variable.kind !== 'profile' && choice !== AS_CONFIGURED && !variable.isListed,
    );
    functions.reached.clear();
    const decided = await planModules(app, this.evaluationsOf(trial), { beforePlan: () => functions.adopt() });
    const wiring = wire(app, decided.plan);
    const problems = problemsOf(decided, wiring, { thorough: true });
    await this.values.check(
      wiring,
      trial,
      madeUp.map(([{ name }]) => name),
    );
    if (madeUp.length === 0 && givenOf(combination, 'profile').length < 2)
      for (const { id, message } of warningsOf(decided, [trial.environment], this.environment))
        this.warnings.set(id, message);

    const reached = [...functions.reached];
    for (const [code] of reached.filter(([each]) => each.changesIn(combination).length > 0))
      await code.tryOtherWords(trial, (variables, value) => this.changed(trial, variables, value));
    // A function that throws on a made-up value shows no fault of the application, and hides what would follow.
    const failed = madeUp.length > 0 ? reached.filter(([, { outcome }]) => outcome === undefined) : [];
    for (const [code, run] of failed) code.noteFailure(run, madeUp, trial.environment);
    if (failed.length > 0 || problems.length === 0) return [];
    return functions.hasCallbacks ? this.findingsAfresh(trial) : findingsAmong(problems, decided.plan);
  }

  /** The graph holds all that the callbacks have ever given, and a message must speak only of what they give here. */
  protected async findingsAfresh({ environment }: Trial): Promise<Finding[]> {
    const app = await inspectApplication(this.root);
    const decided = await planModules(app, new Evaluations(environment));
    return findingsAmong(problemsOf(decided, wire(app, decided.plan), { thorough: true }), decided.plan);
  }

  private async trialOf(combination: Combination): Promise<Trial> {
    const { environment: configured } = await this.files.under(this.environmentOf(combination));
    return { combination, configured, environment: this.environmentOf(combination, configured) };
  }

  private changed({ combination: before, configured }: Trial, variables: readonly Variable[], value: unknown): Trial {
    const combination = new Map(before);
    for (const variable of variables) combination.set(variable, value);
    return { combination, configured, environment: this.environmentOf(combination, configured) };
  }

  /** A rule that reads nothing of what the combination changes keeps its first evaluation. */
  private evaluationsOf({ combination, configured, environment }: Trial): Evaluations {
    const baseline = this.baselines.get(configured) ?? new Evaluations(this.environmentOf(new Map(), configured));
    this.baselines.set(configured, baseline);
    const changed = new Set(
      [...combination].flatMap(([variable, choice]) => (choice === AS_CONFIGURED ? [] : [variable])),
    );
    const isUntouched = (rule: Rule): boolean => !this.variables.of([rule]).some((variable) => changed.has(variable));
    return new Evaluations(environment, (rule) => {
      if (!rule.custom) return isUntouched(rule) ? baseline.of(rule) : undefined;
      return new Evaluation(this.functions.remembering(rule) ?? rule, environment);
    });
  }

  /** `configured` is the configuration with the right files for the combination's profiles. */
  private environmentOf(combination: Combination, configured = this.environment): Environment {
    const { sources } = withProperties(configured, givenOf(combination, 'property'));
    const { profiles } = this.environment.sources;
    const active = this.options.profiles ?? givenOf(combination, 'profile').map(([name]) => name);
    const isConfigured = this.variables.profilesAreFixed && !this.options.profiles;
    return new Environment({
      ...sources,
      profiles: isConfigured ? profiles : { ...profiles, active, exact: true },
      assumedPackages: new Map(givenOf(combination, 'package') as [string, boolean][]),
    });
  }
}

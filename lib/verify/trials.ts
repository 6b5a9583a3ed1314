import { isDeepStrictEqual } from 'node:util';
import type { Application } from '../application.js';
import { valueFor } from '../binding/value.js';
import type { Rule } from '../declarations/rules.js';
import type { ValueRequest } from '../declarations/tokens.js';
import { Environment, type Observation } from '../environment/environment.js';
import { adjustConfig, Overlay } from '../environment/overlay.js';
import { describe } from '../graph/graph.js';
import { inspectApplication } from '../install.js';
import { Evaluations } from '../plan/evaluations.js';
import { Diagnosis } from '../report/diagnosis.js';
import { planModules, problemsOf, wire } from '../steps.js';
import { warningsOf } from '../warnings/warnings.js';
import type { ProfileFiles } from './profile-files.js';
import { valueRequestsOf } from '../wiring/consumers.js';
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
  });
}

/** Plans an application under one combination after another. */
export class Trials {
  /** What failed on a made-up value, or read the configuration, and so is not covered. */
  readonly notVaried = new Set<string>();
  /** The warnings about values that are not made up, by their ids. */
  readonly warnings = new Map<string, string>();
  /** For each choice of files, the evaluations with no property or package changed. */
  private readonly baselines = new Map<Environment, Evaluations>();
  private readonly readByCallbacks: Observation[] = [];
  private hasCalled = false;

  constructor(
    private readonly root: unknown,
    private readonly app: Application,
    private readonly environment: Environment,
    private readonly variables: Variables,
    private readonly options: VerifyOptions,
    private readonly files: ProfileFiles,
  ) {}

  async holds(rule: Rule, combination: Combination): Promise<boolean> {
    return (await (await this.evaluationsOf(combination)).decide([rule])) === true;
  }

  profilesOf(combination: Combination): readonly string[] {
    const environment = this.environmentOf(combination);
    const { exact, active } = environment.sources.profiles;
    return exact ? (active as readonly string[]) : environment.profiles;
  }

  async findings(combination: Combination): Promise<Finding[]> {
    const { failure } = await this.files.under(this.environmentOf(combination));
    if (failure) return [{ key: failure, message: () => failure }];
    const evaluations = await this.evaluationsOf(combination);
    const { environment } = evaluations;
    // The graph holds what each function gave when it was first called, which it may not give here.
    const isStale = this.readByCallbacks.some(({ value, read }) => !isDeepStrictEqual(read(environment), value));
    const findings = await this.plan(
      isStale ? await inspectApplication(this.root) : this.app,
      combination,
      evaluations,
    );
    return findings.length > 0 && this.hasCalled && !isStale
      ? this.plan(await inspectApplication(this.root), combination, evaluations)
      : findings;
  }

  private async plan(app: Application, combination: Combination, evaluations: Evaluations): Promise<Finding[]> {
    const { environment } = evaluations;
    const decided = await planModules(app, evaluations);
    const wiring = wire(app, decided.plan);
    const problems = problemsOf(decided, wiring, { thorough: true });
    for (const { subject, observations, failure } of decided.calls) {
      this.hasCalled = true;
      if (app === this.app && !failure) this.readByCallbacks.push(...observations);
      if (subject.kind === 'import' && observations.length > 0) {
        this.notVaried.add(
          `The importWhen of ${describe(subject)} reads the configuration, and may give another module for other values`,
        );
      }
    }
    for (const request of valueRequestsOf(wiring)) this.checkValue(request, environment);

    const listed = this.variables.listed();
    const isMadeUp = [...combination].some(
      ([variable, choice]) => variable.kind !== 'profile' && choice !== AS_CONFIGURED && !listed.includes(variable),
    );
    if (!isMadeUp && givenOf(combination, 'profile').length < 2)
      for (const { id, message } of warningsOf(decided, [environment], this.environment))
        this.warnings.set(id, message);
    const diagnosis = new Diagnosis(decided.plan);
    const inconclusive = isMadeUp ? problems.filter((problem) => problem.kind === 'failure' && problem.custom) : [];
    for (const problem of inconclusive) {
      this.notVaried.add(
        `Some combinations were skipped, because with their made-up values: ${diagnosis.errorOf(problem).message}`,
      );
    }
    if (inconclusive.length > 0) return [];
    return problems.map((problem) => ({
      key: keyOf(problem, app.reader.graph),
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

  /** A rule that reads nothing of what the combination changes keeps its first evaluation. */
  private async evaluationsOf(combination: Combination): Promise<Evaluations> {
    const { environment: configured } = await this.files.under(this.environmentOf(combination));
    const baseline = this.baselines.get(configured) ?? new Evaluations(this.environmentOf(new Map(), configured));
    this.baselines.set(configured, baseline);
    const changed = new Set(
      [...combination].flatMap(([variable, choice]) => (choice === AS_CONFIGURED ? [] : [variable])),
    );
    const isUntouched = (rule: Rule): boolean => !this.variables.of([rule]).some((variable) => changed.has(variable));
    return new Evaluations(this.environmentOf(combination, configured), (rule) =>
      (rule.custom ? changed.size === 0 : isUntouched(rule)) ? baseline.of(rule) : undefined,
    );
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

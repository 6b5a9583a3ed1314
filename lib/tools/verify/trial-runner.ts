import type { Type } from '@nestjs/common';
import { analyze, type Analysis } from '../../boot/analyze.js';
import type { Application } from '../../boot/application.js';
import { getOrCreate } from '../../collections.js';
import type { Rule } from '../../declarations/rules.js';
import { errorOf } from '../../diagnostics/errors/refusal.js';
import { notesOf, type Note } from '../../diagnostics/report/notes.js';
import type { Warning } from '../../diagnostics/warnings/warning.js';
import { messageOf } from '../../errors.js';
import { excludedNames } from '../../plan/effective-rules.js';
import { Evaluations, type Evaluate } from '../../plan/evaluations.js';
import type { Problem } from '../../plan/problem.js';
import type { Wiring } from '../../plan/wiring/wiring.js';
import type { Environment } from '../../properties/environment.js';
import { ACTIVE_PROFILES } from '../../properties/profiles/profiles.js';
import { fingerprintOf } from '../../properties/values/tree.js';
import { classesAbout } from '../problem-classes.js';
import { tryOtherWords } from './boolean-words.js';
import { settingsOf, type Combination, type Setting } from './combination.js';
import { Coverage } from './coverage.js';
import { areProfilesFixed } from './dimensions.js';
import { problemId } from './problem-id.js';
import { prepareTrial, type Trial, type TrialSetup } from './trial.js';
import type { UserFunctionRegistry } from './user-function-registry.js';
import type { Run, UserFunction } from './user-function.js';

/** A problem that a trial has shown. */
export interface Finding {
  /** An id that is the same for one fault in every combination that shows it. */
  readonly id: string;
  /** Puts the problem into words. That is done only for the smallest combination that shows it. */
  readonly message: () => string;
  /** Returns the class that the problem is about, followed by those that bring it in. */
  readonly classes: () => readonly Type[];
}

/** A warning that some trial has shown. */
export interface FoundWarning extends Pick<Warning, 'keys' | 'message'> {
  /** The first combination in which `strict` makes a problem of it. */
  strictCombination?: Combination;
}

/** Reads the application a second time, with the means to load its configuration. */
export type ReadAgain = () => Promise<{ app: Application; setup: TrialSetup }>;

function analyzeTrial(app: Application, trial: Trial, evaluate?: Evaluate): Promise<Analysis> {
  // The analysis loads the configuration twice. The first time, no condition is evaluated yet, and the trial already has
  // that configuration. The second time, it asks for the configuration of the whole plan.
  const loadEnvironment = async (wiring: Wiring): Promise<Environment> =>
    wiring.plan.evaluations ? trial.loadFor(wiring) : trial.environment;
  return analyze(app, { loadEnvironment, evaluate });
}

/**
 * Whether a problem of the analysis is reported as it is. A value that cannot be bound, whether it is missing or malformed,
 * is only noted, since a deployment has other values. The warnings that `strict` refuses are collected over all trials.
 */
const isFault = ({ kind }: Problem): boolean => kind !== 'unusable-value' && kind !== 'strict';

const isChangedBy = ({ environment, reference, madeUp }: Trial, key: string): boolean =>
  madeUp.length > 0 && fingerprintOf(environment.peek(key).value) !== fingerprintOf(reference.peek(key).value);

/**
 * Analyzes the application under one combination after another. The analysis alone finds the problems. This class only
 * sorts them: user code that throws on a made-up value shows no fault of the application, and becomes a note in the coverage.
 */
export class TrialRunner {
  readonly warnings = new Map<string, FoundWarning>();
  /** The notes about handlers that will never run, by their ids, each with the smallest combination that shows it. */
  readonly notes = new Map<string, { readonly message: string; readonly combination: Combination }>();
  /** For each fault that was reported, the number of settings in the smallest combination that had it. */
  private readonly confirmedFaults = new Map<string, number>();
  /** The ids of the warnings that the shared graph has shown, each with whether `strict` was on. */
  private readonly seenWarnings = new Set<string>();

  /**
   * The list of properties passes no `readAgain`. It runs the trials only to have the user functions called, and ignores
   * their findings, so the steps that would confirm a finding are skipped.
   */
  constructor(
    private readonly app: Application,
    private readonly setup: TrialSetup,
    private readonly functions: UserFunctionRegistry,
    private readonly readAgain?: ReadAgain,
  ) {}

  /** Whether any of these conditions holds in a combination. They are those of the option `never`. */
  async anyHolds(rules: readonly Rule[], combination: Combination): Promise<boolean> {
    const evaluations = new Evaluations((await this.prepareAside(combination)).environment);
    for (const rule of rules) if (await evaluations.decide([rule])) return true;
    return false;
  }

  /** The profiles to report for a combination. The members of groups are left out where the profiles are exact. */
  async profilesOf(combination: Combination): Promise<readonly string[]> {
    const { environment } = await this.prepareAside(combination);
    return environment.sources.overrides?.profiles ?? environment.profiles.active;
  }

  /**
   * Runs the trial of a combination, and gives its problems. Unless `repeatsKnown` is set, it may leave out those that a
   * combination with no more settings has shown.
   */
  async run(combination: Combination, repeatsKnown = false): Promise<Finding[]> {
    const trial = await prepareTrial(combination, this.setup);
    const analysis = await this.analyzeInSharedGraph(trial);
    if (!analysis) {
      const message = messageOf(trial.failure?.error);
      return trial.isInconclusive
        ? []
        : [{ id: message, message: () => message, classes: () => [this.app.reader.graph.root.type] }];
    }
    const excused = await this.learnFromFunctions(trial);
    // No deployment can have a made-up value that a closed set refuses.
    if (analysis.problems.some((each) => each.kind === 'closed-set' && each.isOfValue && isChangedBy(trial, each.key)))
      return [];
    // The failure of a @Configured leaves the rest of the analysis sound. That of any other function changes the wiring.
    const failedOnMadeUpValue = [...excused].some(
      (fn) => this.functions.isCondition(fn) || this.functions.subjectOf(fn),
    );
    const isExcused = (problem: Problem): boolean =>
      problem.kind === 'configured' &&
      (excused.has(this.functions.behind(problem.rule) as UserFunction) ||
        this.setup.coverage.noteDecoratorFailure(problem, trial));
    this.setup.coverage.noteUnusableValues(analysis.problems, trial);
    if (failedOnMadeUpValue || trial.isInconclusive || !this.readAgain) return [];

    const warnings = this.newWarningsOf(analysis, trial);
    const size = settingsOf(combination).length;
    const suspected = analysis.problems.flatMap((each) =>
      isFault(each) && !isExcused(each) ? problemId(each, analysis.plan.graph) : [],
    );
    const mayHaveFindings =
      suspected.some((id) => repeatsKnown || size < (this.confirmedFaults.get(id) ?? Infinity)) ||
      warnings.length > 0 ||
      this.newNotesOf(analysis, combination).length > 0 ||
      this.functions.hasStaleCallbackIn(analysis) ||
      this.excludesByName(trial) ||
      // The shared graph does not show which closed sets the callbacks without conditions declare.
      (trial.madeUp.length === 0 && this.functions.all.some(({ closedSets }) => closedSets.size > 0));
    const needsOwnGraph = mayHaveFindings && this.functions.hasCallbacks;
    const confirmed = needsOwnGraph ? await this.analyzeInOwnGraph(combination, this.readAgain) : analysis;
    this.keepWarnings(warnings, confirmed, combination);
    for (const { id, message } of mayHaveFindings ? this.newNotesOf(confirmed, combination) : [])
      this.notes.set(id, { message: message(), combination });
    // Without a second analysis, the faults are those that a smaller combination has shown already.
    if (!mayHaveFindings) return [];
    const { plan, problems } = confirmed;
    const findings = problems
      .filter((problem) => isFault(problem) && !isExcused(problem))
      .map((problem) => ({
        id: problemId(problem, plan.graph),
        message: () => messageOf(errorOf(problem, plan)),
        classes: () => classesAbout(problem, plan.graph),
      }));
    for (const { id } of findings)
      if (size < (this.confirmedFaults.get(id) ?? Infinity)) this.confirmedFaults.set(id, size);
    return findings;
  }

  /**
   * Runs one function by itself in a combination. There is no run if it has failed because of a made-up value. With
   * `isNoted`, such a failure goes into the coverage.
   */
  readonly probe = async (fn: UserFunction, combination: Combination, isNoted: boolean): Promise<Run | undefined> => {
    const trial = await this.prepareAside(combination);
    const run = trial.failure ? undefined : await fn.runOnce(trial);
    const coverage = isNoted ? this.setup.coverage : new Coverage();
    return run && run.outcome === undefined && coverage.noteFunctionFailure(fn, run, trial) ? undefined : run;
  };

  /** The trials choose their own profiles. This looks for doubts about the profiles that are really configured. */
  async checkConfiguredProfiles(): Promise<void> {
    const combination: Combination = new Map();
    const analysis = await this.analyzeInSharedGraph(await prepareTrial(combination, this.setup, true));
    const warnings = analysis?.warnings.filter(({ keys }) => keys.includes(ACTIVE_PROFILES)) ?? [];
    if (analysis) this.keepWarnings(warnings, analysis, combination);
  }

  /** Prepares a trial that is no part of the search, so that nothing is noted or learnt from its configuration. */
  private prepareAside(combination: Combination): Promise<Trial> {
    return prepareTrial(combination, { ...this.setup, effects: undefined, coverage: new Coverage() });
  }

  private async analyzeInSharedGraph(trial: Trial): Promise<Analysis | undefined> {
    this.functions.begin(trial);
    return trial.failure ? undefined : analyzeTrial(this.app, trial, this.functions.evaluate);
  }

  /**
   * The shared graph (see {@link UserFunctionRegistry}) holds everything that the callbacks have given in any trial, which a boot would not know of. So a
   * trial that has something to report is analyzed once more in a graph of its own, exactly as a boot would be.
   */
  private async analyzeInOwnGraph(combination: Combination, readAgain: ReadAgain): Promise<Analysis> {
    const { app, setup } = await readAgain();
    return analyzeTrial(app, await prepareTrial(combination, setup));
  }

  /** The shared graph may know an excluded auto-configuration that a boot would never load, and so would refuse. */
  private excludesByName({ environment }: Trial): boolean {
    return excludedNames(this.app.reader.graph, environment).length > 0;
  }

  /** Learns more values to try from the functions of a trial. Returns those that have failed because of a made-up value. */
  private async learnFromFunctions(trial: Trial): Promise<Set<UserFunction>> {
    const { combination } = trial;
    const settings = settingsOf(combination);
    const excused = new Set<UserFunction>();
    for (const [fn, run] of settings.length > 0 ? this.functions.reached : []) {
      if (run.outcome === undefined && this.setup.coverage.noteFunctionFailure(fn, run, trial)) excused.add(fn);
      if (fn.controllers) continue;
      const own = settings.filter(([dimension]) => fn.mayRead(dimension));
      await tryOtherWords(fn, own, async (dimensions, choice) => {
        const changed = new Map([...combination, ...dimensions.map((dimension): Setting => [dimension, choice])]);
        return (await fn.run(await this.prepareAside(changed))).outcome;
      });
    }
    return excused;
  }

  /** The notes that no earlier trial had, or had only in a larger combination. */
  private newNotesOf({ wiring, views }: Analysis, combination: Combination): Note[] {
    return notesOf(wiring, views.seenClassOf).filter(({ id }) => {
      const known = this.notes.get(id);
      return !known || settingsOf(combination).length < settingsOf(known.combination).length;
    });
  }

  /** The warnings that no earlier trial had, less those about a value or a profile that verification has chosen. */
  private newWarningsOf({ warnings, problems }: Analysis, trial: Trial): Warning[] {
    const isStrict = problems.some(({ kind }) => kind === 'strict');
    const isChosen = (key: string): boolean =>
      key === ACTIVE_PROFILES ? !areProfilesFixed(this.setup.configured, this.setup.options) : isChangedBy(trial, key);
    const found = warnings.filter(
      ({ id, keys, isIgnored }) => !isIgnored && !this.seenWarnings.has(`${isStrict} ${id}`) && !keys.some(isChosen),
    );
    for (const { id } of found) this.seenWarnings.add(`${isStrict} ${id}`);
    return found;
  }

  private keepWarnings(wanted: readonly Warning[], { warnings, problems }: Analysis, combination: Combination): void {
    for (const { id, keys, message, isIgnored } of warnings) {
      if (isIgnored || !wanted.some((each) => each.id === id)) continue;
      const found = getOrCreate(this.warnings, id, () => ({ keys, message }));
      if (problems.some(({ kind }) => kind === 'strict')) found.strictCombination ??= combination;
    }
  }
}

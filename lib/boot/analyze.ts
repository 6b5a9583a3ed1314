import { isStrict, withIgnored } from '../diagnostics/warnings/strictness.js';
import type { Warning } from '../diagnostics/warnings/warning.js';
import { warningsOf } from '../diagnostics/warnings/warnings.js';
import { closedSetsOfModules } from '../graph/declarations.js';
import type { Member } from '../graph/graph.js';
import { Evaluations, type Evaluate } from '../plan/evaluations.js';
import { LateCheck } from '../plan/late-check.js';
import type { Plan } from '../plan/plan.js';
import type { Problem } from '../plan/problem.js';
import type { Wiring } from '../plan/wiring/wiring.js';
import type { Environment } from '../properties/environment.js';
import type { ClosedSet } from '../properties/values/closed-set.js';
import type { Application } from './application.js';
import { bindValues } from './bound-values.js';
import { closedSetsOf, conditionsOutside, defaultsOutside, valuesOutside } from './check-closed-sets.js';
import { assertProfileFilesMatch, checkPlan } from './check-plan.js';
import { planModules, wire, wireUnconditionalPart } from './planning.js';
import { ViewPlan } from './views/plan-views.js';

/** Everything that is known about an application before any of its providers is constructed. */
export interface Analysis {
  readonly plan: Plan;
  readonly wiring: Wiring;
  /** The environment in which the conditions were decided. */
  readonly environment: Environment;
  /** The environment once the loaders of conditional modules have run too. The values were bound in this one. */
  readonly loadedEnvironment: Environment;
  /** The instance of each `@ConfigurationProperties` class that is on. */
  readonly boundValues: ReadonlyMap<Member, object>;
  /** The classes as this application sees them, without their off methods and with their configured decorators. */
  readonly views: ViewPlan;
  /** The closed sets that hold for every reader of their property. */
  readonly closedSets: readonly ClosedSet[];
  /** The reasons why the application cannot start. It is empty if it can. */
  readonly problems: readonly Problem[];
  readonly warnings: readonly Warning[];
  /** A boot runs this check once more after the build. */
  readonly lateCheck: LateCheck;
}

export interface AnalysisOptions {
  /** Whether to skip the faults in which no condition or candidate has a part. A boot leaves those to Nest's own errors. */
  readonly leavesFaultsToNest?: boolean;
  /** Members that have joined modules which are on already, as middleware does. */
  readonly addedMembers?: readonly Member[];
  /** Runs the config loaders that are on in a wiring. It is the application's own loader unless given. */
  readonly loadEnvironment?: (wiring: Wiring) => Promise<Environment>;
  readonly evaluate?: Evaluate;
}

/**
 * Decides what is on in an application, and makes every check that is possible without constructing its providers.
 * This is the only place where those steps are written. A boot, a lazy module, middleware and each tool all call it.
 *
 * It rejects if there can be no plan at all: if the configuration cannot be loaded, or `forRoot()` is misused.
 */
export async function analyze(app: Application, options: AnalysisOptions = {}): Promise<Analysis> {
  const load = options.loadEnvironment ?? ((wiring: Wiring) => app.environmentLoader.load(wiring));

  // Load the configuration of the modules that have no condition.
  const unconditional = await wireUnconditionalPart(app);
  const environment = await load(unconditional);
  assertProfileFilesMatch(app, environment);

  // Decide what is on, and which provider each consumer gets.
  const decided = await planModules(app, new Evaluations(environment, options.evaluate), options.addedMembers);
  const lateCheck = new LateCheck(decided);
  const wiring = wire(app, decided.plan);
  // A value outside its closed set is the cause of any fault that the wiring has for it, so it is reported alone.
  const closedSets = closedSetsOf(unconditional, wiring, decided);
  const problems = [
    ...conditionsOutside(closedSets.general, decided.plan.graph),
    ...defaultsOutside(closedSets.general, decided.plan.graph),
    ...valuesOutside(closedSets.inForce, environment),
  ];
  if (problems.length === 0) problems.push(...checkPlan(app, decided, wiring, options.leavesFaultsToNest === true));

  // Load the configuration of the conditional modules, bind the values, and call the functions of @Configured. A faulty
  // plan runs no more user code.
  const views = new ViewPlan(app, wiring);
  let loadedEnvironment = environment;
  const boundValues = new Map<Member, object>();
  if (problems.length === 0) {
    try {
      const loaded = await load(wiring);
      const isChanged = !environment.isSameAs(loaded);
      if (isChanged) {
        loadedEnvironment = loaded;
        assertProfileFilesMatch(app, loaded);
        problems.push(...valuesOutside(closedSetsOfModules(wiring.modules), loaded));
      }
      problems.push(...(await bindValues(app, wiring, loadedEnvironment, boundValues)));
      await views.plan(new Evaluations(loadedEnvironment, options.evaluate));
      problems.push(...views.problems, ...(options.leavesFaultsToNest ? [] : views.missingControllers()));
      if (isChanged) problems.push(...(await lateCheck.problemIn(loadedEnvironment)));
    } catch (error) {
      problems.push({ kind: 'configuration', error });
    }
  }

  // Look for warnings about everything that was read. They accompany other problems too, since they may name the cause.
  const configuredLogs = views.calls.map(({ log }) => log);
  const found = app.options ? warningsOf(decided, [...new Set([environment, loadedEnvironment])], configuredLogs) : [];
  const warnings = withIgnored(found, app.options?.settings ?? {}, loadedEnvironment);
  const heeded = warnings.filter(({ isIgnored }) => !isIgnored);
  if (heeded.length > 0 && isStrict(app.options?.settings, loadedEnvironment))
    problems.push({ kind: 'strict', warnings: heeded });

  for (const { subject, log } of views.calls) lateCheck.addConfigured(subject, log);
  return {
    plan: decided.plan,
    wiring,
    environment,
    loadedEnvironment,
    boundValues,
    views,
    closedSets: closedSets.general,
    problems,
    warnings,
    lateCheck,
  };
}

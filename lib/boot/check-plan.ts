import { isLibraryProblem } from '../diagnostics/errors/left-to-nest.js';
import { errorOf } from '../diagnostics/errors/refusal.js';
import { logger } from '../diagnostics/logger.js';
import { ConfigurationError } from '../errors.js';
import type { PlanResult } from '../plan/decide.js';
import { unknownExclusions } from '../plan/effective-rules.js';
import type { Evaluations } from '../plan/evaluations.js';
import type { Problem } from '../plan/problem.js';
import { checkWiring, missedOverrides } from '../plan/wiring/check.js';
import type { Wiring } from '../plan/wiring/wiring.js';
import type { Environment } from '../properties/environment.js';
import { profilesWithFiles } from '../properties/file-context.js';
import type { Application } from './application.js';

/** A mocker may still fill in a missing provider, and a class that a unit test lists may have a rank and no rivals. */
function isExcusedByTest(problem: Problem, { test, underTest }: Application): boolean {
  return problem.kind === 'failure' ? underTest.has(problem.subject) : problem.kind === 'missing' && !!test?.hasMocker;
}

/** Finds the problems of a plan and its wiring. With `leavesFaultsToNest`, it leaves out those that Nest reports itself. */
export function checkPlan(
  app: Application,
  decided: PlanResult,
  wiring: Wiring,
  leavesFaultsToNest: boolean,
): Problem[] {
  const { plan } = decided;
  const { environment } = plan.evaluations as Evaluations;
  // The faults of the wiring would only follow from those of the plan, so it is checked only if the plan is sound.
  const found = decided.problems.length > 0 ? decided.problems : checkWiring(wiring, !leavesFaultsToNest);
  const canMissOverrides = !plan.previous && !found.some(({ kind }) => kind === 'failure');
  const exclusions = unknownExclusions(plan.graph, environment);
  // A mock may answer anything to any key, so the names that it gives are only logged.
  if (environment.sources.service === 'mock')
    for (const problem of exclusions.splice(0)) logger.warn(errorOf(problem, plan).message);
  return [
    ...exclusions,
    ...missedOverrides((canMissOverrides && app.options?.runner?.requiredOverrides) || [], wiring),
    ...found.filter(
      (problem) => !isExcusedByTest(problem, app) && (!leavesFaultsToNest || isLibraryProblem(problem, wiring)),
    ),
  ];
}

/** Throws if the profiles that conditions see would have made `configFiles()` read other files than it did. */
export function assertProfileFilesMatch({ test }: Application, environment: Environment): void {
  // A test that replaces the ConfigService does not read the files at all.
  if (test && environment.sources.service !== 'stock') return;
  for (const { available, profiles } of environment.sources.files ?? []) {
    const wanted = profilesWithFiles(environment, [...available.keys()]);
    if (wanted.join() === profiles.join()) continue;
    throw new ConfigurationError(
      `configFiles() read the files of the profiles [${profiles.join(', ')}], but the configuration has since made those [${wanted.join(', ')}]. ` +
        'List configFiles() itself in "load", and set the profiles in forRoot(), a variable, the base file or another loader.',
    );
  }
}

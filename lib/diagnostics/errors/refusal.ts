import type { ForRootOptions } from '../../declarations/module-call.js';
import type { Token } from '../../declarations/tokens.js';
import { readAll, registrationsFor, type Subject } from '../../graph/graph.js';
import type { TestOverrides } from '../../nest/core/application-container.js';
import { isUnknownDependency } from '../../nest/core/context.js';
import { isCoreToken } from '../../nest/core/core-tokens.js';
import { unknownExclusions } from '../../plan/effective-rules.js';
import type { Problem } from '../../plan/problem.js';
import { check } from '../../plan/wiring/check.js';
import type { Wiring } from '../../plan/wiring/wiring.js';
import type { Environment } from '../../properties/environment.js';
import { callbacksThatMightGive } from '../report/user-code.js';
import { combined, Diagnosis } from './diagnosis.js';

/** Whether a problem is this library's to report. For the others Nest has its own errors. */
function isOurs(problem: Problem, wiring: Wiring): boolean {
  const { graph, plan } = wiring;
  if (problem.kind === 'circular')
    return problem.cycle.some(({ registrations }) => registrations.some(({ token }) => wiring.hasCandidates(token)));
  if (problem.kind !== 'missing' || wiring.hasCandidates(problem.token)) return true;
  // Nest would name neither the method nor the right parameter.
  if (problem.consumer.kind !== 'module' && problem.consumer.owner?.kind === 'configuration') return true;
  readAll(graph);
  return registrationsFor(graph, problem.token).some(
    ({ member }) => !plan.isOn(member) || !member.module.importers.every(plan.isOn),
  );
}

/** The tokens among `required` whose overrides replace nothing. */
function missedOverrides(required: readonly Token[], wiring: Wiring): Token[] {
  if (required.length === 0) return [];
  const { overrides, modules } = wiring;
  const members = modules.flatMap((module) => module.members).filter((member) => wiring.isLive(member));
  const hit = new Set(members.flatMap((member) => overrides.of(member)).map(({ token }) => token));
  return required.filter((token) => !hit.has(token) && !overrides.tieBreakers.has(token) && !isCoreToken(token));
}

/** Throws one error for all that is wrong with a wiring. A test's mocker may still fill in what is missing. */
export function refuseProblems(
  problems: readonly Problem[],
  wiring: Wiring,
  environment: Environment,
  {
    test,
    options,
    underTest,
  }: { test?: TestOverrides; options?: ForRootOptions; underTest?: ReadonlySet<Subject> } = {},
): void {
  const requiredOverrides = (!wiring.plan.previous && options?.runner?.requiredOverrides) || [];
  // A class that a unit test lists may have a rank, and none of its rivals.
  const isExcused = (problem: Problem): boolean | undefined =>
    problem.kind === 'failure' ? underTest?.has(problem.subject) : problem.kind === 'missing' && test?.hasMocker;
  const ours = problems.filter((problem) => !isExcused(problem) && isOurs(problem, wiring));
  const missed = problems.some(({ kind }) => kind === 'failure') ? [] : missedOverrides(requiredOverrides, wiring);
  const errors = unknownExclusions(wiring.graph, environment);
  if (errors.length + missed.length + ours.length === 0) return;
  const diagnosis = new Diagnosis(wiring.plan);
  throw combined([
    ...errors,
    ...missed.map((token) => diagnosis.missedOverride(token)),
    ...ours.map((problem) => diagnosis.errorOf(problem)),
  ]);
}

/** What to throw when Nest's build has failed: an explanation, if a condition may be why a dependency is missing. */
export function explainFailedBuild(error: unknown, wiring: Wiring, hasMocker: boolean): unknown {
  if (!isUnknownDependency(error)) return error;
  const missing = check(wiring, true).filter(({ kind }) => kind === 'missing');
  const mayBeOurs =
    hasMocker ||
    missing.some(
      (problem) =>
        isOurs(problem, wiring) ||
        (problem.kind === 'missing' && callbacksThatMightGive(problem.consumer, wiring.plan).length > 0),
    );
  if (missing.length === 0 || !mayBeOurs) return error;
  const explained = new Diagnosis(wiring.plan).errorOfAll(missing);
  explained.cause = error;
  return explained;
}

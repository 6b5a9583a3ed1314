import { WiringError } from '../../errors.js';
import { readAll, registrationsFor } from '../../graph/graph.js';
import { isUnknownDependency } from '../../nest/core/context.js';
import type { Problem } from '../../plan/problem.js';
import { checkWiring } from '../../plan/wiring/check.js';
import type { Wiring } from '../../plan/wiring/wiring.js';
import { callbacksThatMightGive } from '../report/user-code.js';
import { refusalOf } from './refusal.js';

// Nest has errors of its own for the faults that it knows. A boot leaves a fault to Nest unless a condition or a
// candidate has a part in it, so that an application fails as it would without the library.

/** Whether the library, and not Nest, reports a problem at a boot. */
export function isLibraryProblem(problem: Problem, wiring: Wiring): boolean {
  const { graph, plan } = wiring;
  if (['undefined-dependency', 'self-injection', 'not-a-controller'].includes(problem.kind)) return false;
  if (problem.kind === 'circular')
    return problem.cycle.some(({ registrations }) => registrations.some(({ token }) => wiring.hasCandidates(token)));
  if (problem.kind !== 'missing' || wiring.hasCandidates(problem.token)) return true;
  // For a @Provides method, Nest would name neither the method nor the right parameter.
  if (problem.consumer.kind !== 'module' && problem.consumer.owner?.kind === 'configuration') return true;
  readAll(graph);
  return registrationsFor(graph, problem.token).some(
    ({ member }) => !plan.isOn(member) || !member.module.importers.every(plan.isOn),
  );
}

/** Gives the error to throw when Nest's build has failed: an explanation, if a condition may be why a provider is missing. */
export function explainFailedBuild(error: unknown, wiring: Wiring, hasMocker: boolean): unknown {
  if (!isUnknownDependency(error)) return error;
  const missing = checkWiring(wiring, true).filter((problem) => problem.kind === 'missing');
  const mayBeConditional = (problem: (typeof missing)[number]): boolean =>
    hasMocker || isLibraryProblem(problem, wiring) || callbacksThatMightGive(problem.consumer, wiring.plan).length > 0;
  if (!missing.some(mayBeConditional)) return error;
  return new WiringError(refusalOf(missing, wiring.plan).message, { cause: error });
}

import type { Type } from '@nestjs/common';
import type { Analysis } from '../boot/analyze.js';
import { decisiveAmong, errorOf } from '../diagnostics/errors/refusal.js';
import { messageOf } from '../errors.js';
import { parentOf, type Graph, type Subject } from '../graph/graph.js';
import type { Problem } from '../plan/problem.js';

/** Returns `file:line` of the first of some classes that can be located. Only the command has such a function. */
export type Locate = (types: readonly Type[]) => Promise<string | undefined>;

export interface LocatedProblem {
  readonly message: string;
  /** The `file:line` of the class or module that the problem is about. */
  readonly location?: string;
}

function subjectOfProblem(problem: Problem): Subject | undefined {
  if ('consumer' in problem) return problem.consumer;
  if ('subject' in problem) return problem.subject;
  if ('cycle' in problem) return problem.cycle[0];
  if ('registrations' in problem) return problem.registrations[0]?.member;
  if ('enhancer' in problem) return problem.enhancer.owner ?? problem.enhancer.module;
  if ('edge' in problem) return problem.edge.target;
  return 'module' in problem ? problem.module : undefined;
}

/**
 * Returns the class that a problem is about, followed by the classes and modules that bring it in. Those count where it has
 * no class of its own, as with a `useFactory`, or where its class belongs to a package.
 */
export function classesAbout(problem: Problem, { root }: Graph): Type[] {
  const subjects = new Set<Subject>([subjectOfProblem(problem) ?? root]);
  for (const subject of subjects)
    for (const next of subject.kind === 'module' ? subject.importers : [parentOf(subject)]) subjects.add(next);
  return [...subjects].flatMap((subject) => (subject.kind === 'import' ? [] : (subject.type ?? [])));
}

/** Returns the problems for which a start is refused, each once and with its location. */
export async function locatedProblemsOf({ problems, plan }: Analysis, locate: Locate): Promise<LocatedProblem[]> {
  const located = new Map<string, LocatedProblem>();
  for (const problem of decisiveAmong(problems)) {
    const message = messageOf(errorOf(problem, plan));
    if (!located.has(message))
      located.set(message, { message, location: await locate(classesAbout(problem, plan.graph)) });
  }
  return [...located.values()];
}

import { nameOf } from '../../declarations/tokens.js';
import { messageOf } from '../../errors.js';
import { describe, moduleOf, type Graph, type Subject } from '../../graph/graph.js';
import type { Problem } from '../../plan/problem.js';

/** Gives text that is equal for one fault, in whichever combination and in whichever reading of the modules it shows. */
export function problemId(problem: Problem, graph: Graph): string {
  const idOf = (subject: Subject): string => {
    const module = moduleOf(subject);
    return `${describe(subject)} ${graph.modules.filter(({ name }) => name === module.name).indexOf(module)}`;
  };
  const all = (subjects: readonly Subject[]): string => subjects.map(idOf).sort().join();
  switch (problem.kind) {
    case 'missing':
    case 'ambiguous':
      return `${problem.kind} ${idOf(problem.consumer)} ${nameOf(problem.token)}`;
    case 'tie':
    case 'contradiction':
    case 'tangle':
    case 'circular':
      return `${problem.kind} ${all(problem.cycle)}`;
    case 'unqualified':
      return `${problem.kind} ${idOf(problem.consumer)} ${idOf(problem.candidate)}`;
    case 'duplicate-qualifier':
      return `${problem.kind} ${nameOf(problem.registrations[0]?.token)} ${problem.registrations[0]?.options.qualifier}`;
    case 'off-enhancer':
    case 'outranked-enhancer':
      return `${problem.kind} ${all([problem.enhancer, problem.enhancer.owner ?? problem.enhancer])}`;
    case 'failure':
      return `${problem.kind} ${idOf(problem.subject)} ${problem.condition ?? messageOf(problem.error)}`;
    case 'configured':
      return `${problem.site} ${idOf(problem.subject)} ${problem.error.message}`;
    case 'unknown-export':
      return `${problem.kind} ${problem.module.name} ${nameOf(problem.name)}`;
    case 'undefined-dependency':
      return `${problem.kind} ${idOf(problem.consumer)} ${problem.place}`;
    case 'self-injection':
    case 'not-a-controller':
      return `${problem.kind} ${idOf(problem.consumer)}`;
    case 'unknown-exclusion':
      return `${problem.kind} ${problem.name}`;
    case 'closed-set':
    case 'configuration':
      return messageOf(problem.error);
    case 'late':
      return `${problem.kind} ${idOf(problem.subject)} ${problem.condition}`;
    case 'off-module':
    case 'missed-override':
    case 'unusable-value':
    case 'strict':
      return problem.kind;
  }
}

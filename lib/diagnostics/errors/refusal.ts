import { ConditionalError, ConfigurationError, WiringError } from '../../errors.js';
import { describe, type Graph, type Subject } from '../../graph/graph.js';
import { autoConfigurationsOf, EXCLUDE } from '../../plan/effective-rules.js';
import type { Evaluations } from '../../plan/evaluations.js';
import type { Plan } from '../../plan/plan.js';
import type { Problem } from '../../plan/problem.js';
import { printable } from '../report/text.js';
import { strictRefusal } from '../warnings/strictness.js';
import { WiringDiagnosis } from './diagnosis.js';
import { combined, userCodeFailure } from './failures.js';

function unknownExclusion(name: string, graph: Graph, showsName: boolean): string {
  const known = new Set(autoConfigurationsOf(graph).map((type) => type.name));
  const shown = showsName && /^[\p{L}_$][\p{L}\d_$]*$/u.test(name) ? `"${name}"` : 'something';
  return (
    `The property "${EXCLUDE}" names ${shown}, which is not an auto-configuration of this application ` +
    `(it has ${[...known].sort().join(', ') || 'none'}). Correct the name; other classes are excluded by the option "exclude".`
  );
}

const siteOf = ({ subject, condition }: { subject: Subject; condition?: string }): string =>
  condition ? `The condition ${condition} of ${describe(subject)}` : describe(subject);

/** Turns one problem of a plan into an error. */
export function errorOf(problem: Problem, plan: Plan): ConditionalError {
  const { environment } = plan.evaluations as Evaluations;
  switch (problem.kind) {
    case 'failure': {
      const { condition, error, hint } = problem;
      const redact = (text: string): string => environment.redact(text);
      if (!(error instanceof ConditionalError)) return userCodeFailure(siteOf(problem), error, redact, hint);
      const message = `${siteOf(problem)} cannot be decided: ${error.message}`;
      return condition ? new ConfigurationError(message, { cause: error.cause ?? error }) : error;
    }
    case 'configuration':
    case 'configured':
    case 'unusable-value':
    case 'closed-set':
      return problem.error as ConditionalError;
    case 'late':
      return new ConfigurationError(
        `${siteOf(problem)} would be decided otherwise now that the application is built: ${[...new Set(problem.names)].map((name) => `"${name}"`).join(', ')} ` +
          'was loaded or changed too late. Load it in a ConfigModule that no condition stands before, and not in a provider.',
      );
    case 'strict':
      return strictRefusal(problem.warnings);
    case 'unknown-exclusion':
      return new ConfigurationError(unknownExclusion(problem.name, plan.graph, environment.sources.service !== 'mock'));
    default:
      return new WiringError(new WiringDiagnosis(plan).linesOf(problem).map(printable).join('\n'));
  }
}

/** Warnings under `strict` are given as the reason for a refusal only if nothing else is wrong. */
export function decisiveAmong(problems: readonly Problem[]): readonly Problem[] {
  const others = problems.filter(({ kind }) => kind !== 'strict');
  return others.length > 0 ? others : problems;
}

/** Makes the one error with which a start is refused. */
export function refusalOf(problems: readonly Problem[], plan: Plan): ConditionalError {
  return combined(decisiveAmong(problems).map((problem) => errorOf(problem, plan)));
}

import { leavesOf, type EnvironmentRule } from '../../declarations/rules.js';
import { describe, subjectsOf, type Graph, type Subject } from '../../graph/graph.js';

/** Verification keeps an `importWhen` in the graph for new results, beside the modules that it has given. */
function isSpare(subject: Subject): boolean {
  if (subject.kind !== 'import' || !subject.callback) return false;
  return subject.module.imports.some(({ target, aliases }) => target && aliases[0] === subject.aliases[0]);
}

const placeOf = (subject: Subject): string =>
  subject.kind === 'import' && !subject.target ? `an import of ${subject.module.name}` : describe(subject);

/** Each condition on the environment, with words for it and for what it is on. */
export function conditionsIn(graph: Graph): { rule: EnvironmentRule; by: string }[] {
  return subjectsOf(graph)
    .filter((subject) => !isSpare(subject))
    .flatMap((subject) =>
      leavesOf(subject.rules).flatMap((rule) =>
        rule.kind === 'environment' ? { rule, by: `${rule.description} on ${placeOf(subject)}` } : [],
      ),
    );
}

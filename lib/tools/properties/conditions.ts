import type { EnvironmentRule } from '../../declarations/rules.js';
import { declarationsIn } from '../../graph/declarations.js';
import { describe, type Graph, type Subject } from '../../graph/graph.js';

/** Whether an import is the open variant of an `importWhen`, which verification keeps beside the modules that it gave. */
function isOpenVariant(subject: Subject): boolean {
  if (subject.kind !== 'import' || !subject.callback) return false;
  return subject.module.imports.some(({ target, aliases }) => target && aliases[0] === subject.aliases[0]);
}

const placeOf = (subject: Subject): string =>
  subject.kind === 'import' && !subject.target ? `an import of ${subject.module.name}` : describe(subject);

/** Returns each condition on the environment, with a description of the condition and of its subject. */
export function conditionsIn(graph: Graph): { rule: EnvironmentRule; by: string }[] {
  return declarationsIn(graph)
    .conditions.filter(({ subject }) => !isOpenVariant(subject))
    .map(({ rule, subject }) => ({ rule, by: `${rule.description} on ${placeOf(subject)}` }));
}

import { groupBy } from '../../collections.js';
import { nameOfSubject, subjectsOf, type Subject } from '../../graph/graph.js';
import type { Plan } from '../../plan/plan.js';
import type { ReportEntry } from './condition-report.js';
import type { Reasons } from './reasons.js';

/** An entry of the report, with the names of the subjects that are off only because it is. */
export interface FoldedEntry extends ReportEntry {
  readonly folded?: readonly string[];
}

/** The part of a report's state that folding needs. */
interface Entries {
  readonly plan: Plan;
  readonly reasons: Reasons;
  isNotable(subject: Subject): boolean;
  entryOf(subject: Subject): ReportEntry;
}

/** Returns the entries of a report, less those that only repeat that their module is off. */
export function foldedEntriesOf(view: Entries): FoldedEntry[] {
  const subjects = subjectsOf(view.plan.graph).filter((subject) => view.isNotable(subject));
  const entries = new Map(subjects.map((subject) => [subject, view.entryOf(subject)]));
  const hasOwnReason = (subject: Subject): boolean =>
    entries.get(subject)?.outcomes.some(({ condition, matched }) => !matched && condition !== 'parent') ?? false;
  /** Follows the parents of a subject to the module that is off for a reason of its own, or else returns the subject. */
  const holderOf = (subject: Subject): Subject => {
    const lineage = new Set(entries.get(subject)?.active ? [] : [subject]);
    for (const each of lineage) {
      if (hasOwnReason(each)) return each.kind === 'module' ? each : subject;
      lineage.add(view.reasons.step(each).next ?? each);
    }
    return subject;
  };
  return [...groupBy(subjects, holderOf)].map(([holder, held]) => ({
    ...(entries.get(holder) as ReportEntry),
    folded: [...new Set(held.flatMap((subject) => (subject === holder ? [] : nameOfSubject(subject))))],
  }));
}

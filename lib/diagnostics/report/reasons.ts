import { nameOfSubject, parentOf, readAll, type Subject } from '../../graph/graph.js';
import type { Evaluations } from '../../plan/evaluations.js';
import type { Plan } from '../../plan/plan.js';
import { nearMissOf } from '../../properties/similar-keys.js';
import { outcomesOf, type Outcome } from './outcomes.js';
import { keysReadFor, unsetAmong } from './user-code.js';

/** A long chain of causes shows this many steps from each end. */
const SHOWN_STEPS = 3;

/** The reason why one subject is off, with the subjects that caused it by being off themselves. */
interface Reason {
  readonly text: string;
  readonly next?: Subject;
}

/** Explains why subjects are off. */
export class Reasons {
  /** The constructor reads the modules that are off, since the reasons may lie in them. */
  constructor(
    readonly plan: Plan,
    readonly environment = (plan.evaluations as Evaluations).environment,
  ) {
    readAll(plan.graph);
  }

  messageOf({ message, unset = [] }: Outcome): string {
    const nearMiss = unset.map((name) => nearMissOf(name, this.environment)).find(Boolean);
    return nearMiss ? `${message}; did you mean "${nearMiss}", which is set?` : message;
  }

  /**
   * Returns the subject's own reason, followed by the reasons of the subjects that it depends on, down to the first
   * cause.
   */
  chain(subject: Subject): string[] {
    const lines: string[] = [];
    const seen = new Set<Subject>();
    for (let current: Subject | undefined = subject; current && !seen.has(current);) {
      seen.add(current);
      const step: Reason = this.step(current);
      lines.push(lines.length === 0 ? step.text : `${nameOfSubject(current)}: ${step.text}`);
      current = step.next;
    }
    const hidden = lines.length - 2 * SHOWN_STEPS;
    return hidden > 1 ? lines.toSpliced(SHOWN_STEPS, hidden, `… ${hidden} more steps …`) : lines;
  }

  /** Formats names and reasons in two columns. */
  table(subjects: readonly Subject[]): string[] {
    const width = Math.max(...subjects.map((subject) => nameOfSubject(subject).length)) + 3;
    const rows = subjects.map((subject) =>
      this.chain(subject).map(
        (line, index) =>
          `  ${(index === 0 ? nameOfSubject(subject) : '').padEnd(width)}${index === 0 ? '' : '<- '}${line}`,
      ),
    );
    // A module that is registered twice has each of its providers twice.
    return [...new Map(rows.map((lines) => [lines.join(), lines])).values()].flat();
  }

  step(subject: Subject): Reason {
    const outcomes = outcomesOf(subject, this.plan);
    if (outcomes) {
      const failed = outcomes.filter(({ matched }) => !matched);
      const text = failed.map((outcome) => this.messageOf(outcome)).join('; ') || 'its conditions cannot be decided';
      const unset = unsetAmong(keysReadFor(subject, this.plan));
      return {
        text: unset ? `${text} (it found ${unset})` : text,
        next: failed.flatMap(({ causes = [] }) => causes)[0],
      };
    }
    if (subject.kind !== 'module') {
      const host = parentOf(subject);
      return { text: `its ${host.kind} ${host.name} is off`, next: host };
    }
    const refused = subject.importers.filter((edge) => this.plan.decisionOf(edge)).map((edge) => this.step(edge));
    if (refused.length > 0)
      return { text: [...new Set(refused.map(({ text }) => text))].join('; '), next: refused[0]?.next };
    const [importer] = subject.importers.toSorted((a, b) => a.module.position - b.module.position).map(parentOf);
    return importer
      ? { text: `it is imported by ${importer.name}, which is off`, next: importer }
      : { text: 'nothing imports it' };
  }
}

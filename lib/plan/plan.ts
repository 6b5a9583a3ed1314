import type { Verdict } from '../declarations/rules.js';
import { hostOf, type Graph, type ModuleNode, type Subject } from '../graph/graph.js';

export interface Outcome extends Verdict {
  readonly condition: string;
  /** What it waited for in vain, because that is off. */
  readonly causes?: readonly Subject[];
  /** Why providers that are on did not count. */
  readonly unseen?: readonly string[];
}

interface Decision {
  readonly on: boolean;
  readonly outcomes: readonly Outcome[];
  readonly stage: number;
}

/**
 * What is on, and why. The boot is the first stage and each lazy module adds one; a plan never sees
 * a later stage. Only modules and conditional subjects whose host is on have a decision of their own.
 */
export class Plan {
  readonly stage: number;
  /** How many modules the graph had at this stage. */
  readonly size: number;
  private readonly fresh = new Map<Subject, Decision>();
  private readonly committed: Map<Subject, Decision>;

  constructor(
    readonly graph: Graph,
    readonly previous?: Plan,
  ) {
    this.stage = previous ? previous.stage + 1 : 0;
    this.size = graph.modules.length;
    this.committed = previous?.committed ?? this.fresh;
  }

  record(subject: Subject, on: boolean, outcomes: readonly Outcome[]): void {
    this.fresh.set(subject, { on, outcomes, stage: this.stage });
  }

  /** Makes this stage the ground for later ones. A stage that fails is never committed. */
  commit(): void {
    if (this.fresh === this.committed) return;
    for (const [subject, decision] of this.fresh) this.committed.set(subject, decision);
    this.fresh.clear();
  }

  decisionOf(subject: Subject): Decision | undefined {
    const decision = this.fresh.get(subject) ?? this.committed.get(subject);
    return decision && decision.stage <= this.stage ? decision : undefined;
  }

  readonly isOn = (subject: Subject): boolean => {
    if (subject === this.graph.entry) return true;
    const decision = this.decisionOf(subject);
    if (decision || subject.kind === 'module') return decision?.on ?? false;
    return subject.rules.length === 0 && this.isOn(hostOf(subject));
  };

  /** The modules that this stage switched on. */
  newModules(): ModuleNode[] {
    return this.graph.modules.filter((module) => this.isOn(module) && this.decisionOf(module)?.stage === this.stage);
  }
}

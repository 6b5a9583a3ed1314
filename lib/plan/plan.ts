import type { Callback } from '../declarations/entries.js';
import type { Rule } from '../declarations/rules.js';
import { parentOf, type Graph, type Import, type Member, type ModuleNode, type Subject } from '../graph/graph.js';
import type { Step } from '../graph/visibility.js';
import { NONE } from '../nest/metadata/metadata.js';
import type { ReadLog } from '../properties/read-log.js';
import type { Evaluations } from './evaluations.js';
import type { Problem } from './problem.js';

/** Returns the rules of a subject as they apply in one application, including the rule that `exclude` adds. */
export type RulesOf = (subject: Subject) => readonly Rule[];

/** One call of a factory or an `importWhen` function. */
export interface Call {
  readonly subject: Import | Member;
  readonly callback: Callback;
  readonly log: ReadLog;
  readonly result?: unknown;
  readonly failure?: Problem;
}

interface Decision {
  readonly on: boolean;
  readonly plan: Plan;
}

/**
 * A plan records which subjects are on. The boot has one plan, and each lazy module adds another on top of it. A plan
 * never sees a later one.
 *
 * Decisions are stored only for modules, and for conditional subjects whose parent is on. Every other subject follows
 * its parent.
 */
export class Plan {
  /** The import of the root module, or of the lazy module that this plan is for. */
  readonly rootImport: Import;
  /** The number of modules in the graph when this plan was made. */
  readonly size: number;
  private readonly depth: number;
  private readonly own = new Map<Subject, Decision>();
  /**
   * The decisions of all committed plans. The plans share one map, so that a lookup does not get slower with each lazy
   * module.
   */
  private readonly committed: Map<Subject, Decision>;
  private readonly on: Decision = { on: true, plan: this };
  private readonly off: Decision = { on: false, plan: this };

  /**
   * A plan of only the parts that have no condition needs no `evaluations`. `addedMembers` have joined modules that an
   * earlier plan switched on, as middleware does.
   */
  constructor(
    readonly graph: Graph,
    readonly rulesOf: RulesOf,
    readonly previous?: Plan,
    readonly evaluations?: Evaluations,
    readonly addedMembers: readonly Member[] = NONE,
  ) {
    this.rootImport = graph.entry.imports.at(-1) as Import;
    this.size = graph.modules.length;
    this.depth = previous ? previous.depth + 1 : 0;
    this.committed = previous?.committed ?? this.own;
  }

  record(subject: Subject, on: boolean): void {
    this.own.set(subject, on ? this.on : this.off);
  }

  /** Makes these decisions permanent, so that a lazy module that is loaded later cannot change them. */
  commit(): void {
    if (this.own !== this.committed) for (const [subject, decision] of this.own) this.committed.set(subject, decision);
  }

  decisionOf(subject: Subject): Decision | undefined {
    const decision = this.own.get(subject) ?? (this.previous && this.committed.get(subject));
    if (decision) return decision.plan === this || decision.plan.depth < this.depth ? decision : undefined;
    return subject.kind === 'provider' && subject.rules.length === 1 && !subject.owner
      ? this.decisionByEvaluation(subject)
      : undefined;
  }

  /**
   * Returns a decision straight from the cached evaluation. Thousands of providers may share one condition on the
   * environment, and storing a decision for each would waste memory.
   */
  private decisionByEvaluation(provider: Member): Decision | undefined {
    const { on, plan } = this.decisionOf(provider.module) ?? {};
    const rule = plan?.rulesOf(provider)[0];
    const value = on && rule?.kind === 'environment' ? plan?.evaluations?.of(rule).value : undefined;
    return value === undefined ? undefined : value ? plan?.on : plan?.off;
  }

  readonly isOn = (subject: Subject): boolean =>
    this.decisionOf(subject)?.on ??
    (subject.kind === 'module'
      ? subject === this.graph.entry
      : this.rulesOf(subject).length === 0 && this.isOn(parentOf(subject)));

  /** Whether exports travel along a step, which requires that both the step and its module are on. */
  readonly isOpen = (step: Step): boolean =>
    this.isOn(step) && (step.kind === 'module' || (step.target !== undefined && this.isOn(step.target)));

  /** Returns the subjects that this plan has decided, without those of earlier plans. */
  decided(): Subject[] {
    const subjects = new Set([...this.own.keys(), ...this.newModules().flatMap(({ members }) => members)]);
    return [...subjects].filter((subject) => this.decisionOf(subject)?.plan === this);
  }

  /** Returns the modules that this plan has switched on, in listing order. */
  newModules(): ModuleNode[] {
    return this.graph.modules.filter((module) => this.own.get(module) === this.on);
  }
}

/** Creates the plan of everything that is on before any condition is evaluated. */
export function unconditionalPlan(graph: Graph, rulesOf: RulesOf, previous?: Plan): Plan {
  const plan = new Plan(graph, rulesOf, previous);
  // The root is included regardless of its conditions, since they are decided by the configuration that it imports.
  const modules = new Set(previous ? [graph.entry] : [graph.entry, graph.root]);
  for (const module of modules) {
    if (module !== graph.entry) plan.record(module, true);
    graph.read(module);
    for (const edge of module.imports.filter(plan.isOn)) {
      // A config module that failed to load would otherwise be mistaken for an absent one.
      if (edge.failure) throw edge.failure.error;
      if (edge.target && !plan.decisionOf(edge.target) && rulesOf(edge.target).length === 0) modules.add(edge.target);
    }
  }
  return plan;
}

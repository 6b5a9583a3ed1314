import { leavesOf, type EnvironmentRule, type Rule } from '../declarations/rules.js';
import { nameOf } from '../declarations/tokens.js';
import { autoConfigurationRanks } from '../graph/auto-configuration-order.js';
import { classesOf, subjectsOf, type Graph, type Subject } from '../graph/graph.js';
import type { Answers } from './answers.js';
import { Clauses, SubjectAtom } from './clauses.js';
import { evaluate } from './formula.js';
import { outcomeOf } from './outcomes.js';
import { Plan } from './plan.js';
import type { Problem } from './problem.js';
import { solve, type Conflict } from './solver.js';

export interface PlanRequest {
  readonly graph: Graph;
  readonly answers: Answers;
  /** The rule that switches off an excluded class, if it is one. */
  readonly exclusionOf: (type: unknown) => Rule | undefined;
  readonly previous?: Plan;
}

export const exclusion = (message: string): EnvironmentRule => ({
  kind: 'environment',
  description: 'exclude',
  inputs: [],
  evaluate: () => ({ matched: false, message }),
});

/** A subject's own rules, and those that the application adds. */
export function effectiveRules({
  graph,
  exclusionOf,
}: Pick<PlanRequest, 'graph' | 'exclusionOf'>): (subject: Subject) => readonly Rule[] {
  const configured = new Set(
    graph.modules.filter((node) => node.autoConfiguration && node.identity.dynamicMetadata).map(({ type }) => type),
  );
  return (subject) => {
    for (const type of classesOf(subject)) {
      const excluded = type === undefined ? undefined : exclusionOf(type);
      if (excluded) return [excluded];
    }
    if (subject.kind !== 'module' || subject.identity.dynamicMetadata || !configured.has(subject.type))
      return subject.rules;
    // An auto-configuration is applied once, so its plain class yields to a form that was given options.
    const other: Rule = { kind: 'configuration', description: '', target: subject.type };
    return [
      ...subject.rules,
      { kind: 'not', description: `not imported as ${nameOf(subject.type)} with options`, rules: [other] },
    ];
  };
}

export function clausesFor(request: PlanRequest): Clauses {
  return new Clauses({ ...request, rulesOf: effectiveRules(request), rankOf: autoConfigurationRanks(request.graph) });
}

/** Decides every subject of the graph as it stands. */
export async function decide(request: PlanRequest): Promise<{ plan: Plan; problems: Problem[] }> {
  const { graph, answers, previous } = request;
  const clauses = clausesFor(request);
  const subjects = subjectsOf(graph);
  for (const subject of subjects) clauses.of(subject);
  const [conflict] = await solve(clauses.atoms.values());

  const plan = new Plan(graph, previous);
  const problems: Problem[] = [];
  for (const atom of clauses.atoms.values()) {
    if (!evaluate(atom.gate)) continue;
    const { subject } = atom;
    for (const rule of leavesOf(atom.clauses.map((clause) => clause.rule))) {
      if (rule.kind !== 'environment') continue;
      const answer = answers.to(rule);
      if (answer.value === undefined && !answer.custom) await answer.ask();
      if (answer.failure)
        problems.push({
          kind: 'failure',
          subject,
          condition: rule.description,
          custom: answer.custom,
          ...answer.failure,
        });
    }
    const outcomes = atom.clauses.map((clause) => outcomeOf(clause, subject, clauses));
    plan.record(
      subject,
      atom.value === true,
      outcomes.every((outcome) => outcome !== undefined)
        ? outcomes
        : outcomes.filter((outcome) => outcome !== undefined),
    );
  }
  for (const subject of subjects) {
    if (subject.failure && plan.isOn(subject)) problems.push({ kind: 'failure', subject, ...subject.failure });
  }
  // Later conflicts may only follow from the arbitrary values that the first one left.
  if (conflict) problems.push(problemOf(conflict));
  return { plan, problems };
}

function problemOf({ kind, cycle }: Conflict): Problem {
  const atoms = cycle.filter((atom) => atom instanceof SubjectAtom).filter(({ clauses }) => clauses.length > 0);
  const conditions = atoms.map(({ clauses }) => clauses.map(({ rule }) => rule.description).join(', '));
  return { kind, cycle: atoms.map(({ subject }) => subject), conditions };
}

import { leavesOf, type CompositeRule, type EnvironmentRule, type Rule } from '../declarations/rules.js';
import { nameOf } from '../declarations/tokens.js';
import { autoConfigurationRanks } from '../graph/auto-configuration-order.js';
import {
  classesOf,
  loadersOf,
  subjectsOf,
  type Graph,
  type Import,
  type Member,
  type ModuleNode,
  type Subject,
} from '../graph/graph.js';
import type { Answers } from './answers.js';
import { Clauses, combine, SubjectAtom } from './clauses.js';
import { all, evaluate, type Atom, type Formula } from './formula.js';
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

/** Whether rules that look at the environment alone all hold. */
export async function holdsIn(rules: readonly Rule[], answers: Answers): Promise<boolean> {
  const formulaOf = (rule: Rule): Formula =>
    rule.kind === 'environment'
      ? answers.to(rule)
      : combine(rule as CompositeRule, (rule as CompositeRule).rules.map(formulaOf));
  const atom: Atom = { kind: 'atom', gate: true, formula: all(rules.map(formulaOf)), rank: [] };
  await solve([atom]);
  return atom.value === true;
}

/**
 * The factories and `importWhen` functions that the environment alone switches on. Calling these
 * first means that no condition on providers is answered before what they give is known.
 */
export async function certainLoaders(request: PlanRequest): Promise<(Import | Member)[]> {
  const { graph, answers, previous } = request;
  if (loadersOf(graph).length === 0) return [];
  const rulesOf = effectiveRules(request);
  const certainly = async (subject: Subject): Promise<boolean> => {
    const rules = rulesOf(subject);
    const isDecidable = leavesOf(rules).every(({ kind }) => kind === 'environment');
    return (
      previous?.decisionOf(subject)?.on ?? (rules.length === 0 || (isDecidable && (await holdsIn(rules, answers))))
    );
  };

  const loaders: (Import | Member)[] = [];
  const modules = new Set<ModuleNode>([graph.entry]);
  for (const module of modules) {
    for (const subject of [...module.imports, ...module.members.filter(({ load }) => load)]) {
      if ((subject.owner && !(await certainly(subject.owner))) || !(await certainly(subject))) continue;
      if (subject.load) loaders.push(subject);
      const target = subject.kind === 'import' ? subject.target : undefined;
      if (target && !modules.has(target) && (await certainly(target))) modules.add(target);
    }
  }
  return loaders;
}

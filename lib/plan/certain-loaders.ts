import { leavesOf, type CompositeRule, type Rule } from '../declarations/rules.js';
import { loadersOf, type Import, type Member, type ModuleNode, type Subject } from '../graph/graph.js';
import type { Answers } from './answers.js';
import { combine } from './clauses.js';
import { all, type Atom, type Formula } from './formula.js';
import { effectiveRules, type PlanRequest } from './planner.js';
import { solve } from './solver.js';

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

import { append, groupBy } from '../../collections.js';
import { requestOf, type Token } from '../../declarations/tokens.js';
import {
  isConditional,
  moduleOf,
  registrationsFor,
  subjectsOf,
  type Consumer,
  type Graph,
  type Member,
  type Registration,
  type Subject,
} from '../../graph/graph.js';
import { sharedQualifiersOf } from '../../graph/registrations.js';
import { dependenciesOf } from '../../nest/metadata/injections.js';
import { Evaluation } from '../../plan/evaluations.js';
import type { Plan } from '../../plan/plan.js';
import { components } from '../../plan/solver/components.js';
import { unknownsOf, type Atom, type Formula, type Question } from '../../plan/solver/formula.js';
import { seenFrom } from '../../plan/solver/provider-terms.js';
import { Formulas } from '../../plan/solver/subject-formulas.js';
import type { Variable, Variables } from './variables.js';

/** The formulas that together decide whether something goes wrong at one place. */
type Site = Formula[];

function* dependencySites(graph: Graph, formulas: Formulas): Generator<Site> {
  const consumers = subjectsOf(graph).filter((subject): subject is Consumer => subject.kind !== 'import');
  const sites = new Map<Consumer, { site: Site; providers: Member[] }[]>();
  for (const consumer of consumers) {
    const provider = consumer.kind === 'module' ? consumer.type : consumer.provider;
    for (const { token } of provider ? dependenciesOf(provider) : []) {
      if (token === undefined) continue;
      const registrations = registrationsFor(graph, token);
      const site = [
        formulas.of(consumer),
        ...registrations.map((each) => seenFrom(moduleOf(consumer), each, formulas)),
        ...rivalsWithinModules(registrations).map((member) => formulas.of(member)),
      ];
      append(sites, consumer, {
        site,
        providers: registrations.map(({ member }) => member).filter((member) => member !== consumer),
      });
      // A list is never missing or ambiguous.
      if (requestOf(token)?.kind !== 'all') yield site;
    }
  }
  const needs = (consumer: Consumer): Member[] => sites.get(consumer)?.flatMap(({ providers }) => providers) ?? [];
  for (const cycle of components<Consumer>(sites.keys(), needs)) {
    if (cycle.length > 1) yield cycle.flatMap((consumer) => sites.get(consumer)?.flatMap(({ site }) => site) ?? []);
  }
}

/** Two plain conditional providers in one module make candidates of all providers of their token. */
function rivalsWithinModules(registrations: readonly Registration[]): Member[] {
  if (registrations.some(({ explicit }) => explicit)) return [];
  const byModule = groupBy(registrations.map(({ member }) => member).filter(isConditional), moduleOf);
  return [...byModule.values()].filter((members) => members.length > 1).flat();
}

function* qualifierSites(graph: Graph, formulas: Formulas): Generator<Site> {
  for (const token of sharedQualifiersOf(graph)) {
    for (const module of graph.modules) {
      const seen = registrationsFor(graph, token)
        .map((each) => seenFrom(module, each, formulas))
        .filter((formula) => formula !== false);
      if (seen.length > 1) yield [formulas.of(module), ...seen];
    }
  }
}

function subjectSite(subject: Subject, graph: Graph, formulas: Formulas): Site {
  const listed = subject.kind === 'enhancer' ? registrationsFor(graph, subject.token as Token) : [];
  return [formulas.of(subject), ...listed.map(({ member }) => formulas.of(member))];
}

/** For each place where the wiring can fail, the variables that it depends on. `plan` must have decided nothing yet. */
export function interactingGroups(plan: Plan, variables: Variables): Set<Variable>[] {
  const { graph } = plan;
  const formulas = new Formulas(plan);
  for (const module of graph.modules) formulas.undecided.add(module);
  type Leaf = Atom | Question;
  const leavesIn = (formula: Formula): Leaf[] => unknownsOf(formula).map(({ leaf }) => leaf);
  const below = (leaf: Leaf): Leaf[] => (leaf.kind === 'atom' ? leavesIn(leaf.formula) : []);
  const subjects = subjectsOf(graph).map((subject) => subjectSite(subject, graph, formulas));
  const sites = [...subjects, ...dependencySites(graph, formulas), ...qualifierSites(graph, formulas)].map((site) =>
    site.flatMap(leavesIn),
  );

  const supports = new Map<Leaf, Set<Variable>>();
  const supportOf = (leaves: Leaf[]): Set<Variable> => {
    const parts = [...new Set(leaves.flatMap((leaf) => supports.get(leaf) ?? []))];
    return parts.length === 1 ? (parts[0] as Set<Variable>) : new Set(parts.flatMap((part) => [...part]));
  };
  for (const group of components(sites.flat(), below)) {
    const [first] = group;
    const support = first instanceof Evaluation ? new Set(variables.of([first.rule])) : supportOf(group.flatMap(below));
    for (const leaf of group) supports.set(leaf, support);
  }
  return [...variables.ofFiles().map(({ linked }) => linked), ...new Set(sites.map(supportOf))];
}

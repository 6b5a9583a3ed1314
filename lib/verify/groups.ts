import { append, groupBy } from '../collections.js';
import { qualifiedToken, requestOf, type Token } from '../declarations/tokens.js';
import {
  loadersOf,
  moduleOf,
  subjectsOf,
  type Binding,
  type Graph,
  type Member,
  type Subject,
} from '../graph/graph.js';
import { dependenciesOf } from '../nest/injections.js';
import { Answer } from '../plan/answers.js';
import { bindingsFor, isConditional } from '../plan/candidates.js';
import type { Clauses } from '../plan/clauses.js';
import { components } from '../plan/components.js';
import { unknownsOf, type Atom, type Formula, type Question } from '../plan/formula.js';
import type { Consumer } from '../plan/problem.js';
import type { Variable, Variables } from './variables.js';

/** The formulas that together decide whether something goes wrong at one place. */
type Site = Formula[];

function* dependencySites(graph: Graph, clauses: Clauses): Generator<Site> {
  const consumers = subjectsOf(graph).filter((subject): subject is Consumer => subject.kind !== 'import');
  const sites = new Map<Consumer, { site: Site; providers: Member[] }[]>();
  for (const consumer of consumers) {
    const provider = consumer.kind === 'module' ? consumer.type : consumer.provider;
    for (const { token } of provider ? dependenciesOf(provider) : []) {
      if (token === undefined) continue;
      const bindings = bindingsFor(graph, token);
      const site = [
        clauses.of(consumer),
        ...seenFrom(consumer, bindings, clauses),
        ...rivalsWithinModules(bindings).map((member) => clauses.of(member)),
      ];
      append(sites, consumer, {
        site,
        providers: bindings.map(({ member }) => member).filter((member) => member !== consumer),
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

function seenFrom(consumer: Consumer, bindings: readonly Binding[], clauses: Clauses): Formula[] {
  const sight = clauses.sightOf(moduleOf(consumer).members[0] ?? consumer);
  return bindings.map((binding) => sight.sees(binding));
}

/** Two plain conditional providers in one module make candidates of all providers of their token. */
function rivalsWithinModules(bindings: readonly Binding[]): Member[] {
  if (bindings.some(({ explicit }) => explicit)) return [];
  const byModule = groupBy(bindings.map(({ member }) => member).filter(isConditional), moduleOf);
  return [...byModule.values()].filter((members) => members.length > 1).flat();
}

function* qualifierSites(graph: Graph, clauses: Clauses): Generator<Site> {
  const named = new Map<Token, Binding[]>();
  for (const binding of [...graph.bindings.values()].flat()) {
    if (binding.qualifier !== undefined) append(named, qualifiedToken(binding.token, binding.qualifier), binding);
  }
  for (const bindings of named.values()) {
    for (const module of bindings.length > 1 ? graph.modules : []) {
      const seen = seenFrom(module, bindings, clauses).filter((formula) => formula !== false);
      if (seen.length > 1) yield [clauses.of(module), ...seen];
    }
  }
}

function subjectSite(subject: Subject, graph: Graph, clauses: Clauses): Site {
  const listed = subject.kind === 'enhancer' ? bindingsFor(graph, subject.token as Token) : [];
  return [clauses.of(subject), ...listed.map(({ member }) => clauses.of(member))];
}

/** For each place where the wiring can fail, the variables that it depends on. `clauses` must have no answers yet. */
export function interactingGroups(graph: Graph, clauses: Clauses, variables: Variables): Set<Variable>[] {
  type Leaf = Atom | Question;
  const leavesIn = (formula: Formula): Leaf[] => unknownsOf(formula).map(({ leaf }) => leaf);
  const below = (leaf: Leaf): Leaf[] => (leaf.kind === 'atom' ? leavesIn(leaf.formula) : []);
  const subjects = subjectsOf(graph).map((subject) => subjectSite(subject, graph, clauses));
  const sites = [...subjects, ...dependencySites(graph, clauses), ...qualifierSites(graph, clauses)].map((site) =>
    site.flatMap(leavesIn),
  );

  const supports = new Map<Leaf, Set<Variable>>();
  const supportOf = (leaves: Leaf[]): Set<Variable> => {
    const parts = [...new Set(leaves.flatMap((leaf) => supports.get(leaf) ?? []))];
    return parts.length === 1 ? (parts[0] as Set<Variable>) : new Set(parts.flatMap((part) => [...part]));
  };
  for (const group of components(sites.flat(), below)) {
    const [first] = group;
    const support = first instanceof Answer ? new Set(variables.of([first.rule])) : supportOf(group.flatMap(below));
    for (const leaf of group) supports.set(leaf, support);
  }
  const loaders = loadersOf(graph).map(
    (loader) => new Set([...supportOf(leavesIn(clauses.of(loader))), ...variables.listed()]),
  );
  return [...new Set(sites.map(supportOf)), ...loaders];
}

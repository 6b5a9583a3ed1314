import type { Application } from '../../boot/application.js';
import { rulesIn } from '../../boot/planning.js';
import { append, getOrCreate, groupBy } from '../../collections.js';
import { isMapToken, requestOf, type Token } from '../../declarations/tokens.js';
import { modulesOfExplorer } from '../../diagnostics/report/idle-handlers.js';
import { declarationsIn, injectionsIn, listedTokensAmong } from '../../graph/declarations.js';
import {
  configuredOf,
  isConditional,
  moduleOf,
  registrationsFor,
  subjectsOf,
  type Consumer,
  type Graph,
  type Member,
  type ModuleNode,
  type Registration,
  type Subject,
} from '../../graph/graph.js';
import { sharedQualifiersOf } from '../../graph/registrations.js';
import { isGlobalEnhancerToken } from '../../nest/core/core-tokens.js';
import { NONE } from '../../nest/metadata/metadata.js';
import { handlersOf, type Explorer } from '../../nest/methods/handlers.js';
import { Evaluation, Evaluations } from '../../plan/evaluations.js';
import { Plan } from '../../plan/plan.js';
import { components } from '../../plan/solver/components.js';
import { unknownsOf, type Atom, type Formula, type Question } from '../../plan/solver/formula.js';
import { seenFrom } from '../../plan/solver/provider-terms.js';
import { Formulas } from '../../plan/solver/subject-formulas.js';
import type { Environment } from '../../properties/environment.js';
import type { Dimension } from './combination.js';
import type { Dimensions } from './dimensions.js';

// Finds the groups of dimensions that interact. To try every combination of all dimensions would take exponential time.
// But each fault shows at one place, such as one dependency of one provider, and only a few dimensions decide what happens
// there. So this file lists those places, called sites, and gives for each the dimensions that it depends on. To try every
// combination within each group then finds every fault.
//
// Suppose that Mailer, which needs the profile "web", injects a Transport, and that the only Transport needs "smtp.url". The
// site of that dependency has two formulas, "Mailer is on" and "Transport is on and visible", so its group has the profile
// and the property. The formulas are those of the solver (plan/solver/formula.ts). Their leaves are atoms, each of which
// stands for a module or a member being on, and questions, each of which is the `Evaluation` of one condition.

/** A site is a list of formulas that together decide whether something goes wrong at one place in the wiring. */
type Site = Formula[];

/**
 * The subjects that decide whether a token has candidates. If it has, the library picks the winner and refuses a tie.
 * Otherwise Nest takes the first provider that it finds. A token has candidates if a module that is on declares one or
 * injects the token as a list, or if one module has two conditional providers of it.
 */
function subjectsMakingCandidates(registrations: readonly Registration[], listers: readonly ModuleNode[]): Subject[] {
  if (registrations.length < 2 || registrations.every(({ explicit }) => explicit)) return [];
  const declaring = registrations.flatMap(({ member, explicit }) => (explicit ? member.module : []));
  const byModule = groupBy(registrations.map(({ member }) => member).filter(isConditional), moduleOf);
  const rivals = declaring.length > 0 ? [] : [...byModule.values()].filter((members) => members.length > 1).flat();
  return [...declaring, ...listers, ...rivals];
}

function* dependencySites(graph: Graph, formulas: Formulas): Generator<Site> {
  const injections = injectionsIn(graph.modules);
  const listers = new Map<Token, ModuleNode[]>();
  for (const { consumer, dependencies } of injections)
    for (const token of listedTokensAmong(dependencies)) append(listers, token, moduleOf(consumer));

  const sites = new Map<Consumer, { site: Site; providers: Member[] }[]>();
  for (const { consumer, dependencies } of injections) {
    // Another provider of the consumer's own token in its module may replace the consumer.
    const ownToken = consumer.kind === 'module' ? undefined : consumer.registrations[0]?.token;
    const ofOwnToken =
      ownToken === undefined || isGlobalEnhancerToken(ownToken) ? [] : registrationsFor(graph, ownToken);
    const replacers = ofOwnToken.map(({ member }) => member).filter(({ module }) => module === moduleOf(consumer));
    const ofConsumer = [consumer, ...replacers];
    if (replacers.length > 1)
      ofConsumer.push(...(subjectsMakingCandidates(ofOwnToken, listers.get(ownToken as Token) ?? []) as Consumer[]));
    for (const { token } of dependencies) {
      const registrations = token === undefined ? [] : registrationsFor(graph, token);
      const deciding = [...ofConsumer, ...subjectsMakingCandidates(registrations, listers.get(token as Token) ?? [])];
      const site = [
        ...deciding.map((subject) => formulas.of(subject)),
        ...registrations.map((each) => seenFrom(moduleOf(consumer), each, formulas)),
      ];
      const providers = registrations.map(({ member }) => member).filter((member) => member !== consumer);
      append(sites, consumer, { site, providers });
      // A list is never missing or ambiguous. A map fails for each candidate without a qualifier by itself.
      if (requestOf(token)?.kind !== 'all') yield site;
      for (const each of isMapToken(token)
        ? registrations.filter(({ options }) => options.qualifier === undefined)
        : [])
        yield [formulas.of(consumer), seenFrom(moduleOf(consumer), each, formulas)];
    }
  }
  // A cycle exists only if all its dependencies do, so it is one site.
  const needs = (consumer: Consumer): Member[] => sites.get(consumer)?.flatMap(({ providers }) => providers) ?? [];
  for (const cycle of components<Consumer>(sites.keys(), needs)) {
    if (cycle.length > 1) yield cycle.flatMap((consumer) => sites.get(consumer)?.flatMap(({ site }) => site) ?? []);
  }
}

/** The places where one module may see two candidates with the same qualifier. */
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

/**
 * A subject may fail merely by being on, or by what its `@Configured` reads. An enhancer also fails if it is named while its
 * provider is off.
 */
function subjectSite(subject: Subject, graph: Graph, formulas: Formulas): Site {
  const listed = subject.kind === 'enhancer' ? registrationsFor(graph, subject.token as Token) : [];
  const calls = configuredOf(subject).map(({ rule }) => (formulas.plan.evaluations as Evaluations).of(rule));
  return [formulas.of(subject), ...calls, ...listed.map(({ member }) => formulas.of(member))];
}

/** A job or a listener never runs if it is on while every module that would discover it is off. */
function* explorerSites(graph: Graph, formulas: Formulas): Generator<Site> {
  const explorers = new Map<Explorer, ModuleNode[]>();
  for (const { members } of graph.modules) {
    for (const member of members) {
      for (const { explorer, method } of member.type && member.kind !== 'enhancer' ? handlersOf(member.type) : NONE) {
        if (!explorer) continue;
        const subject = members.find((other) => other.owner === member && other.method === method) ?? member;
        const modules = getOrCreate(explorers, explorer, () => modulesOfExplorer(graph, explorer));
        yield [subject, ...modules].map((each) => formulas.of(each));
      }
    }
  }
}

type Leaf = Atom | Question;

const leavesIn = (formula: Formula): Leaf[] => unknownsOf(formula).map(({ leaf }) => leaf);

/** Gives the dimensions of each site. An atom depends on those of the atoms and conditions in its own formula. */
function dimensionsOfSites(sites: readonly Site[], dimensions: Dimensions): Set<Dimension>[] {
  const leavesBySite = sites.map((site) => site.flatMap(leavesIn));
  const below = (leaf: Leaf): Leaf[] => (leaf.kind === 'atom' ? leavesIn(leaf.formula) : []);
  const byLeaf = new Map<Leaf, Set<Dimension>>();
  const unionOf = (leaves: Leaf[]): Set<Dimension> => {
    const parts = [...new Set(leaves.flatMap((leaf) => byLeaf.get(leaf) ?? []))];
    return parts.length === 1 ? (parts[0] as Set<Dimension>) : new Set(parts.flatMap((part) => [...part]));
  };
  // The components come in the order of their dependencies, and the atoms of one cycle share their dimensions.
  for (const component of components(leavesBySite.flat(), below)) {
    const [first] = component;
    const own = first instanceof Evaluation ? new Set(dimensions.of(first.rule)) : unionOf(component.flatMap(below));
    for (const leaf of component) byLeaf.set(leaf, own);
  }
  return leavesBySite.map(unionOf);
}

/** Returns, for each place where the application can fail, the dimensions that decide whether it does. */
export function interactingGroups(app: Application, configured: Environment, dimensions: Dimensions): Set<Dimension>[] {
  const { graph } = app.reader;
  // In a plan that has decided nothing, the formula of each subject says when it would be on.
  const formulas = new Formulas(new Plan(graph, rulesIn(app, []), undefined, new Evaluations(configured)));
  for (const module of graph.modules) formulas.undecided.add(module);
  const { values, classes } = declarationsIn(graph);
  const readers = [
    ...values.map(({ consumer, request }) => ({ subject: consumer, name: request.name })),
    ...classes.map(({ member, prefix }) => ({ subject: member, name: prefix })),
  ];
  const groups = dimensionsOfSites(
    [
      ...readers.map(({ subject }) => [formulas.of(subject)]),
      ...subjectsOf(graph).map((subject) => subjectSite(subject, graph, formulas)),
      ...dependencySites(graph, formulas),
      ...qualifierSites(graph, formulas),
      ...explorerSites(graph, formulas),
    ],
    dimensions,
  );
  // The reader of a value fails if it is on while the value is unusable. Its fields fail one by one.
  const ofValues = readers.flatMap(({ name }, index) =>
    dimensions.affecting(name).map(({ linked }) => new Set([...(groups[index] as Set<Dimension>), ...linked])),
  );
  const all = [...dimensions.ofConfiguration.map(({ linked }) => linked), ...new Set(groups), ...ofValues];
  // The library's own settings, such as conditional.exclude and conditional.strict, bear on every site.
  const ofSettings = dimensions.affecting('conditional');
  return ofSettings.length > 0
    ? [new Set<Dimension>(), ...all].map((group) => new Set([...group, ...ofSettings]))
    : all;
}

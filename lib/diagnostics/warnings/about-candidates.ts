import { leavesOf } from '../../declarations/rules.js';
import { nameOf, type Token } from '../../declarations/tokens.js';
import { injectionsIn } from '../../graph/declarations.js';
import {
  describe,
  parentOf,
  readAll,
  registrationsFor,
  type Graph,
  type Member,
  type ModuleNode,
  type Registration,
  type Subject,
} from '../../graph/graph.js';
import { waysBetween } from '../../graph/visibility.js';
import { isGlobalEnhancerToken } from '../../nest/core/core-tokens.js';
import type { Plan } from '../../plan/plan.js';
import { tokensOf } from '../../plan/solver/provider-terms.js';
import type { Warning } from './warning.js';

const baseClassOf = (type: unknown): unknown => Object.getPrototypeOf(type);

/** Returns the nearest base class of a class that is also the token of other providers. */
function tokenExtendedBy(type: unknown, graph: Graph): Token | undefined {
  const parent = baseClassOf(type);
  if (typeof parent !== 'function' || parent === Function.prototype) return undefined;
  const registrations = graph.registrations.get(parent) ?? [];
  const hasCandidates = registrations.some(
    ({ explicit, member }) => explicit || (member.type !== undefined && member.type !== parent),
  );
  return hasCandidates ? parent : tokenExtendedBy(parent, graph);
}

/**
 * Warns of a class that extends a token without being a candidate for it. In Spring a class is a candidate for every
 * type that it extends. Here it needs `@Provides`, which is easily forgotten.
 */
export function warningsAboutCandidates(plan: Plan): Warning[] {
  const { graph } = plan;
  const isSuspect = (member: Member): boolean =>
    member.rules.length > 0 &&
    member.kind === 'provider' &&
    member.token === member.type &&
    baseClassOf(member.type) !== Function.prototype &&
    member.registrations.length === 1 &&
    plan.isOn(member);
  const suspects = plan.newModules().flatMap(({ members }) => members.filter(isSuspect));
  if (suspects.length === 0) return [];
  // The competing candidates, or the consumers of the class, may be in a module that is off.
  readAll(graph);
  const extending = suspects.flatMap((member) => {
    const token = tokenExtendedBy(member.type, graph);
    return token ? { member, token } : [];
  });
  if (extending.length === 0) return [];
  const used = new Set<unknown>([
    ...injectionsIn(graph.modules).flatMap(({ dependencies }) => dependencies.map(({ token }) => token)),
    ...graph.modules.flatMap(({ members }) =>
      members.flatMap(({ kind, type, token }) => (kind === 'enhancer' || token !== type ? type : [])),
    ),
  ]);
  return extending
    .filter(({ member }) => !used.has(member.type))
    .map(({ member, token }) => ({
      id: `provides ${describe(member)}`,
      keys: [member.name],
      message:
        `${describe(member)} is on and extends ${nameOf(token)}, but is no candidate for it, and nothing injects it. ` +
        `Add @Provides(${nameOf(token)}) to it.`,
    }));
}

/** Whether a provider is meant to give way to any other provider of a token. */
function isDefault({ member, token, options }: Registration): boolean {
  const backsOff = (subject: Subject): boolean =>
    leavesOf(subject.rules).some(
      (rule) => rule.kind === 'provider' && rule.wants === 'none' && tokensOf(rule, subject).includes(token),
    );
  return options.fallback === true || [member, parentOf(member), member.module].some(backsOff);
}

/** Returns the auto-configurations that are on, and the modules that only they import. */
function autoConfiguredModulesOf(plan: Plan): Set<ModuleNode> {
  const found = new Set(plan.newModules().filter((module) => module.autoConfiguration && module !== plan.graph.root));
  const isOwned = ({ importers }: ModuleNode): boolean =>
    importers.every((edge) => found.has(edge.module) || !plan.isOn(edge));
  for (const module of found)
    for (const edge of module.imports)
      if (edge.target && plan.isOn(edge) && isOwned(edge.target)) found.add(edge.target);
  return found;
}

/** Warns of an auto-configuration's default that stays in use because it cannot see a candidate that the root module has. */
export function warningsAboutDefaults(plan: Plan): Warning[] {
  const { graph, isOn } = plan;
  const autoConfigured = autoConfiguredModulesOf(plan);
  const sees = (viewpoint: ModuleNode, { member: { module }, exported, options }: Registration): boolean =>
    options.global === true ||
    module === viewpoint ||
    (exported && waysBetween(viewpoint, module, plan.isOpen).length > 0);
  const registrations = [...autoConfigured]
    .flatMap(({ members }) => members.filter(isOn))
    .flatMap((member) => member.registrations);
  return registrations.flatMap((registration) => {
    const { member, token } = registration;
    const others = registrationsFor(graph, token).filter(
      (other) => other.member.module !== member.module && isOn(other.member),
    );
    const own = others.find(
      (other) => !autoConfigured.has(other.member.module) && !other.options.fallback && sees(graph.root, other),
    );
    // A candidate that the auto-configuration does see has already replaced a fallback there.
    const isReplaced = others.some((other) => sees(member.module, other) && !other.options.fallback);
    if (!own || isReplaced || isGlobalEnhancerToken(token) || !isDefault(registration)) return [];
    return {
      id: `default ${describe(member)}`,
      keys: [nameOf(token)],
      message:
        `${member.name} is the default for ${nameOf(token)} and stays in use, because its auto-configuration cannot see ${describe(own.member)}. ` +
        'Give yours the option global: true, in @Provides or candidate(). To keep both, add the name of the token to ignoreWarnings.',
    };
  });
}

import { nameOf, type Token } from '../../declarations/tokens.js';
import { injectionsIn } from '../../graph/declarations.js';
import { describe, readAll, type Graph, type Member } from '../../graph/graph.js';
import type { Plan } from '../../plan/plan.js';
import type { Warning } from './warning.js';

const parentOf = (type: unknown): unknown => Object.getPrototypeOf(type);

/** Returns the nearest base class of a class that is also the token of other providers. */
function tokenExtendedBy(type: unknown, graph: Graph): Token | undefined {
  const parent = parentOf(type);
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
    parentOf(member.type) !== Function.prototype &&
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

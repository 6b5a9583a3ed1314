import { append } from '../collections.js';
import { declarationOf } from '../declarations/class-declaration.js';
import { qualifiedToken, type Token } from '../declarations/tokens.js';
import { DeclarationError } from '../errors.js';
import {
  describe,
  exportNamesOf,
  moduleOf,
  type Binding,
  type Graph,
  type Member,
  type ModuleNode,
} from '../graph/graph.js';
import { components, cycleThrough } from './components.js';
import type { Consumer, Problem } from './problem.js';
import { membersOf, type Resolution, type Wiring } from './wiring.js';

/** One thing that a consumer injects. */
interface Need {
  readonly token: Token | undefined;
  readonly optional: boolean;
  readonly deferred: boolean;
}

interface CheckRequest {
  readonly wiring: Wiring;
  readonly modules: readonly ModuleNode[];
  /** The live consumers in those modules, with what each injects. */
  readonly consumers: ReadonlyMap<Consumer, readonly Need[]>;
  /** Also looks for cycles that pass through no candidate, which at a boot are Nest's to report. */
  readonly allCycles: boolean;
  readonly resolve: (consumer: Consumer, token: Token) => Resolution;
}

/** Everything that would stop Nest from building the modules, or make it build what is off. */
export function check(request: CheckRequest): Problem[] {
  const { wiring, modules } = request;
  return [
    ...modules.flatMap((module) => offEnhancers(module.members, wiring)),
    ...modules.flatMap((module) =>
      module.members.filter(({ declares }) => declares === 'more').flatMap((member) => idleRanking(member, request)),
    ),
    ...duplicateQualifiers(wiring),
    ...unmetDependencies(request),
    ...modules.flatMap((module) => unknownExports(module, wiring.graph)),
  ];
}

export function offEnhancers(members: readonly Member[], wiring: Wiring): Problem[] {
  const { isOn } = wiring.presence;
  const named = members.filter(({ kind, owner }) => kind === 'enhancer' && (!owner || wiring.isLive(owner)));
  return named.flatMap((enhancer): Problem[] => {
    if (!isOn(enhancer)) return [{ kind: 'off-enhancer', enhancer, off: [enhancer] }];
    const resolution =
      enhancer.provider && wiring.isManaged(enhancer.token as Token)
        ? wiring.resolve(enhancer.module, enhancer.token as Token)
        : undefined;
    if (resolution?.kind === 'one' && resolution.member.token !== enhancer.token) {
      return [{ kind: 'outranked-enhancer', enhancer, winner: resolution.member }];
    }
    const listed = (wiring.graph.bindings.get(enhancer.token as Token) ?? []).map(({ member }) => member);
    const off = listed.filter(({ type }) => type === enhancer.type);
    return off.length > 0 && !listed.some(isOn) ? [{ kind: 'off-enhancer', enhancer, off }] : [];
  });
}

/** In Spring a class is a candidate for whatever it extends. Here, without `@Provides`, its rank would be ignored. */
function idleRanking(member: Member, { wiring, consumers }: CheckRequest): Problem[] {
  const { type, provider, bindings } = member;
  const [own] = bindings;
  if (!type || provider !== type || bindings.length > 1 || !own?.explicit || declarationOf(type)?.provides.length)
    return [];
  const { graph } = wiring;
  const isInjected = (): boolean =>
    [...consumers.values()].some((dependencies) => dependencies.some(({ token }) => token === type));
  const isMeant = graph.bindings.has(Object.getPrototypeOf(type) as Token) || (own.primary && !isInjected());
  const hasRivals = graph.bindings.get(type)?.some((other) => other.member.type !== type);
  const ranksElsewhere = (): boolean =>
    graph.modules.some(({ members }) => members.some((other) => other.type === type && other.token !== type));
  if (!isMeant || hasRivals || ranksElsewhere() || !wiring.isLive(member)) return [];
  const error = new DeclarationError(
    `${describe(member)} has @Primary, @Fallback or @Qualifier, but is a candidate for nothing. Add @Provides(token).`,
  );
  return [{ kind: 'failure', subject: member, error }];
}

function duplicateQualifiers(wiring: Wiring): Problem[] {
  const { graph, presence } = wiring;
  const named = new Map<Token, Binding[]>();
  for (const [token, bindings] of graph.bindings) {
    if (bindings.length < 2) continue;
    for (const binding of wiring.live(token)) {
      if (binding.qualifier !== undefined) append(named, qualifiedToken(token, binding.qualifier), binding);
    }
  }
  return [...named].flatMap(([token, all]): Problem[] => {
    for (const module of all.length > 1 ? graph.modules.filter(presence.isOn) : []) {
      const bindings = wiring.visible(module, token);
      if (bindings.length > 1) return [{ kind: 'duplicate-qualifier', bindings }];
    }
    return [];
  });
}

function unmetDependencies({ wiring, consumers, allCycles, resolve }: CheckRequest): Problem[] {
  const problems: Problem[] = [];
  const needs = new Map<Consumer, Member[]>();
  const starts: Consumer[] = [];
  for (const [consumer, dependencies] of consumers) {
    if (dependencies.length === 0) continue;
    const needed: Member[] = [];
    for (const { token, optional } of dependencies) {
      if (token === undefined || wiring.graph.tokens.isCore(token) || token === moduleOf(consumer).type) continue;
      if (allCycles || wiring.isManaged(token)) starts.push(consumer);
      const resolution = resolve(consumer, token);
      if (resolution.kind === 'ambiguous')
        problems.push({ kind: 'ambiguous', consumer, token, contenders: resolution.contenders });
      else if (resolution.kind === 'missing' && !optional) problems.push({ kind: 'missing', consumer, token });
      else needed.push(...membersOf(resolution));
    }
    // Nest does not wait for a provider that uses forwardRef, so no cycle passes through one.
    if (!dependencies.some(({ deferred }) => deferred)) needs.set(consumer, needed);
  }

  const needsOf = (consumer: Consumer): Member[] => needs.get(consumer) ?? [];
  for (const [first, second] of components(starts, needsOf)) {
    if (second) problems.push({ kind: 'circular', cycle: cycleThrough(first as Member, needsOf) });
  }
  return problems;
}

function unknownExports(module: ModuleNode, { tokens }: Graph): Problem[] {
  const { exports, imports, members } = module;
  // What an importWhen did not load cannot be told from a mistake.
  if (!exports?.size || imports.some(({ target }) => !target)) return [];
  const unknown = new Set(exports);
  unknown.delete(module.type);
  for (const { aliases } of imports) for (const name of aliases) unknown.delete(name);
  for (const { bindings } of members) {
    for (const binding of bindings)
      if (binding.exported) for (const name of exportNamesOf(binding)) unknown.delete(name);
  }
  return [...unknown].filter((name) => !tokens.isCore(name)).map((name) => ({ kind: 'unknown-export', module, name }));
}

import type { Token } from '../declarations/tokens.js';
import { DeclarationError } from '../errors.js';
import {
  describe,
  moduleOf,
  readAll,
  registrationsFor,
  type Consumer,
  type Member,
  type ModuleNode,
  type Registration,
} from '../graph/graph.js';
import { exportNamesOf, sharedQualifiersOf } from '../graph/registrations.js';
import { NONE } from '../nest/metadata.js';
import { isCoreToken } from '../nest/tokens.js';
import { components, cycleThrough } from '../plan/components.js';
import type { Plan } from '../plan/plan.js';
import type { Problem } from '../plan/problem.js';
import type { Injections } from './injections.js';
import { membersOf, type Wiring } from './wiring.js';

/**
 * What would stop Nest from building a wiring's modules, or make it build what is off. Unless `thorough`,
 * a dependency is checked only if a condition or a candidate touches it: Nest checks the others itself.
 */
export function check(wiring: Wiring, injections: readonly Injections[], thorough: boolean): Problem[] {
  const { plan, modules } = wiring;
  if (!plan.isOpen(plan.root)) return [{ kind: 'off-module', edge: plan.root }];
  const problems: Problem[] = [];
  for (const { members } of modules) {
    for (const member of members) {
      if (member.kind === 'enhancer') problems.push(...offEnhancer(member, wiring));
      else if (member.registrations[0]?.explicit) problems.push(...idleRanking(member, wiring, injections));
    }
  }
  return problems.concat(
    duplicateQualifiers(wiring),
    unmetDependencies(wiring, injections, thorough),
    modules.flatMap(unknownExports),
  );
}

/** Nest builds an enhancer wherever it is named, so it must be on, and must be what its token gives. */
export function offEnhancer(enhancer: Member, wiring: Wiring): Problem[] {
  const { isOn } = wiring.plan;
  const token = enhancer.token as Token;
  if (enhancer.owner && !isOn(enhancer.owner)) return [];
  if (!isOn(enhancer)) return [{ kind: 'off-enhancer', enhancer, off: [enhancer] }];
  const resolution =
    enhancer.provider && wiring.hasCandidates(token) ? wiring.resolve(enhancer.module, token) : undefined;
  if (resolution?.kind === 'one' && resolution.member.token !== token)
    return [{ kind: 'outranked-enhancer', enhancer, winner: resolution.member }];
  const listed = registrationsFor(wiring.graph, token)
    .map(({ member }) => member)
    .filter(({ module }) => isOn(module));
  const off = listed.filter(({ type }) => type === enhancer.type);
  return off.length > 0 && !listed.some(isOn) ? [{ kind: 'off-enhancer', enhancer, off }] : [];
}

/** In Spring a class is a candidate for whatever it extends. Here, without `@Provides`, its rank would be ignored. */
function idleRanking(member: Member, wiring: Wiring, injections: readonly Injections[]): Problem[] {
  const { type, provider, declaration } = member;
  if (!type || provider !== type || declaration?.provides.length !== 0 || !wiring.isLive(member)) return [];
  const { graph } = wiring;
  // What makes sense of the rank may be in a module that is off.
  readAll(graph);
  const isInjected = injections.some(({ dependencies }) => dependencies.some(({ token }) => token === type));
  const isMeant =
    graph.registrations.has(Object.getPrototypeOf(type) as Token) || (declaration.options.primary && !isInjected);
  const hasRivals = registrationsFor(graph, type).some((other) => other.member.type !== type);
  const ranksElsewhere = (): boolean =>
    graph.modules.some(({ members }) => members.some((other) => other.type === type && other.token !== type));
  if (!isMeant || hasRivals || ranksElsewhere()) return [];
  const error = new DeclarationError(
    `${describe(member)} has @Primary, @Fallback or @Qualifier, but is a candidate for nothing. Add @Provides(token).`,
  );
  return [{ kind: 'failure', subject: member, error }];
}

function duplicateQualifiers(wiring: Wiring): Problem[] {
  const { graph, plan } = wiring;
  return sharedQualifiersOf(graph).flatMap((token): Problem[] => {
    for (const module of wiring.live(token).length > 1 ? graph.modules.filter(plan.isOn) : []) {
      const registrations = wiring.visible(module, token);
      if (registrations.length > 1) return [{ kind: 'duplicate-qualifier', registrations }];
    }
    return [];
  });
}

/** Whether a provider is off, or is in a module that some import no longer leads to. */
export const isTouchedByCondition = ({ member }: Registration, { isOn }: Plan): boolean =>
  !isOn(member) || !member.module.importers.every(isOn);

function unmetDependencies(wiring: Wiring, injections: readonly Injections[], thorough: boolean): Problem[] {
  const { graph, plan, overrides } = wiring;
  const problems: Problem[] = [];
  const starts: Consumer[] = [];
  const isForNest = (consumer: Consumer, token: Token): boolean => {
    const [only, another] = graph.registrations.get(token) ?? NONE;
    const isMethod = consumer.kind !== 'module' && consumer.owner?.kind === 'configuration';
    if (!only || another || only.explicit || isMethod) return false;
    return only.member.module === moduleOf(consumer) ? plan.isOn(only.member) : !isTouchedByCondition(only, plan);
  };
  for (const { consumer, dependencies } of injections) {
    for (const { token, optional } of dependencies) {
      if (token === undefined || (!thorough && isForNest(consumer, token) && !wiring.hasCandidates(token))) continue;
      if (isCoreToken(token) || token === moduleOf(consumer).type) continue;
      if (thorough || wiring.hasCandidates(token)) starts.push(consumer);
      const resolution = overrides.resolve(moduleOf(consumer), token, consumer);
      if (resolution.kind === 'ambiguous')
        problems.push({ kind: 'ambiguous', consumer, token, contenders: resolution.contenders });
      else if (resolution.kind === 'missing' && !optional) problems.push({ kind: 'missing', consumer, token });
    }
  }
  return starts.length > 0 ? problems.concat(cyclesFrom(starts, wiring, injections)) : problems;
}

function cyclesFrom(starts: readonly Consumer[], { overrides }: Wiring, injections: readonly Injections[]): Problem[] {
  const injected = new Map(injections.map(({ consumer, dependencies }) => [consumer, dependencies]));
  const needsOf = (consumer: Consumer): Member[] => {
    const dependencies = injected.get(consumer) ?? [];
    // Nest does not wait for a provider that uses forwardRef, so no cycle passes through one.
    if (dependencies.some(({ deferred }) => deferred)) return [];
    return dependencies.flatMap(({ token }) => {
      const resolution = token === undefined ? undefined : overrides.resolve(moduleOf(consumer), token, consumer);
      return !resolution || resolution.kind === 'ambiguous' ? [] : membersOf(resolution);
    });
  };
  return components(starts, needsOf).flatMap(([first, second]): Problem[] =>
    second ? [{ kind: 'circular', cycle: cycleThrough(first as Member, needsOf) }] : [],
  );
}

function unknownExports(module: ModuleNode): Problem[] {
  const { exports, imports, members } = module;
  // What an importWhen did not load cannot be told from a mistake.
  if (!exports?.size || imports.some(({ target }) => !target)) return [];
  const unknown = new Set(exports);
  unknown.delete(module.type);
  for (const { aliases } of imports) for (const name of aliases) unknown.delete(name);
  for (const { registrations } of members) {
    for (const registration of registrations)
      if (registration.exported) for (const name of exportNamesOf(registration)) unknown.delete(name);
  }
  return [...unknown].filter((name) => !isCoreToken(name)).map((name) => ({ kind: 'unknown-export', module, name }));
}

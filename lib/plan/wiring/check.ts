import type { Token } from '../../declarations/tokens.js';
import { DeclarationError } from '../../errors.js';
import {
  describe,
  moduleOf,
  readAll,
  registrationsFor,
  type Consumer,
  type Import,
  type Member,
  type ModuleNode,
  type Registration,
} from '../../graph/graph.js';
import { exportNamesOf, sharedQualifiersOf } from '../../graph/registrations.js';
import { viewersOf } from '../../graph/visibility.js';
import { isCoreToken } from '../../nest/core/core-tokens.js';
import { dependenciesOf } from '../../nest/metadata/injections.js';
import type { Problem } from '../problem.js';
import { components, cycleThrough } from '../solver/components.js';
import { liveInjectionsOf, liveProviderOf, mayInjectLibraryTokens } from './consumers.js';
import { membersOf, type Wiring } from './wiring.js';

/**
 * What would stop Nest from building a wiring's modules, or make it build what is off. Unless `thorough`,
 * a dependency is checked only if a condition or a candidate touches it: Nest checks the others itself.
 */
export function check(wiring: Wiring, thorough: boolean): Problem[] {
  const { plan, modules } = wiring;
  if (!plan.isOpen(plan.rootImport)) return [{ kind: 'off-module', edge: plan.rootImport }];
  const problems: Problem[] = [];
  for (const { members } of modules) {
    for (const member of members) {
      if (member.kind === 'enhancer') problems.push(...offEnhancer(member, wiring));
      else if (member.registrations[0]?.explicit) problems.push(...rankWithoutToken(member, wiring));
    }
  }
  return problems.concat(
    duplicateQualifiers(wiring),
    unmetDependencies(wiring, thorough),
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
  const listed = (): Member[] => registrationsFor(wiring.graph, token).map(({ member }) => member);
  if (listed().some(isOn)) return [];
  // The only module that provides it may be off.
  readAll(wiring.graph);
  const off = listed().filter(({ type }) => type === enhancer.type);
  return off.length > 0 ? [{ kind: 'off-enhancer', enhancer, off }] : [];
}

/**
 * Refuses a class that has `@Primary` or its like, and nothing to compete with. In Spring it would be a candidate for
 * whatever it extends. Here, without `@Provides`, its rank would be ignored.
 */
function rankWithoutToken(member: Member, wiring: Wiring): Problem[] {
  const { type, provider, declaration } = member;
  if (!type || provider !== type || declaration?.provides.length !== 0 || !wiring.isLive(member)) return [];
  const { graph } = wiring;
  // What makes sense of the rank may be in a module that is off.
  readAll(graph);
  const isInjected = liveInjectionsOf(wiring).some(({ dependencies }) =>
    dependencies.some(({ token }) => token === type),
  );
  // It extends a token that has providers, or is a primary that nothing injects: `@Provides` was forgotten.
  const seemsForgotten =
    graph.registrations.has(Object.getPrototypeOf(type) as Token) || (declaration.options.primary && !isInjected);
  const hasRivals = registrationsFor(graph, type).some((other) => other.member.type !== type);
  const ranksElsewhere = (): boolean =>
    graph.modules.some(({ members }) => members.some((other) => other.type === type && other.token !== type));
  if (!seemsForgotten || hasRivals || ranksElsewhere()) return [];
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

/** The modules that have, or could see, a provider that is off, that an import no longer leads to, or that is a candidate. */
function modulesTouchedIn(wiring: Wiring): Set<ModuleNode> {
  const { graph, plan } = wiring;
  const isTouched = ({ member, token }: Registration): boolean => !plan.isOn(member) || wiring.hasCandidates(token);
  const touched = new Set<ModuleNode>();
  const exporters = graph.modules.filter((module) => {
    if (!plan.isOn(module)) return true;
    const registrations = module.members.flatMap((member) => member.registrations.filter(isTouched));
    if (registrations.length > 0) touched.add(module);
    return registrations.some(({ exported }) => exported) || !module.importers.every(plan.isOn);
  });
  return new Set([...touched, ...viewersOf(exporters, graph)]);
}

function unmetDependencies(wiring: Wiring, thorough: boolean): Problem[] {
  const problems: Problem[] = [];
  const starts: [Consumer, readonly Member[]][] = [];
  const touched = thorough ? undefined : modulesTouchedIn(wiring);
  const isChecked = (consumer: Consumer): boolean =>
    !touched || touched.has(moduleOf(consumer)) || mayInjectLibraryTokens(consumer, wiring);
  const injections = liveInjectionsOf(wiring, isChecked);
  for (const { consumer, dependencies } of injections) {
    for (const { token, optional } of dependencies) {
      if (token === undefined || isCoreToken(token) || token === moduleOf(consumer).type) continue;
      const resolution = wiring.overrides.resolve(moduleOf(consumer), token, consumer);
      if (thorough || wiring.hasCandidates(token)) starts.push([consumer, membersOf(resolution)]);
      if (resolution.kind === 'ambiguous')
        problems.push({ kind: 'ambiguous', consumer, token, contenders: resolution.contenders });
      else if (resolution.kind === 'missing' && !optional) problems.push({ kind: 'missing', consumer, token });
    }
  }
  // A provider that injects nothing closes no cycle. Only a thorough check has seen which those are.
  const injecting = new Set(injections.map(({ consumer }) => consumer));
  const mayCycle = starts.filter(([, needed]) => !thorough || needed.some((member) => injecting.has(member)));
  return problems.concat(
    cyclesFrom(
      mayCycle.map(([consumer]) => consumer),
      wiring,
    ),
  );
}

function cyclesFrom(starts: readonly Consumer[], wiring: Wiring): Problem[] {
  const needsOf = (consumer: Consumer): Member[] => {
    // What an earlier plan has built waits for nothing.
    const provider = !wiring.plan.previous?.isOn(consumer) && liveProviderOf(consumer, wiring);
    const dependencies = provider ? dependenciesOf(provider) : [];
    // Nest does not wait for a provider that uses forwardRef, so no cycle passes through one.
    if (dependencies.some(({ deferred }) => deferred)) return [];
    return dependencies.flatMap(({ token }) => {
      const resolution =
        token === undefined ? undefined : wiring.overrides.resolve(moduleOf(consumer), token, consumer);
      return !resolution || resolution.kind === 'ambiguous' ? [] : membersOf(resolution);
    });
  };
  return components(starts, needsOf).flatMap(([first, second]): Problem[] =>
    second ? [{ kind: 'circular', cycle: cycleThrough(first as Member, needsOf) }] : [],
  );
}

export function unknownExports(module: ModuleNode): Problem[] {
  const { exports, imports, members } = module;
  // What an importWhen did not load cannot be told from a mistake.
  const isUnloaded = ({ target, aliases: [marker] }: Import): boolean =>
    !target && !imports.some((other) => other.target && other.aliases[0] === marker);
  if (!exports?.size || imports.some(isUnloaded)) return [];
  const unknown = new Set(exports);
  unknown.delete(module.type);
  for (const { aliases } of imports) for (const name of aliases) unknown.delete(name);
  for (const { registrations } of members) {
    for (const registration of registrations)
      if (registration.exported) for (const name of exportNamesOf(registration)) unknown.delete(name);
  }
  return [...unknown].filter((name) => !isCoreToken(name)).map((name) => ({ kind: 'unknown-export', module, name }));
}

import type { Type } from '@nestjs/common';
import type { Token } from '../../declarations/tokens.js';
import { DeclarationError } from '../../errors.js';
import {
  configuredOf,
  describe,
  readAll,
  registrationsFor,
  type Import,
  type Member,
  type ModuleNode,
} from '../../graph/graph.js';
import { exportNamesOf, sharedQualifiersOf } from '../../graph/registrations.js';
import { isCoreToken } from '../../nest/core/core-tokens.js';
import { hasRoutePath } from '../../nest/metadata/metadata.js';
import type { Problem } from '../problem.js';
import { unmetDependencies } from './check-dependencies.js';
import { liveInjectionsOf } from './consumers.js';
import type { Wiring } from './wiring.js';

/**
 * Finds what would stop Nest from building a wiring, or would make it build something that is off. Unless `thorough`, a
 * dependency is checked only if a condition or a candidate touches it, since Nest checks the others itself.
 */
export function checkWiring(wiring: Wiring, thorough: boolean): Problem[] {
  const { plan, modules } = wiring;
  if (!plan.isOpen(plan.rootImport)) return [{ kind: 'off-module', edge: plan.rootImport }];
  const problems: Problem[] = [];
  for (const member of wiring.consumers) {
    if (member.kind === 'module') continue;
    if (member.kind === 'enhancer') problems.push(...offEnhancer(member, wiring));
    else if (member.registrations[0]?.explicit) problems.push(...rankWithoutToken(member, wiring));
    else if (thorough && member.kind === 'controller' && plan.isOn(member) && lacksControllerDecorator(member))
      problems.push({ kind: 'not-a-controller', consumer: member });
  }
  return problems.concat(
    duplicateQualifiers(wiring),
    unmetDependencies(wiring, thorough),
    modules.flatMap(unknownExports),
  );
}

/** The `@Controller()` of a class may come from a `@Configured`. Such a class is checked once that has been applied. */
const lacksControllerDecorator = (controller: Member): boolean =>
  !hasRoutePath(controller.type as Type) && configuredOf(controller).length === 0;

/**
 * Refuses an enhancer that is off. Nest builds an enhancer wherever it is named, so it must be on and must be the
 * winner of its token.
 */
function offEnhancer(enhancer: Member, wiring: Wiring): Problem[] {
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
  // The only module that provides it may be off, and so not be read yet.
  wiring.graph.readProvidersOf(token);
  const off = listed().filter(({ type }) => type === enhancer.type);
  return off.length > 0 ? [{ kind: 'off-enhancer', enhancer, off }] : [];
}

/**
 * Refuses a class that has `@Primary`, `@Fallback` or a similar rank, but no token to compete for. In Spring the class
 * would be a candidate for every type that it extends. Here, without `@Provides`, its rank would be ignored.
 */
function rankWithoutToken(member: Member, wiring: Wiring): Problem[] {
  const { type, provider, declaration } = member;
  if (!type || provider !== type || declaration?.provides.length !== 0 || !wiring.isLive(member)) return [];
  const { graph } = wiring;
  // The competitor that gives the rank a meaning may be in a module that is off.
  readAll(graph);
  const isInjected = liveInjectionsOf(wiring).some(({ dependencies }) =>
    dependencies.some(({ token }) => token === type),
  );
  // `@Provides` was probably forgotten if the class extends a token that has providers, or is a primary that nothing
  // injects.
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

/** Finds the overrides of the runner's `withOverride()` that replace nothing. */
export function missedOverrides(required: readonly Token[], wiring: Wiring): Problem[] {
  if (required.length === 0) return [];
  const { overrides, modules } = wiring;
  const members = modules.flatMap((module) => module.members).filter((member) => wiring.isLive(member));
  const hit = new Set(members.flatMap((member) => overrides.of(member)).map(({ token }) => token));
  return required
    .filter((token) => !hit.has(token) && !overrides.tieBreakers.has(token) && !isCoreToken(token))
    .map((token) => ({ kind: 'missed-override', token }));
}

export function unknownExports(module: ModuleNode): Problem[] {
  const { exports, imports, members } = module;
  // The competitor may be in a module that an importWhen did not load, so no error is certain in that case.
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

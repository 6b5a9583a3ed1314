import type { Provider, Type } from '@nestjs/common';
import type { Token } from '../../declarations/tokens.js';
import type { Import, Member, ModuleNode } from '../../graph/graph.js';
import { isReexported, moduleBehind } from '../../graph/visibility.js';
import { isCoreToken } from '../../nest/core/core-tokens.js';
import type { ImportLayout, Layout, ModuleLayout, Override } from '../../nest/core/layout.js';
import type { SettlingOrder } from '../../nest/core/settling-order.js';
import { NONE } from '../../nest/metadata/metadata.js';
import { tokenOf } from '../../nest/metadata/providers.js';
import type { Wiring } from '../../plan/wiring/wiring.js';
import type { Addresses } from './addresses.js';

/** Returns the provider or the controller that Nest is given for a member, or `undefined` to leave the member out. */
export type ContentOf = (member: Member) => Provider | undefined;

/**
 * Creates the layout, which is the lists that Nest scans for some or all of a wiring's modules. Each list is the one
 * that the user wrote, without the entries that are off. Nest itself therefore settles the order of the modules, and
 * which of two providers of one token is kept. For the members in `overridden`, `contentOf` has already applied a
 * test's overrides.
 */
export function layOut(
  wiring: Wiring,
  addresses: Addresses,
  contentOf: ContentOf,
  overridden: Iterable<Member>,
  modules = wiring.modules,
): Layout {
  const { plan } = wiring;
  const included = new Set(modules);
  const isShown = (edge: Import): boolean =>
    plan.isOpen(edge) && (included.has(moduleBehind(edge)) || !!plan.previous?.isOn(moduleBehind(edge)));
  const layouts = modules.map((module): ModuleLayout => {
    const imports = module.imports.filter(isShown);
    const providers: Provider[] = [];
    const controllers: Type[] = [];
    const exports: unknown[] = imports.filter(isReexported).map((edge) => moduleBehind(edge).type);
    for (const name of module.exports ?? NONE) if (name === module.type || isCoreToken(name)) exports.push(name);
    const placed = new Map<Member, Provider>();
    for (const member of module.members) {
      const content = isShownToNest(member, wiring) ? contentOf(member) : undefined;
      if (content && member.kind === 'controller') controllers.push(content as Type);
      const provider = content && member.kind !== 'controller' && addresses.place(member, content, wiring);
      if (provider) placed.set(member, provider);
    }
    // If an alias is left out of the container, the provider that it replaces must be left out too, or Nest would build
    // it.
    const isAliased = ({ token }: Member): boolean =>
      module.members.some((other) => other.token === token && addresses.isLeftOut(other) && wiring.isLive(other));
    for (const [member, provider] of placed) {
      if (!wiring.isLive(member) && isAliased(member)) continue;
      providers.push(provider);
      if (member.registrations[0]?.exported && tokenOf(provider) === member.token) exports.push(member.token);
    }
    return {
      identity: module.identity,
      global: module.global,
      imports: imports as ImportLayout[],
      providers,
      controllers,
      exports,
    };
  });
  return {
    root: plan.rootImport as ImportLayout,
    modules: layouts,
    overrides: overridesIn(modules, wiring, addresses, new Set(overridden)),
  };
}

/**
 * A provider that another one replaces is still listed, since its position in the list and its enhancers count in Nest.
 */
function isShownToNest(member: Member, wiring: Wiring): boolean {
  if (!member.provider || member.kind === 'enhancer' || !wiring.plan.isOn(member)) return false;
  return wiring.isLive(member) || !wiring.hasCandidates(member.registrations[0]?.token as Token);
}

/**
 * Returns a test's overrides for the layout. Nest applies an override by its token, unless the override has to reach
 * another provider than the one that Nest would pick.
 */
function overridesIn(
  modules: readonly ModuleNode[],
  wiring: Wiring,
  addresses: Addresses,
  done: ReadonlySet<Member>,
): Override[] {
  const { overrides, plan } = wiring;
  if (overrides.all.length === 0) return [];
  const members = modules
    .flatMap((module) => module.members)
    .filter((member) => member.registrations.length > 0 && wiring.isLive(member));
  const contested = new Set(
    members.flatMap((member) => (done.has(member) || overrides.of(member).length > 1 ? overrides.of(member) : [])),
  );
  const isForNest = (override: Override): boolean =>
    !override.isProvider || !(contested.has(override) || wiring.hasCandidates(override.token));
  const addressed = members.flatMap((member) => {
    const override = overrides.of(member).at(-1);
    if (!override || done.has(member) || (isForNest(override) && override.token === member.token)) return [];
    const address = addresses.of(member);
    return { ...override, ...address, provider: { ...override.provider, provide: address.token } as Provider };
  });
  // As in stock Nest, overrides by token do not apply to a lazy module.
  return plan.previous ? addressed : [...overrides.all.filter(isForNest), ...addressed];
}

/** Returns the modules of a wiring that lead to one of `modules`, or that could delay Nest's scan on its way there. */
export function modulesLeadingTo(
  modules: Iterable<ModuleNode>,
  wiring: Wiring,
  settlingOrder: SettlingOrder,
): ModuleNode[] {
  const isSlow = ({ wrappers }: Import): boolean => wrappers.some((wrapper) => settlingOrder.isSlow(wrapper));
  const slow = settlingOrder.hasSlow ? wiring.modules.filter(({ importers }) => importers.some(isSlow)) : [];
  const leading = new Set([...modules, ...slow]);
  for (const { importers } of leading)
    for (const edge of importers) if (wiring.plan.isOn(edge)) leading.add(edge.module);
  return wiring.modules.filter((module) => leading.has(module));
}

import type { Token } from '../../declarations/tokens.js';
import {
  isConditional,
  moduleOf,
  type Consumer,
  type Import,
  type Member,
  type ModuleNode,
} from '../../graph/graph.js';
import { isReexported, viewersOf } from '../../graph/visibility.js';
import { isCoreToken, isGlobalEnhancerToken } from '../../nest/core/core-tokens.js';
import { dependenciesOf } from '../../nest/metadata/injections.js';
import type { Problem } from '../problem.js';
import { components, cycleThrough } from '../solver/components.js';
import { liveInjectionsOf, liveProviderOf, mayInjectLibraryTokens } from './consumers.js';
import { membersOf, unnamedIn, type Wiring } from './wiring.js';

/**
 * Finds the modules in which a condition or a candidate may change what a dependency gets: those that have, or could
 * see, a provider that is off or is a candidate, and those that could see exports through an import that is off.
 */
function modulesTouchedIn(wiring: Wiring): Set<ModuleNode> {
  const { graph, plan } = wiring;
  const touched = new Set<ModuleNode>();
  const exporters: ModuleNode[] = [];
  const closedImports: Import[] = [];
  for (const module of graph.modules) {
    if (!plan.isOn(module)) {
      exporters.push(module);
      continue;
    }
    // A module that is on stays visible to the importers that are on, whatever becomes of its other importers.
    for (const edge of module.importers) if (!plan.isOn(edge)) closedImports.push(edge);
    for (const member of module.members) {
      for (const { token, exported, options } of member.registrations) {
        if (options.global) return new Set(graph.modules);
        if (plan.isOn(member) && !wiring.hasCandidates(token)) continue;
        touched.add(module);
        if (exported) exporters.push(module);
      }
    }
  }
  for (const edge of closedImports) {
    touched.add(edge.module);
    if (isReexported(edge)) exporters.push(edge.module);
  }
  return new Set([...touched, ...viewersOf(exporters, graph)]);
}

/**
 * Nest refuses a dependency on the consumer's own token before it looks anywhere. The library answers first only for a
 * token with candidates, where a candidate gets the best of the others.
 */
const injectsItself = (consumer: Consumer, token: Token, wiring: Wiring): consumer is Member =>
  consumer.kind !== 'module' &&
  consumer.token === token &&
  !wiring.hasCandidates(token) &&
  !isGlobalEnhancerToken(token);

/** Whether a token has just one provider, which is on and in this very module. No condition can touch such a dependency. */
function isPlainAndLocal(token: Token, module: ModuleNode, wiring: Wiring): boolean {
  const all = wiring.graph.registrations.get(token);
  const only = all?.length === 1 ? all[0]?.member : undefined;
  return only?.module === module && !isConditional(only) && wiring.plan.isOn(only) && !wiring.hasCandidates(token);
}

/** Finds the dependencies that are undefined, missing, ambiguous or circular. */
export function unmetDependencies(wiring: Wiring, thorough: boolean): Problem[] {
  const problems: Problem[] = [];
  const starts: [Consumer, readonly Member[]][] = [];
  const touched = thorough ? undefined : modulesTouchedIn(wiring);
  const isChecked = (consumer: Consumer): boolean =>
    !touched || touched.has(moduleOf(consumer)) || mayInjectLibraryTokens(consumer, wiring);
  const injections = liveInjectionsOf(wiring, isChecked);
  for (const { consumer, dependencies } of injections) {
    for (const [index, { token, optional, property }] of dependencies.entries()) {
      if (token === undefined) {
        const place = property === undefined ? `at index ${index}` : `in the property ${String(property)}`;
        if (!optional) problems.push({ kind: 'undefined-dependency', consumer, place });
        continue;
      }
      if (!thorough && isPlainAndLocal(token, moduleOf(consumer), wiring)) continue;
      if (isCoreToken(token) || token === moduleOf(consumer).type) continue;
      const resolution = wiring.resolveWithOverrides(moduleOf(consumer), token, consumer);
      if (resolution.kind === 'missing') {
        if (!optional) problems.push({ kind: 'missing', consumer, token });
      } else if (injectsItself(consumer, token, wiring)) {
        if (!optional) problems.push({ kind: 'self-injection', consumer });
      } else {
        if (thorough || wiring.hasCandidates(token)) starts.push([consumer, membersOf(resolution)]);
        for (const candidate of unnamedIn(resolution))
          problems.push({ kind: 'unqualified', consumer, token, candidate });
        if (resolution.kind === 'ambiguous')
          problems.push({ kind: 'ambiguous', consumer, token, contenders: resolution.contenders });
      }
    }
  }
  // A @Value closes no cycle, and neither does a provider that injects nothing. Only a thorough check has seen which
  // providers those are.
  const injecting = new Set(injections.map(({ consumer }) => consumer));
  const mayCycle = starts.filter(([, needed]) => needed.some((member) => !thorough || injecting.has(member)));
  return problems.concat(
    cyclesFrom(
      mayCycle.map(([consumer]) => consumer),
      wiring,
    ),
  );
}

function cyclesFrom(starts: readonly Consumer[], wiring: Wiring): Problem[] {
  const needsOf = (consumer: Consumer): Member[] => {
    // A provider that an earlier plan has built waits for nothing.
    const provider = !wiring.plan.previous?.isOn(consumer) && liveProviderOf(consumer, wiring);
    const dependencies = provider ? dependenciesOf(provider) : [];
    // Nest does not wait for a provider that uses forwardRef, so no cycle passes through one.
    if (dependencies.some(({ deferred }) => deferred)) return [];
    return dependencies.flatMap(({ token }) => {
      if (token === undefined || injectsItself(consumer, token, wiring)) return [];
      const resolution = wiring.resolveWithOverrides(moduleOf(consumer), token, consumer);
      return resolution.kind === 'ambiguous' ? [] : membersOf(resolution);
    });
  };
  return components(starts, needsOf).flatMap(([first, second]): Problem[] =>
    second ? [{ kind: 'circular', cycle: cycleThrough(first as Member, needsOf) }] : [],
  );
}

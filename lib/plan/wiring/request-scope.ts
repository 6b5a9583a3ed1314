import { Scope, type Provider } from '@nestjs/common';
import { append } from '../../collections.js';
import { moduleOf, type Consumer, type Member } from '../../graph/graph.js';
import { isGlobalEnhancerToken, isNestRequest } from '../../nest/core/core-tokens.js';
import { NONE } from '../../nest/metadata/metadata.js';
import { scopeOf } from '../../nest/metadata/providers.js';
import { liveInjectionsOf, liveProviderOf } from './consumers.js';
import { membersOf, type Wiring } from './wiring.js';

/** Says why a consumer is built for each request: by its own scope, or because of something that it injects or uses. */
export type ScopeCause =
  { readonly kind: 'declared' | 'request' } | { readonly kind: 'injects' | 'uses'; readonly next: Consumer };

const isRequestScoped = (provider: Provider | undefined): boolean => !!provider && scopeOf(provider) === Scope.REQUEST;

/** Finds the consumers that Nest builds for each request, each with the first step of the shortest way to the cause. */
export function requestScopedIn(wiring: Wiring): Map<Consumer, ScopeCause> {
  const { consumers } = wiring;
  const injections = liveInjectionsOf(wiring);
  const causes = new Map<Consumer, ScopeCause>();
  for (const { consumer, dependencies } of injections)
    if (dependencies.some(({ token }) => isNestRequest(token))) causes.set(consumer, { kind: 'request' });
  for (const consumer of consumers)
    if (consumer.kind !== 'module' && isRequestScoped(liveProviderOf(consumer, wiring)))
      causes.set(consumer, { kind: 'declared' });
  if (causes.size === 0) return causes;

  const dependents = new Map<Consumer, [dependent: Consumer, kind: 'injects' | 'uses'][]>();
  for (const { consumer, dependencies } of injections)
    for (const { token } of dependencies)
      for (const member of token === undefined
        ? NONE
        : membersOf(wiring.resolveWithOverrides(moduleOf(consumer), token, consumer)))
        append(dependents, member, [consumer, 'injects']);
  const controllers = consumers.filter(({ kind }) => kind === 'controller');
  for (const consumer of consumers) {
    if (consumer.kind === 'module' || !wiring.isLive(consumer)) continue;
    const { kind, owner, token, provider } = consumer;
    if (kind === 'enhancer' && owner)
      append(dependents, consumer, [owner.kind === 'method' ? (owner.owner as Member) : owner, 'uses']);
    // Nest attaches a global enhancer to every controller, if its provider declares a scope.
    if (isGlobalEnhancerToken(token) && scopeOf(provider as Provider))
      for (const controller of controllers) append(dependents, consumer, [controller, 'uses']);
  }
  for (const [next] of causes)
    for (const [dependent, kind] of dependents.get(next) ?? NONE)
      if (!causes.has(dependent)) causes.set(dependent, { kind, next });
  return causes;
}

import type { Provider } from '@nestjs/common';
import { requestOf, type Token } from '../../declarations/tokens.js';
import { injectionsIn, injectionsOfAll, valuesAmong, type Injections } from '../../graph/declarations.js';
import type { Consumer } from '../../graph/graph.js';
import type { ValueRequest } from '../../properties/binding/value.js';
import type { Wiring } from './wiring.js';

/** The dependencies of the live consumers of a wiring, once a test's overrides have taken their places. */
export function liveInjectionsOf(wiring: Wiring, isWanted: (consumer: Consumer) => boolean = () => true): Injections[] {
  return injectionsOfAll(wiring.consumers, (consumer) =>
    isWanted(consumer) ? liveProviderOf(consumer, wiring) : undefined,
  );
}

export function liveProviderOf(consumer: Consumer, wiring: Wiring): Provider | undefined {
  if (consumer.kind === 'module') return consumer.type;
  return wiring.isLive(consumer) ? wiring.overrides.providerOf(consumer) : undefined;
}

/** Whether a consumer may inject what only this library provides, such as a `@Value`. */
export const mayInjectLibraryTokens = (consumer: Consumer, wiring: Wiring): boolean =>
  consumer.declaration?.injects !== undefined ||
  (consumer.kind !== 'module' &&
    (consumer.owner?.kind === 'configuration' || wiring.overrides.of(consumer).length > 0));

/** Returns the consumers that are on and that ask for a bare token, and so for its winner. */
export function askersIn(wiring: Wiring): { consumer: Consumer; token: Token }[] {
  return injectionsIn(wiring.modules).flatMap(({ consumer, dependencies }) =>
    dependencies.flatMap(({ token }) =>
      token && !requestOf(token) && wiring.hasCandidates(token) && wiring.plan.isOn(consumer)
        ? { consumer, token }
        : [],
    ),
  );
}

/** Returns every `@Value` of the live consumers. */
export function valueRequestsOf(wiring: Wiring): Set<ValueRequest> {
  const injections = liveInjectionsOf(wiring, (consumer) => mayInjectLibraryTokens(consumer, wiring));
  return new Set(valuesAmong(injections).map(({ request }) => request));
}

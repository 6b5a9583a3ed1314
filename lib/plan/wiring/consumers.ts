import type { Provider } from '@nestjs/common';
import { isListTokenInUse, requestOf, type Token, type ValueRequest } from '../../declarations/tokens.js';
import type { Consumer, ModuleNode } from '../../graph/graph.js';
import type { TestOverrides } from '../../nest/core/application-container.js';
import { dependenciesOf, type Dependency } from '../../nest/metadata/injections.js';
import { NONE } from '../../nest/metadata/metadata.js';
import type { Wiring } from './wiring.js';

/** A class or a factory, and what it injects. */
export interface Injections {
  readonly consumer: Consumer;
  readonly dependencies: readonly Dependency[];
}

const declaredProviderOf = (consumer: Consumer): Provider | undefined =>
  consumer.kind === 'module' ? consumer.type : consumer.provider;

/** What is injected in some modules. `providerOf` gives what is built for a consumer, if anything is. */
export function injectionsIn(modules: readonly ModuleNode[], providerOf = declaredProviderOf): Injections[] {
  const injections: Injections[] = [];
  const add = (consumer: Consumer): void => {
    const provider = providerOf(consumer);
    const dependencies = provider ? dependenciesOf(provider) : NONE;
    if (dependencies.length > 0) injections.push({ consumer, dependencies });
  };
  for (const module of modules) {
    add(module);
    module.members.forEach(add);
  }
  return injections;
}

/** What the live consumers of some modules inject, once a test's overrides have taken their places. */
export function liveInjectionsOf(wiring: Wiring, isWanted: (consumer: Consumer) => boolean = () => true): Injections[] {
  return injectionsIn(wiring.modules, (consumer) =>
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

/** The consumers that are on and that ask for a token by itself, and so for its winner. */
export function askersIn(wiring: Wiring): { consumer: Consumer; token: Token }[] {
  return injectionsIn(wiring.modules).flatMap(({ consumer, dependencies }) =>
    dependencies.flatMap(({ token }) =>
      token && !requestOf(token) && wiring.hasCandidates(token) && wiring.plan.isOn(consumer)
        ? { consumer, token }
        : [],
    ),
  );
}

/** The tokens that something in these modules, or one of a test's overrides, asks for as a list. */
export function tokensInjectedAsListsIn(modules: readonly ModuleNode[], test: TestOverrides | undefined): Token[] {
  if (!isListTokenInUse()) return [];
  const ofOverrides = test?.overrides.flatMap(({ provider }) => dependenciesOf(provider)) ?? [];
  return [...injectionsIn(modules).flatMap(({ dependencies }) => dependencies), ...ofOverrides].flatMap(({ token }) => {
    const request = requestOf(token);
    return request?.kind === 'all' ? request.token : [];
  });
}

/** Each `@Value` that a live consumer has. */
export function valueRequestsOf(wiring: Wiring): Set<ValueRequest> {
  const injections = liveInjectionsOf(wiring, (consumer) => mayInjectLibraryTokens(consumer, wiring));
  const requests = injections.flatMap(({ dependencies }) => dependencies.map(({ token }) => requestOf(token)));
  return new Set(requests.filter((request) => request?.kind === 'value'));
}

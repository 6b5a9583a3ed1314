import type { Provider } from '@nestjs/common';
import { isListTokenInUse, requestOf, type Token, type ValueRequest } from '../declarations/tokens.js';
import type { Consumer, ModuleNode } from '../graph/graph.js';
import { dependenciesOf, type Dependency } from '../nest/injections.js';
import { NONE } from '../nest/metadata.js';
import type { TestOverrides } from '../nest/planned-container.js';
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

/** What the live consumers of a wiring's modules inject, once a test's overrides have taken their places. */
export function liveInjectionsOf(wiring: Wiring): Injections[] {
  return injectionsIn(wiring.modules, (consumer) => {
    if (consumer.kind === 'module') return consumer.type;
    return wiring.isLive(consumer) ? wiring.overrides.providerOf(consumer) : undefined;
  });
}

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
export function listedTokensIn(modules: readonly ModuleNode[], test: TestOverrides | undefined): Token[] {
  if (!isListTokenInUse()) return [];
  const ofOverrides = test?.overrides.flatMap(({ provider }) => dependenciesOf(provider)) ?? [];
  return [...injectionsIn(modules).flatMap(({ dependencies }) => dependencies), ...ofOverrides].flatMap(({ token }) => {
    const request = requestOf(token);
    return request?.kind === 'all' ? request.token : [];
  });
}

/** Each `@Value` among some injections. */
export function valueRequestsIn(injections: readonly Pick<Injections, 'dependencies'>[]): Set<ValueRequest> {
  const values = new Set<ValueRequest>();
  for (const { dependencies } of injections) {
    for (const { token } of dependencies) {
      const request = requestOf(token);
      if (request?.kind === 'value') values.add(request);
    }
  }
  return values;
}

import type { Provider } from '@nestjs/common';
import { requestOf, type ValueRequest } from '../declarations/tokens.js';
import type { ModuleNode } from '../graph/graph.js';
import { dependenciesOf, type Dependency } from '../nest/injections.js';
import type { Consumer } from '../plan/problem.js';
import type { Wiring } from '../plan/wiring.js';
import type { Ask } from '../report/plan-report.js';
import type { Overrides } from './overrides.js';

/** What each class and factory of some modules injects. */
type Consumers = Map<Consumer, readonly Dependency[]>;

/** Also tells the wiring of each token that is asked for as a list, since that makes candidates of its providers. */
export function consumersOf(modules: readonly ModuleNode[], wiring: Wiring, overrides: Overrides): Consumers {
  const consumers: Consumers = new Map();
  const read = (provider: Provider): Dependency[] => {
    const dependencies = dependenciesOf(provider);
    for (const { token } of dependencies) {
      const request = requestOf(token);
      if (request?.kind === 'all') wiring.listed.add(request.token);
    }
    return dependencies;
  };
  for (const { provider } of overrides.all) read(provider);
  for (const module of modules) {
    consumers.set(module, read(module.type));
    for (const member of module.members) if (member.provider) consumers.set(member, read(member.provider));
  }
  return consumers;
}

export function asksOf(consumers: Consumers, wiring: Wiring): Ask[] {
  const asks: Ask[] = [];
  for (const [consumer, dependencies] of consumers) {
    for (const { token } of dependencies) {
      if (token && wiring.isManaged(token) && !requestOf(token) && wiring.presence.isOn(consumer))
        asks.push({ consumer, token });
    }
  }
  return asks;
}

/** Leaves the consumers that will be built, each with what will be built in its place. */
export function applyOverrides(consumers: Consumers, wiring: Wiring, overrides: Overrides): void {
  for (const consumer of consumers.keys()) {
    if (consumer.kind === 'module') continue;
    const provider = wiring.isLive(consumer) && overrides.providerOf(consumer, wiring);
    if (!provider) consumers.delete(consumer);
    else if (provider !== consumer.provider) consumers.set(consumer, dependenciesOf(provider));
  }
}

export function valuesOf(consumers: Consumers): Set<ValueRequest> {
  const values = new Set<ValueRequest>();
  for (const dependencies of consumers.values()) {
    for (const { token } of dependencies) {
      const request = requestOf(token);
      if (request?.kind === 'value') values.add(request);
    }
  }
  return values;
}

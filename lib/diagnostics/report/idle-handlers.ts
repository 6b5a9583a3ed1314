import type { Type } from '@nestjs/common';
import { getOrCreate } from '../../collections.js';
import { nameOf } from '../../declarations/tokens.js';
import {
  nameOfSubject,
  pendingCallbacksOf,
  type Consumer,
  type Graph,
  type Member,
  type ModuleNode,
} from '../../graph/graph.js';
import { wholeListOf } from '../../graph/module-node.js';
import { NONE } from '../../nest/metadata/metadata.js';
import { classOf } from '../../nest/metadata/providers.js';
import type { MethodKey } from '../../nest/methods/forwarder.js';
import { handlersOf, type Explorer, type Handler } from '../../nest/methods/handlers.js';
import type { Plan } from '../../plan/plan.js';
import { liveProviderOf } from '../../plan/wiring/consumers.js';
import { requestScopedIn, type ScopeCause } from '../../plan/wiring/request-scope.js';
import type { Wiring } from '../../plan/wiring/wiring.js';
import { listOf } from './outcomes.js';
import { Reasons } from './reasons.js';

// Finds the jobs, listeners and lifecycle hooks that are on and will never run.

/** Returns a member's class as the application sees it, with the methods that are off. */
export type SeenClassOf = (member: Member) => { readonly type: Type; readonly off: readonly MethodKey[] };

/** A handler of a class that is built. */
export interface LiveMethod extends Handler {
  readonly consumer: Consumer;
  /** The name, as `Class.method`. */
  readonly name: string;
  /** Gives the reason why the handler will never run. It is absent if the handler can run. */
  readonly whyIdle?: () => string;
}

/**
 * Returns the modules that would provide an explorer. A plain import of `EventEmitterModule`, without `forRoot()`, provides
 * none. Any other module of that name counts only if the package's is not there, since it may be a stand-in.
 */
export function modulesOfExplorer({ modules }: Graph, explorer: Explorer): ModuleNode[] {
  const named = modules.filter(({ type }) => type.name === explorer.module);
  const providing = named.filter((module) =>
    wholeListOf(module, 'providers').some((provider) => nameOf(provider) === explorer.provider),
  );
  return providing.length > 0 ? providing : named.filter(({ type }) => !('forRoot' in type));
}

function whyNoExplorer(explorer: Explorer, plan: Plan): string {
  const [off] = modulesOfExplorer(plan.graph, explorer);
  const reasons = new Reasons(plan);
  if (off) return `${off.name} is off: ${reasons.chain(off).join(' <- ')}`;
  const unloaded = pendingCallbacksOf(plan.graph).map(
    (subject) => `${nameOfSubject(subject)} (${reasons.chain(subject)[0]})`,
  );
  const hint =
    unloaded.length > 0 ? `. It may be in one of these, which are off and so were not loaded: ${listOf(unloaded)}` : '';
  return `no module that is on imports ${explorer.module}.forRoot()${hint}`;
}

function whyRequestScoped(consumer: Consumer, causes: ReadonlyMap<Consumer, ScopeCause>): string {
  const steps: string[] = [];
  let cause = causes.get(consumer) as ScopeCause;
  for (; 'next' in cause; cause = causes.get(cause.next) as ScopeCause) steps.push(`${cause.kind} ${cause.next.name}`);
  steps.push(cause.kind === 'request' ? 'injects REQUEST' : 'is request-scoped');
  return `its class is built for each request: ${consumer.name} ${steps.join(', which ')}`;
}

/** Lists the routes, jobs, listeners and hooks that are on. */
export function liveMethodsIn(wiring: Wiring, seenClassOf: SeenClassOf): LiveMethod[] {
  const { graph, plan } = wiring;
  const explorers = new Map<Explorer, boolean>();
  let scoped: Map<Consumer, ScopeCause> | undefined;
  const whyIdle = (consumer: Consumer, { kind, explorer }: Handler): LiveMethod['whyIdle'] => {
    if (explorer && !getOrCreate(explorers, explorer, () => modulesOfExplorer(graph, explorer).some(plan.isOn)))
      return () => whyNoExplorer(explorer, plan);
    // Nothing builds an instance for a job or a hook. EventEmitterModule builds one for each event, but only of a provider.
    const needsStaticInstance =
      kind === 'job' || kind === 'hook' || (explorer !== undefined && consumer.kind === 'controller');
    const causes = needsStaticInstance ? (scoped ??= requestScopedIn(wiring)) : undefined;
    return causes?.has(consumer) ? () => whyRequestScoped(consumer, causes) : undefined;
  };
  return wiring.consumers.flatMap((consumer): LiveMethod[] => {
    const provider = consumer.type && consumer.kind !== 'enhancer' ? liveProviderOf(consumer, wiring) : undefined;
    const own = provider && classOf(provider);
    // A test may have replaced the class.
    if (!own || own !== consumer.type) return [];
    const { type, off } = consumer.kind === 'module' ? { type: own, off: NONE } : seenClassOf(consumer);
    return handlersOf(type)
      .filter(({ method }) => !(off as readonly MethodKey[]).includes(method))
      .map((handler) => ({
        ...handler,
        consumer,
        name: `${own.name}.${handler.method}`,
        whyIdle: whyIdle(consumer, handler),
      }));
  });
}

import type { Provider, Type } from '@nestjs/common';
import { environmentRulesOf, type EnvironmentRule } from '../declarations/rules.js';
import { requestOf, type Token } from '../declarations/tokens.js';
import { dependenciesOf, type Dependency } from '../nest/metadata/injections.js';
import { NONE } from '../nest/metadata/metadata.js';
import type { ValueRequest } from '../properties/binding/value.js';
import type { ClosedSet } from '../properties/values/closed-set.js';
import { readAll, subjectsOf, type Consumer, type Graph, type Member, type ModuleNode, type Subject } from './graph.js';

/** A class or a factory, and the dependencies that it injects. */
export interface Injections {
  readonly consumer: Consumer;
  readonly dependencies: readonly Dependency[];
}

const declaredProviderOf = (consumer: Consumer): Provider | undefined =>
  consumer.kind === 'module' ? consumer.type : consumer.provider;

export function consumersIn(modules: readonly ModuleNode[]): Consumer[] {
  const consumers: Consumer[] = [];
  for (const module of modules) {
    consumers.push(module);
    for (const member of module.members) consumers.push(member);
  }
  return consumers;
}

/** The dependencies of some consumers. `providerOf` gives the provider that is built for a consumer, if any is. */
export function injectionsOfAll(consumers: readonly Consumer[], providerOf = declaredProviderOf): Injections[] {
  const injections: Injections[] = [];
  for (const consumer of consumers) {
    const provider = providerOf(consumer);
    const dependencies = provider ? dependenciesOf(provider) : NONE;
    if (dependencies.length > 0) injections.push({ consumer, dependencies });
  }
  return injections;
}

export const injectionsIn = (modules: readonly ModuleNode[]): Injections[] => injectionsOfAll(consumersIn(modules));

export function valuesAmong(injections: readonly Injections[]): { request: ValueRequest; consumer: Consumer }[] {
  return injections.flatMap(({ consumer, dependencies }) =>
    dependencies.flatMap(({ token }) => {
      const request = requestOf(token);
      return request?.kind === 'value' ? { request, consumer } : [];
    }),
  );
}

/** The closed sets that the calls of `forRoot()` and `forFeature()` among some modules declare. */
export const closedSetsOfModules = (modules: readonly ModuleNode[]): ClosedSet[] =>
  modules
    .filter(({ call }) => call?.members.oneOf)
    .flatMap(({ call }) =>
      Object.entries(call?.members.oneOf ?? {}).map(([name, values]) => ({ name, values, site: call?.name as string })),
    );

export const closedSetsOfValues = (requests: Iterable<ValueRequest>): ClosedSet[] =>
  [...requests].flatMap(({ name, oneOf, site }) => (oneOf ? { name, values: oneOf, site } : []));

/** The tokens that some dependencies ask for as a list, through `@InjectAll` or `allCandidates`. */
export const listedTokensAmong = (dependencies: readonly Dependency[]): Token[] =>
  dependencies.flatMap(({ token }) => {
    const request = requestOf(token);
    return request?.kind === 'all' ? request.token : [];
  });

/** Everything in an application that reads the configuration by declaration, whether it is on or off. */
export interface Declarations {
  readonly conditions: readonly { readonly rule: EnvironmentRule; readonly subject: Subject }[];
  readonly values: readonly { readonly request: ValueRequest; readonly consumer: Consumer }[];
  readonly classes: readonly { readonly member: Member; readonly type: Type; readonly prefix: string }[];
}

/** Collects the declarations of the whole graph. To do so it reads the modules that are off, which a boot avoids. */
export function declarationsIn(graph: Graph): Declarations {
  readAll(graph);
  return {
    conditions: subjectsOf(graph).flatMap((subject) =>
      environmentRulesOf(subject.rules).map((rule) => ({ rule, subject })),
    ),
    values: valuesAmong(injectionsIn(graph.modules)),
    classes: graph.modules.flatMap(({ members }) =>
      members.flatMap((member) => {
        const { type, declaration: { properties } = {} } = member;
        return type && properties ? { member, type, prefix: properties.prefix } : [];
      }),
    ),
  };
}

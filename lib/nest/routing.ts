import { Scope, type InjectionToken } from '@nestjs/common';
import type { Container, Link, NestModule, NestWrapper } from './internals.js';
import type { Address, Route, Session } from './session.js';

interface Target {
  readonly module: NestModule;
  readonly token: InjectionToken;
}

/**
 * Points Nest's lookups at the provider that the plan chose. No alias is registered,
 * so discovery and lifecycle hooks meet each instance once.
 */
export class Routing {
  /** The tokens by which a list injects its items. */
  private readonly pointers = new Map<unknown, Address>();
  private readonly modulesById = new Map<string, NestModule>();
  private readonly supplied = new WeakMap<NestModule, Map<unknown, Map<unknown, Target>>>();

  constructor(
    private readonly container: Container,
    private readonly session: Session,
  ) {}

  injection(module: NestModule, consumer: NestWrapper, token: unknown): Target | undefined {
    const pointer = this.pointers.get(token);
    if (pointer) return this.target(pointer);
    const route = this.session.routeInjection(module.token, consumer.token, token);
    if (!route) return undefined;
    if (route.kind === 'provider') return this.target(route.address);
    return this.supply(module, consumer.token ?? consumer.metatype, token, route);
  }

  lookup(token: unknown, moduleId: string | undefined, each: boolean): Link | Link[] | undefined {
    const modules = this.container.getModules();
    const strict = moduleId === undefined ? undefined : this.moduleById(moduleId);
    const route = this.session.routeLookup(token, strict?.token, each);
    if (!route || route.kind === 'value') return undefined;
    const addresses = route.kind === 'list' ? route.addresses : [route.address];
    // A lazy module that failed to build is taken out of the container again.
    const links = addresses.filter(({ module }) => modules.has(module)).map((address) => linkTo(this.target(address)));
    if (each) return links;
    if (route.kind === 'provider') return links[0];

    const [first] = links;
    if (first && links.some(({ wrapperRef }) => wrapperRef.isTransient || !wrapperRef.isDependencyTreeStatic())) {
      return linkTo(this.supply(strict ?? this.moduleById(first.moduleId), Routing, token, route, Scope.REQUEST));
    }
    const instance = links.map(({ wrapperRef }) => wrapperRef.instance);
    const wrapperRef = { instance, isTransient: false, isDependencyTreeStatic: () => true };
    return { token, wrapperRef, collection: new Map(), moduleId: moduleId ?? '' };
  }

  private moduleById(id: string): NestModule {
    if (!this.modulesById.has(id)) {
      for (const module of this.container.getModules().values()) this.modulesById.set(module.id, module);
    }
    return this.modulesById.get(id) as NestModule;
  }

  private target({ module, token }: Address): Target {
    return { module: this.container.getModules().get(module) as NestModule, token };
  }

  /** Adds the provider of a list or a value when it is first asked for. Each consumer has its own. */
  private supply(
    module: NestModule,
    consumer: unknown,
    token: unknown,
    route: Exclude<Route, { kind: 'provider' }>,
    scope?: Scope,
  ): Target {
    const byConsumer = this.supplied.get(module) ?? new Map<unknown, Map<unknown, Target>>();
    const byToken = byConsumer.get(consumer) ?? new Map<unknown, Target>();
    this.supplied.set(module, byConsumer.set(consumer, byToken));
    const known = byToken.get(token);
    if (known) return known;

    const provide = Symbol(String(token));
    if (route.kind === 'value') {
      module.addProvider({ provide, useFactory: () => route.value });
    } else {
      const inject = route.addresses.map((address) => {
        const pointer = Symbol(String(token));
        this.pointers.set(pointer, address);
        return pointer;
      });
      module.addProvider({ provide, useFactory: (...items: unknown[]) => items, inject, scope });
    }
    const target = { module, token: provide };
    byToken.set(token, target);
    return target;
  }
}

function linkTo({ module, token }: Target): Link {
  const wrapperRef = module.providers.get(token) as NestWrapper;
  return { token, wrapperRef, collection: module.providers, moduleId: module.id };
}

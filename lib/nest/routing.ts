import { Scope, type FactoryProvider, type InjectionToken, type ValueProvider } from '@nestjs/common';
import {
  seamMoved,
  wrap,
  type Container,
  type Link,
  type NestInjector,
  type NestModule,
  type NestWrapper,
} from './internals.js';
import type { Address, Route, Session } from './session.js';

interface Target {
  readonly module: NestModule;
  readonly token: InjectionToken;
  /** For a factory that Nest's loader does not know of: builds it as the loader would have. */
  readonly load?: (injector: NestInjector) => Promise<void>;
}

/**
 * Points Nest's lookups at the provider that the plan chose. No alias is registered,
 * so discovery and lifecycle hooks meet each instance once.
 */
export class Routing {
  /** The tokens by which a list injects its items. */
  private readonly pointers = new Map<unknown, Address>();
  private readonly unloaded = new Set<Target>();
  private builds = 0;
  private wasAsked = false;
  private readonly modulesById = new Map<string, NestModule>();
  private readonly supplied = new WeakMap<NestModule, Map<unknown, Map<unknown, Target>>>();

  constructor(
    private readonly container: Container,
    private readonly session: Session,
  ) {}

  injection(module: NestModule, consumer: NestWrapper, token: unknown): Target | undefined {
    this.wasAsked = true;
    const pointer = this.pointers.get(token);
    if (pointer) return this.target(pointer);
    const route = this.session.routeInjection(module.token, consumer.token ?? consumer.metatype, token);
    if (!route) return undefined;
    if (route.kind === 'provider') return this.target(route.address);
    // Transient candidates are new for each instance of their consumer, so the list must be too.
    const isTransient =
      route.kind === 'list' &&
      consumer.token !== undefined &&
      route.addresses.some((address) => linkTo(this.target(address)).wrapperRef.isTransient);
    const target = this.supply(
      module,
      consumer.token ?? consumer.metatype,
      token,
      route,
      isTransient ? Scope.TRANSIENT : undefined,
    );
    if (!target.load || this.builds === 0 || consumer.token === undefined) return target;
    // To wait for it now could close a cycle that forwardRef is there to break.
    this.unloaded.add(target);
    return { module: target.module, token: target.token };
  }

  /** Nest only looks up what a request-scoped provider injects, so its lists are built when the rest is. */
  async whileBuilding(injector: NestInjector, build: () => Promise<void>): Promise<void> {
    this.builds++;
    try {
      await build();
      // Nest's own core module injects something in every application.
      if (!this.wasAsked) throw seamMoved('it injects without Injector.resolveSingleParam');
      for (const { load } of this.unloaded) await load?.(injector);
    } finally {
      if (--this.builds === 0) this.unloaded.clear();
    }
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

  /** Hooks and discovery go through a module's providers, and would meet this one's instance twice. It is still found by token. */
  unlist(address: Address): void {
    const { module, token } = this.target(address);
    const { providers } = module;
    const wrapper = providers.get(token);
    if (!wrapper?.isDependencyTreeStatic()) return;
    const holdsItToo = (other: NestWrapper): boolean => other !== wrapper && other.instance === wrapper.instance;
    if (![...this.container.getModules().values()].some((each) => [...each.providers.values()].some(holdsItToo)))
      return;
    providers.delete(token);
    wrap(providers, 'get', (get) => (key) => (key === token ? wrapper : get.call(providers, key)));
    wrap(providers, 'has', (has) => (key) => key === token || has.call(providers, key));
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

    const provide = Symbol((token as { name: string }).name);
    const target = add(
      module,
      route.kind === 'value' ? valueProvider(provide, route.value) : this.listProvider(provide, route.addresses, scope),
    );
    byToken.set(token, target);
    return target;
  }

  private listProvider(provide: symbol, addresses: readonly Address[], scope?: Scope): FactoryProvider {
    const inject = addresses.map((address) => {
      const pointer = Symbol(provide.description);
      this.pointers.set(pointer, address);
      return pointer;
    });
    return { provide, useFactory: (...items: unknown[]) => items, inject, scope };
  }
}

/** Early Nest 10 takes a `useValue` of undefined for none. */
function valueProvider(provide: symbol, value: unknown): FactoryProvider | ValueProvider {
  return value === undefined ? { provide, useFactory: () => undefined } : { provide, useValue: value };
}

function add(module: NestModule, provider: FactoryProvider | ValueProvider): Target {
  module.addProvider(provider);
  const token = provider.provide;
  if ('useValue' in provider) return { module, token };
  let loaded: Promise<void> | undefined;
  return {
    module,
    token,
    load: (injector) => (loaded ??= injector.loadProvider(module.providers.get(token) as NestWrapper, module)),
  };
}

function linkTo({ module, token }: Target): Link {
  const wrapperRef = module.providers.get(token) as NestWrapper;
  return { token, wrapperRef, collection: module.providers, moduleId: module.id };
}

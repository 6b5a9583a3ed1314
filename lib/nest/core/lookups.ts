import { Scope, type FactoryProvider, type InjectionToken, type Provider } from '@nestjs/common';
import { isValueProvider } from '../metadata/providers.js';
import { isUnknownElement } from './context.js';
import type { Container, Link, Links, NestInjector, NestModule, NestWrapper } from './internals.js';
import type { Address, Target, Targets } from './layout.js';

const LOOKUPS = Symbol('lookups');

/** A provider together with its module in Nest's container. */
interface Destination {
  readonly module: NestModule;
  readonly token: InjectionToken;
  /** Builds a factory provider that Nest's instance loader does not know of, in the way that the loader would have. */
  readonly load?: (injector: NestInjector) => Promise<void>;
}

export const lookupsOf = (container: Container | undefined): Lookups | undefined =>
  (container as { [LOOKUPS]?: Lookups } | undefined)?.[LOOKUPS];

/**
 * Points a container's lookups at the provider that the plan chose.
 *
 * Each candidate is registered in the container once, under a token of its own. When Nest's injector or `get()` looks
 * for a token that has candidates, this class answers with the winner for that consumer. Registering aliases would be
 * simpler, but discovery and lifecycle hooks would then meet the same instance twice.
 */
export class Lookups {
  /** Whether Nest has injected anything through the seam. */
  wasAsked = false;
  /** The tokens by which the provider of a list injects its items. */
  private readonly items = new Map<unknown, Address>();
  private readonly added = new WeakMap<NestModule, Map<unknown, Map<unknown, Destination>>>();
  private readonly unloaded = new Set<Destination>();
  private readonly modulesById = new Map<string, NestModule>();
  private builds = 0;

  /** `isLoading` says whether a module is a lazy one that Nest has scanned but not finished building. */
  constructor(
    private readonly container: Container,
    private readonly targets: Targets,
    private readonly isLoading: (module: string) => boolean = () => false,
  ) {
    Reflect.set(container, LOOKUPS, this);
  }

  forInjection(module: NestModule, wrapper: NestWrapper, token: unknown): Destination | undefined {
    this.wasAsked = true;
    const item = this.items.get(token);
    if (item) return this.destinationOf(item);
    // A class that moduleRef.create() builds has no token.
    const consumer = wrapper.token ?? wrapper.metatype;
    const target = this.targets.ofInjection(module.token, consumer, token);
    if (!target || target.kind === 'provider') return target && this.destinationOf(target.address);
    // Transient candidates are new for each instance of their consumer, so the list must be too.
    const isTransient =
      target.kind === 'list' && target.addresses.some((address) => this.linkTo(address).wrapperRef.isTransient);
    const added = this.add(module, consumer, token, target, isTransient ? Scope.TRANSIENT : undefined);
    if (!added.load || this.builds === 0 || wrapper.token === undefined) return added;
    // Waiting for the list now could close a cycle that a forwardRef is meant to break, so the list is built later.
    this.unloaded.add(added);
    return { module: added.module, token: added.token };
  }

  /** Answers a call of `get` or `resolve`. `findStock` is Nest's original lookup. */
  forGet(
    token: unknown,
    moduleId: string | undefined,
    each: boolean,
    findStock: Links['get'],
  ): Link | Link[] | undefined {
    const strict = moduleId === undefined ? undefined : this.moduleById(moduleId);
    const target = this.targets.ofGet(token, strict?.token, each);
    if (!target || target.kind === 'value') return undefined;
    const all = target.kind === 'list' ? target.addresses : [target.address];
    const addresses = all.filter((address) => this.isFindable(address, findStock));
    const links = addresses.map((address) => this.linkTo(address));
    if (each || target.kind === 'provider') return each && links.length > 0 ? links : links[0];

    const names = target.names?.filter((_, index) => addresses.includes(all[index] as Address));
    const [first] = links;
    if (first && links.some(({ wrapperRef }) => wrapperRef.isTransient || !wrapperRef.isDependencyTreeStatic())) {
      const host = strict ?? this.moduleById(first.moduleId);
      return linkOf(this.add(host, Lookups, token, { kind: 'list', addresses, names }, Scope.REQUEST));
    }
    const instance = collectionOf(
      links.map(({ wrapperRef }) => wrapperRef.instance),
      names,
    );
    const wrapperRef = { instance, isTransient: false, isDependencyTreeStatic: () => true };
    return { token, wrapperRef, collection: new Map(), moduleId: moduleId ?? '' };
  }

  /** Extends Nest's error about a token that it has not found with the reason why the token is off. */
  explain(error: unknown, token: unknown): unknown {
    const why = isUnknownElement(error) ? this.targets.whyOff(token) : undefined;
    if (why === undefined) return error;
    const { message, stack } = error as Error;
    const explained = `${message}\n${why}`;
    return Object.assign(error as Error, { message: explained, stack: stack?.replace(message, () => explained) });
  }

  /**
   * Runs Nest's build, and then builds the lists that were looked up during it. Nest only looks up the dependencies of
   * a request-scoped provider, and would leave such a list unbuilt.
   */
  async whileBuilding(injector: NestInjector, build: () => Promise<void>): Promise<void> {
    this.builds++;
    try {
      await build();
      for (const { module, token, load } of this.unloaded) {
        // To load a transient list once more, without a consumer, would make Nest 10 call hooks on empty instances.
        if (module.providers.get(token)?.initTime === undefined) await load?.(injector);
      }
    } finally {
      if (--this.builds === 0) this.unloaded.clear();
    }
  }

  /**
   * Whether `get` may find a provider in a module. A lazy module that failed has been removed, and one that is still
   * loading is found only if Nest itself would find it.
   */
  private isFindable({ module, token }: Address, findStock: Links['get']): boolean {
    const moduleId = this.container.getModules().get(module)?.id;
    try {
      return moduleId !== undefined && (!this.isLoading(module) || Boolean(findStock(token, { moduleId })));
    } catch {
      return false;
    }
  }

  private moduleById(id: string): NestModule {
    if (!this.modulesById.has(id)) {
      for (const module of this.container.getModules().values()) this.modulesById.set(module.id, module);
    }
    return this.modulesById.get(id) as NestModule;
  }

  private destinationOf({ module, token }: Address): Destination {
    return { module: this.container.getModules().get(module) as NestModule, token };
  }

  private linkTo(address: Address): Link {
    return linkOf(this.destinationOf(address));
  }

  /** Adds the provider of a list or a value when it is first requested. Each consumer gets its own provider. */
  private add(
    module: NestModule,
    consumer: unknown,
    asked: unknown,
    target: Exclude<Target, { kind: 'provider' }>,
    scope?: Scope,
  ): Destination {
    const byConsumer = this.added.get(module) ?? new Map<unknown, Map<unknown, Destination>>();
    const byToken = byConsumer.get(consumer) ?? new Map<unknown, Destination>();
    this.added.set(module, byConsumer.set(consumer, byToken));
    const known = byToken.get(asked);
    if (known) return known;

    const token = Symbol((asked as { name: string }).name);
    const provider =
      target.kind === 'value' ? valueProvider(token, target.value) : this.listProvider(token, target, scope);
    module.addProvider(provider);
    let loaded: Promise<void> | undefined;
    const load = (injector: NestInjector): Promise<void> =>
      (loaded ??= injector.loadProvider(module.providers.get(token) as NestWrapper, module));
    const added = { module, token, load: isValueProvider(provider) ? undefined : load };
    byToken.set(asked, added);
    return added;
  }

  private listProvider(
    provide: symbol,
    { addresses, names }: Extract<Target, { kind: 'list' }>,
    scope?: Scope,
  ): FactoryProvider {
    const inject = addresses.map((address) => {
      const item = Symbol(provide.description);
      this.items.set(item, address);
      return item;
    });
    return { provide, useFactory: (...items: unknown[]) => collectionOf(items, names), inject, scope };
  }
}

const collectionOf = (items: unknown[], names: readonly string[] | undefined): unknown =>
  names ? new Map(names.map((name, index) => [name, items[index]])) : items;

/** Creates the provider of a value. Early versions of Nest 10 treat a `useValue` of `undefined` as absent. */
function valueProvider(provide: symbol, value: unknown): Provider {
  return value === undefined ? { provide, useFactory: () => undefined } : { provide, useValue: value };
}

function linkOf({ module, token }: Destination): Link {
  const wrapperRef = module.providers.get(token) as NestWrapper;
  return { token, wrapperRef, collection: module.providers, moduleId: module.id };
}

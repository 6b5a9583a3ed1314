import type { Type } from '@nestjs/common';
import { seamMoved, wrap, type NestModule, type NestWrapper, type Scanner } from '../core/internals.js';
import type { ModuleKey } from '../core/layout.js';
import { HOOKS, isOnlyHook } from './method-roles.js';

type Key = string | symbol;
type Methods = Record<Key, (...args: unknown[]) => unknown>;

/**
 * Returns the methods of an instance in a module that are off. `isConstructed` is false for an instance that came from
 * a factory or a `useValue`. The function returns `undefined` for a class without conditional methods, and throws if
 * the methods cannot be hidden on that instance.
 */
export type OffMethodsOf = (module: ModuleKey, instance: object, isConstructed: boolean) => readonly Key[] | undefined;

/** The part of Nest's middleware consumer that turns a controller into its routes. */
interface MiddlewareConsumer {
  readonly routesMapper?: { readonly pathsExplorer?: { scanForPaths(instance: object, prototype: object): unknown } };
}

/** Creates a prototype on which each of these methods only calls the real method, and so has none of its metadata. */
function prototypeWithout(prototype: object, keys: readonly Key[]): object {
  const hiding = Object.create(prototype) as object;
  for (const key of keys) {
    const { [key]: value } = {
      [key](this: object, ...args: unknown[]): unknown {
        return (prototype as Methods)[key]?.apply(this, args);
      },
    } as Methods;
    Object.defineProperty(hiding, key, { value, writable: true, configurable: true });
  }
  return hiding;
}

/** Keeps a scanner from registering the enhancers that only off methods name. */
export function skipEnhancersOfOffMethods(
  scanner: Scanner,
  offIn: (module: ModuleKey, type: Type) => readonly Key[] | undefined,
): void {
  wrap(scanner, 'reflectDynamicMetadata', (reflect) => (type, module, ...rest) => {
    const off = offIn(module, type);
    if (!off) return reflect.call(scanner, type, module, ...rest);
    const { metadataScanner } = scanner;
    if (!metadataScanner) throw seamMoved('its scanner has no metadataScanner');
    const getAllMethodNames = (prototype: object): string[] =>
      metadataScanner.getAllMethodNames(prototype).filter((name) => !off.includes(name));
    reflect.call(
      Object.create(scanner, { metadataScanner: { value: { getAllMethodNames } } }) as Scanner,
      type,
      module,
      ...rest,
    );
  });
}

/**
 * Hides the off methods of one application from Nest's explorers and lifecycle hooks. Explorers find routes, jobs and
 * listeners by the metadata on an instance's prototype, so each affected instance gets a derived prototype on which the
 * off methods have no metadata. The class itself is never changed, since another application in the same process may
 * have those methods on.
 */
export class HiddenMethods {
  /** The off methods, keyed both by an instance and by the wrapper that may create more instances of its class. */
  private readonly off = new WeakMap<object, readonly Key[]>();
  private readonly hookViews = new WeakMap<object, object>();
  /** The methods that are off in every module that lists a controller, keyed by the controller's prototype. */
  private readonly routes = new Map<object, readonly Key[]>();
  private readonly explorers = new WeakSet<object>();

  /** Hides the off methods of some modules. It is called after their build and before their first lifecycle hook. */
  hide(modules: readonly NestModule[], offMethodsOf: OffMethodsOf): void {
    const wrappers = modules.flatMap((module) =>
      [...module.providers.values(), ...module.controllers.values(), ...module.injectables.values()].map((wrapper) => ({
        module,
        wrapper,
      })),
    );
    // A factory may return an instance that Nest has constructed, so the constructed instances are handled first.
    const isConstructed = ({ metatype, inject }: NestWrapper): boolean => !!metatype && !inject;
    for (const { module, wrapper } of wrappers.toSorted(
      (a, b) => Number(isConstructed(b.wrapper)) - Number(isConstructed(a.wrapper)),
    )) {
      // A transient provider with a factory has only the instances that were injected.
      const transients = wrapper.isTransient
        ? wrapper.getStaticTransientInstances().flatMap((host) => (host?.instance as object) ?? [])
        : [];
      const instance: unknown = wrapper.instance ?? transients[0];
      if (typeof instance !== 'object' || instance === null || this.off.has(instance)) continue;
      const keys = offMethodsOf(module.token, instance, isConstructed(wrapper));
      if (!keys) continue;
      const prototype = Object.getPrototypeOf(instance) as object;
      if (module.controllers.get(wrapper.token) === wrapper)
        this.routes.set(prototype, this.routes.get(prototype)?.filter((key) => keys.includes(key)) ?? keys);
      this.off.set(wrapper, keys);
      for (const each of [instance, ...transients]) this.hideOn(each, keys);
    }
    for (const module of new Set(
      wrappers.flatMap(({ module, wrapper }) => (this.offHooksOf(wrapper).length > 0 ? module : [])),
    ))
      this.hideHooksIn(module);
    if ([...this.routes.values()].some((keys) => keys.length > 0))
      for (const module of modules) this.hideRoutesFromMiddlewareOf(module);
  }

  private hideOn(instance: object, keys: readonly Key[]): void {
    this.off.set(instance, keys);
    const discovered = keys.filter((key) => !isOnlyHook(instance, key));
    if (discovered.length === 0) return;
    Object.setPrototypeOf(instance, prototypeWithout(Object.getPrototypeOf(instance) as object, discovered));
    // A constructor may have bound a method, and copied its metadata.
    for (const key of discovered.filter((each) => Object.hasOwn(instance, each)))
      (instance as Methods)[key] = (instance as Methods)[key]?.bind(instance) as Methods[Key];
  }

  private offHooksOf(wrapper: NestWrapper): Key[] {
    const off = this.off.get(wrapper) ?? this.off.get(wrapper.instance as object) ?? [];
    return off.filter((key) => HOOKS.includes(key));
  }

  /**
   * Keeps Nest from calling the lifecycle hooks that are off. Nest calls a hook by its name, and the application may do
   * so too, so the instance is left unchanged. Instead, Nest's hook functions are shown a view that has only the hooks
   * which are on. They can be recognised because only they ask for the non-alias providers of a module, and they read
   * its controllers and enhancers right afterwards.
   */
  private hideHooksIn(module: NestModule): void {
    if (typeof module.getNonAliasProviders !== 'function') throw seamMoved('it has no Module.getNonAliasProviders');
    const viewsOf = (entries: Iterable<[unknown, NestWrapper]>): [unknown, NestWrapper][] =>
      [...entries].map(([token, wrapper]) => [token, this.viewOf(wrapper)]);
    wrap(module, 'getNonAliasProviders', (get) => () => {
      const providers = viewsOf(get.call(module));
      for (const list of ['controllers', 'injectables'] as const) {
        const once = (): unknown => Reflect.deleteProperty(module, list) && new Map(viewsOf(module[list]));
        Object.defineProperty(module, list, { get: once, configurable: true });
      }
      return providers;
    });
  }

  private viewOf(wrapper: NestWrapper): NestWrapper {
    const off = this.offHooksOf(wrapper);
    if (off.length === 0) return wrapper;
    const hooksOf = (instance: unknown): object | undefined => {
      if (typeof instance !== 'object' || instance === null) return undefined;
      const on = (HOOKS as Key[]).filter(
        (hook) => !off.includes(hook) && typeof (instance as Methods)[hook] === 'function',
      );
      const hooks = on.map((hook) => [hook, (...args: unknown[]) => (instance as Methods)[hook]?.(...args)]);
      // Nest 12 calls a hook only once on an instance that two providers share.
      if (!this.hookViews.has(instance))
        this.hookViews.set(instance, { ...Object.fromEntries(hooks), constructor: instance.constructor } as object);
      return this.hookViews.get(instance);
    };
    const transients = (): unknown[] =>
      wrapper.getStaticTransientInstances().map((host) => host && { instance: hooksOf(host.instance) });
    return Object.create(wrapper, {
      instance: { value: hooksOf(wrapper.instance) },
      getStaticTransientInstances: { value: transients },
    }) as NestWrapper;
  }

  /**
   * Hides off routes from `forRoutes(SomeController)`, which explores the class rather than its instance, and would put
   * middleware on the path of an off route.
   */
  private hideRoutesFromMiddlewareOf(module: NestModule): void {
    const instance = module.providers.get(module.metatype)?.instance as {
      configure?: (consumer: MiddlewareConsumer) => unknown;
    };
    const configure = instance.configure?.bind(instance);
    if (!configure) return;
    const value = (consumer: MiddlewareConsumer): unknown => {
      const explorer = consumer.routesMapper?.pathsExplorer;
      if (!explorer) throw seamMoved('its middleware finds routes without a PathsExplorer');
      if (!this.explorers.has(explorer))
        wrap(
          explorer,
          'scanForPaths',
          (scan) => (controller, prototype) =>
            scan.call(explorer, controller, prototypeWithout(prototype, this.routes.get(prototype) ?? [])),
        );
      this.explorers.add(explorer);
      return configure(consumer);
    };
    Object.defineProperty(instance, 'configure', { value, writable: true, configurable: true });
  }
}

import type { Type } from '@nestjs/common';
import { types } from 'node:util';
import { DeclarationError } from '../../errors.js';
import { wrap, type Container, type NestInjector, type NestModule, type NestWrapper } from '../core/internals.js';
import type { ModuleKey } from '../core/layout.js';
import type { MethodKey } from '../methods/forwarder.js';
import { HOOKS } from '../methods/method-roles.js';
import { classOfInstance, originalOf, type ClassView } from './class-view.js';
import { hideOwnMethods } from './hidden-methods.js';
import { hideOffHooks } from './off-hooks.js';

/** The views of the classes in one module. */
export type ModuleViews = ReadonlyMap<Type, ClassView>;

/**
 * Returns the view for an instance that came from a factory or a value, if it gets one. The function throws if the class
 * of that instance has declarations that would be ignored.
 */
export type ViewOfReadyInstance = (module: ModuleKey, instance: object) => ClassView | undefined;

const wrappersOf = (module: NestModule): NestWrapper[] => [
  ...module.providers.values(),
  ...module.controllers.values(),
  ...module.injectables.values(),
];

/** Whether Nest creates the instances of a provider with `new`. */
const isConstructed = ({ metatype, inject }: NestWrapper): boolean => !!metatype && !inject;

/** Returns the instances that explorers and hooks can reach. A transient provider has one for each of its consumers. */
function instancesOf(wrapper: NestWrapper): object[] {
  const transients = wrapper.isTransient ? wrapper.getStaticTransientInstances().map((host) => host?.instance) : [];
  return [wrapper.instance, ...transients].filter((instance) => typeof instance === 'object' && instance !== null);
}

/** Makes an instance that exists already an instance of a view. */
function adopt(instance: object, { original, type, offMethods }: ClassView): void {
  // A constructor may have returned an object of another class.
  if (classOfInstance(instance) !== original) return;
  if (
    Object.getPrototypeOf(instance) !== type.prototype &&
    !Reflect.setPrototypeOf(instance, type.prototype as object)
  ) {
    throw new DeclarationError(
      `The conditions and @Configured decorators in ${original.name} cannot be applied to an existing instance that is frozen or sealed. Do not freeze it, or put a condition on the class.`,
    );
  }
  hideOwnMethods(instance, offMethods);
}

/** Makes Nest build the classes of one application from their views. */
export class ApplicationViews {
  private readonly byModule = new WeakMap<NestModule, ModuleViews>();
  /** The instances that are accounted for, each with its view if it has one. */
  private readonly byInstance = new WeakMap<object, ClassView | undefined>();
  /** The views by prototype, which recognises an instance behind a proxy of Nest's option `instrument`. */
  private readonly byPrototype = new WeakMap<object, ClassView | undefined>();
  private readonly injectors = new WeakSet<NestInjector>();

  constructor(private readonly container: Container) {}

  /** Returns the view of a class in each module that lists it as a controller. A module may have no view of it. */
  ofController(type: Type): (ClassView | undefined)[] {
    const modules = [...this.container.getModules().values()].filter(({ controllers }) => controllers.has(type));
    return modules.map((module) => this.byModule.get(module)?.get(type));
  }

  /** Prepares a module that Nest has scanned and is about to build with `injector`. */
  install(module: NestModule, views: ModuleViews, injector: NestInjector): void {
    if (!this.byModule.has(module)) for (const list of [module.providers, module.controllers]) answerToViews(list);
    this.byModule.set(module, views);
    if (!this.injectors.has(injector)) this.constructFromViews(injector);
    for (const view of views.values()) this.hideHooksOf(view);

    for (const wrapper of wrappersOf(module)) {
      const view = this.viewOf(wrapper);
      if (view?.addsConstructor && wrapper.initTime !== undefined && wrapper.metatype !== view.type) {
        throw new DeclarationError(
          `@Configured on ${view.original.name} returned a decorator that replaces the class, but its instance was built ahead of the application, for the configuration. Write that decorator by hand.`,
        );
      }
      if (!view?.replacesClass) continue;
      wrapper.metatype = view.type;
      this.announce(module, wrapper);
    }
  }

  /**
   * Gives the existing instances of some modules their views. Before the build these are Nest's empty placeholders, which
   * an explorer may meet if the application starts while a lazy module is loading, and the dependencies of the
   * configuration.
   */
  adoptConstructed(modules: Iterable<NestModule>): void {
    for (const module of modules) {
      for (const wrapper of this.byModule.has(module) ? wrappersOf(module) : []) {
        const view = this.viewOf(wrapper);
        if (view) for (const instance of instancesOf(wrapper)) adopt(instance, view);
      }
    }
  }

  /** Accounts for every instance of some modules. It is called after their build and before their first lifecycle hook. */
  finish(modules: readonly NestModule[], viewOfReady: ViewOfReadyInstance): void {
    this.adoptConstructed(modules);
    const wrappers = modules.flatMap((module) => wrappersOf(module).map((wrapper) => ({ module, wrapper })));
    // A factory may return an instance that Nest has constructed, so the constructed instances are recorded first.
    for (const { wrapper } of wrappers.filter((each) => isConstructed(each.wrapper)))
      for (const instance of instancesOf(wrapper)) this.record(instance, this.viewOf(wrapper));
    for (const { module, wrapper } of wrappers.filter((each) => !isConstructed(each.wrapper))) {
      for (const instance of instancesOf(wrapper)) {
        if (this.byInstance.has(instance)) continue;
        const prototype = Object.getPrototypeOf(instance) as object;
        const isInstrumented = types.isProxy(instance) && this.byPrototype.has(prototype);
        const view = isInstrumented ? this.byPrototype.get(prototype) : viewOfReady(module.token, instance);
        if (view && !isInstrumented) adopt(instance, view);
        if (!view) continue;
        this.record(instance, view);
        this.hideHooksOf(view);
      }
    }
  }

  private hideHooksOf({ offMethods }: ClassView): void {
    if (offMethods.some((key) => HOOKS.includes(key)))
      hideOffHooks(this.container, (wrapper) => this.offMethodsOf(wrapper));
  }

  private record(instance: object, view: ClassView | undefined): void {
    this.byInstance.set(instance, view);
    this.byPrototype.set((Object.getPrototypeOf(instance) as object | null) ?? instance, view);
  }

  private viewOf(wrapper: NestWrapper): ClassView | undefined {
    const views = wrapper.host && isConstructed(wrapper) ? this.byModule.get(wrapper.host) : undefined;
    return views?.get(originalOf(wrapper.metatype as Type));
  }

  private offMethodsOf(wrapper: NestWrapper): readonly MethodKey[] {
    const [instance] = instancesOf(wrapper);
    return (this.viewOf(wrapper) ?? (instance && this.byInstance.get(instance)))?.offMethods ?? [];
  }

  /**
   * Makes an injector construct the view of a class that it does not replace, so that an instance never shows an off
   * method, not even to its own constructor. The injector reads the class and calls it without awaiting anything between.
   */
  private constructFromViews(injector: NestInjector): void {
    this.injectors.add(injector);
    wrap(injector, 'instantiateClass', (instantiate) => (dependencies, wrapper, ...rest) => {
      const { metatype } = wrapper;
      wrapper.metatype = this.viewOf(wrapper)?.type ?? metatype;
      try {
        return instantiate.call(injector, dependencies, wrapper, ...rest);
      } finally {
        wrapper.metatype = metatype;
      }
    });
  }

  /**
   * Lets `DiscoveryService` find a provider by the decorators from `createDecorator()` that its view has. The container
   * records those when it adds a provider, so the provider is added once more, to a module that ignores it.
   */
  private announce(module: NestModule, { token, metatype }: NestWrapper): void {
    Object.assign(module, { addProvider: () => token, addController: () => undefined });
    try {
      if (module.controllers.has(token)) this.container.addController(token as Type, module.token);
      if (module.providers.has(token))
        this.container.addProvider({ provide: token as Type, useClass: metatype as Type }, module.token);
    } finally {
      for (const method of ['addProvider', 'addController']) Reflect.deleteProperty(module, method);
    }
  }
}

/** Nest looks a request-scoped instance up by its `constructor`, so a module's lists must answer to a view as well. */
function answerToViews(list: Map<unknown, NestWrapper>): void {
  wrap(list, 'get', (get) => (token) => get.call(list, originalOf(token)));
  wrap(list, 'has', (has) => (token) => has.call(list, originalOf(token)));
}

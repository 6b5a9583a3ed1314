import type { Type } from '@nestjs/common';
import { watchConfigCalls } from '../config-calls.js';
import { hideCausesFromJsonLogger } from '../json-logger.js';
import { enhancersOf, middlewareClassOf } from '../metadata/enhancers.js';
import { originalOf } from '../views/class-view.js';
import { wrapRoutesMapper } from '../views/middleware-routes.js';
import { ApplicationContainer } from './application-container.js';
import { missingMethods, nest, seamMoved, wrap, type Container, type NestModule } from './internals.js';
import { lookupsOf } from './lookups.js';

// The seam is the set of methods that the library wraps on Nest's prototypes in order to take part in a boot.
// boot/install.ts decides which applications pass through the wrappers untouched.

/** The steps that the library performs in the life of one application. */
export interface ApplicationSteps {
  /** Plans and scans the application, and calls `build` to have Nest build it. */
  boot(build: () => Promise<void>): Promise<void>;
  /** Wraps the build of lazy modules, which are identified by their keys in the container. */
  buildLazyModules(modules: readonly string[], build: () => Promise<void>): Promise<void>;
  admitMiddleware(module: string, type: Type): Promise<void>;
}

export interface SeamHandlers {
  /** Reads an application's modules. Returns `undefined` if Nest can boot them without the library. */
  read(root: unknown, container: ApplicationContainer): Promise<ApplicationSteps | undefined>;
  /** Throws if one of these classes, which are about to be built without a plan, has a declaration. */
  refuseUnplanned(types: Iterable<unknown>): void;
}

/** This marker is shared, so that the ESM and the CommonJS build of this package wrap Nest only once between them. */
const INSTALLED = Symbol.for('nestjs-conditional.seam');

const applications = new WeakMap<
  Container,
  { steps: ApplicationSteps; container: ApplicationContainer; hasBegun: boolean }
>();

export function installSeam(handlers: SeamHandlers): void {
  const scanner = nest.DependenciesScanner.prototype;
  if (INSTALLED in scanner) return;
  const missing = missingMethods();
  const moved = (): Error => seamMoved(`it has no ${missing.join(', ')}`);
  // If both of these methods are missing, there is no later moment at which the boot could be refused.
  if (!('scan' in scanner) && !('createInstancesOfDependencies' in nest.InstanceLoader.prototype)) throw moved();
  Object.defineProperty(scanner, INSTALLED, { value: true });
  wrapBoot(handlers, missing.length > 0 ? moved : undefined);
  wrapLookups();
  wrapRoutesMapper();
  watchConfigCalls();
  hideCausesFromJsonLogger();
}

function wrapBoot(handlers: SeamHandlers, moved: (() => Error) | undefined): void {
  // The real scan is postponed until the instance loader is called, because a test's overrides arrive in between.
  wrap(nest.DependenciesScanner.prototype, 'scan', (scan) => {
    return async function (root, options) {
      const container = new ApplicationContainer(this, options?.overrides, (standIn) =>
        scan.call(this, standIn, options),
      );
      const steps = await handlers.read(root, container);
      if (!steps) return scan.call(this, root, options);
      if (moved) throw moved();
      const application = { steps, container, hasBegun: false };
      applications.set(this.container, application);
      container.recordOverrides();
      wrap(this, 'applyApplicationProviders', (apply) => () => {
        if (!application.hasBegun) throw seamMoved('it built the providers without its instance loader');
        apply.call(this);
      });
    };
  });

  wrap(nest.InstanceLoader.prototype, 'createInstancesOfDependencies', (createInstances) => {
    return async function (given) {
      const modules = given ?? this.container.getModules();
      const application = applications.get(this.container);
      if (!application) {
        handlers.refuseUnplanned(classesIn(modules.values()));
        return createInstances.call(this, modules);
      }
      const { steps, container } = application;
      const build = (): Promise<void> => container.build(this, modules, () => createInstances.call(this, modules));
      if (application.hasBegun) return steps.buildLazyModules([...modules.keys()], build);
      application.hasBegun = true;
      await container.open(this);
      return steps.boot(build);
    };
  });

  wrap(nest.Injector.prototype, 'loadMiddleware', (load) => {
    return async function (wrapper, collection, module, ...rest) {
      const steps = applications.get(module.container)?.steps;
      if (!steps) handlers.refuseUnplanned([wrapper.metatype]);
      else if (wrapper.metatype) await steps.admitMiddleware(module.token, middlewareClassOf(wrapper.metatype));
      return load.call(this, wrapper, collection, module, ...rest);
    };
  });
}

function wrapLookups(): void {
  wrap(nest.Injector.prototype, 'resolveSingleParam', (resolve) => {
    return function (wrapper, param, context, module, ...rest) {
      const lookups = param ? lookupsOf(module?.container) : undefined;
      const found = lookups?.forInjection(module, wrapper, this.resolveParamToken(wrapper, param));
      if (!found) return resolve.call(this, wrapper, param, context, module, ...rest);
      const resolveFound = (): Promise<unknown> =>
        resolve.call(this, wrapper, found.token, context, found.module, ...rest);
      return found.load ? found.load(this).then(resolveFound) : resolveFound();
    };
  });

  wrap(nest.InstanceLinksHost.prototype, 'get', (get) => {
    return function (given, options) {
      const lookups = lookupsOf(this.container);
      if (!lookups) return get.call(this, given, options);
      // Explorers ask for a provider by the `constructor` of its instance, which may be a view.
      const token = originalOf(given);
      try {
        return (
          lookups.forGet(token, options?.moduleId, options?.each === true, get.bind(this)) ??
          get.call(this, token, options)
        );
      } catch (error) {
        throw lookups.explain(error, token);
      }
    };
  });
}

function* classesIn(modules: Iterable<NestModule>): Generator {
  for (const { providers, controllers, injectables } of modules) {
    for (const wrappers of [providers, controllers, injectables]) {
      for (const { metatype } of wrappers.values()) yield metatype;
    }
    // An enhancer that is named as an instance has no wrapper.
    for (const { metatype } of controllers.values())
      yield* enhancersOf(metatype as Type).map((enhancer) => enhancer?.constructor);
  }
}

import type { Type } from '@nestjs/common';
import { enhancersOf, middlewareClassOf } from './enhancers.js';
import {
  missingMethods,
  moduleSourceOf,
  prototypes,
  seamMoved,
  SHUTDOWN_STEPS,
  wrap,
  type Container,
  type NestModule,
} from './internals.js';
import { PlannedApplication } from './planned-application.js';
import type { SessionFactory } from './session.js';

/** Shared, so that the ESM and the CommonJS copy of this package wrap Nest once between them. */
const INSTALLED = Symbol.for('nestjs-conditional.seam');

const applications = new WeakMap<Container, PlannedApplication>();

/** Wraps Nest's boot. An application without a session goes through every wrap unchanged. */
export function installSeam(sessions: SessionFactory): void {
  if (INSTALLED in prototypes.scanner) return;
  const missing = missingMethods();
  const moved = (): Error => seamMoved(`it has no ${missing.join(', ')}`);
  // With neither of these there is no later moment at which to refuse.
  if (!('scan' in prototypes.scanner) && !('createInstancesOfDependencies' in prototypes.loader)) throw moved();
  Object.defineProperty(prototypes.scanner, INSTALLED, { value: true });
  wrapBoot(sessions, missing.length > 0 ? moved : undefined);
  wrapLookups();
  wrapShutdown();
}

function wrapBoot(sessions: SessionFactory, moved: (() => Error) | undefined): void {
  wrap(prototypes.scanner, 'scan', (scan) => {
    return async function (root, options) {
      const session = await sessions.open(root, moduleSourceOf(this.container, options?.overrides));
      if (!session) return scan.call(this, root, options);
      if (moved) throw moved();
      const application = new PlannedApplication(this, session, (planned) => scan.call(this, planned, options));
      applications.set(this.container, application);
    };
  });

  wrap(prototypes.loader, 'createInstancesOfDependencies', (createInstances) => {
    return async function (given) {
      const modules = given ?? this.container.getModules();
      const application = applications.get(this.container);
      if (application) return application.build(this, modules, () => createInstances.call(this, modules));
      sessions.refuseUnplanned(classesIn(modules.values()));
      return createInstances.call(this, modules);
    };
  });

  wrap(prototypes.scanner, 'applyApplicationProviders', (apply) => {
    return function () {
      applications.get(this.container)?.assertPlanned();
      apply.call(this);
    };
  });

  wrap(prototypes.injector, 'loadMiddleware', (load) => {
    return async function (wrapper, collection, module, ...rest) {
      const application = applications.get(module.container);
      if (!application) sessions.refuseUnplanned([wrapper.metatype]);
      else if (wrapper.metatype)
        await application.session.admitMiddleware(module.token, middlewareClassOf(wrapper.metatype));
      return load.call(this, wrapper, collection, module, ...rest);
    };
  });
}

function wrapLookups(): void {
  wrap(prototypes.injector, 'resolveSingleParam', (resolve) => {
    return function (wrapper, param, context, module, ...rest) {
      const routing = param ? applications.get(module?.container)?.routing : undefined;
      const target = routing?.injection(module, wrapper, this.resolveParamToken(wrapper, param));
      if (!target) return resolve.call(this, wrapper, param, context, module, ...rest);
      const resolveTarget = (): Promise<unknown> =>
        resolve.call(this, wrapper, target.token, context, target.module, ...rest);
      return target.load ? target.load(this).then(resolveTarget) : resolveTarget();
    };
  });

  wrap(prototypes.links, 'get', (get) => {
    return function (token, options) {
      const routing = applications.get(this.container)?.routing;
      return routing?.lookup(token, options?.moduleId, options?.each === true) ?? get.call(this, token, options);
    };
  });
}

/** Lifecycle hooks run in an order that differs by major, so background work is awaited between the steps instead. */
function wrapShutdown(): void {
  for (const step of SHUTDOWN_STEPS) {
    wrap(prototypes.context, step, (run) => {
      return async function (signal) {
        const session = applications.get(this.container)?.session;
        await session?.drain(false);
        await run.call(this, signal);
        if (step === SHUTDOWN_STEPS.at(-1)) await session?.drain(true);
      };
    });
  }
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

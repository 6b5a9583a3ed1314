import { getOrCreate } from '../../collections.js';
import {
  nest,
  seamMoved,
  wrap,
  type Container,
  type NestContext,
  type NestModule,
  type NestWrapper,
} from '../core/internals.js';
import type { Method, MethodKey } from '../methods/forwarder.js';
import { HOOKS } from '../methods/method-roles.js';

// Nest calls a lifecycle hook by its name, and the application may do so too, so an off hook has to stay on the instance.
// Instead, the list of modules whose hooks Nest calls is replaced by stand-ins, in which each affected instance has only
// the hooks that are on. That does not depend on how Nest's hook functions go through a module.

type OffMethodsOf = (wrapper: NestWrapper) => readonly MethodKey[];
type Hooks = Record<PropertyKey, Method | undefined>;

const OFF_METHODS = Symbol.for('nestjs-conditional.off-methods');
const INSTALLED = Symbol.for('nestjs-conditional.off-hooks');

/** The methods of an application that each call one hook in all modules. */
const HOOK_CALLERS = [
  'callInitHook',
  'callBootstrapHook',
  'callDestroyHook',
  'callBeforeShutdownHook',
  'callShutdownHook',
];

/** Checks that Nest takes the modules for every hook from the method that is wrapped, by asking an empty application. */
function assertHooksUseList(prototype: NestContext): void {
  for (const name of HOOK_CALLERS) {
    let wasAsked = false;
    const empty = Object.create(prototype, {
      getModulesToTriggerHooksOn: { value: () => ((wasAsked = true), []) },
    }) as Hooks;
    Promise.resolve(empty[name]?.()).catch(() => undefined);
    if (!wasAsked) throw seamMoved(`its NestApplicationContext.${name} does not use getModulesToTriggerHooksOn`);
  }
}

function standInForWrapper(
  wrapper: NestWrapper,
  off: readonly MethodKey[],
  standIns: Map<unknown, object>,
): NestWrapper {
  const hooksOf = (instance: unknown): unknown => {
    if (typeof instance !== 'object' || instance === null) return instance;
    // Nest 12 calls a hook only once on an instance that two providers share, so an instance has one stand-in.
    return getOrCreate(standIns, instance, () => {
      const on = HOOKS.filter(
        (hook) => !off.includes(hook as string) && typeof (instance as Hooks)[hook] === 'function',
      );
      const hooks = on.map((hook) => [hook, (...args: unknown[]) => (instance as Hooks)[hook]?.(...args)]);
      return { ...Object.fromEntries(hooks), constructor: instance.constructor } as object;
    });
  };
  const transients = (): unknown[] =>
    wrapper.getStaticTransientInstances().map((host) => host && { instance: hooksOf(host.instance) });
  return Object.create(wrapper, {
    instance: { value: hooksOf(wrapper.instance) },
    getStaticTransientInstances: { value: transients },
  }) as NestWrapper;
}

function standInForModule(module: NestModule, offMethodsOf: OffMethodsOf): NestModule {
  const standIns = new Map<unknown, object>();
  const withoutOffHooks = (entries: Iterable<[unknown, NestWrapper]>): [unknown, NestWrapper][] =>
    [...entries].map(([token, wrapper]) => {
      const off = offMethodsOf(wrapper);
      return [token, off.some((key) => HOOKS.includes(key)) ? standInForWrapper(wrapper, off, standIns) : wrapper];
    });
  return Object.create(module, {
    providers: { get: () => new Map(withoutOffHooks(module.providers)) },
    controllers: { get: () => new Map(withoutOffHooks(module.controllers)) },
    injectables: { get: () => new Map(withoutOffHooks(module.injectables)) },
    getNonAliasProviders: { value: () => withoutOffHooks(module.getNonAliasProviders()) },
  }) as NestModule;
}

/** Keeps Nest from calling the off hooks of one application. Nest's class is wrapped when the first such hook is met. */
export function hideOffHooks(container: Container, offMethodsOf: OffMethodsOf): void {
  const { prototype } = nest.NestApplicationContext;
  if (OFF_METHODS in container) return;
  assertHooksUseList(prototype);
  Reflect.set(container, OFF_METHODS, offMethodsOf);
  if (INSTALLED in prototype) return;
  Object.defineProperty(prototype, INSTALLED, { value: true });
  wrap(prototype, 'getModulesToTriggerHooksOn', (getModules) => {
    return function () {
      const modules = getModules.call(this);
      const offMethods = Reflect.get(this.container, OFF_METHODS) as OffMethodsOf | undefined;
      return offMethods ? modules.map((module) => standInForModule(module, offMethods)) : modules;
    };
  });
}

import { nest, type Container, type NestModule, type NestWrapper } from './internals.js';

class ConditionalShutdownModule {}

/**
 * Makes Nest await `drain` before and after each step of an application's shutdown. `isLast` is true only at the very
 * end. Nest calls hooks in the order of the modules' distance from the root, in a direction that differs by version, so
 * one module is added at each end.
 */
export function addShutdownModules(container: Container, drain: (isLast: boolean) => Promise<void>): void {
  let ended = 0;
  const hooks = {
    onModuleDestroy: () => drain(false),
    beforeApplicationShutdown: () => drain(false),
    onApplicationShutdown: () => drain(++ended % 2 === 0),
  };
  // The new modules are inserted before the last one, because app.get() finds the ModuleRef of the last module.
  const modules = container.getModules();
  const last = [...modules.values()].at(-1) as NestModule;
  modules.delete(last.token);
  for (const distance of [Infinity, -Infinity]) {
    const module = new nest.Module(ConditionalShutdownModule, container);
    module.token = `${ConditionalShutdownModule.name} ${distance}`;
    module.distance = distance;
    (module.providers.get(ConditionalShutdownModule) as NestWrapper).instance = hooks;
    modules.set(module.token, module);
  }
  modules.set(last.token, last);
}

import { nest, type Container, type NestModule, type NestWrapper } from './internals.js';

class ConditionalShutdownModule {}

/**
 * Has `drain` awaited before and after each step of an application's shutdown; `isLast` is true only at the very end.
 * Nest calls hooks by a module's distance, in a direction that differs by version, so a module is put at either end.
 */
export function addShutdownModules(container: Container, drain: (isLast: boolean) => Promise<void>): void {
  let ended = 0;
  const hooks = {
    onModuleDestroy: () => drain(false),
    beforeApplicationShutdown: () => drain(false),
    onApplicationShutdown: () => drain(++ended % 2 === 0),
  };
  // They go before the last module, whose ModuleRef is the one that app.get() finds.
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

import { Logger, type InjectionToken } from '@nestjs/common';
import { nest, type Container, type NestModule } from './internals.js';

class ConditionalReplModule {}

/** Nest's `repl()` starts its application with a logger of its own. */
export const isRepl = (): boolean =>
  (Reflect.get(Logger, 'staticInstanceRef') as object | undefined)?.constructor?.name === 'ReplLogger';

/**
 * The REPL makes a variable of each token in the container, and a token that only candidates answer to is not there.
 * So these are listed in a module that nothing imports. A lookup still goes to the winner.
 */
export function addReplTokens(container: Container, tokens: readonly InjectionToken[]): void {
  const modules = container.getModules();
  const missing = tokens.filter((token) => ![...modules.values()].some(({ providers }) => providers.has(token)));
  if (missing.length === 0) return;
  const module = new nest.Module(ConditionalReplModule, container);
  module.token = ConditionalReplModule.name;
  for (const provide of missing) module.addProvider({ provide, useValue: null });
  // It goes before the last module, whose ModuleRef is the one that app.get() finds.
  const last = [...modules.values()].at(-1) as NestModule;
  modules.delete(last.token);
  modules.set(module.token, module).set(last.token, last);
}

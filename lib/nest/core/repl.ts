import { Logger, type InjectionToken } from '@nestjs/common';
import { nest, type Container, type NestModule } from './internals.js';

class ConditionalReplModule {}

/** Whether Nest's `repl()` has started the application, which is recognised by the REPL's own logger. */
export const isRepl = (): boolean =>
  (Reflect.get(Logger, 'staticInstanceRef') as object | undefined)?.constructor?.name === 'ReplLogger';

/**
 * Makes the tokens of candidates available in the REPL. The REPL creates a variable for each token in the container,
 * but a token that only candidates answer to is not in the container. Such tokens are therefore listed in a module that
 * nothing imports. A lookup still goes to the winner.
 */
export function addReplTokens(container: Container, tokens: readonly InjectionToken[]): void {
  const modules = container.getModules();
  const missing = tokens.filter((token) => ![...modules.values()].some(({ providers }) => providers.has(token)));
  if (missing.length === 0) return;
  const module = new nest.Module(ConditionalReplModule, container);
  module.token = ConditionalReplModule.name;
  for (const provide of missing) module.addProvider({ provide, useValue: null });
  // The new module is inserted before the last one, because app.get() finds the ModuleRef of the last module.
  const last = [...modules.values()].at(-1) as NestModule;
  modules.delete(last.token);
  modules.set(module.token, module).set(last.token, last);
}

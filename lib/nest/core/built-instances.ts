import { wrap, type Container, type NestModule, type NestWrapper } from './internals.js';
import type { Address, ModuleKey } from './layout.js';

/** The instances in one application's container, and the changes that the library makes to them after the build. */
export class BuiltInstances {
  constructor(private readonly container: Container) {}

  /** The instance of a provider, unless that is request-scoped or transient. */
  at({ module, token }: Address): unknown {
    const wrapper = this.container.getModules().get(module)?.providers.get(token);
    return wrapper?.isDependencyTreeStatic() && !wrapper.isTransient ? wrapper.instance : undefined;
  }

  allIn(modules: readonly ModuleKey[]): unknown[] {
    return this.wrappersIn(modules).map(({ instance }) => instance);
  }

  /**
   * Lifecycle hooks and discovery go through a module's providers, and must not meet an instance twice. So this takes a
   * provider out of that list if another provider has the same instance. It can still be found by its token.
   */
  unlistIfRepeated({ module, token }: Address): void {
    const modules = this.container.getModules();
    const { providers } = modules.get(module) as NestModule;
    const wrapper = providers.get(token);
    if (!wrapper?.isDependencyTreeStatic()) return;
    if (!this.wrappersIn([...modules.keys()]).some((other) => other !== wrapper && other.instance === wrapper.instance))
      return;
    providers.delete(token);
    wrap(providers, 'get', (get) => (key) => (key === token ? wrapper : get.call(providers, key)));
    wrap(providers, 'has', (has) => (key) => key === token || has.call(providers, key));
  }

  private wrappersIn(modules: readonly ModuleKey[]): NestWrapper[] {
    return modules.flatMap((module) => [...(this.container.getModules().get(module)?.providers.values() ?? [])]);
  }
}

import type { DynamicModule, Type } from '@nestjs/common';
import { seamMoved, wrap, type NestModule, type Scanner } from './internals.js';
import { MODULE_LISTS, tokenOf, type ModuleList } from './metadata.js';
import type { Layout, ModuleIdentity, ModuleLayout } from './session.js';
import { isGlobalEnhancerToken } from './tokens.js';

/** Nest gives each module its own class, a `ModuleRef` and the `ApplicationConfig`. */
const BUILT_IN_PROVIDERS = 3;

const isModuleList = (key: unknown): key is ModuleList => MODULE_LISTS.includes(key as ModuleList);

class StandIn implements DynamicModule {
  constructor(
    readonly module: Type,
    private readonly token: string,
    private readonly toScan: ReadonlyMap<string, DynamicModule[]>,
  ) {}

  get imports(): DynamicModule[] | undefined {
    return this.toScan.get(this.token);
  }
}

/**
 * Makes one application's scanner read the planned lists. Each module is shown as a stand-in
 * that compiles to the original's token, so the user's classes and objects are never changed.
 */
export class PlannedScan {
  private readonly unbuilt = new Map<string, ModuleLayout>();
  /** For each module that was ever planned, the stand-ins of the imports that are still to be scanned. */
  private readonly toScan = new Map<string, DynamicModule[]>();
  private readonly standIns = new Map<string, DynamicModule>();
  private readonly identities = new WeakMap<object, ModuleIdentity>();
  private readonly types = new Set<Type>();

  constructor(private readonly scanner: Scanner) {
    const { container } = scanner;
    const compiler = container.getModuleCompiler();
    wrap(compiler, 'compile', (compile) => async (definition) => {
      const identity = this.identities.get(definition as object);
      return identity ? this.compiled(identity) : compile.call(compiler, definition);
    });
    wrap(scanner, 'reflectMetadata', (reflect) => (key, type) => {
      return isModuleList(key) && this.types.has(type) ? [] : reflect.call(scanner, key, type);
    });
    wrap(container, 'getDynamicMetadataByToken', (get) => (token, list) => {
      const layout = this.unbuilt.get(token);
      if (!layout || !isModuleList(list)) return get.call(container, token, list);
      return list === 'imports' ? layout.imports.map(({ identity }) => this.standIn(identity)) : layout[list];
    });
  }

  /** Gives what to scan, or nothing if the root of the layout is built already. */
  show(layout: Layout): DynamicModule | undefined {
    for (const module of layout.modules) {
      this.unbuilt.set(module.identity.token, module);
      this.types.add(module.identity.type);
    }
    for (const { identity, imports } of this.unbuilt.values()) {
      this.toScan.set(identity.token, this.standInsOf(imports));
    }
    return this.unbuilt.has(layout.root.token) ? this.standIn(layout.root) : undefined;
  }

  /** The lazy loader finds a loaded module by compiling what it was given, which may be a `when()`. */
  alias(definition: unknown, identity: ModuleIdentity): void {
    this.identities.set(definition as object, identity);
  }

  isStandIn(definition: unknown): boolean {
    return definition instanceof StandIn;
  }

  /** Refuses a container that holds more or less than was planned. `whole` is the layout of a first scan. */
  verify(modules: Iterable<NestModule>, whole?: Layout): void {
    const scanned = this.scanner.container.getModules();
    // Nest's own core module comes on top of the planned ones.
    if (whole && scanned.size !== whole.modules.length + 1) throw seamMoved('it registered other modules than planned');
    for (const { identity } of whole?.modules ?? []) {
      if (!scanned.has(identity.token)) throw seamMoved(`it did not register ${identity.type.name}`);
    }
    for (const module of modules) {
      const layout = this.unbuilt.get(module.token);
      if (!whole && !this.toScan.has(module.token))
        throw seamMoved(`it scanned ${module.metatype.name} without asking for a plan`);
      if (layout && !matches(module, layout)) throw seamMoved(`it did not fill ${module.metatype.name} as planned`);
    }
  }

  /** These modules are not to be scanned again. */
  markSettled(modules: Iterable<NestModule>): void {
    for (const { token } of modules) {
      this.unbuilt.delete(token);
      this.toScan.set(token, []);
    }
  }

  private standIn(identity: ModuleIdentity, shared = true): DynamicModule {
    const standIn =
      (shared && this.standIns.get(identity.token)) || new StandIn(identity.type, identity.token, this.toScan);
    if (shared) this.standIns.set(identity.token, standIn);
    this.identities.set(standIn, identity);
    return standIn;
  }

  /**
   * Nest 10 and 11 would fill a module a second time if a lazy one led them to it. Nest does walk a module
   * again for each forwardRef to it, and the order of routes follows from that, so each has a stand-in of its own.
   */
  private standInsOf(imports: ModuleLayout['imports']): DynamicModule[] {
    return imports
      .filter(({ identity }) => this.unbuilt.has(identity.token))
      .map(({ identity, forward }) => this.standIn(identity, !forward));
  }

  /** Nest registers a dynamic module's own imports ahead of the others, and route order follows from that. */
  private compiled(identity: ModuleIdentity): ModuleIdentity {
    const layout = this.unbuilt.get(identity.token);
    if (!layout || (!identity.dynamicMetadata && !layout.global)) return identity;
    const imports = this.standInsOf(layout.imports.filter(({ dynamic }) => dynamic));
    return { ...identity, dynamicMetadata: { global: layout.global, imports } };
  }
}

function matches(module: NestModule, layout: ModuleLayout): boolean {
  const tokens = layout.providers.map(tokenOf);
  const named = new Set(tokens.filter((token) => !isGlobalEnhancerToken(token)));
  const mostProviders = named.size + tokens.filter(isGlobalEnhancerToken).length + BUILT_IN_PROVIDERS;
  const controllers = new Set(layout.controllers);
  return (
    module.providers.size <= mostProviders &&
    module.controllers.size === controllers.size &&
    [...named].every((token) => module.providers.has(token)) &&
    [...controllers].every((controller) => module.controllers.has(controller))
  );
}

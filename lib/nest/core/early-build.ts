import type { Type } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import {
  nest,
  type Container,
  type Loader,
  type NestModule,
  type NestModules,
  type NestWrapper,
  type Scanner,
} from './internals.js';
import { applyOverrides, LayoutScan } from './layout-scan.js';
import type { Address, Layout, ModuleIdentity, Targets } from './layout.js';
import { Lookups } from './lookups.js';
import type { SettlingOrder } from './settling-order.js';

/** A provider together with its module in Nest's container. */
interface Placed {
  readonly address: Address;
  readonly module: NestModule;
  readonly wrapper: NestWrapper;
}

/** The instances of the requested providers, or else the first of those providers that failed. */
interface EarlyResult {
  readonly instances: unknown[];
  readonly failure?: { readonly index: number; readonly error: unknown };
}

/**
 * Lets Nest build some providers before the rest of the application is known.
 *
 * Conditions need `ConfigService`, but Nest normally builds nothing until it has scanned every module. So the modules
 * that lead to the configuration are scanned into a scratch container, where Nest's own injector builds the providers.
 * When the real scan has run, `handOver` moves the built providers into the application's own modules, so that no
 * provider is constructed twice.
 */
export class EarlyBuild {
  private built: Placed[] = [];
  private readonly loads = new WeakMap<NestWrapper, Promise<void>>();

  constructor(
    private readonly loader: Loader,
    private readonly settlingOrder: SettlingOrder,
  ) {}

  get addresses(): Address[] {
    return this.built.map(({ address }) => address);
  }

  /** Returns the definitions of a layout's modules, in the order in which Nest scans them. */
  async order(layout: Layout): Promise<ModuleIdentity[]> {
    const order: ModuleIdentity[] = [];
    await this.register(this.scratchContainer(), layout, (identity) => order.push(identity));
    return order;
  }

  /**
   * Builds the providers at `addresses` and their dependencies. They are built concurrently, as Nest would build them.
   */
  async build(layout: Layout, addresses: readonly Address[], targets: Targets): Promise<EarlyResult> {
    const scratch = this.scratchContainer();
    const lookups = new Lookups(scratch, targets);
    const modules = await this.scan(scratch, layout);
    const wanted = addresses.map((address) => placedAt(scratch, address));
    const indexOf = ({ wrapper }: Placed): number => wanted.findIndex((other) => other.wrapper === wrapper);
    const built = (): Placed[] =>
      providersIn(modules).filter((each) => each.wrapper.initTime !== undefined || indexOf(each) >= 0);
    let index = -1;
    const load = (placed: Placed): Promise<void> => {
      const loading = this.loader.injector.loadProvider(placed.wrapper, placed.module);
      this.loads.set(placed.wrapper, loading);
      this.settlingOrder.watch(loading);
      loading.catch(() => (index = index < 0 ? indexOf(placed) : index));
      return loading;
    };
    try {
      await lookups.whileBuilding(this.loader.injector, async () => {
        // The builds start in the container's order, which decides between two config loaders that set the same key.
        await Promise.all(
          providersIn(scratch.getModules())
            .filter((each) => indexOf(each) >= 0)
            .map(load),
        );
        // Nest 10 forgets the instances of a transient provider unless it has also loaded that provider directly.
        await Promise.all(
          built()
            .filter(({ wrapper }) => wrapper.isTransient)
            .map(load),
        );
      });
      const instances = await Promise.all(wanted.map(instanceOf));
      this.built.push(...built());
      return { instances };
    } catch (error) {
      return { instances: [], failure: { index: Math.max(index, 0), error } };
    } finally {
      // A ModuleRef that was injected early holds the scratch container, so that container must show the real one from
      // now on.
      for (const key of Reflect.ownKeys(scratch)) Reflect.deleteProperty(scratch, key);
    }
  }

  /** Removes and returns the provider that was built at an address, so that the next scan builds a new one there. */
  takeBack({ module, token }: Address): { instance: unknown; loading?: Promise<void> } | undefined {
    const isThere = ({ address }: Placed): boolean => address.module === module && address.token === token;
    const { wrapper } = this.built.find(isThere) ?? {};
    this.built = this.built.filter((placed) => !isThere(placed));
    return wrapper && { instance: wrapper.instance, loading: this.loads.get(wrapper) };
  }

  /** Replaces providers in freshly scanned modules with the same providers that were built early. */
  handOver(modules: NestModules): void {
    for (const { address, wrapper, module } of this.built) {
      const host = modules.get(address.module);
      const fresh = host?.providers.get(address.token);
      if (!host || !fresh || fresh === wrapper) continue;
      const enhancers = fresh.getEnhancersMetadata() ?? [];
      Object.assign(fresh, wrapper, { host, metatype: fresh.metatype, inject: fresh.inject });
      for (const enhancer of enhancers) fresh.addEnhancerMetadata(enhancer);
      if (module === host) continue;
      // A ModuleRef that was injected early looks in the scratch module, so that module is given everything that the
      // real one has.
      const moduleRef = module.providers.get(ModuleRef) as NestWrapper;
      Reflect.deleteProperty(moduleRef.instance as object, '_instanceLinksHost');
      host.providers.set(ModuleRef, moduleRef);
      Object.assign(module, host);
    }
  }

  /** Creates a container that shares everything with the real one, but has its own map of modules. */
  private scratchContainer(): Container {
    const { container } = this.loader;
    return Object.assign(Object.create(container) as Container, {
      modules: new Map(container.getModules()),
      globalModules: new Set(container.globalModules),
      moduleCompiler: Object.create(container.getModuleCompiler()) as unknown,
    });
  }

  private async register(
    scratch: Container,
    layout: Layout,
    onCompile?: (identity: ModuleIdentity) => void,
  ): Promise<[Scanner, LayoutScan]> {
    const scanner = new nest.DependenciesScanner(scratch);
    const scan = new LayoutScan(scanner, this.settlingOrder, onCompile);
    if (layout.modules.length > 0) await scanner.scanForModules({ moduleDefinition: scan.add(layout) });
    return [scanner, scan];
  }

  /**
   * Scans a layout's modules for the injector, and returns them. During the boot, Nest's core module is prepared too.
   */
  private async scan(scratch: Container, layout: Layout): Promise<NestModules> {
    const [scanner, scan] = await this.register(scratch, layout);
    const core = scratch.getInternalCoreModuleRef();
    const modules = new Map(
      [...scratch.getModules()].filter(([token, module]) =>
        module === core ? core.exports.size === 0 : scan.isPending(token),
      ),
    );
    // Enhancers are registered by the application's own scan.
    scanner.reflectDynamicMetadata = () => undefined;
    await scanner.scanModulesForDependencies(modules);
    scan.verify(modules, layout);
    for (const module of modules.values()) {
      scratch.bindGlobalsToImports(module);
      // Conditions need the configuration in preview mode too.
      module.initOnPreview = true;
    }
    applyOverrides(layout.overrides, scratch, modules);
    this.handOver(modules);
    this.loader.createPrototypes(modules);
    return modules;
  }
}

function placedAt(container: Container, address: Address): Placed {
  const module = container.getModules().get(address.module) as NestModule;
  return { address, module, wrapper: module.providers.get(address.token) as NestWrapper };
}

function providersIn(modules: NestModules): Placed[] {
  return [...modules.values()].flatMap((module) =>
    [...module.providers].map(([token, wrapper]) => ({
      address: { module: module.token, token } as Address,
      module,
      wrapper,
    })),
  );
}

/** A request-scoped provider has no instance outside a request. */
function instanceOf({ address, module, wrapper }: Placed): unknown {
  if (!wrapper.isDependencyTreeStatic()) return undefined;
  const moduleRef = module.providers.get(ModuleRef)?.instance as ModuleRef;
  return wrapper.isTransient ? moduleRef.resolve(address.token as Type) : wrapper.instance;
}

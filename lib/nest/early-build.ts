import type { Type } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import { nest, type Container, type Loader, type NestModule, type NestModules, type NestWrapper } from './internals.js';
import type { Address, Layout, ModuleIdentity, Targets } from './layout.js';
import { Lookups } from './lookups.js';
import { applyOverrides, PlannedScan } from './planned-scan.js';
import type { SettlingOrder } from './settling-order.js';

/** A provider in a module of Nest's. */
interface Placed {
  readonly address: Address;
  readonly wrapper: NestWrapper;
  readonly module: NestModule;
}

/** A container that has all that `container` has, but keeps the modules that are scanned into it to itself. */
function scratchCopyOf(container: Container): Container {
  return Object.assign(Object.create(container) as Container, {
    modules: new Map(container.getModules()),
    globalModules: new Set(container.globalModules),
    moduleCompiler: Object.create(container.getModuleCompiler()) as unknown,
  });
}

/**
 * Lets Nest build some providers before it is known what else the application has. Their modules are scanned
 * into a scratch container, and what the injector built there is later handed to the application's own modules.
 */
export class EarlyBuild {
  private built: Placed[] = [];

  constructor(
    private readonly container: Container,
    private readonly promises: SettlingOrder,
  ) {}

  /** The definitions of a layout's modules, in the order in which Nest comes to them. */
  async order(layout: Layout): Promise<ModuleIdentity[]> {
    const order: ModuleIdentity[] = [];
    const scanner = new nest.DependenciesScanner(scratchCopyOf(this.container));
    const scan = new PlannedScan(scanner, this.promises, (identity) => order.push(identity));
    await scanner.scanForModules({ moduleDefinition: scan.add(layout) });
    return order;
  }

  /** Builds the providers at `addresses` all at once, as Nest would, with whatever they inject. Gives their instances. */
  async build(loader: Loader, layout: Layout, addresses: readonly Address[], targets: Targets): Promise<unknown[]> {
    const scratch = scratchCopyOf(this.container);
    const lookups = new Lookups(scratch, targets);
    const load = (providers: Placed[]): Promise<unknown> =>
      Promise.all(providers.map(({ wrapper, module }) => loader.injector.loadProvider(wrapper, module)));
    try {
      const modules = await this.scan(scratch, layout);
      loader.createPrototypes(modules);
      const wanted = addresses.map((address) => placedAt(scratch, address));
      const isWanted = ({ wrapper }: Placed): boolean => wanted.some((other) => other.wrapper === wrapper);
      const built = (): Placed[] =>
        providersIn(modules).filter((placed) => placed.wrapper.initTime !== undefined || isWanted(placed));
      await lookups.whileBuilding(loader.injector, async () => {
        // They start in the order of the container, which decides between two config loaders that set one key.
        await load([...providersIn(modules).filter(isWanted), ...wanted]);
        // Nest 10 forgets the instances of a transient provider that it has not also loaded by itself.
        await load(built().filter(({ wrapper }) => wrapper.isTransient));
      });
      const instances = await Promise.all(wanted.map(instanceOf));
      this.built.push(...built());
      return instances;
    } finally {
      // A ModuleRef that was injected meanwhile holds the scratch container, which from now on shows the real one.
      for (const key of Reflect.ownKeys(scratch)) Reflect.deleteProperty(scratch, key);
    }
  }

  get addresses(): Address[] {
    return this.built.map(({ address }) => address);
  }

  /** Drops what was built at an address, so that the next scan builds what it finds there. */
  forget({ module, token }: Address): void {
    this.built = this.built.filter(({ address }) => address.module !== module || address.token !== token);
  }

  /** Puts what is built in the place of the same providers in modules that were just scanned. */
  handOver(modules: NestModules): void {
    for (const { address, wrapper, module } of this.built) {
      const host = modules.get(address.module);
      const fresh = host?.providers.get(address.token);
      if (!host || !fresh || fresh === wrapper) continue;
      const enhancers = fresh.getEnhancersMetadata() ?? [];
      Object.assign(fresh, wrapper, { host, metatype: fresh.metatype, inject: fresh.inject });
      for (const enhancer of enhancers) fresh.addEnhancerMetadata(enhancer);
      if (module === host) continue;
      // An injected ModuleRef stays bound to the module of the early build, so that becomes a twin of its successor.
      const moduleRef = module.providers.get(ModuleRef) as NestWrapper;
      Reflect.deleteProperty(moduleRef.instance as object, '_instanceLinksHost');
      host.providers.set(ModuleRef, moduleRef);
      Object.assign(module, host);
    }
  }

  private async scan(scratch: Container, layout: Layout): Promise<NestModules> {
    const scanner = new nest.DependenciesScanner(scratch);
    // Enhancers are registered by the application's own scan.
    scanner.reflectDynamicMetadata = () => undefined;
    const scan = new PlannedScan(scanner, this.promises);
    if (layout.modules.length > 0) await scanner.scanForModules({ moduleDefinition: scan.add(layout) });
    const core = scratch.getInternalCoreModuleRef();
    const isNew = (module: NestModule): boolean =>
      module === core ? core.exports.size === 0 : scan.isPending(module.token);
    const modules = new Map([...scratch.getModules()].filter(([, module]) => isNew(module)));
    await scanner.scanModulesForDependencies(modules);
    scan.verify(modules, layout);
    for (const module of modules.values()) {
      scratch.bindGlobalsToImports(module);
      // Conditions need the configuration in preview mode too.
      module.initOnPreview = true;
    }
    applyOverrides(layout.overrides, scratch, modules);
    this.handOver(modules);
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

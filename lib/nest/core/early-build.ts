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

/** A provider in a module of Nest's. */
interface Placed {
  readonly address: Address;
  readonly module: NestModule;
  readonly wrapper: NestWrapper;
}

/** The instances of the providers that were asked for, or else the first of them that failed. */
interface EarlyResult {
  readonly instances: unknown[];
  readonly failure?: { readonly index: number; readonly error: unknown };
}

/**
 * Lets Nest build some providers before it is known what else the application has. Their modules are scanned
 * into a scratch container, and what the injector built there is later handed to the application's own modules.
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

  /** The definitions of a layout's modules, in the order in which Nest comes to them. */
  async order(layout: Layout): Promise<ModuleIdentity[]> {
    const order: ModuleIdentity[] = [];
    await this.register(this.scratchContainer(), layout, (identity) => order.push(identity));
    return order;
  }

  /** Builds the providers at `addresses` all at once, as Nest would, with whatever they inject. */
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
        // They start in the order of the container, which decides between two config loaders that set one key.
        await Promise.all(
          providersIn(scratch.getModules())
            .filter((each) => indexOf(each) >= 0)
            .map(load),
        );
        // Nest 10 forgets the instances of a transient provider that it has not also loaded by itself.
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
      // A ModuleRef that was injected meanwhile holds the scratch container, which from now on shows the real one.
      for (const key of Reflect.ownKeys(scratch)) Reflect.deleteProperty(scratch, key);
    }
  }

  /** Drops what was built at an address, so that the next scan builds what it finds there. Gives what it was. */
  takeBack({ module, token }: Address): { instance: unknown; loading?: Promise<void> } | undefined {
    const isThere = ({ address }: Placed): boolean => address.module === module && address.token === token;
    const { wrapper } = this.built.find(isThere) ?? {};
    this.built = this.built.filter((placed) => !isThere(placed));
    return wrapper && { instance: wrapper.instance, loading: this.loads.get(wrapper) };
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
      // A ModuleRef that was injected early looks in the scratch module, so that is given all that the real one has.
      const moduleRef = module.providers.get(ModuleRef) as NestWrapper;
      Reflect.deleteProperty(moduleRef.instance as object, '_instanceLinksHost');
      host.providers.set(ModuleRef, moduleRef);
      Object.assign(module, host);
    }
  }

  /** A container that has all that the real one has, but keeps the modules that are scanned into it to itself. */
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

  /** Readies a layout's modules for the injector, and at the boot Nest's core module too. Gives those modules. */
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

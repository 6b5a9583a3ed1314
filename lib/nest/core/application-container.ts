import type { InjectionToken, Provider } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import { ApplicationViews, type ViewOfReadyInstance } from '../views/application-views.js';
import { setRouteClasses } from '../views/middleware-routes.js';
import { BuiltInstances } from './built-instances.js';
import { EarlyBuild } from './early-build.js';
import {
  nest,
  seamMoved,
  type Container,
  type Loader,
  type ModuleOverrides,
  type NestModules,
  type Scanner,
} from './internals.js';
import { applyOverrides, LayoutScan } from './layout-scan.js';
import type { Layout, ModuleIdentity, ModuleKey, Override, Targets } from './layout.js';
import { interceptLazyScans, type PlanLazyModule } from './lazy-scan.js';
import { Lookups } from './lookups.js';
import { addReplTokens, isRepl } from './repl.js';
import { SettlingOrder } from './settling-order.js';
import { addShutdownModules } from './shutdown.js';

/** The overrides that were given to a testing module, apart from `overrideModule`. */
export interface TestOverrides {
  readonly overrides: readonly Override[];
  readonly hasMocker: boolean;
}

/**
 * Wraps one application's container, and has a method for each operation that the library asks Nest to perform in it.
 */
export class ApplicationContainer {
  readonly instances: BuiltInstances;
  early!: EarlyBuild;
  /** The overrides of a testing module. The field is set when the container is opened. */
  test?: TestOverrides;
  private readonly container: Container;
  private readonly views: ApplicationViews;
  private readonly recorded: Override[] = [];
  private readonly lazyOverrides: Override[] = [];
  private layoutScan!: LayoutScan;
  private lookups!: Lookups;

  /** `stockScan` is the scanner's original `scan` method. */
  constructor(
    private readonly scanner: Scanner,
    readonly moduleOverrides: ModuleOverrides = [],
    private readonly stockScan?: (root: unknown) => Promise<void>,
    readonly settlingOrder = new SettlingOrder(),
  ) {
    const container = (this.container = scanner.container);
    this.instances = new BuiltInstances(container);
    this.views = new ApplicationViews(container);
    if (typeof container.getModuleCompiler !== 'function') throw seamMoved('it has no NestContainer.getModuleCompiler');
    if (typeof container.getModuleCompiler().compile !== 'function')
      throw seamMoved('it has no ModuleCompiler.compile');
  }

  /** Makes a container for analyzing modules without an application. `like` is the one that has read those modules. */
  static async detached(like?: ApplicationContainer): Promise<ApplicationContainer> {
    const container = new nest.NestContainer(new ApplicationConfig());
    const scanner = new nest.DependenciesScanner(container);
    const detached = new ApplicationContainer(scanner, [], undefined, like?.settlingOrder.copy());
    await detached.open(new nest.InstanceLoader(container, new nest.Injector()));
    return detached;
  }

  identify(definition: object): Promise<ModuleIdentity> {
    return this.container.getModuleCompiler().compile(definition);
  }

  /**
   * Records a testing module's overrides for later. The testing module applies them right after the scan, but the
   * library postpones the real scan.
   */
  recordOverrides(): void {
    const record: Container['replace'] = (token, { isProvider, ...use }) =>
      void this.recorded.push({ token, isProvider, provider: { ...use, provide: token } as Provider });
    this.container.replace = record;
    if (Reflect.get(this.container, 'replace') !== record)
      throw seamMoved('it does not let NestContainer.replace be watched');
  }

  /**
   * Prepares the container for a boot. Nest's core module is registered first, since the configuration may inject from
   * it.
   */
  async open(loader: Loader): Promise<void> {
    const { container, scanner } = this;
    const { setMocker, mocker } = loader.injector;
    this.early = new EarlyBuild(loader, this.settlingOrder);
    if (setMocker) this.test = { overrides: this.recorded, hasMocker: mocker !== undefined };
    Reflect.deleteProperty(container, 'replace');
    // A testing module's builder has one container, however often it compiles.
    container.getModules().clear();
    container.globalModules.clear();
    await scanner.registerCoreModule(this.moduleOverrides);
    scanner.registerCoreModule = () => Promise.resolve();
  }

  /** Runs Nest's scan over a layout, and points the container's lookups at `targets`. */
  async scan(layout: Layout, targets: Targets): Promise<void> {
    const layoutScan = (this.layoutScan = new LayoutScan(this.scanner, this.settlingOrder));
    const modules = this.container.getModules();
    this.lookups = new Lookups(this.container, targets, (module) => layoutScan.isPending(module));
    setRouteClasses(this.container, (type) => {
      const views = this.views.ofController(type);
      if (views.length === 0) return targets.isOffController(type) ? [] : [type];
      return [...new Set(views.map((view) => view?.type ?? type))];
    });
    await this.stockScan?.(layoutScan.add(layout));
    layoutScan.verify(modules, layout);
    layoutScan.finish(modules.keys());
    applyOverrides(layout.overrides, this.container);
  }

  /** Has `plan` give the layout of each lazy module before Nest scans it. */
  planLazyModules(plan: PlanLazyModule): void {
    interceptLazyScans(this.scanner, this.layoutScan, async (entry, scanned) => {
      const layout = await plan(entry, scanned);
      this.lazyOverrides.push(...layout.overrides);
      return layout;
    });
  }

  /** Has Nest build modules that it has scanned. `createInstances` is the instance loader's original method. */
  async build({ injector }: Loader, given: NestModules, createInstances: () => Promise<void>): Promise<void> {
    // At the boot this is the container's own map, which lazy modules may join while it is being built.
    const modules = new Map(given);
    this.layoutScan.verify(modules);
    applyOverrides(
      this.lazyOverrides.filter(({ module }) => modules.has(module as string)),
      this.container,
    );
    this.early.handOver(modules);
    for (const [key, module] of modules) {
      const views = this.layoutScan.viewsOf(key);
      if (views) this.views.install(module, views, injector);
    }
    await this.lookups.whileBuilding(injector, async () => {
      // Nest creates its placeholders before it first awaits anything, so no other code can see them without their views.
      const building = createInstances();
      try {
        this.views.adoptConstructed(modules.values());
      } finally {
        await building;
      }
    });
    // Nest's own core module injects something in every application.
    if (!this.lookups.wasAsked) throw seamMoved('it injects without Injector.resolveSingleParam');
    this.layoutScan.finish(modules.keys());
    for (const address of this.early.addresses) if (modules.has(address.module)) this.early.takeBack(address);
  }

  /** Gives the instances of built modules their views, and refuses those whose declarations would be ignored. */
  finishViews(modules: readonly ModuleKey[], viewOfReady: ViewOfReadyInstance): void {
    this.views.finish(
      modules.flatMap((module) => this.container.getModules().get(module) ?? []),
      viewOfReady,
    );
  }

  drainAroundShutdown(drain: (isLast: boolean) => Promise<void>): void {
    addShutdownModules(this.container, drain);
  }

  /** Makes these tokens known to Nest's REPL, if the REPL has started the application. */
  showInRepl(tokens: () => InjectionToken[]): void {
    if (isRepl()) addReplTokens(this.container, tokens());
  }
}

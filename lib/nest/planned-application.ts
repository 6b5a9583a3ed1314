import type { InjectionToken, Provider } from '@nestjs/common';
import { seamMoved, wrap, type Container, type Loader, type NestModule, type Scanner } from './internals.js';
import { isUnknownDependency } from './lookup.js';
import { PlannedScan } from './planned-scan.js';
import { Routing } from './routing.js';
import type { Override, Session } from './session.js';

type ReplaceOptions = Parameters<Container['replace']>[1];

/** One application whose scan is put off until a test's overrides are known and the plan is made. */
export class PlannedApplication {
  readonly routing: Routing;
  private readonly overrides: Override[] = [];
  private planned?: PlannedScan;

  constructor(
    private readonly scanner: Scanner,
    readonly session: Session,
    private readonly scan: (root: unknown) => Promise<void>,
  ) {
    this.routing = new Routing(scanner.container, session);
    const record = (token: InjectionToken, options: ReplaceOptions): void => {
      const { isProvider, ...use } = options;
      this.overrides.push({ token, isProvider, provider: { ...use, provide: token } as Provider });
    };
    scanner.container.replace = record;
    if (Reflect.get(scanner.container, 'replace') !== record)
      throw seamMoved('it does not let NestContainer.replace be watched');
  }

  assertPlanned(): void {
    if (!this.planned) throw seamMoved('it built the providers without its instance loader');
  }

  /** Surrounds the loader's step, for the application and then for each lazy module. */
  async build(loader: Loader, modules: Map<string, NestModule>, createInstances: () => Promise<void>): Promise<void> {
    this.planned?.verify(modules.values());
    const planned = this.planned ?? (await this.planAndScan(loader));
    // The first map is the container's own, which lazy modules may join while it is being built.
    const building = [...modules.values()];
    const tokens = building.map(({ token }) => token);
    await this.routing.whileBuilding(loader.injector, createInstances).catch((cause: unknown) => {
      const explained = isUnknownDependency(cause) ? this.session.explainUnknownDependency(tokens) : undefined;
      throw explained ? Object.assign(explained, { cause }) : cause;
    });
    planned.markSettled(building);
    const repeats = await this.session.built(tokens, () =>
      building.flatMap(({ providers }) => [...providers.values()].map(({ instance }) => instance)),
    );
    for (const address of repeats) this.routing.unlist(address);
  }

  private async planAndScan({ injector }: Loader): Promise<PlannedScan> {
    const { container } = this.scanner;
    Reflect.deleteProperty(container, 'replace');
    const test = injector.setMocker ? { overrides: this.overrides, mocker: injector.mocker } : undefined;
    const layout = await this.session.plan(test);

    const planned = new PlannedScan(this.scanner);
    await this.scan(planned.show(layout));
    planned.verify(container.getModules().values(), layout);
    planned.markSettled(container.getModules().values());
    for (const { token, provider, isProvider } of layout.overrides)
      container.replace(token, { ...provider, isProvider });
    this.planLazyModules(planned);
    return (this.planned = planned);
  }

  private planLazyModules(planned: PlannedScan): void {
    const { scanner, session } = this;
    wrap(scanner, 'scanForModules', (scanForModules) => async (request) => {
      if (planned.isStandIn(request.moduleDefinition)) return scanForModules.call(scanner, request);
      const layout = await session.planLazy(request.moduleDefinition);
      const moduleDefinition = planned.show(layout);
      if (moduleDefinition) return scanForModules.call(scanner, { ...request, moduleDefinition });
      planned.alias(request.moduleDefinition, layout.root);
      return [];
    });
  }
}

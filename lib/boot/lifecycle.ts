import type { Type } from '@nestjs/common';
import type { ReportSource } from '../diagnostics/report/plan-report.js';
import type { GraphReader } from '../graph/graph-reader.js';
import type { Import } from '../graph/graph.js';
import { enhancerMember } from '../graph/members.js';
import type { ApplicationContainer } from '../nest/core/application-container.js';
import type { ImportLayout, Layout, ModuleKey } from '../nest/core/layout.js';
import type { ApplicationSteps } from '../nest/core/seam.js';
import { createApplication, type Application } from './application.js';
import { analyzeAndCommit, planBoot, type PlannedBoot } from './boot.js';
import { rulesIn } from './planning.js';

type Build = () => Promise<void>;

/** Takes one application through its boot, and through what Nest adds later: lazy modules and middleware. */
export class Lifecycle implements ApplicationSteps {
  private app!: Application;
  /** Serialises the planning of lazy modules, since each plan builds on the previous one. */
  private queue: Promise<unknown> = Promise.resolve();
  /** The import of each lazy module that was planned, by the entry that `load()` was given. */
  private readonly lazyImports = new Map<unknown, Import>();
  /** The boots of lazy modules that are not built yet, by the key of their root module. A failed build may be retried. */
  private readonly unbuilt = new Map<ModuleKey, PlannedBoot>();
  /** The lazy modules that were refused after their build, each with the error. */
  private readonly refused = new Map<ModuleKey, unknown>();

  constructor(
    private readonly container: ApplicationContainer,
    private readonly reader: GraphReader,
  ) {}

  async boot(build: Build): Promise<void> {
    const { container } = this;
    const app = (this.app = await createApplication(container, this.reader));
    const planned = await planBoot(app);
    await container.scan(planned.layout, app.targets);
    container.planLazyModules((entry, scanned) => {
      const layout = this.enqueue(() => this.planLazyModule(entry));
      // The next plan assumes that this plan's modules exist, so they must be in the container before it is made.
      this.queue = layout.then(
        () => scanned,
        () => undefined,
      );
      return layout;
    });
    await planned.build(build);

    const { executor, history } = app;
    const { wiring } = history[0] as ReportSource;
    container.showInRepl(() =>
      [...wiring.graph.registrations.keys()].filter(
        (token) => wiring.hasCandidates(token) && wiring.live(token).length > 0,
      ),
    );
    if (executor) container.drainAroundShutdown((isLast) => executor.drain(isLast));
  }

  /** Nest's lazy loader scans and builds in two separate calls. This is the second; `planLazyModule` is the first. */
  buildLazyModules(modules: readonly ModuleKey[], build: Build): Promise<void> {
    const boots = modules.flatMap((module) => this.unbuilt.get(module) ?? []);
    return boots.reduce<Build>((inner, planned) => () => this.buildLazyModule(planned, inner), build)();
  }

  /** Middleware is named only when the application starts, so it gets an analysis of its own. */
  admitMiddleware(key: ModuleKey, type: Type): Promise<void> {
    return this.enqueue(async () => {
      const { app } = this;
      const { graph } = app.reader;
      const module = app.targets.moduleOf(key);
      const member = module && enhancerMember(type, module);
      if (!member) return;
      // There is nothing to analyze about a class that declares nothing, is not excluded, and is no module's provider.
      graph.readProvidersOf(type);
      if (!member.declaration && rulesIn(app)(member).length === 0 && !graph.registrations.has(type)) return;
      module.members.push(member);
      await analyzeAndCommit(app, [member]);
    });
  }

  private async planLazyModule(entry: unknown): Promise<Layout> {
    const { reader } = this;
    const known = this.lazyImports.get(entry);
    if (known) {
      this.refuseAgain(known);
      return { root: known as ImportLayout, modules: [], overrides: [] };
    }
    const edge = await reader.addImport(reader.graph.entry, entry);
    try {
      this.refuseAgain(edge);
      const planned = await planBoot(this.app);
      const { layout } = planned;
      if (layout.modules.length > 0) this.unbuilt.set(layout.root.identity.token, planned);
      this.lazyImports.set(entry, edge);
      return layout;
    } catch (error) {
      reader.removeImport(edge);
      throw error;
    }
  }

  private async buildLazyModule(planned: PlannedBoot, build: Build): Promise<void> {
    const { root, modules } = planned.layout;
    try {
      await planned.build(() => build().then(() => void this.unbuilt.delete(root.identity.token)));
    } catch (error) {
      if (!this.unbuilt.has(root.identity.token))
        for (const { identity } of modules) this.refused.set(identity.token, error);
      throw error;
    }
  }

  /** The decisions of a module that was refused after its build are committed, so a later load would get it as it is. */
  private refuseAgain({ target }: Import): void {
    const reached = new Set(target && this.refused.size > 0 ? [target] : []);
    for (const { identity, imports } of reached) {
      if (this.refused.has(identity.token)) throw this.refused.get(identity.token);
      for (const edge of imports) if (edge.target) reached.add(edge.target);
    }
  }

  private enqueue<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => undefined);
    return result;
  }
}

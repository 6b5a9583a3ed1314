import type { Type } from '@nestjs/common';
import { refuseProblems } from '../diagnostics/errors/refusal.js';
import type { ReportSource } from '../diagnostics/report/plan-report.js';
import type { GraphReader } from '../graph/graph-reader.js';
import type { Import } from '../graph/graph.js';
import { enhancerMember } from '../graph/members.js';
import type { ApplicationContainer } from '../nest/core/application-container.js';
import type { ImportLayout, Layout } from '../nest/core/layout.js';
import type { ApplicationSteps } from '../nest/core/seam.js';
import { Evaluations } from '../plan/evaluations.js';
import { offEnhancer } from '../plan/wiring/check.js';
import { createApplication, type Application } from './application.js';
import { boot } from './boot.js';
import { commit, loadEnvironment, planModules, wire, withWarnings } from './steps.js';

type Build = () => Promise<void>;

/** Takes one application through its boot, and through what Nest adds later: lazy modules and middleware. */
export class Lifecycle implements ApplicationSteps {
  private app!: Application;
  /** Plans are made one at a time, since each stands on the one before. */
  private queue: Promise<unknown> = Promise.resolve();
  private readonly lazyRoots = new Map<unknown, Import>();
  /** By the token of a lazy module that Nest is scanning: what goes on with its boot when Nest is about to build it. */
  private readonly paused = new Map<string, (build: Build) => Promise<void>>();

  constructor(
    private readonly container: ApplicationContainer,
    private readonly reader: GraphReader,
  ) {}

  async boot(build: Build): Promise<void> {
    const { container } = this;
    const app = (this.app = await createApplication(container, this.reader));
    const scan = async (layout: Layout): Promise<void> => {
      await container.scan(layout, app.targets);
      container.planLazyModules((entry, scanned) => {
        const planned = this.inTurn(() => this.planLazyModule(entry));
        // The next plan takes this one's modules for granted, so they must be in the container by then.
        this.queue = planned.then(
          () => scanned,
          () => undefined,
        );
        return planned;
      });
    };
    await boot(app, { scan, build });
    const { executor, history } = app;
    const { wiring } = history[0] as ReportSource;
    container.showInRepl(() =>
      [...wiring.graph.registrations.keys()].filter(
        (token) => wiring.hasCandidates(token) && wiring.live(token).length > 0,
      ),
    );
    if (executor) container.drainAroundShutdown((isLast) => executor.drain(isLast));
  }

  buildLazyModules(modules: readonly string[], build: Build): Promise<void> {
    const boots = modules.flatMap((module) => this.paused.get(module) ?? []);
    for (const module of modules) this.paused.delete(module);
    return boots.reduce<Build>((inner, resume) => () => resume(inner), build)();
  }

  /** Middleware is named only when the application starts, so its conditions get a plan of their own. */
  admitMiddleware(key: string, type: Type): Promise<void> {
    return this.inTurn(async () => {
      const { app } = this;
      const module = app.targets.moduleOf(key);
      const member = module && enhancerMember(type, module);
      if (!member) return;
      let { wiring, environment } = app.history.at(-1) as ReportSource;
      if (member.declaration || wiring.plan.rulesOf(member).length > 0) {
        module.members.push(member);
        environment = await loadEnvironment(app);
        const decided = await planModules(app, new Evaluations(environment), { also: [member] });
        wiring = wire(app, decided.plan);
        await withWarnings(app, decided, async () => refuseProblems(decided.problems, wiring, environment, app));
        commit(app, wiring, environment);
      }
      refuseProblems(offEnhancer(member, wiring), wiring, environment);
    });
  }

  /**
   * Nest's lazy loader scans and builds in two calls of its own, so the steps of the boot are spread over them:
   * 1. Nest asks to scan. The boot runs up to its scan step and pauses there, and this gives Nest the layout.
   * 2. Nest scans that, and asks to build. `buildLazyModules` resumes the boot with Nest's build, and awaits its end.
   * A layout without new modules has nothing to build, so its boot is never resumed.
   */
  private async planLazyModule(entry: unknown): Promise<Layout> {
    const { reader } = this;
    const known = this.lazyRoots.get(entry);
    if (known) return { root: known as ImportLayout, modules: [], overrides: [] };
    const edge = await reader.addImport(reader.graph.entry, entry);
    const planned = new Promise<Layout>((resolve, reject) => {
      let build: Build;
      const scan = (layout: Layout): Promise<void> =>
        new Promise((scanned) => {
          const resume = (given: Build): Promise<void> => {
            build = given;
            scanned();
            return booting;
          };
          if (layout.modules.length > 0) this.paused.set(layout.root.identity.token, resume);
          this.lazyRoots.set(entry, edge);
          resolve(layout);
        });
      const booting = boot(this.app, { scan, build: () => build() });
      booting.catch(reject);
    });
    return planned.catch((error: unknown) => {
      reader.removeImport(edge);
      throw error;
    });
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => undefined);
    return result;
  }
}

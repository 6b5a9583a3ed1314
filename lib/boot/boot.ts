import type { Provider } from '@nestjs/common';
import { giveExecutor, isAsyncInUse } from '../async/instance-executor.js';
import { areViewsInUse } from '../declarations/class-declaration.js';
import type { Token } from '../declarations/tokens.js';
import { explainFailedBuild } from '../diagnostics/errors/left-to-nest.js';
import { refusalOf } from '../diagnostics/errors/refusal.js';
import type { Member } from '../graph/graph.js';
import type { Layout, ModuleLayout } from '../nest/core/layout.js';
import type { Wiring } from '../plan/wiring/wiring.js';
import { analyze, type Analysis } from './analyze.js';
import type { Application } from './application.js';
import { layOut } from './layout/lay-out.js';
import { UseFactoryWatch } from './layout/use-factory-watch.js';
import { offMethodsIn } from './views/off-methods.js';
import type { ViewPlan } from './views/plan-views.js';

/** A boot that is planned, and that waits for Nest's two steps. */
export interface PlannedBoot {
  /** The modules for Nest to scan: those that were written, less what is off. */
  readonly layout: Layout;
  /** Runs Nest's build, and then the checks that need the instances. */
  build(nestBuild: () => Promise<void>): Promise<void>;
}

/** Analyzes an application, or what has been added to it. Throws if that cannot start, and otherwise commits it. */
export async function analyzeAndCommit(app: Application, addedMembers?: readonly Member[]): Promise<Analysis> {
  const analysis = await analyze(app, { leavesFaultsToNest: true, addedMembers });
  const { plan, wiring, problems, loadedEnvironment: environment } = analysis;
  // The report comes first, so that a failed start has one too.
  if (!plan.previous) app.log.openReport(analysis);
  app.log.warn(analysis);
  if (problems.length > 0) throw refusalOf(problems, plan);

  // From here on no later plan changes these decisions, and Nest's lookups follow them.
  plan.commit();
  for (const { evaluation } of analysis.views.calls) app.views.calls.set(evaluation.rule, evaluation);
  if (plan.previous) app.history.push({ wiring, environment });
  if (wiring.modules.length > 0) app.targets.add(wiring, environment);
  return analysis;
}

/** Plans the boot of an application, or of a lazy module on top of what is decided already. */
export async function planBoot(app: Application): Promise<PlannedBoot> {
  const { plan, wiring, loadedEnvironment, boundValues, views, lateCheck } = await analyzeAndCommit(app);
  const factories = new UseFactoryWatch(app.executor, loadedEnvironment);
  const providerOf = (member: Member): Provider | undefined =>
    boundValues.has(member)
      ? { provide: member.token as Token, useValue: boundValues.get(member) }
      : factories.around(member);

  const layout = layOut(wiring, app.addresses, providerOf, boundValues.keys());
  return {
    layout: areViewsInUse() ? withViews(layout, wiring, views) : layout,
    async build(nestBuild) {
      await factories.whileBuilding(nestBuild).catch((error: unknown) => {
        throw explainFailedBuild(error, wiring, app.test?.hasMocker === true);
      });
      finishInstances(app, wiring, views, factories);
      // A provider may have changed the configuration while it was built.
      const environment = app.environmentLoader.current(wiring);
      const late = await lateCheck.problemIn(environment, true);
      if (late.length > 0) throw refusalOf(late, plan);
      if (!plan.previous) app.log.finishReport(environment);
    },
  };
}

/** Adds the off methods and the views of each module to the layout of a whole wiring. */
function withViews(layout: Layout, { modules, plan }: Wiring, views: ViewPlan): Layout {
  return {
    ...layout,
    modules: modules.map((module, index) => ({
      ...(layout.modules[index] as ModuleLayout),
      offMethods: offMethodsIn(module, plan),
      views: views.viewsIn(module),
    })),
  };
}

/** Does what has to happen between the build and the first lifecycle hook. */
function finishInstances(
  { container, executor, addresses }: Application,
  wiring: Wiring,
  views: ViewPlan,
  factories: UseFactoryWatch,
): void {
  const modules = wiring.modules.map(({ identity }) => identity.token);
  if (areViewsInUse()) container.finishViews(modules, views.viewOfReady);
  if (executor && isAsyncInUse())
    for (const instance of container.instances.allIn(modules)) giveExecutor(instance, executor);
  for (const member of factories.returningInjectedInstance) container.instances.unlistIfRepeated(addresses.of(member));
}

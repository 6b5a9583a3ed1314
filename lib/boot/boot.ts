import type { Provider } from '@nestjs/common';
import { giveExecutor, isAsyncInUse } from '../async/instance-executor.js';
import { hasMethodConditions } from '../declarations/class-declaration.js';
import type { Token } from '../declarations/tokens.js';
import { explainFailedBuild } from '../diagnostics/errors/left-to-nest.js';
import { refusalOf } from '../diagnostics/errors/refusal.js';
import type { Member } from '../graph/graph.js';
import type { Layout } from '../nest/core/layout.js';
import type { Wiring } from '../plan/wiring/wiring.js';
import { analyze, type Analysis } from './analyze.js';
import type { Application } from './application.js';
import { layOut } from './layout/lay-out.js';
import { offMethodsOf } from './layout/off-methods.js';
import { UseFactoryWatch } from './layout/use-factory-watch.js';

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
  if (plan.previous) app.history.push({ wiring, environment });
  if (wiring.modules.length > 0) app.targets.add(wiring, environment);
  return analysis;
}

/** Plans the boot of an application, or of a lazy module on top of what is decided already. */
export async function planBoot(app: Application): Promise<PlannedBoot> {
  const { plan, wiring, loadedEnvironment, boundValues, lateCheck } = await analyzeAndCommit(app);
  const factories = new UseFactoryWatch(app.executor, loadedEnvironment);
  const providerOf = (member: Member): Provider | undefined =>
    boundValues.has(member)
      ? { provide: member.token as Token, useValue: boundValues.get(member) }
      : factories.around(member);

  return {
    layout: layOut(wiring, app.addresses, providerOf, boundValues.keys()),
    async build(nestBuild) {
      await factories.whileBuilding(nestBuild).catch((error: unknown) => {
        throw explainFailedBuild(error, wiring, app.test?.hasMocker === true);
      });
      finishInstances(app, wiring, factories);
      // A provider may have changed the configuration while it was built.
      const environment = app.environmentLoader.current(wiring);
      const late = await lateCheck.problemIn(environment, true);
      if (late.length > 0) throw refusalOf(late, plan);
      if (!plan.previous) app.log.finishReport(environment);
    },
  };
}

/** Does what has to happen between the build and the first lifecycle hook. */
function finishInstances(
  { container, executor, addresses }: Application,
  wiring: Wiring,
  factories: UseFactoryWatch,
): void {
  const modules = wiring.modules.map(({ identity }) => identity.token);
  if (hasMethodConditions()) container.instances.hideMethods(modules, offMethodsOf(wiring));
  if (executor && isAsyncInUse())
    for (const instance of container.instances.allIn(modules)) giveExecutor(instance, executor);
  for (const member of factories.returningInjectedInstance) container.instances.unlistIfRepeated(addresses.of(member));
}

import { refuseProblems } from '../diagnostics/errors/refusal.js';
import type { Layout } from '../nest/core/layout.js';
import { Evaluations } from '../plan/evaluations.js';
import { watchForLateProperties } from '../plan/late-check.js';
import type { Application } from './application.js';
import { layOut } from './layout/lay-out.js';
import { UseFactoryWatch } from './layout/use-factory-watch.js';
import {
  bind,
  buildModules,
  commit,
  contentOf,
  loadEnvironment,
  planModules,
  problemsOf,
  startReport,
  wire,
  withWarnings,
} from './steps.js';

/** Nest's own two steps. */
export interface NestSteps {
  readonly scan: (layout: Layout) => Promise<void>;
  readonly build: () => Promise<void>;
}

/** The steps of a boot. A lazy module goes through the same, on top of what is decided already. */
export async function boot(app: Application, nest: NestSteps): Promise<void> {
  // Load the environment: Nest builds ConfigService, and runs the config loaders that no condition stands before.
  const environment = await loadEnvironment(app);

  // Plan what is on, and wire it: who gets which provider.
  const decided = await planModules(app, new Evaluations(environment));
  const refuseLateProperties = watchForLateProperties(decided);
  const wiring = wire(app, decided.plan);
  const finishReport = startReport(app, wiring, environment);

  const { loaded, bound } = await withWarnings(app, decided, async (environments) => {
    // Check: whatever is wrong is refused before anything else is built.
    refuseProblems(problemsOf(decided, wiring), wiring, environment, app);
    // Bind: the loaders of conditional modules run, and @Value and @ConfigurationProperties are read.
    return bind(app, wiring, environments);
  });

  // Scan and build: the plan is final, and Nest is shown the modules less what is off.
  commit(app, wiring, loaded);
  const factories = new UseFactoryWatch(app.executor, loaded);
  await nest.scan(layOut(wiring, app.addresses, (member) => contentOf(member, bound, factories), bound.keys()));
  await buildModules(app, wiring, factories, nest.build);

  // Refuse late properties: one that a provider has changed meanwhile must not be one that a decision rests on.
  const built = app.environmentLoader.current(wiring);
  await refuseLateProperties(built);
  finishReport(built);
}

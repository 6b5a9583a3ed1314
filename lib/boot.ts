import type { Application } from './application.js';
import { bindValues } from './config/bound-values.js';
import { FactoryWatch } from './layout/factory-watch.js';
import { layOut } from './layout/lay-out.js';
import type { Layout } from './nest/layout.js';
import { Evaluations } from './plan/evaluations.js';
import { watchForLateProperties } from './plan/late-check.js';
import { refuseProblems } from './report/refusal.js';
import { buildModules, contentOf, keep, loadEnvironment, planModules, problemsOf, startReport, wire } from './steps.js';

/** Nest's own two steps. */
export interface NestSteps {
  readonly scan: (layout: Layout) => Promise<void>;
  readonly build: () => Promise<void>;
}

/** The steps of a boot. A lazy module goes through the same, on top of what is decided already. */
export async function boot(app: Application, nest: NestSteps): Promise<void> {
  // Nest builds ConfigService, and runs the config loaders that no condition stands before.
  const environment = await loadEnvironment(app);

  // What is on, and who gets which provider.
  const decided = await planModules(app, new Evaluations(environment));
  const refuseLateProperties = watchForLateProperties(decided);
  const wiring = wire(app, decided.plan);
  const finishReport = startReport(app, wiring, environment);

  // Whatever is wrong is refused before anything else is built.
  refuseProblems(problemsOf(decided, wiring, false), wiring, environment, app);

  // The loaders of conditional modules run, and @Value and @ConfigurationProperties are read.
  const loaded = await app.environmentLoader.load(wiring);
  const bound = await bindValues(wiring, loaded);

  // Nest scans the modules less what is off, and builds them.
  keep(app, wiring, loaded);
  const factories = new FactoryWatch(app.executor, loaded);
  await nest.scan(layOut(wiring, app.addresses, (member) => contentOf(member, bound, factories), bound.keys()));
  await buildModules(app, wiring, factories, nest.build);

  // A property that a provider has changed meanwhile must not be one that a decision rests on.
  const built = app.environmentLoader.current(wiring);
  await refuseLateProperties(built);
  finishReport(built);
}

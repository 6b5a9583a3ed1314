import { refuseLateSettings } from '../graph/for-root-options.js';
import type { Member } from '../graph/graph.js';
import { refuseWithoutForRoot } from '../graph/without-for-root.js';
import { decide, type PlanResult } from '../plan/decide.js';
import { effectiveRules, excludedNames } from '../plan/effective-rules.js';
import type { Evaluations } from '../plan/evaluations.js';
import { Plan, unconditionalPlan, type Call, type RulesOf } from '../plan/plan.js';
import { assignOverrides } from '../plan/wiring/assign-overrides.js';
import { Wiring } from '../plan/wiring/wiring.js';
import type { Application } from './application.js';
import { redefineAlikeModules } from './layout/alike-modules.js';

// Makes the plans and wirings of an application. Each stands on the last one that the application has committed.

const latestWiringOf = ({ history }: Application): Wiring | undefined => history.at(-1)?.wiring;

/** The conditions of each subject as they count in an application. See {@link effectiveRules}. */
export const rulesIn = ({ reader, options, underTest }: Application, excludedByName?: readonly string[]): RulesOf =>
  effectiveRules(reader.graph, options?.settings.exclude ?? [], underTest, excludedByName);

/** Wires only the modules that no condition stands before. Their configuration decides all the others. */
export async function wireUnconditionalPart(app: Application): Promise<Wiring> {
  const { reader, container } = app;
  const previous = latestWiringOf(app);
  let plan: Plan;
  do plan = unconditionalPlan(reader.graph, rulesIn(app), previous?.plan);
  while (await redefineAlikeModules(plan, reader, container));
  if (!app.options) refuseWithoutForRoot(reader.graph, app.underTest);
  const wiring = new Wiring(plan, app.test, previous);
  assignOverrides(wiring);
  return wiring;
}

/** Decides what is on, and calls the factories and `importWhen` functions that are. */
export async function planModules(
  app: Application,
  evaluations: Evaluations,
  addedMembers?: readonly Member[],
): Promise<PlanResult> {
  const { reader, container, options } = app;
  const newPlan = (): Plan => {
    const rulesOf = rulesIn(app, excludedNames(reader.graph, evaluations.environment));
    return new Plan(reader.graph, rulesOf, latestWiringOf(app)?.plan, evaluations, addedMembers);
  };
  const calls: Call[] = [];
  let decided: PlanResult;
  do {
    decided = await decide(reader, newPlan);
    calls.push(...decided.calls);
  } while ((await redefineAlikeModules(decided.plan, reader, container)) || (await app.addMiddleware?.(decided.plan)));
  if (options) refuseLateSettings(decided.plan.newModules(), options.settings);
  else refuseWithoutForRoot(reader.graph, app.underTest);
  return { ...decided, calls };
}

/** Wires a plan. A test's override that no candidate can take is added to the graph as a provider. */
export function wire(app: Application, plan: Plan): Wiring {
  const wiring = new Wiring(plan, app.test, latestWiringOf(app));
  const forRootModule = wiring.modules.find(({ call }) => call?.forRoot) ?? wiring.modules[0];
  if (forRootModule) assignOverrides(wiring, (provider) => app.reader.addProvider(forRootModule, provider));
  return wiring;
}

import type { Provider } from '@nestjs/common';
import { giveExecutor, isAsyncInUse } from '../async/instance-executor.js';
import { hasMethodConditions } from '../declarations/class-declaration.js';
import type { Token } from '../declarations/tokens.js';
import { explainFailedBuild } from '../diagnostics/errors/refusal.js';
import { logger } from '../diagnostics/logger.js';
import { printable } from '../diagnostics/report/text.js';
import { isStrict, strictRefusal, warningsOf } from '../diagnostics/warnings/warnings.js';
import { ConfigurationError } from '../errors.js';
import { refuseLateSettings } from '../graph/for-root-options.js';
import type { Member } from '../graph/graph.js';
import { refuseWithoutForRoot } from '../graph/without-for-root.js';
import { decide, type PlanResult } from '../plan/decide.js';
import { effectiveRules } from '../plan/effective-rules.js';
import type { Evaluations } from '../plan/evaluations.js';
import { Plan, unconditionalPlan, type Call } from '../plan/plan.js';
import type { Problem } from '../plan/problem.js';
import { check } from '../plan/wiring/check.js';
import { Wiring } from '../plan/wiring/wiring.js';
import type { Environment } from '../properties/environment.js';
import { booleanOf } from '../properties/values/values.js';
import type { Application } from './application.js';
import { bindValues } from './config/bound-values.js';
import { redefineAlikeModules } from './layout/alike-modules.js';
import { offMethodsOf } from './layout/off-methods.js';
import type { UseFactoryWatch } from './layout/use-factory-watch.js';

// The steps that boot.ts lists, each over an application. Verification and the command take the first of them.

const latestWiringOf = ({ history }: Application): Wiring | undefined => history.at(-1)?.wiring;

/** A plan that has decided nothing yet, on top of the application's last one. */
export function emptyPlan(app: Application, evaluations: Evaluations): Plan {
  const { graph } = app.reader;
  const rulesOf = effectiveRules(graph, app.options?.settings.exclude ?? [], app.underTest, evaluations.environment);
  return new Plan(graph, rulesOf, latestWiringOf(app)?.plan, evaluations);
}

/** The environment, as far as no condition stands before it. */
export async function loadEnvironment(app: Application): Promise<Environment> {
  const { reader, container, options, underTest } = app;
  const previous = latestWiringOf(app);
  let plan: Plan;
  do
    plan = unconditionalPlan(
      reader.graph,
      effectiveRules(reader.graph, options?.settings.exclude ?? [], underTest),
      previous?.plan,
    );
  while (await redefineAlikeModules(plan, reader, container));
  if (!options) refuseWithoutForRoot(reader.graph, underTest);
  const wiring = new Wiring(plan, app.test, previous);
  wiring.overrides.assignToCandidates();
  return app.environmentLoader.load(wiring);
}

/**
 * Decides what is on. `also` are members that were added to modules which are on already.
 * `beforePlan` is called whenever the graph may have grown.
 */
export async function planModules(
  app: Application,
  evaluations: Evaluations,
  { also = [], beforePlan }: { also?: readonly Member[]; beforePlan?: () => void } = {},
): Promise<PlanResult> {
  const { reader, container, options } = app;
  const calls: Call[] = [];
  const newPlan = (): Plan => {
    beforePlan?.();
    return emptyPlan(app, evaluations);
  };
  let decided: PlanResult;
  do {
    decided = await decide(reader, newPlan, also);
    calls.push(...decided.calls);
  } while (await redefineAlikeModules(decided.plan, reader, container));
  if (options) refuseLateSettings(decided.plan.newModules(), options.settings);
  else refuseWithoutForRoot(reader.graph, app.underTest);
  return { ...decided, calls };
}

/** Who gets which provider under a plan. A test's override that no candidate can take is added to the graph as a provider. */
export function wire(app: Application, plan: Plan): Wiring {
  const wiring = new Wiring(plan, app.test, latestWiringOf(app));
  const forRootModule = wiring.modules.find(({ call }) => call?.forRoot) ?? wiring.modules[0];
  if (forRootModule) wiring.overrides.assignToCandidates((provider) => app.reader.addProvider(forRootModule, provider));
  return wiring;
}

/** The wiring is checked only if the plan is sound, since its problems would otherwise follow from the plan's. */
export const problemsOf = ({ problems }: PlanResult, wiring: Wiring, { thorough = false } = {}): readonly Problem[] =>
  problems.length > 0 ? problems : check(wiring, thorough);

/**
 * Makes the boot's report readable, and logs it if that is asked for, so that a failed start has one too.
 * The function that it gives is for the built application, which alone may be able to tell that it is asked for.
 */
export function startReport(app: Application, wiring: Wiring, environment: Environment): (built: Environment) => void {
  const { history, options, report } = app;
  if (history.length > 0) return () => undefined;
  history.push({ wiring, environment });
  options?.runner?.onReport(report);
  const logIfAsked = (now: Environment): boolean => {
    const property =
      now.sources.service === 'mock' ? now.variable('CONDITIONAL_DEBUG') : now.setting('conditional.debug');
    const isAsked = options !== undefined && (options.settings.debug === true || booleanOf(property) === true);
    if (isAsked) logger.log(`Condition report\n${report.toString()}`);
    return isAsked;
  };
  const wasLogged = logIfAsked(environment);
  return (built) => {
    if (built.sources.service === environment.sources.service) return;
    history[0] = { wiring, environment: built };
    if (!wasLogged) logIfAsked(built);
  };
}

/**
 * Runs `read`, which checks a plan and binds its values, and then says what is in doubt about all that was read.
 * If `read` fails, the warnings are logged all the same, since they may be why.
 */
export async function withWarnings<T>(
  app: Application,
  decided: PlanResult,
  read: (environments: Environment[]) => Promise<T>,
): Promise<T> {
  const environments = [(decided.plan.evaluations as Evaluations).environment];
  const warn = (mayRefuse: boolean): void => {
    const found = app.options ? warningsOf(decided, environments) : [];
    const isRefused =
      mayRefuse && found.length > 0 && isStrict(app.options?.settings, environments.at(-1) as Environment);
    for (const { id, message } of found) {
      if (!isRefused && !app.warnings.has(id)) logger.warn(printable(message));
      app.warnings.set(id, message);
    }
    if (isRefused) throw strictRefusal(found.map(({ message }) => printable(message)));
  };
  const result = await read(environments).catch((error: unknown) => {
    warn(false);
    throw error;
  });
  warn(true);
  return result;
}

/** Runs the loaders of conditional modules, and reads `@Value` and `@ConfigurationProperties`. */
export async function bind(
  app: Application,
  wiring: Wiring,
  environments: Environment[],
): Promise<{ loaded: Environment; bound: Map<Member, object> }> {
  const loaded = await app.environmentLoader.load(wiring);
  environments.push(loaded);
  const bound = await bindValues(wiring, loaded).catch((error: unknown) => {
    if (app.options || !(error instanceof ConfigurationError)) throw error;
    const hint =
      'A testing module without forRoot() reads only the ConfigService that it provides, as with { provide: ConfigService, useValue: new ConfigService({ … }) }.';
    throw new ConfigurationError(`${error.message}\n${hint}`, { cause: error.cause });
  });
  return { loaded, bound };
}

/** Makes a wiring part of the application: no later plan changes it, and Nest's lookups follow it. */
export function commit(app: Application, wiring: Wiring, environment: Environment): void {
  wiring.plan.commit();
  if (wiring.plan.previous) app.history.push({ wiring, environment });
  if (wiring.modules.length > 0) app.targets.add(wiring, environment);
}

/** What Nest is given for a member. */
export function contentOf(
  member: Member,
  bound: ReadonlyMap<Member, object>,
  factories: UseFactoryWatch,
): Provider | undefined {
  return bound.has(member) ? { provide: member.token as Token, useValue: bound.get(member) } : factories.around(member);
}

/** Has Nest build a wiring's modules, and tidies up after it. */
export async function buildModules(
  app: Application,
  wiring: Wiring,
  factories: UseFactoryWatch,
  build: () => Promise<void>,
): Promise<void> {
  const { container, executor } = app;
  try {
    await build();
  } catch (error) {
    throw explainFailedBuild(error, wiring, app.test?.hasMocker === true);
  } finally {
    factories.isBuilding = false;
  }
  const modules = wiring.modules.map(({ identity }) => identity.token);
  if (hasMethodConditions()) container.hideMethods(modules, offMethodsOf(wiring));
  if (executor && isAsyncInUse()) {
    for (const instance of container.instancesIn(modules)) giveExecutor(instance, executor);
  }
  for (const member of factories.handingOn) container.unlistIfRepeated(app.addresses.of(member));
}

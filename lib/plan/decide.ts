import type { Callback } from '../declarations/entries.js';
import { environmentRulesOf } from '../declarations/rules.js';
import type { GraphReader } from '../graph/graph-reader.js';
import { pendingCallbacksOf, subjectsOf, type Import, type Member, type Subject } from '../graph/graph.js';
import type { Environment } from '../properties/environment.js';
import { ReadLog } from '../properties/read-log.js';
import { callWithContext } from './condition-context.js';
import type { Evaluations } from './evaluations.js';
import type { Call, Plan } from './plan.js';
import type { Problem } from './problem.js';
import { evaluate } from './solver/formula.js';
import { solve } from './solver/solver.js';
import { formulasOf, SubjectAtom, type Formulas } from './solver/subject-formulas.js';

/** A plan, together with its failures, if it has any, and the callbacks that were called for it. */
export interface PlanResult {
  readonly plan: Plan;
  readonly problems: readonly Problem[];
  readonly calls: readonly Call[];
}

/**
 * Decides what is on. Each factory and `importWhen` function that is on is called, and its result joins the graph. The
 * plan is made anew for as long as the graph grows. `newPlan` gives a plan that has decided nothing yet.
 */
export async function decide(reader: GraphReader, newPlan: () => Plan): Promise<PlanResult> {
  const calls = new Map<Subject, Call>();
  // Whether a callback can still be called. A callback that has returned is removed from its subject. A callback that
  // failed stays there, but is not called again.
  const hasNotFailed = (subject: Import | Member): boolean => !calls.get(subject)?.failure;
  for (;;) {
    const plan = newPlan();
    const evaluations = plan.evaluations as Evaluations;
    const { callbacks, isComplete } = await decideByEnvironment(plan, evaluations);
    // The result of a callback may change a condition on providers, so those conditions wait until no pending callback
    // is known to be on.
    let due = callbacks.filter(hasNotFailed);
    const formulas = formulasOf(plan);
    const conflict = due.length > 0 || isComplete ? undefined : await decideByProviders(formulas, evaluations);
    if (due.length === 0 && !isComplete) due = pendingCallbacksOf(plan.graph).filter(plan.isOn).filter(hasNotFailed);
    if (due.length === 0 && !reader.isBusy) {
      const failedCalls = [...calls.values()].flatMap(({ subject, failure }) =>
        failure && plan.isOn(subject) ? failure : [],
      );
      const problems = [...failuresOf(plan, evaluations), ...failedCalls, ...(conflict ? [conflict] : [])];
      return { plan, problems, calls: [...calls.values()] };
    }
    for (const subject of due) calls.set(subject, await call(subject, reader, evaluations.environment));
    await reader.finish();
  }
}

/**
 * Walks from the root, and decides every subject whose conditions depend only on the environment. Only the modules that
 * are on are read. Returns the callbacks that are on, and whether every subject was decided.
 */
async function decideByEnvironment(
  plan: Plan,
  evaluations: Evaluations,
): Promise<{ callbacks: (Import | Member)[]; isComplete: boolean }> {
  const { graph, rulesOf } = plan;
  const callbacks: (Import | Member)[] = [];
  let isComplete = true;
  const lists: (readonly Subject[])[] = [[plan.rootImport], plan.addedMembers];
  for (const list of lists) {
    for (const subject of list) {
      if (plan.decisionOf(subject) || (subject.kind !== 'module' && subject.owner && !plan.isOn(subject.owner)))
        continue;
      const rules = rulesOf(subject);
      const result = rules.length === 0 || evaluations.decide(rules);
      const on = typeof result === 'object' ? await result : result;
      if (on === undefined) isComplete = false;
      else if (rules.length > 0 || subject.kind === 'module') plan.record(subject, on);
      if (!on) continue;
      if (subject.kind === 'module') {
        graph.read(subject);
        // A module that a factory imported is on only if the factory is, and the factory is decided among the members.
        const { imports, members } = subject;
        lists.push(
          imports.filter(({ owner }) => !owner),
          members,
          imports.filter(({ owner }) => owner),
        );
      } else if (subject.callback) callbacks.push(subject);
      else if (subject.kind === 'import' && subject.target) lists.push([subject.target]);
    }
  }
  return { callbacks, isComplete };
}

/** Decides the conditions on providers and configurations, and every subject that depends on them. */
async function decideByProviders(formulas: Formulas, evaluations: Evaluations): Promise<Problem | undefined> {
  const { plan } = formulas;
  const { graph } = plan;
  const reachable = new Set([graph.entry, ...plan.newModules()]);
  for (const module of reachable) {
    graph.read(module);
    for (const edge of module.imports) {
      if (!edge.target || plan.decisionOf(edge.target) || formulas.of(edge) === false) continue;
      formulas.undecided.add(edge.target);
      reachable.add(edge.target);
    }
  }
  for (const subject of subjectsOf(graph)) formulas.of(subject);
  // Only the first conflict is reported, since later ones may follow from the arbitrary values that it left behind.
  const [conflict] = await solve(formulas.atoms.values());
  for (const { subject, gate, value } of formulas.atoms.values()) {
    if (!evaluate(gate)) continue;
    plan.record(subject, value === true);
    await evaluations.askBuiltIn(plan.rulesOf(subject));
  }
  formulas.release();
  if (!conflict) return undefined;
  const cycle = conflict.cycle.flatMap((atom) =>
    atom instanceof SubjectAtom && !atom.supposed && plan.rulesOf(atom.subject).length > 0 ? atom.subject : [],
  );
  const conditions = cycle.map((subject) =>
    plan
      .rulesOf(subject)
      .map(({ description }) => description)
      .join(', '),
  );
  return { kind: conflict.kind, cycle, conditions };
}

/**
 * Returns the errors of the conditions that could not be evaluated, and those of the modules and imports that are on.
 */
function failuresOf(plan: Plan, evaluations: Evaluations): Problem[] {
  const problems: Problem[] = [];
  for (const subject of evaluations.all().some(({ failure }) => failure) ? plan.decided() : []) {
    for (const rule of environmentRulesOf(plan.rulesOf(subject))) {
      const { failure } = evaluations.of(rule);
      if (failure) problems.push({ kind: 'failure', subject, condition: rule.description, ...failure });
    }
  }
  for (const subject of [plan.rootImport, ...plan.newModules().flatMap((module) => [module, ...module.imports])]) {
    if (subject.failure && plan.isOn(subject)) problems.push({ kind: 'failure', subject, ...subject.failure });
  }
  return problems;
}

/**
 * Calls a callback. A callback that fails stays in the graph, because a lazy module may be loaded again and
 * verification goes on to other values.
 */
async function call(subject: Import | Member, reader: GraphReader, environment: Environment): Promise<Call> {
  const callback = subject.callback as Callback;
  const log = (subject.log = new ReadLog());
  try {
    const result = await callWithContext(environment, log, (context) => callback(context.config, context));
    await reader.addResult(subject, result);
    return { subject, callback, log, result };
  } catch (error) {
    const hint = log.missedSpellings(environment)[0]?.hint;
    return { subject, callback, log, failure: { kind: 'failure', subject, error, hint } };
  }
}

/** The logs of all the user code that was run for a plan. */
export const userCodeLogsOf = ({ plan, calls }: PlanResult): ReadLog[] =>
  [...(plan.evaluations?.all() ?? []), ...calls].flatMap(({ log }) => log ?? []);

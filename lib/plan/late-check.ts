import { leavesOf, type EnvironmentRule } from '../declarations/rules.js';
import type { Subject } from '../graph/graph.js';
import { shapeOf } from '../graph/result-shape.js';
import { Environment } from '../properties/environment.js';
import { ACTIVE_PROFILES } from '../properties/profiles/profiles.js';
import { ReadLog, type PropertyRead } from '../properties/read-log.js';
import { fingerprintOf } from '../properties/values/tree.js';
import { callWithContext } from './condition-context.js';
import { userCodeLogsOf, type PlanResult } from './decide.js';
import { Evaluations } from './evaluations.js';
import type { Call } from './plan.js';
import type { Problem } from './problem.js';

/**
 * Conditions are decided before the loaders of conditional modules run, and before any provider is built. Either of
 * those may change the configuration afterwards. This class finds a decision that would then have come out otherwise,
 * so that the application does not run on a silently wrong one.
 */
export class LateCheck {
  /** The content of each value when user code read it. An object may be changed in place later. */
  private readonly fingerprints = new Map<PropertyRead, string>();

  private readonly configured: { readonly subject: Subject; readonly log: ReadLog }[] = [];

  constructor(private readonly decided: PlanResult) {
    for (const log of userCodeLogsOf(decided)) this.remember(log);
  }

  /** Watches the reads of a `@Configured` function too. Such a function is called after the conditions are decided. */
  addConfigured(subject: Subject, log: ReadLog): void {
    this.configured.push({ subject, log });
    this.remember(log);
  }

  private remember({ reads }: ReadLog): void {
    for (const read of reads) if (read.kind !== 'variable') this.fingerprints.set(read, fingerprintOf(read.value));
  }

  /** Finds the first decision that differs in a later environment. `isBuilt` says that the providers have been built. */
  async problemIn(later: Environment, isBuilt = false): Promise<Problem[]> {
    const { plan, calls } = this.decided;
    const now = new Evaluations(new Environment(later.sources), plan.evaluations?.evaluateRule);
    for (const { rule, value, verdict, log } of plan.evaluations?.all() ?? []) {
      const changed = log && this.changedReads(log, now.environment);
      if (!verdict || (changed ?? propertiesOf(rule)).length === 0) continue;
      const again = now.of(rule);
      const pending = again.ask();
      if (pending) await pending;
      if (!again.failure && again.value === value) continue;
      const subject = plan.decided().find(({ rules }) => leavesOf(rules).includes(rule)) ?? plan.graph.root;
      const names = changed?.map(({ name }) => name) ?? propertiesOf(rule);
      return [{ kind: 'late', subject, condition: rule.description, names }];
    }
    for (const call of calls) {
      const changed = this.changedReads(call.log, now.environment);
      if (changed.length === 0 || (isBuilt && (await isHarmless(changed, call, now.environment)))) continue;
      return [{ kind: 'late', subject: call.subject, names: changed.map(({ name }) => name) }];
    }
    for (const { subject, log } of this.configured) {
      // A decorator holds the very object that was read, so a change to that object leaves nothing stale.
      const stale = this.changedReads(log, now.environment).filter((read) => !isChangedInPlace(read, now.environment));
      if (stale.length > 0) return [{ kind: 'late', subject, names: stale.map(({ name }) => name) }];
    }
    return [];
  }

  private changedReads({ reads }: ReadLog, now: Environment): PropertyRead[] {
    return reads.filter((read) => {
      const before = this.fingerprints.get(read);
      return before !== undefined && before !== fingerprintOf(read.readAgain(now));
    });
  }
}

const propertiesOf = ({ inputs }: EnvironmentRule): string[] =>
  inputs.flatMap(({ kind, name }) => (kind === 'property' ? name : kind === 'profile' ? ACTIVE_PROFILES : []));

const isChangedInPlace = ({ value, readAgain }: PropertyRead, now: Environment): boolean =>
  fingerprintOf(value) === fingerprintOf(readAgain(now));

/**
 * A provider may change an object that a factory read and handed to it, as `options.port ??= 5432` does. The factory's
 * providers hold that very object, so they have no stale value. Only the wiring could be stale, and the one way to know
 * is to call the factory again and compare. That second result is thrown away.
 */
async function isHarmless(changed: readonly PropertyRead[], call: Call, now: Environment): Promise<boolean> {
  if (!changed.every((read) => isChangedInPlace(read, now))) return false;
  try {
    const result = await callWithContext(now, new ReadLog(), (context) => call.callback(context.config, context));
    return (await shapeOf(result)) === (await shapeOf(call.result));
  } catch {
    // A callback that fails on the changed object would certainly not have given the same.
    return false;
  }
}

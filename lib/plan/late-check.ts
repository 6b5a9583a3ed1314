import { inspect } from 'node:util';
import { leavesOf, type EnvironmentRule } from '../declarations/rules.js';
import { ConfigurationError } from '../errors.js';
import { describe } from '../graph/graph.js';
import { Environment } from '../properties/environment.js';
import { ACTIVE_PROFILES } from '../properties/profiles/profiles.js';
import type { Observation } from '../properties/read-log.js';
import type { PlanResult } from './decide.js';
import { Evaluation } from './evaluations.js';

const snapshot = (value: unknown): string =>
  inspect(value, { depth: null, sorted: true, maxArrayLength: null, maxStringLength: null });

function tooLate(what: string, names: readonly string[]): ConfigurationError {
  return new ConfigurationError(
    `${what} would be decided otherwise now that the application is built: ${[...new Set(names)].map((name) => `"${name}"`).join(', ')} ` +
      'was loaded or changed too late. Load it in a ConfigModule that no condition stands before, and not in a provider.',
  );
}

/** Notes the values that the application's own code read. Its function gives the names of those that differ `now`. */
function changesTo(observations: readonly Observation[]): (now: Environment) => string[] {
  const seen = observations.map(({ value }) => snapshot(value));
  return (now) => observations.filter(({ read }, index) => snapshot(read(now)) !== seen[index]).map(({ name }) => name);
}

const propertiesOf = ({ inputs }: EnvironmentRule): string[] =>
  inputs.flatMap(({ kind, name }) => (kind === 'package' ? [] : kind === 'profile' ? ACTIVE_PROFILES : name));

/**
 * Notes what the conditions and callbacks of a plan saw. The function that it gives
 * fails if, in a `later` environment, any of them would come to another result.
 */
export function watchForLateProperties({ plan, calls }: PlanResult): (later: Environment) => Promise<void> {
  const evaluated = plan.evaluations?.all().filter(({ verdict }) => verdict) ?? [];
  const custom = new Map(
    evaluated.filter((each) => each.custom).map(({ rule, observations = [] }) => [rule, changesTo(observations)]),
  );
  const called = calls.map(({ subject, observations }) => ({ subject, changes: changesTo(observations) }));

  return async (later) => {
    const now = new Environment(later.sources);
    for (const { rule, value } of evaluated) {
      const changed = custom.get(rule)?.(now);
      if ((changed ?? propertiesOf(rule)).length === 0) continue;
      const again = new Evaluation(rule, now);
      const pending = again.ask();
      if (pending) await pending;
      if (!again.failure && again.value === value) continue;
      const subject = plan.decided().find(({ rules }) => leavesOf(rules).includes(rule)) ?? plan.graph.root;
      throw tooLate(`The condition ${rule.description} of ${describe(subject)}`, changed ?? propertiesOf(rule));
    }
    for (const { subject, changes } of called) {
      const names = changes(now);
      if (names.length > 0) throw tooLate(describe(subject), names);
    }
  };
}

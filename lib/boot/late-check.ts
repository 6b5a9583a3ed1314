import { inspect } from 'node:util';
import { leavesOf } from '../declarations/rules.js';
import { Environment, type Observation } from '../environment/environment.js';
import { ACTIVE_PROFILES } from '../environment/profiles.js';
import { ConfigurationError } from '../errors.js';
import { describe, subjectsOf } from '../graph/graph.js';
import { Answer } from '../plan/answers.js';
import type { Stage } from './stage.js';

const snapshot = (value: unknown): string =>
  inspect(value, { depth: null, sorted: true, maxArrayLength: null, maxStringLength: null });

function tooLate(what: string, names: readonly string[]): ConfigurationError {
  return new ConfigurationError(
    `${what} would be decided otherwise now that the application is built: ${[...new Set(names)].map((name) => `"${name}"`).join(', ')} ` +
      'was loaded or changed too late. Load it in a ConfigModule that no condition stands before, and not in a provider.',
  );
}

/**
 * Notes what the conditions and factories of a stage saw. The function that it gives
 * fails if, in `later`, any of them would come to another result.
 */
export function watchForLateProperties({ answers, calls, plan }: Stage): (later: Environment) => Promise<void> {
  const watch = (observations: readonly Observation[]): ((now: Environment) => string[]) => {
    const seen = observations.map(({ value }) => snapshot(value));
    return (now) =>
      observations.filter(({ read }, index) => snapshot(read(now)) !== seen[index]).map(({ name }) => name);
  };
  const asked = answers
    .given()
    .map((answer) => ({ answer, changes: answer.custom ? watch(answer.observations) : undefined }));
  const called = calls.map(({ subject, observations }) => ({ subject, changes: watch(observations) }));

  return async (later) => {
    const now = new Environment({ ...later.sources, warn: undefined });
    for (const { answer, changes } of asked) {
      const names =
        changes?.(now) ??
        answer.rule.inputs.flatMap(({ kind, name }) =>
          kind === 'package' ? [] : kind === 'profile' ? ACTIVE_PROFILES : name,
        );
      if (names.length === 0) continue;
      const again = new Answer(answer.rule, now);
      const pending = again.ask();
      if (pending) await pending;
      if (again.failure || again.value !== answer.value)
        throw tooLate(
          `The condition ${answer.rule.description} of ${describe(subjectsOf(plan.graph).find(({ rules }) => leavesOf(rules).includes(answer.rule)) ?? plan.graph.root)}`,
          names,
        );
    }
    for (const { subject, changes } of called) {
      const names = changes(now);
      if (names.length > 0) throw tooLate(describe(subject), names);
    }
  };
}

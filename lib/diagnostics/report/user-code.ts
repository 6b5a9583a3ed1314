import { environmentRulesOf } from '../../declarations/rules.js';
import {
  moduleOf,
  nameOfSubject,
  namesGivenBy,
  subjectsOf,
  type Consumer,
  type Import,
  type Member,
  type Subject,
} from '../../graph/graph.js';
import { waysBetween } from '../../graph/visibility.js';
import type { Plan } from '../../plan/plan.js';
import type { KeyRead } from '../../properties/read-log.js';
import { listOf } from './outcomes.js';

// This file describes what the application's factories, importWhen functions and custom conditions read and returned.

/**
 * Returns the keys that were read for a subject. For a module, these include the keys that were read for its imports.
 */
export function keysReadFor(subject: Subject, latest: Plan): KeyRead[] {
  const reads = [...(subject.kind === 'module' ? subject.importers : []), subject].flatMap((each) => {
    const evaluations = latest.decisionOf(each)?.plan.evaluations;
    const logs = environmentRulesOf(each.rules).map((rule) => evaluations?.of(rule).log);
    const own = each.kind === 'module' ? [] : [each.log, each.kind === 'import' ? undefined : each.configuredLog];
    return [...logs, ...own].flatMap((log) => log?.summary() ?? []);
  });
  return [...new Map(reads.map((read) => [read.key, read])).values()];
}

export const readLine = ({ key, set, from }: KeyRead): string =>
  `read "${key}"${from ? ` (from ${from})` : ''}: ${set ? 'set' : 'not set'}`;

export const gaveLine = (names: readonly string[]): string => `gave ${listOf(names) || 'nothing'}`;

/** Lists the keys that are not set, as in `"a", "b" not set`. There is no text if all keys are set. */
export function unsetAmong(reads: readonly KeyRead[]): string | undefined {
  const unset = reads.flatMap(({ key, set }) => (set ? [] : `"${key}"`));
  return unset.length > 0 ? `${listOf(unset)} not set` : undefined;
}

/**
 * Returns the callbacks that might have supplied a missing dependency. These are the callbacks that are off, returned
 * nothing, or read a key that is not set.
 */
export function callbacksThatMightGive(consumer: Consumer, { graph }: Plan): (Import | Member)[] {
  const viewpoint = moduleOf(consumer);
  return subjectsOf(graph).filter((subject): subject is Import | Member => {
    if (subject.kind === 'module' || !(subject.callback ?? subject.log)) return false;
    // A module that was never loaded may be global, and would then be visible to any consumer.
    if (subject.kind === 'import' && subject.callback) return true;
    const module = subject.kind === 'import' ? subject.target : subject.module;
    const isInSight = !!module && (module === viewpoint || waysBetween(viewpoint, module, () => true).length > 0);
    return (
      isInSight &&
      (!!subject.callback ||
        namesGivenBy(subject).length === 0 ||
        unsetAmong(subject.log?.summary() ?? []) !== undefined)
    );
  });
}

export function describeCall(subject: Import | Member): string {
  const name = subject.kind === 'import' ? `the importWhen of ${nameOfSubject(subject)}` : subject.name;
  const unset = unsetAmong(subject.log?.summary() ?? []);
  return `  ${name} (in ${subject.module.name}) ${gaveLine(namesGivenBy(subject))}${unset ? `, and found ${unset}` : ''}`;
}

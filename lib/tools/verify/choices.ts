import type { Property } from '../../properties/property-lookup.js';
import { BOOLEAN_TEXTS } from '../../properties/values/values.js';
import { AS_CONFIGURED, type Use } from './combination.js';
import { samplesOf, splicesOf } from './pattern-samples.js';

/** Lists that have some of these items: every subset if the items are few, and otherwise each item and each pair. */
function listsOf(items: readonly string[]): string[] {
  const lists = items.reduce<string[][]>(
    (found, item) => [
      ...found,
      ...found.flatMap((list) => (items.length > 10 && list.length > 1 ? [] : [[...list, item]])),
    ],
    [[]],
  );
  return lists
    .slice(1)
    .sort((a, b) => a.length - b.length)
    .map((list) => list.join());
}

/**
 * Makes up the values to try for a property. Two values are the same to the built-in conditions if every test gives the
 * same answer to both, so one value is kept for each set of answers. The values that functions ask for are added.
 *
 * The configured value usually stands for its own set of answers. With `isDerived` it cannot, because it changes with
 * other dimensions, so a value with those answers is tried as well.
 */
export function choicesForProperty(uses: readonly Use[], configured: Property, isDerived: boolean): unknown[] {
  const tests = uses.flatMap(({ test }) => test ?? []);
  const answersTo = (value: unknown): string => tests.map((test) => test.holdsFor(value) ?? 'error').join();
  const samples = tests.flatMap(({ pattern }) => (pattern ? samplesOf(pattern).slice(0, 4) : []));
  const values = [
    ...tests.flatMap((test) => test.values),
    ...listsOf([...new Set(tests.flatMap(({ items = [] }) => items))]),
    ...samples,
    ...BOOLEAN_TEXTS.slice(0, 2),
    ...(answersTo('other').includes('error') ? [] : ['other']),
    ...BOOLEAN_TEXTS,
    ...samples.flatMap((first) => samples.flatMap((second) => splicesOf(first, second))),
  ];
  const configuredAnswers = answersTo(configured.written ?? configured.value);
  const choices = new Map<string, unknown>([[configuredAnswers, AS_CONFIGURED]]);
  for (const value of [undefined, ...values]) if (!choices.has(answersTo(value))) choices.set(answersTo(value), value);
  const likeConfigured =
    isDerived && tests.length > 0 ? values.filter((each) => answersTo(each) === configuredAnswers) : [];
  return [
    ...new Set([
      ...choices.values(),
      ...likeConfigured.slice(0, 1),
      ...uses.flatMap(({ trialValues = [] }) => trialValues),
    ]),
  ];
}

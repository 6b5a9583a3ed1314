import { normalizedName } from '../../properties/names/property-names.js';
import { BOOLEAN_TEXTS } from '../../properties/values/values.js';
import { AS_CONFIGURED, type Dimension, type Setting } from './combination.js';
import { isBooleanRead, valueForSet, type TrialKey, type UserFunction } from './user-function.js';

// A function may compare a value with any word, as in `config.get('a') === 'yes'`. To try all the boolean words for every
// key in every combination would multiply the search. So each function is called by itself with the other words, which is
// cheap, and only a word that changes its result becomes a choice of the search.

const WORDS = [...BOOLEAN_TEXTS, true, false];

/** Gives the function's outcome in the same trial with another choice for some dimensions. */
type OutcomeWith = (dimensions: readonly Dimension[], choice: unknown) => Promise<string | undefined>;

interface MadeUpKey {
  readonly dimension: Dimension;
  readonly key: TrialKey;
}

async function tryWordsForOne(
  fn: UserFunction,
  { dimension, key }: MadeUpKey,
  outcomeWith: OutcomeWith,
): Promise<void> {
  const outcomes = new Set<string | undefined>([undefined]);
  // If others use the key too, it also matters which outcome goes with which of their answers.
  const isShared = dimension.uses.size > 1;
  for (const known of isShared ? key.values : [AS_CONFIGURED, ...key.values])
    outcomes.add(await outcomeWith([dimension], known));
  for (const word of WORDS.filter((each) => !key.values.includes(each))) {
    const outcome = await outcomeWith([dimension], word);
    // The word false may matter only together with another key or another reader, so it is kept wherever there is one.
    const mayMatterElsewhere = word === 'false' && outcome !== undefined && (isShared || fn.keys.size > 1);
    if (!outcomes.has(outcome) || mayMatterElsewhere) fn.alsoTry(key, word);
    outcomes.add(outcome);
  }
}

/**
 * Tries each word for all keys at once. A word may matter only if several keys have it, as 0 does in `a > 0 || b > 0`.
 */
async function tryWordsForAll(fn: UserFunction, keys: readonly MadeUpKey[], outcomeWith: OutcomeWith): Promise<void> {
  const dimensions = keys.map(({ dimension }) => dimension);
  for (const word of WORDS) {
    const known = fn.outcomes.size;
    await outcomeWith(dimensions, word);
    if (fn.outcomes.size > known) for (const { key } of keys) fn.alsoTry(key, word);
  }
}

/** Tries the other boolean words for the keys of a function that have their first made-up value in a trial. */
export async function tryOtherWords(
  fn: UserFunction,
  settings: readonly Setting[],
  outcomeWith: OutcomeWith,
): Promise<void> {
  const madeUp = settings.flatMap(([dimension, choice]) => {
    const key = [...fn.keys].find(([name]) => normalizedName(name) === dimension.normalized)?.[1];
    const hasOtherWords = key && !dimension.isListed && !(isBooleanRead(key.read) && dimension.uses.size === 1);
    return hasOtherWords && choice !== undefined && choice === valueForSet(key.read) ? { dimension, key } : [];
  });
  // To bound the cost, single keys are tried only in trials that change one or two of the function's inputs.
  for (const each of settings.length > 2 ? [] : madeUp) await tryWordsForOne(fn, each, outcomeWith);
  const isPairOrAll = madeUp.length === 2 || (madeUp.length > 2 && madeUp.length >= fn.keys.size);
  if (isPairOrAll && madeUp.length === settings.length) await tryWordsForAll(fn, madeUp, outcomeWith);
}

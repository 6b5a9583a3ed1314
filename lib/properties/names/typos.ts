import { wordsOf } from './property-names.js';

// Recognizes typing mistakes in names and values. There are two tolerances. `isTypo` is strict, because its answer
// becomes a warning, which can stop an application. `editDistance` is lenient, because its answer is only a "did you
// mean" in the message of something that has failed already.

/** These words are one letter away from another word that is just as common in configuration. */
const WORDS = new Set(
  'https smtps amqps ldaps imaps mqtts rediss mysql mssql stage state store score batch match media meta tracking'.split(
    ' ',
  ),
);

/** A name prepared for comparison. */
export interface TypedName {
  readonly text: string;
  /** The name's letters and digits in lower case. */
  readonly letters: string;
  /** Has a bit for each letter that occurs an odd number of times. One edit changes two of those bits at most. */
  readonly parity: number;
}

export function typedName(text: string): TypedName {
  const letters = text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
  let parity = 0;
  for (let index = 0; index < letters.length; index++) parity ^= 1 << letters.charCodeAt(index);
  return { text, letters, parity };
}

/** A quick test that rules out most pairs of names: it is false if they are certainly more than `edits` apart. */
export function mayBeWithin(edits: number, a: TypedName, b: TypedName): boolean {
  let differing = a.parity ^ b.parity;
  for (let allowed = 2 * edits; allowed > 0; allowed--) differing &= differing - 1;
  return differing === 0;
}

/** The single edits, each as the number of letters that it consumes from the first text and from the second. */
const EDITS = { replace: [1, 1], drop: [1, 0], add: [0, 1], swap: [2, 2] } as const;

type Edit = keyof typeof EDITS;

/** Finds the first of at most `budget` edits that turn `a` into `b`, and the position of that edit. */
function firstEdit(a: string, b: string, budget: number): { edit: Edit; at: number } | undefined {
  if (budget === 0 || Math.abs(a.length - b.length) > budget) return undefined;
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  const edit = (Object.keys(EDITS) as Edit[]).find((each) => {
    if (each === 'swap' && (a[at] !== b[at + 1] || a[at + 1] !== b[at])) return false;
    const [restOfA, restOfB] = [a.slice(at + EDITS[each][0]), b.slice(at + EDITS[each][1])];
    return restOfA === restOfB || firstEdit(restOfA, restOfB, budget - 1) !== undefined;
  });
  return edit && { edit, at };
}

/** The number of edits between two names, or `undefined` if that is too many for a name as long as `wanted`. */
export function editDistance({ letters: wanted }: TypedName, { letters: other }: TypedName): number | undefined {
  if (wanted === other) return wanted === '' ? undefined : 0;
  return [1, 2].find((budget) => wanted.length > budget * 5 && firstEdit(wanted, other, budget));
}

/** Finds the word of a name that has the letter at `index`, and the offset of the letter in that word. */
function wordAt(name: TypedName, index: number): { word: string; offset: number; isLast: boolean } {
  const words = wordsOf(name.text).flatMap((word) => word.match(/\d+|\D+/g) ?? []);
  let offset = index;
  for (const [position, word] of words.entries()) {
    if (offset < word.length) return { word, offset, isLast: position === words.length - 1 };
    offset -= word.length;
  }
  return { word: '', offset: 0, isLast: false };
}

/**
 * Whether a different letter can count as a typing mistake. `SQS` and `SMS` are different words, and so are `auth` and
 * `oauth`, since people seldom mistype the first letter.
 */
function toleratesOtherLetter(name: TypedName, index: number): boolean {
  const { word, offset } = wordAt(name, index);
  return word.length >= (offset === 0 ? 7 : 5) && !/\d/.test(word) && !WORDS.has(word);
}

/** Whether two names differ only in case, in separators, or by one letter that is missing, wrong or swapped. */
export function isTypo(first: string | TypedName, second: string | TypedName): boolean {
  const [a, b] = [first, second].map((name) => (typeof name === 'string' ? typedName(name) : name)) as [
    TypedName,
    TypedName,
  ];
  if (a.letters === b.letters) return a.letters !== '';
  if (a.letters.length < b.letters.length) return isTypo(b, a);
  const { edit, at = 0 } = firstEdit(a.letters, b.letters, 1) ?? {};
  if (edit === undefined) return false;
  if (a.letters.length > b.letters.length) {
    // If the extra letter is doubled, either of the two may be the mistake.
    return toleratesOtherLetter(a, at) || (a.letters[at] === a.letters[at - 1] && toleratesOtherLetter(a, at - 1));
  }
  if (edit === 'replace') return toleratesOtherLetter(a, at) && toleratesOtherLetter(b, at);
  // A word of three letters tends to name a product at the start of a name (SMS, SSM), and a setting at its end (URL).
  const { word, isLast } = wordAt(a, at);
  return word.length >= (isLast ? 3 : 4) && !/\d/.test(word);
}

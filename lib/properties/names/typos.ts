import { squeezed } from '../near-miss.js';
import { wordsOf } from './property-names.js';

// Tells a slip of the fingers from another word. It is stricter than the "did you mean" of an error, which nobody
// sees unless something has failed.

/** Words that are one letter from another that is as common in configuration. */
const WORDS = new Set(
  'https smtps amqps ldaps imaps mqtts rediss mysql mssql stage state store score batch match media meta tracking'.split(
    ' ',
  ),
);

/** The word of a name that has the letter at `index`, and where in the word that is. */
function wordAt(name: string, index: number): { word: string; offset: number; isLast: boolean } {
  const words = wordsOf(name).flatMap((word) => word.match(/\d+|\D+/g) ?? []);
  let offset = index;
  for (const [position, word] of words.entries()) {
    if (offset < word.length) return { word, offset, isLast: position === words.length - 1 };
    offset -= word.length;
  }
  return { word: '', offset: 0, isLast: false };
}

/** `SQS` and `SMS` are different words, and so are `auth` and `oauth`: people seldom get the first letter wrong. */
function toleratesOtherLetter(name: string, index: number): boolean {
  const { word, offset } = wordAt(name, index);
  return word.length >= (offset === 0 ? 7 : 5) && !/\d/.test(word) && !WORDS.has(word);
}

/** Whether two names differ only in case, in signs, or by one letter that is missing, wrong or swapped with the next. */
export function isSlip(a: string, b: string): boolean {
  const [first, second] = [squeezed(a), squeezed(b)];
  if (first === second) return first !== '';
  if (first.length < second.length) return isSlip(b, a);
  let at = 0;
  while (first[at] === second[at]) at++;
  const sameAfter = (i: number, j: number): boolean => first.slice(at + i) === second.slice(at + j);
  if (sameAfter(1, 0)) {
    // Of a doubled letter, either may be the extra one.
    return toleratesOtherLetter(a, at) || (first[at] === first[at - 1] && toleratesOtherLetter(a, at - 1));
  }
  if (sameAfter(1, 1)) return toleratesOtherLetter(a, at) && toleratesOtherLetter(b, at);
  if (first[at] !== second[at + 1] || first[at + 1] !== second[at] || !sameAfter(2, 2)) return false;
  // Three letters in front tend to name a product, as SMS and SSM do, and at the end a setting, such as URL.
  const { word, isLast } = wordAt(a, at);
  return word.length >= (isLast ? 3 : 4) && !/\d/.test(word);
}

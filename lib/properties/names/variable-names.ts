import { pathKey, segmentsOf } from './property-names.js';

// Which variables stand for a property. Letters and digits are compared part by part, in any case.

const breaksBetweenLetters = (text: string): string => text.toLowerCase().replace(/-(?=\d)|(?<=\d)-/g, '');

/**
 * A name in lower case says where its words break, as in Spring, which refuses two of its spellings. One splits its
 * last word, and so is a longer path: `A_THE_BAR` for `a.thebar`. The other keeps some dashes and drops others.
 */
function isRefusedBySpring(parts: readonly string[], found: readonly string[]): boolean {
  if (parts.some((part) => /[A-Z_]/.test(part))) return false;
  const [wanted, actual] = [parts.map(breaksBetweenLetters), found.map(breaksBetweenLetters)];
  if (!wanted.at(-1)?.includes('-') && actual.at(-1)?.includes('-')) return true;
  return new Set(actual.flatMap((part, index) => (wanted[index]?.includes('-') ? part.includes('-') : []))).size > 1;
}

/** What follows a name in a variable that begins with it, as `_SIZE` follows `db.pool` in `DB_POOL_SIZE`. */
export function restOfVariable(variable: string, name: string): string | undefined {
  const parts = segmentsOf(name);
  const found: string[] = [];
  let rest = `_${variable}`;
  if (variable.startsWith('_') !== name.startsWith('_')) return undefined;
  for (const part of parts) {
    const wanted = pathKey(part);
    const words: string[] = [];
    while (pathKey(words.join('')) !== wanted) {
      const [whole, word] = /^_+([^_]+)/.exec(rest) ?? [];
      if (!whole || !wanted.startsWith(pathKey(words.join('') + word))) return undefined;
      words.push(word as string);
      rest = rest.slice(whole.length);
    }
    // HOSTS_1_0 is not the tenth host.
    if (/\d-\d/.test(words.join('-')) && !/\d[-_]\d/.test(part)) return undefined;
    found.push(words.join('-'));
  }
  return !variable.includes('__') && isRefusedBySpring(parts, found) ? undefined : rest;
}

export function isVariableOf(variable: string, name: string): boolean {
  return variable === name.replaceAll('.', '_').toUpperCase() || restOfVariable(variable, name) === '';
}

/** Whether a key names a property: as its path in any word style, or as one of its variables. */
export const spells = (key: string, name: string): boolean => pathKey(key) === pathKey(name) || isVariableOf(key, name);

/** The number of the item that a variable gives to a list: 2 for `HOSTS_2` and for `HOSTS_2_NAME`. */
export function indexInList(variable: string, list: string): number | undefined {
  const [, digits] = /^_+(\d{1,4})(?:_|$)/.exec(restOfVariable(variable, list) ?? '') ?? [];
  return digits === undefined ? undefined : Number(digits);
}

import { pathKey, segmentsOf } from './property-names.js';

// This file decides which variables stand for a property. Letters and digits are compared part by part, and case is
// ignored.

const breaksBetweenLetters = (text: string): string => text.toLowerCase().replace(/-(?=\d)|(?<=\d)-/g, '');

/**
 * Whether Spring refuses a variable for a name in lower case, whose dashes say where its words break. Spring refuses
 * two spellings. The first splits the last word, and so means a longer path, as `A_THE_BAR` does for `a.thebar`. The
 * second keeps some dashes and drops others.
 */
function isRefusedBySpring(parts: readonly string[], found: readonly string[]): boolean {
  if (parts.some((part) => /[A-Z_]/.test(part))) return false;
  const [wanted, actual] = [parts.map(breaksBetweenLetters), found.map(breaksBetweenLetters)];
  if (!wanted.at(-1)?.includes('-') && actual.at(-1)?.includes('-')) return true;
  return new Set(actual.flatMap((part, index) => (wanted[index]?.includes('-') ? part.includes('-') : []))).size > 1;
}

/**
 * Returns the rest of a variable that begins with a property's name. For `db.pool`, the rest of `DB_POOL_SIZE` is
 * `_SIZE`.
 */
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

/** Returns the index of the list item that a variable sets, which is 2 for both `HOSTS_2` and `HOSTS_2_NAME`. */
export function indexInList(variable: string, list: string): number | undefined {
  const [, digits] = /^_+(\d{1,4})(?:_|$)/.exec(restOfVariable(variable, list) ?? '') ?? [];
  return digits === undefined ? undefined : Number(digits);
}

import { groupBy } from '../collections.js';

export const squeezed = (key: string): string => key.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
export const digitsOf = (key: string): string => key.replace(/\D/g, '');

/** Whether at most `budget` insertions, deletions, substitutions or swaps turn `a` into `b`. */
function withinEdits(a: string, b: string, budget: number): boolean {
  if (Math.abs(a.length - b.length) > budget) return false;
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  if (same === a.length && same === b.length) return true;
  if (budget === 0) return false;
  const after = (i: number, j: number): boolean => withinEdits(a.slice(same + i), b.slice(same + j), budget - 1);
  return (
    after(1, 1) || after(1, 0) || after(0, 1) || (a[same] === b[same + 1] && a[same + 1] === b[same] && after(2, 2))
  );
}

/** Finds the keys that look like a misspelling of a name, closest first. Numbered siblings (`db1`, `db2`) do not. */
export function nearMissesAmong(keys: readonly string[]): (name: string) => string[] {
  const byDigits = groupBy(
    keys.toSorted().map((key) => [key, squeezed(key)] as const),
    ([key]) => digitsOf(key),
  );
  return (name) => {
    const wanted = squeezed(name);
    const alike = byDigits.get(digitsOf(name)) ?? [];
    const budgets = [0, 1, 2].filter((budget) => wanted.length > budget * 5);
    return budgets.flatMap((budget) =>
      alike.filter(([, other]) => withinEdits(wanted, other, budget)).map(([key]) => key),
    );
  };
}

// This file parses durations and sizes in the forms in which people write them.

const NUMBER = String.raw`(\d+(?:\.\d*)?|\.\d+)`;

const MILLISECONDS: [unit: RegExp, factor: number][] = [
  [/^ns$/, 1e-6],
  [/^[uµμ]s$/, 1e-3],
  [/^(ms|millis(econds?)?)$/, 1],
  [/^(s|sec(ond)?s?)$/, 1000],
  [/^(m|min(ute)?s?)$/, 60_000],
  [/^(h|hrs?|hours?)$/, 3_600_000],
  [/^(d|days?)$/, 86_400_000],
  [/^(w|weeks?)$/, 604_800_000],
  // A year has 365.25 days, as it has for the package `ms` and so for the lifetime of a JSON Web Token.
  [/^(y|yrs?|years?)$/, 31_557_600_000],
];

/** Matches an ISO 8601 duration. Months and years are left out, since their length varies. */
const ISO_DURATION = /^p((?:[\d.]+w)?(?:[\d.]+d)?)(?:t(?=.)((?:[\d.]+h)?(?:[\d.]+m)?(?:[\d.]+s)?))?$/;

const exact = (number: number): number | undefined =>
  Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : undefined;

/**
 * Converts a duration such as `500ms`, `1m30s`, `1.5 h` or `PT2S` to milliseconds. The units must be in order from the
 * largest to the smallest.
 */
export function millisecondsOf(written: string): number | undefined {
  const text = written.toLowerCase().replace(/^[+-]/, '');
  const terms = ISO_DURATION.exec(text)?.slice(1).join('') ?? text;
  let total = 0;
  let previous = Infinity;
  let length = 0;
  for (const [term, amount, unit = ''] of terms.matchAll(new RegExp(String.raw`${NUMBER} *([a-zµμ]+) *`, 'gy'))) {
    const factor = MILLISECONDS.find(([pattern]) => pattern.test(unit))?.[1] ?? Infinity;
    if (factor >= previous) return undefined;
    total += Number(amount) * factor;
    previous = factor;
    length += term.length;
  }
  if (length === 0 || length < terms.length) return undefined;
  // 1.1 times 3,600,000 is not a whole number in binary arithmetic.
  return exact(Number(total.toPrecision(15)) * (written.startsWith('-') ? -1 : 1));
}

/** Converts a size such as `10MB`, `10 MiB`, `10Mi` or `1.5g` to whole bytes. Every unit is a power of 1,024. */
export function bytesOf(text: string): number | undefined {
  const [, amount, prefix] = new RegExp(`^${NUMBER} *(?:([kmgtp])i?b?|b|bytes?)$`).exec(text.toLowerCase()) ?? [];
  if (amount === undefined) return undefined;
  return exact(Math.floor(Number(amount) * 1024 ** (prefix ? 'kmgtp'.indexOf(prefix) + 1 : 0)));
}

import { Getter, isPlainContainer, plainChildrenOf, walk } from './tree.js';

const BOOLEAN_WORDS = new Map([
  ...['true', '1', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', '0', 'no', 'off'].map((word) => [word, false] as const),
]);

export const BOOLEAN_TEXTS = ['true', 'false', 'yes', 'no', 'on', 'off', '1', '0'];
export const BOOLEAN_WORD_LIST = 'true/1/yes/on or false/0/no/off';

const isSetScalar = (value: unknown): boolean =>
  typeof value === 'string' ? value.trim() !== '' : value !== undefined && value !== null && !Number.isNaN(value);

/** Whether a value has content. `judgeGetter` is asked only if nothing but getters could give it any. */
function hasContent(value: unknown, judgeGetter: (getter: Getter) => boolean): boolean {
  if (!isPlainContainer(value)) return isSetScalar(value);
  const getters: Getter[] = [];
  for (const [, each] of walk(value, plainChildrenOf)) {
    if (each instanceof Getter) getters.push(each);
    else if (!isPlainContainer(each) && isSetScalar(each)) return true;
  }
  return getters.some(judgeGetter);
}

/** A getter that throws counts as set. Its error belongs to whoever reads that very key. */
function givesValue(getter: Getter): boolean {
  try {
    return isSet(getter.call());
  } catch {
    return true;
  }
}

/**
 * Whether a value counts as set. `null`, `NaN` and blank text do not, and neither does a list or a section that holds
 * only such values.
 */
export const isSet = (value: unknown): boolean => hasContent(value, givesValue);

/** The form of {@link isSet} for diagnostics, which must not run user code: it takes every getter for a value. */
export const mayBeSet = (value: unknown): boolean => hasContent(value, () => true);

export const isBlank = (value: unknown): boolean => typeof value === 'string' && value.trim() === '';

/** Returns a scalar as trimmed text, and `undefined` for a list or an object. */
export function textOf(value: unknown): string | undefined {
  const scalar = ['string', 'number', 'boolean', 'bigint'].includes(typeof value);
  return scalar ? String(value).trim() : undefined;
}

export function booleanOf(value: unknown): boolean | undefined {
  return BOOLEAN_WORDS.get(textOf(value)?.toLowerCase() ?? '');
}

/** Removes the quotes or the comment that were left in a value, as Docker's `--env-file` leaves them. */
export function withoutLeftovers(value: unknown): string | undefined {
  const text = textOf(value) ?? '';
  const uncommented = text.replace(/\s#.*$/s, '').trim();
  const cleaned = /^["'`“‘„](.*)["'`”’“]$/s.exec(uncommented)?.[1] ?? uncommented;
  return cleaned === text ? undefined : cleaned;
}

const BOOLEAN_WORDS = new Map([
  ...['true', '1', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', '0', 'no', 'off'].map((word) => [word, false] as const),
]);

export const BOOLEAN_TEXTS = ['true', 'false', 'yes', 'no', 'on', 'off', '1', '0'];
export const BOOLEAN_WORD_LIST = 'true/1/yes/on or false/0/no/off';

export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** A copy of the arrays and plain objects in a value, at every depth. */
export function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOf);
  return isRecord(value)
    ? Object.fromEntries(Object.entries(value).map(([key, child]) => [key, copyOf(child)]))
    : value;
}

/** `null`, `NaN` and blank text count as not set, and so does a list or a section that has nothing else in it. */
export const isSet = (value: unknown): boolean => hasContent(value, []);

function hasContent(value: unknown, ancestors: readonly unknown[]): boolean {
  if (typeof value === 'string') return value.trim() !== '';
  if (value === undefined || value === null || Number.isNaN(value) || ancestors.includes(value)) return false;
  if (!Array.isArray(value) && !isRecord(value)) return true;
  return Object.values(value).some((child) => hasContent(child, [...ancestors, value]));
}

export const isBlank = (value: unknown): boolean => typeof value === 'string' && value.trim() === '';

/** A scalar as trimmed text; nothing for lists and objects. */
export function textOf(value: unknown): string | undefined {
  const scalar = ['string', 'number', 'boolean', 'bigint'].includes(typeof value);
  return scalar ? String(value).trim() : undefined;
}

export function booleanOf(value: unknown): boolean | undefined {
  return BOOLEAN_WORDS.get(textOf(value)?.toLowerCase() ?? '');
}

/** The text without the quotes or the comment that were left in a value, as Docker's `--env-file` leaves them. */
export function withoutLeftovers(value: unknown): string | undefined {
  const text = textOf(value) ?? '';
  const uncommented = text.replace(/\s#.*$/s, '').trim();
  const cleaned = /^["'`“‘„](.*)["'`”’“]$/s.exec(uncommented)?.[1] ?? uncommented;
  return cleaned === text ? undefined : cleaned;
}

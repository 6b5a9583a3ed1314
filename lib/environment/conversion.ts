import { BOOLEAN_WORD_LIST, booleanOf, textOf, withoutLeftovers } from './values.js';

/** What `@Value` can convert a property to. */
export type ValueType = 'string' | 'number' | 'boolean' | 'list';

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const HEXADECIMAL = /^([+-]?)(?:0x|#)([\da-f]+)$/i;
const SPACED_THOUSANDS = /^[+-]?\d{1,3}( \d{3})+(\.\d+)?$/;

function numberOf(value: unknown): number | undefined {
  if (typeof value === 'number') return Number.isNaN(value) ? undefined : value;
  const written = textOf(value) ?? '';
  const text = SPACED_THOUSANDS.test(written) ? written.replaceAll(' ', '') : written;
  const hex = HEXADECIMAL.exec(text);
  if (!hex && !DECIMAL.test(text)) return undefined;
  const number = hex ? Number(`0x${hex[2]}`) * (hex[1] === '-' ? -1 : 1) : Number(text);
  const losesDigits = (hex !== null || /^[+-]?\d+$/.test(text)) && !Number.isSafeInteger(number);
  return Number.isFinite(number) && !losesDigits ? number : undefined;
}

function listOf(value: unknown): unknown[] | undefined {
  if (Array.isArray(value)) return [...(value as unknown[])];
  return textOf(value)
    ?.split(',')
    .map((item) => item.trim());
}

const CONVERSIONS: Record<ValueType, { convert(value: unknown): unknown; expected: string }> = {
  string: { convert: (value) => (typeof value === 'string' ? value : textOf(value)), expected: 'text' },
  number: { convert: numberOf, expected: 'a number' },
  boolean: { convert: booleanOf, expected: `a boolean (${BOOLEAN_WORD_LIST})` },
  list: { convert: listOf, expected: 'a list' },
};

export const VALUE_TYPES = Object.keys(CONVERSIONS) as ValueType[];

/** The converted value, or `undefined` where it has no such form. */
export function convert(value: unknown, type: ValueType): unknown {
  return CONVERSIONS[type].convert(value);
}

/** Says why a value could not be converted, without showing it. */
export function conversionProblem(value: unknown, type: ValueType): string {
  const problem = `is not ${CONVERSIONS[type].expected}`;
  return convert(withoutLeftovers(value), type) === undefined
    ? problem
    : `${problem}: quotes or a comment are part of its value`;
}

export function typeOfValue(value: unknown): ValueType | undefined {
  if (Array.isArray(value)) return 'list';
  return VALUE_TYPES.find((type) => type === typeof value);
}

/** The type that a compiler emitted as design metadata. Unions and inferred types emit `Object`, which says nothing. */
export function typeOfEmitted(emitted: unknown): ValueType | undefined {
  const name = typeof emitted === 'function' ? emitted.name.toLowerCase() : undefined;
  return name === 'array' ? 'list' : VALUE_TYPES.find((type) => type === name && type !== 'list');
}

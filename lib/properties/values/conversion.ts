import { bytesOf, millisecondsOf } from './units.js';
import { BOOLEAN_WORD_LIST, booleanOf, isBlank, textOf, withoutLeftovers } from './values.js';

/**
 * The types that a property can be converted to. A duration becomes a number of milliseconds, and a size becomes a
 * number of bytes.
 */
export type ValueType = 'string' | 'number' | 'boolean' | 'list' | 'duration' | 'size';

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

/** Parses a JSON list. An integer that would lose digits is kept as text. */
export function jsonListOf(text: string): unknown[] | undefined {
  if (!text.startsWith('[')) return undefined;
  const keepDigits = (token: string): string =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;
  try {
    return JSON.parse(text.replace(/"(?:[^"\\]|\\.)*"|[-+.\de]+/gi, keepDigits)) as unknown[];
  } catch {
    return undefined;
  }
}

/** Converts a value to a list. Blank items come from stray commas, and are dropped. */
function listOf(value: unknown): unknown[] | undefined {
  const text = textOf(value);
  const items = text === undefined ? value : (jsonListOf(text) ?? text.split(',').map((item) => item.trim()));
  return Array.isArray(items) ? (items as unknown[]).filter((item) => !isBlank(item)) : undefined;
}

const CONVERSIONS: Record<ValueType, { convert(value: unknown): unknown; expected: string }> = {
  string: { convert: (value) => (typeof value === 'string' ? value : textOf(value)), expected: 'text' },
  number: { convert: numberOf, expected: 'a number' },
  boolean: { convert: booleanOf, expected: `a boolean (${BOOLEAN_WORD_LIST})` },
  list: { convert: listOf, expected: 'a list' },
  duration: {
    convert: (value) => numberOf(value) ?? millisecondsOf(textOf(value) ?? ''),
    expected: 'a duration, such as 500ms, 1m30s or PT2S',
  },
  size: {
    convert: (value) => numberOf(value) ?? bytesOf(textOf(value) ?? ''),
    expected: 'a size, such as 512KB or 10 MiB',
  },
};

export const VALUE_TYPES = Object.keys(CONVERSIONS) as ValueType[];

/** The types that JavaScript has, and that a default or a schema can therefore show. */
export const PLAIN_TYPES: readonly ValueType[] = ['string', 'number', 'boolean', 'list'];

/** Returns the converted value, or `undefined` if the value cannot be converted to the type. */
export function convert(value: unknown, type: ValueType): unknown {
  return CONVERSIONS[type].convert(value);
}

/** Says why a value could not be converted, without showing the value. */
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

/**
 * Maps the design type that a compiler emitted to a value type. Unions and inferred types are emitted as `Object`,
 * which carries no information.
 */
export function typeOfEmitted(emitted: unknown): ValueType | undefined {
  const name = typeof emitted === 'function' ? emitted.name.toLowerCase() : undefined;
  return name === 'array' ? 'list' : PLAIN_TYPES.find((type) => type === name && type !== 'list');
}

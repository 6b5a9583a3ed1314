import { isDeepStrictEqual } from 'node:util';
import type { ValueType } from '../../properties/values/conversion.js';
import { isRecord } from '../../properties/values/tree.js';

/** Stand in a name for any entry of `bindEach`, and for the number of any item of a list. */
export const ANY_ENTRY = '<name>';
export const ANY_ITEM = '<n>';

/** What one reader takes a property for. */
export interface Usage {
  /** `get` is `config.get()` and `variable` is `registerWhen`, which each know one spelling. `value` converts. */
  readonly kind: 'condition' | 'value' | 'get' | 'variable';
  readonly type?: ValueType | 'section';
  /** The type of a list's items. */
  readonly items?: ValueType;
  /** Whether it refuses a value of another type. */
  readonly checksType: boolean;
  readonly required: boolean;
  /** Present only if it is a constant. */
  readonly default?: unknown;
  /** It has a default that is no constant, or that cannot be shown. */
  readonly computedDefault?: boolean;
  /** The values that it names. */
  readonly values?: readonly string[];
}

export interface FieldUsage extends Usage {
  readonly name: string;
}

export interface Reader extends FieldUsage {
  /** Who reads it. */
  readonly by: string;
}

/** Some reads, and what could not be seen while they were gathered. */
export interface Listing {
  readonly reads: readonly Reader[];
  readonly unseen: readonly string[];
}

/** `NaN` and "undefined" are what is left where a default is made of a variable, since none is set here. */
function isConstant(value: unknown): boolean {
  if (Array.isArray(value) || isRecord(value)) return Object.values(value).every(isConstant);
  if (typeof value === 'string') return !/\b(undefined|NaN)\b/.test(value);
  return value === null || typeof value === 'boolean' || Number.isFinite(value);
}

/** The default of a reader, from each that it was seen to have. */
export function defaultAmong(seen: readonly unknown[]): Pick<Usage, 'default' | 'computedDefault'> {
  const [first] = seen;
  if (seen.some((other) => !isDeepStrictEqual(other, first))) return { computedDefault: true };
  if (first === undefined || first === null) return {};
  return isConstant(first) ? { default: first } : { computedDefault: true };
}

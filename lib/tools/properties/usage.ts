import { isDeepStrictEqual } from 'node:util';
import { isRecord } from '../../collections.js';
import type { AllowedValue } from '../../properties/values/closed-set.js';
import type { ValueType } from '../../properties/values/conversion.js';

/** These wildcards stand in a name for any entry of `bindEach`, and for the index of any item of a list. */
export const ANY_ENTRY = '<name>';
export const ANY_ITEM = '<n>';

/** The way in which one reader uses a property. */
export interface Usage {
  /**
   * The kind of read. `get` is `config.get()` and `variable` is `registerWhen`, each of which knows only one spelling.
   * `value` converts the property.
   */
  readonly kind: 'condition' | 'value' | 'get' | 'variable';
  readonly type?: ValueType | 'section';
  /** The type of a list's items. */
  readonly items?: ValueType;
  /** Whether the reader refuses a value of another type. */
  readonly checksType: boolean;
  readonly required: boolean;
  /** The default, which is present only if it is a constant. */
  readonly default?: unknown;
  /** Whether the reader has a default that is not a constant, or that cannot be shown. */
  readonly computedDefault?: boolean;
  /** The values that the reader names. */
  readonly values?: readonly string[];
  /** Whether the reader allows no other values than those. */
  readonly closed?: boolean;
}

/** Describes the values of a `oneOf`, if there is one. */
export const closedValues = (oneOf: readonly AllowedValue[] | undefined): Pick<Usage, 'values' | 'closed'> =>
  oneOf ? { values: oneOf.map(String), closed: true } : {};

export interface FieldUsage extends Usage {
  readonly name: string;
}

export interface Reader extends FieldUsage {
  /** The name of the reader. */
  readonly by: string;
}

/** A set of reads, with the places that could not be inspected while the reads were gathered. */
export interface Listing {
  readonly reads: readonly Reader[];
  readonly unseen: readonly string[];
}

/**
 * Whether a default is a constant. A default that is computed from a variable shows as `NaN` or contains "undefined",
 * since no variable is set here.
 */
function isConstant(value: unknown): boolean {
  if (Array.isArray(value) || isRecord(value)) return Object.values(value).every(isConstant);
  if (typeof value === 'string') return !/\b(undefined|NaN)\b/.test(value);
  return value === null || typeof value === 'boolean' || Number.isFinite(value);
}

/** Determines the default of a reader from all the defaults that it was observed to have. */
export function defaultAmong(seen: readonly unknown[]): Pick<Usage, 'default' | 'computedDefault'> {
  const [first] = seen;
  if (seen.some((other) => !isDeepStrictEqual(other, first))) return { computedDefault: true };
  if (first === undefined || first === null) return {};
  return isConstant(first) ? { default: first } : { computedDefault: true };
}

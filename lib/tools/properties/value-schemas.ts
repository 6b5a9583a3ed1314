import { BOOLEAN_TEXTS } from '../../properties/values/values.js';
import type { Usage } from './usage.js';

export type Schema = Record<string, unknown>;

const text = (pattern: string): Schema => ({ type: 'string', pattern });

/** Returns a pattern for one character in either case, since the patterns of JSON Schema have no flags. */
export const inAnyCase = (character: string): string =>
  /[a-z]/i.test(character)
    ? `[${character.toLowerCase()}${character.toUpperCase()}]`
    : character.replace(/[\\^$.*+?()[\]{}|]/, '\\$&');

const anyWord = (words: readonly string[]): Schema =>
  text(`^\\s*(${words.map((word) => word.replace(/./g, inAnyCase)).join('|')})\\s*$`);

/** The values that are valid for any property: null, blank text, or a placeholder. */
export const UNSET_OR_PLACEHOLDER: Schema = { anyOf: [{ type: 'null' }, text('^\\s*$|\\$\\{')] };
export const OPEN: Schema = { $ref: '#/definitions/unset-or-placeholder' };

const NUMBER = [
  { type: 'number' },
  text('^\\s*[+-]?((\\d[\\d ]*(\\.\\d*)?|\\.\\d+)([eE][+-]?\\d+)?|(0[xX]|#)[\\da-fA-F]+)\\s*$'),
];
const SCALAR = [{ type: 'string' }, { type: 'number' }, { type: 'boolean' }];
const FORMS: Record<Exclude<Usage['type'], 'list' | undefined>, Schema[]> = {
  string: SCALAR,
  number: NUMBER,
  boolean: [{ type: 'boolean' }, { type: 'integer', minimum: 0, maximum: 1 }, anyWord(BOOLEAN_TEXTS)],
  duration: [...NUMBER, text('^\\s*[+-]?([\\d.]|[pP][tT]?[+-]?\\d)')],
  size: [...NUMBER, text('^\\s*[+-]?[\\d.]')],
  section: [{ type: 'object' }],
};

/** Returns the forms of a value that a reader accepts. `item` is the schema of the items in a list of sections. */
export function formsOf({ kind, type, items }: Usage, item?: Schema): Schema[] {
  if (type === undefined) return [{}];
  if (type === 'boolean' && kind === 'condition') return [...FORMS.boolean, anyWord(['disable', 'disabled', 'none'])];
  if (type !== 'list') return FORMS[type];
  const each = item ?? (items && items !== 'list' ? { anyOf: [...FORMS[items], OPEN] } : {});
  return [{ type: 'array', items: each }, ...SCALAR];
}

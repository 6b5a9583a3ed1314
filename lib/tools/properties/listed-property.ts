import { groupBy } from '../../collections.js';
import { normalizedPath, spellingsOf } from '../../properties/names/property-names.js';
import { defaultAmong, type Reader, type Usage } from './usage.js';

/** A property, with the combined information from all of its readers. */
export interface ListedProperty extends Pick<Usage, 'default' | 'computedDefault' | 'closed'> {
  readonly name: string;
  /** The variable that sets the property, or `null` if no variable can. */
  readonly variable: string | null;
  /** The type. Readers that disagree give several types, as in `number or string`. */
  readonly type: string;
  /** Whether some reader fails without the property, when that reader is on. */
  readonly required: boolean;
  readonly values: readonly string[];
  readonly readers: readonly Reader[];
}

function variableOf({ name, kind, type }: Reader): string | null {
  if (kind === 'get' || kind === 'variable') return /^\w+$/.test(name) ? name : null;
  return `${spellingsOf(name).usualVariable}${type === 'section' ? '_<KEY>' : ''}`;
}

const unique = (texts: readonly string[]): string[] => [...new Set(texts)];

function propertyOf(reads: readonly Reader[]): ListedProperty {
  const readers = new Map(reads.map((read) => [JSON.stringify(read), read]));
  const typed = reads.filter(({ type }) => type);
  const deciding = typed.some(({ checksType }) => checksType) ? typed.filter(({ checksType }) => checksType) : typed;
  const defaults = defaultAmong(reads.flatMap((read) => (read.default === undefined ? [] : [read.default])));
  return {
    name: (reads[0] as Reader).name,
    variable: reads.map(variableOf).find(Boolean) ?? null,
    type: unique(deciding.map(({ type, items }) => (items ? `${type} of ${items}` : `${type}`))).join(' or ') || 'any',
    // If the readers have different defaults, each default is shown with its reader.
    ...(defaults.computedDefault ? {} : defaults),
    ...(reads.some(({ computedDefault }) => computedDefault) && { computedDefault: true, default: undefined }),
    required: reads.some(({ required }) => required),
    values: unique([...reads.filter(({ closed }) => closed), ...reads].flatMap(({ values = [] }) => values)),
    ...(reads.some(({ closed }) => closed) && { closed: true }),
    readers: [...readers.values()],
  };
}

/** Merges all spellings of a name into one property, and sorts the properties by name. */
export function propertiesAmong(reads: readonly Reader[]): ListedProperty[] {
  const propertyKey = (read: Reader): string =>
    `${normalizedPath(read.name).join('.')} ${read.name.includes('.') ? '' : variableOf(read)}`;
  return [...groupBy(reads, propertyKey)].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, same]) => propertyOf(same));
}

/** Formats the defaults of a property's readers for people. */
export function defaultsText({ readers }: ListedProperty): string {
  const texts = readers.flatMap(({ default: value, computedDefault }) =>
    computedDefault ? '(not shown)' : value === undefined ? [] : JSON.stringify(value),
  );
  return unique(texts).join(' or ');
}

/** Formats a property's type, whether it is required, its default and its values on one line. */
export function summaryOf(property: ListedProperty): string {
  const { type, required, values } = property;
  const defaults = defaultsText(property);
  const parts = [type, required ? 'required' : 'optional', defaults && `default ${defaults}`];
  return [...parts, values.length > 0 && `${property.closed ? 'one of' : 'values'} ${values.join(' | ')}`]
    .filter(Boolean)
    .join(', ');
}

export const readersOf = ({ readers }: ListedProperty): string[] => unique(readers.map(({ by }) => by));

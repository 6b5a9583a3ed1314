/**
 * The usual spellings of a property's name. They are tried first, and they are the only keys that a mock is asked for.
 */
interface Spellings {
  /** The spellings as a path, such as `app.my-flag`, `app.myFlag`, `app.my_flag` and `app.myflag`. */
  readonly paths: readonly string[];
  /** The spellings as a variable, such as `APP_MYFLAG` and `APP_MY_FLAG`, and the same in lower case. */
  readonly variables: readonly string[];
  /** The variable that most people would write, such as `APP_MY_FLAG`. */
  readonly usualVariable: string;
}

const withDotsForBrackets = (name: string): string => (name.includes('[') ? name.replace(/\[(\d+)\]/g, '.$1') : name);

/** The segments of a name as they are written. `hosts[0].name` has three. */
export const segmentsOf = (name: string): string[] => withDotsForBrackets(name).split('.');

/**
 * Normalizes a name, so that all its word styles are equal: `app.myFlag` and `APP.my-flag` both give `app.myflag`.
 * Names are compared only in this form, or in one of those below that follow from it.
 */
export function pathKey(name: string): string {
  return /[^a-z\d.]/.test(name) ? withDotsForBrackets(name).replace(/[-_]/g, '').toLowerCase() : name;
}

/** Normalizes the name of an entry in a section. Unlike {@link pathKey}, it tells `eu-1-1` from `eu-11`. */
export const entryKey = (name: string): string => `${pathKey(name)} ${name.match(/\d+/g)?.join() ?? ''}`;

/** The normalized segments of a name, such as `['app', 'myflag']`. */
export const normalizedPath = (name: string): string[] => pathKey(name).split('.');

/** The normalized name without its dots, such as `appmyflag`. A property and its variables all have the same one. */
export const normalizedName = (name: string): string => name.replace(/[-_.[\]]/g, '').toLowerCase();

/** Whether two normalized names may be those of one property, or of a section and something inside it. */
export const overlaps = (a: string, b: string): boolean => a.startsWith(b) || b.startsWith(a);

const kebabCase = (name: string): string =>
  name
    .replace(/([a-z\d])([A-Z])/g, '$1-$2')
    .replace(/([A-Z])([A-Z][a-z])/g, '$1-$2')
    .replaceAll('_', '-')
    .toLowerCase();

export const wordsOf = (name: string): string[] => kebabCase(name).match(/[\p{L}\p{N}]+/gu) ?? [];

/** Whether two names consist of the same words, as `read-only` and `readOnly` do, but `a-bc` and `ab-c` do not. */
export const haveSameWords = (a: string, b: string): boolean => wordsOf(a).join() === wordsOf(b).join();

export const camelCase = (name: string): string =>
  kebabCase(name).replace(/-+([^.]?)/g, (_, first: string) => first.toUpperCase());

export function spellingsOf(name: string): Spellings {
  // Most names consist of single words in lower case, and have few spellings.
  if (!/[^a-z\d.]/.test(name)) {
    const variable = name.replaceAll('.', '_');
    const usualVariable = variable.toUpperCase();
    return { paths: [name], variables: [usualVariable, variable], usualVariable };
  }
  const kebab = kebabCase(segmentsOf(name).join('.'));
  const [snake, flat] = [kebab.replaceAll('-', '_'), kebab.replaceAll('-', '')];
  const lower = [flat, snake].map((path) => path.replaceAll('.', '_'));
  const upper = lower.map((variable) => variable.toUpperCase());
  return {
    paths: [...new Set([kebab, camelCase(kebab), snake, flat])],
    variables: [...new Set([...upper, ...lower])],
    usualVariable: upper[1] as string,
  };
}

export function withPrefix(prefix: string | undefined, name: string): string {
  const head = prefix?.trim().replace(/\.$/, '');
  return head ? `${head}.${name}` : name;
}

/** The usual ways to write a property's name. They are tried first, and are all that a mock is asked for. */
interface Spellings {
  /** `app.my-flag`, `app.myFlag`, `app.my_flag`, `app.myflag`. */
  readonly paths: readonly string[];
  /** `APP_MYFLAG`, `APP_MY_FLAG`, and those in lower case. */
  readonly variables: readonly string[];
  /** The variable that people would write: `APP_MY_FLAG`. */
  readonly usualVariable: string;
}

export function segmentsOf(name: string): string[] {
  return (name.includes('[') ? name.replace(/\[(\d+)\]/g, '.$1') : name).split('.');
}

/** What all word styles of a key have in common. */
export function canonical(key: string): string {
  return key.replace(/[-_]/g, '').toLowerCase();
}

export const pathOf = (name: string): string[] => segmentsOf(name).map(canonical);

/** What a property's paths and variables all have in common. */
export const lettersOf = (name: string): string => name.replace(/[-_.[\]]/g, '').toLowerCase();

const kebabCase = (name: string): string =>
  name
    .replace(/([a-z\d])([A-Z])/g, '$1-$2')
    .replace(/([A-Z])([A-Z][a-z])/g, '$1-$2')
    .replaceAll('_', '-')
    .toLowerCase();

export const wordsOf = (name: string): string[] => kebabCase(name).match(/[\p{L}\p{N}]+/gu) ?? [];

export const camelCase = (name: string): string =>
  kebabCase(name).replace(/-+([^.]?)/g, (_, first: string) => first.toUpperCase());

export function spellingsOf(name: string): Spellings {
  // Most names are of single words in lower case, and have few spellings.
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

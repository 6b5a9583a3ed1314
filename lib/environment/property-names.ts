export function segmentsOf(name: string): string[] {
  return name.replace(/\[(\d+)\]/g, '.$1').split('.');
}

function wordsOf(segment: string): string[] {
  return segment
    .replace(/([a-z\d])([A-Z])/g, '$1-$2')
    .replace(/([A-Z])([A-Z][a-z])/g, '$1-$2')
    .toLowerCase()
    .split(/[-_]/);
}

/** What all word styles of a key have in common. */
export function canonical(key: string): string {
  return key.replace(/[-_]/g, '').toLowerCase();
}

const capitalised = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);

const WORD_STYLES: ((words: string[]) => string)[] = [
  (words) => words.join('-'),
  (words) => words.map((word, index) => (index === 0 ? word : capitalised(word))).join(''),
  (words) => words.join('_'),
  (words) => words.join(''),
];

/** `app.my-flag`, `app.myFlag`, `app.my_flag`, `app.myflag`. */
export function pathSpellings(name: string): string[] {
  const path = segmentsOf(name).map(wordsOf);
  return [...new Set(WORD_STYLES.map((style) => path.map(style).join('.')))];
}

/** `APP_MYFLAG`, `APP_MY_FLAG`, and those in lower case. */
export function variableSpellings(name: string): string[] {
  const path = segmentsOf(name).map(wordsOf);
  const lower = ['', '_'].map((separator) => path.map((words) => words.join(separator)).join('_'));
  return [...new Set([...lower.map((variable) => variable.toUpperCase()), ...lower])];
}

/** The variable that people would write for a property. */
export function usualVariable(name: string): string {
  return segmentsOf(name).flatMap(wordsOf).join('_').toUpperCase();
}

export function withPrefix(prefix: string | undefined, name: string): string {
  const head = prefix?.trim().replace(/\.$/, '');
  return head ? `${head}.${name}` : name;
}

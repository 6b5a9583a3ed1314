const COMMENT_OR_STRING = /\/\*[^]*?\*\/|\/\/.*|(["'`])(?:\\[^]|(?!\1)[^\\])*\1/g;

/** Matches a public instance field as ES2022 writes it: `url;` or `port = 1`. */
const NATIVE_FIELD = /^class\b[^]*[{};]\s*[\w$]+\s*[=;}]/;

/**
 * Matches a field as SWC, Babel, esbuild and tsc define it for an older target, once quoted names are replaced by `_`.
 */
const DEFINED_FIELD =
  /(?:_define_?property\w*|__publicField\w*)\(this,|Object\.defineProperty\(this, _, \{\s*enumerable: true,\s*configurable: true,\s*writable: true,/i;

/** Returns the source of a class without the bodies of its methods and initialisers. */
function outlineOf(code: string): string {
  let depth = 0;
  let outline = '';
  for (const character of code) {
    if (character === '}') depth--;
    if (depth <= 1) outline += character;
    if (character === '{') depth++;
  }
  return outline;
}

function definesFields(type: object): boolean {
  const source = Function.prototype.toString.call(type);
  const code = source.replace(COMMENT_OR_STRING, (_, quote?: string) => (quote ? '_' : ' '));
  return DEFINED_FIELD.test(code) || NATIVE_FIELD.test(outlineOf(code));
}

/**
 * Whether the compiler may have removed fields of a class. Without `useDefineForClassFields`, a compiler assigns
 * initial values in the constructor and drops every other field. The only evidence that the option was on is compiled
 * code that defines a field. Each base class has to show that evidence too, since it may come from a package that was
 * compiled differently.
 */
export function mayHideFields(type: unknown): boolean {
  if (typeof type !== 'function' || type === Function.prototype) return false;
  return !definesFields(type) || mayHideFields(Object.getPrototypeOf(type));
}

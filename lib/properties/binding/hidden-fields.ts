const COMMENT_OR_STRING = /\/\*[^]*?\*\/|\/\/.*|(["'`])(?:\\[^]|(?!\1)[^\\])*\1/g;

/** A public field of an instance, as ES2022 writes it: `url;` or `port = 1`. */
const NATIVE_FIELD = /^class\b[^]*[{};]\s*[\w$]+\s*[=;}]/;

/** How SWC, Babel, esbuild and tsc define a field for an older target, once names in quotes are replaced by `_`. */
const DEFINED_FIELD =
  /(?:_define_?property\w*|__publicField\w*)\(this,|Object\.defineProperty\(this, _, \{\s*enumerable: true,\s*configurable: true,\s*writable: true,/i;

/** The code of a class without what is between the braces of its methods and initialisers. */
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
 * Without `useDefineForClassFields`, a compiler assigns initialisers in the constructor and drops every other field.
 * Only the compiled code can show that the option was on, by defining a field. Each base class has to show it too,
 * since it may come from a package that was compiled differently.
 */
export function mayHideFields(type: unknown): boolean {
  if (typeof type !== 'function' || type === Function.prototype) return false;
  return !definesFields(type) || mayHideFields(Object.getPrototypeOf(type));
}

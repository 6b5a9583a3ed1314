import { MAX_DEPTH } from './limits.js';
import { fileError } from './nodes.js';

/** `${name}`, or `${name:default}`. Both parts may hold further placeholders. */
export interface Placeholder {
  readonly name: Template;
  readonly fallback?: Template;
}

export type Template = readonly (string | Placeholder)[];

/** Whether text has a `${` that is escaped, and so stands for itself. */
export const hasEscapedPlaceholder = (text: string): boolean => /(?<!\\)\\\$\{|\$\$\{/.test(text);

/**
 * Splits text into its literal parts and its placeholders. `\${` and `$${` stand for a literal `${`, and `\\${` is one
 * backslash before a placeholder.
 */
export function parseTemplate(text: string, place: string): Template {
  const tokens = text
    .split(/(\\\\(?=\$\{)|[\\$]?\$\{|:[-=?]?|[{}])/)
    .filter(Boolean)
    .map((token, index, all) => (token === '\\\\' && all[index + 1] === '${' ? '\\' : token));
  let position = 0;

  function partsUntil(isEnd: (token: string) => boolean, depth: number): Template {
    const parts: (string | Placeholder)[] = [];
    // A default may have braces of its own, as JSON does.
    let open = 0;
    for (let token = tokens[position]; token !== undefined && (open > 0 || !isEnd(token)); token = tokens[position]) {
      position++;
      if (token !== '${') open += Number(token.endsWith('{')) - Number(token === '}' && open > 0);
      parts.push(token === '${' ? placeholder(depth + 1) : token.endsWith('${') ? '${' : token);
    }
    return parts;
  }

  function placeholder(depth: number): Placeholder {
    if (depth > MAX_DEPTH)
      throw fileError(place, `placeholders are nested deeper than the limit of ${MAX_DEPTH} levels.`);
    const name = partsUntil((token) => token === '}' || token.startsWith(':'), depth);
    const separator = tokens[position]?.startsWith(':') ? tokens[position++] : undefined;
    const rest = separator ? partsUntil((token) => token === '}', depth) : undefined;
    // In a shell and in Compose, what follows ":?" is a message for when the variable is missing.
    const fallback = separator === ':?' ? undefined : rest;
    if (tokens[position++] !== '}' || name.length === 0)
      throw fileError(place, 'a placeholder has no name or no closing "}". Write \\${ for a literal ${.');
    return { name, fallback };
  }

  return partsUntil(() => false, 0);
}

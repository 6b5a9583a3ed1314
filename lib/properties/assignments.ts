import { DeclarationError } from '../errors.js';

/** Properties in any of three forms: `{ 'a.b': 1 }`, `{ a: { b: 1 } }` or `'a.b=1'`. */
export type Properties = string | Readonly<Record<string, unknown>>;

export function assignmentsOf(properties: Properties): [name: string, value: unknown][] {
  if (typeof properties === 'object' && properties !== null && !Array.isArray(properties))
    return Object.entries(properties);
  const [, name, value] = (typeof properties === 'string' && /^\s*([^=\s][^=]*?)\s*=(.*)$/s.exec(properties)) || [];
  // The argument may contain a secret, so the message does not repeat it.
  if (name === undefined)
    throw new DeclarationError('A property is given as "name=value", or in an object of names and values.');
  return [[name, value]];
}

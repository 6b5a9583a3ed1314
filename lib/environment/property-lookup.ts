import { canonical, segmentsOf, spellingsOf } from './property-names.js';
import { isSet } from './values.js';

/** All that the library needs of a `ConfigService`. */
export interface PropertySource {
  get(key: string): unknown;
  /** The top-level keys that have this canonical form, where they can be known. */
  rootKeys(form: string): readonly string[];
}

export interface Property {
  readonly name: string;
  /** `undefined` when the property is not set. */
  readonly value: unknown;
  /** The spelling that supplied the value. */
  readonly source?: string;
}

const isContainer = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;

/** `ConfigService` also walks into prototypes and strings, and so "finds" `a.constructor.name` or `url.length`. */
function isInherited(source: PropertySource, key: string): boolean {
  const path = segmentsOf(key);
  return path.some((segment, index) => {
    if (!(segment in Object.prototype) && !/^(length|name|\d+)$/.test(segment)) return false;
    if (index === 0) return typeof source.get(segment) === 'function' || segment === '__proto__';
    const parent = source.get(path.slice(0, index).join('.'));
    if (parent === undefined || parent === null) return false;
    return !isContainer(parent) || !Object.keys(parent).includes(segment);
  });
}

function read(source: PropertySource, name: string, key: string): Property | undefined {
  const value = source.get(key);
  const found = isSet(value) && typeof value !== 'function' && !isInherited(source, key);
  return found ? { name, value, source: key } : undefined;
}

function readFirst(source: PropertySource, name: string, keys: readonly string[]): Property | undefined {
  for (const key of keys) {
    const property = key === name ? undefined : read(source, name, key);
    if (property) return property;
  }
  return undefined;
}

/** The paths in the configuration tree that spell `name` with a different word style in each segment. */
function mixedSpellings(source: PropertySource, name: string): string[] {
  const [head = '', ...rest] = segmentsOf(name);
  const like = (segment: string, keys: string[]): string[] => {
    const wanted = canonical(segment);
    return keys.filter((key) => canonical(key) === wanted).sort();
  };
  const roots = new Set([head, ...spellingsOf(head).paths, ...source.rootKeys(canonical(head))]);
  let found = [...roots].map((path) => ({ path, node: source.get(path) })).filter(({ node }) => node !== undefined);
  for (const segment of rest) {
    found = found.flatMap(({ path, node }) =>
      isContainer(node)
        ? like(segment, Object.keys(node)).map((key) => ({ path: `${path}.${key}`, node: node[key] }))
        : [],
    );
  }
  return found.map(({ path }) => path);
}

/** The variables that set a property too, but come after the spelling that won. */
export function losingVariables(source: PropertySource, { name, source: winner }: Property): Property[] {
  const { variables } = spellingsOf(name);
  return variables.slice(variables.indexOf(winner ?? '') + 1).flatMap((key) => read(source, name, key) ?? []);
}

/** The name as written, then in any word style, then as a variable. */
export function lookUpProperty(source: PropertySource, name: string): Property {
  const written = read(source, name, name);
  if (written) return written;
  const { paths, variables } = spellingsOf(name);
  return (
    readFirst(source, name, paths) ??
    readFirst(source, name, mixedSpellings(source, name)) ??
    readFirst(source, name, variables) ?? { name, value: undefined }
  );
}

import { groupBy } from '../collections.js';
import { ConfigurationError } from '../errors.js';
import { pathKey, segmentsOf } from '../properties/names/property-names.js';

// The nodes in this file hold the content of configuration files, with the location of each part, such as
// `application.yml:12`.

export interface Scalar {
  readonly kind: 'scalar';
  readonly place: string;
  /** The parsed value, or `undefined` if nothing follows the key. */
  readonly value: string | number | boolean | null | undefined;
  /** The value as it is written in the file. */
  readonly text: string;
  readonly isQuoted: boolean;
}

export interface List {
  readonly kind: 'list';
  readonly place: string;
  readonly items: Node[];
}

export interface Section {
  readonly kind: 'section';
  readonly place: string;
  readonly entries: Map<string, Node>;
}

export type Node = Scalar | List | Section;

export const emptySection = (place: string): Section => ({ kind: 'section', place, entries: new Map() });

export const fileError = (place: string, problem: string): ConfigurationError =>
  new ConfigurationError(`${place}: ${problem}`);

const spellings = new WeakMap<Section, Map<string, string[]>>();

/** Returns the keys of a completed section that spell `key` in any word style. */
function keysLike(section: Section, key: string): string[] {
  if (!spellings.has(section)) spellings.set(section, groupBy(section.entries.keys(), pathKey));
  return section.entries.has(key) ? [key] : (spellings.get(section)?.get(pathKey(key)) ?? []);
}

/** Finds the node that a name leads to in any word style, and returns it with its path as the files spell it. */
export function find(root: Section, name: string): { node: Node; path: string } | undefined {
  let node: Node | undefined = root;
  const path: string[] = [];
  for (const step of segmentsOf(name)) {
    const key: string = (node?.kind === 'section' && keysLike(node, step)[0]) || step;
    node =
      node?.kind === 'section'
        ? node.entries.get(key)
        : node?.kind === 'list' && /^\d+$/.test(key)
          ? node.items[Number(key)]
          : undefined;
    path.push(key);
  }
  return node && { node, path: path.join('.') };
}

/**
 * Merges a later node into an earlier one. Two sections are merged, and any other node replaces the earlier one. A key
 * keeps its first spelling, because that is the spelling which code asks for.
 */
export function merge(earlier: Section, later: Section): Section {
  const entries = new Map(earlier.entries);
  for (const [written, node] of later.entries) {
    const key = keysLike(earlier, written).find((other) => !later.entries.has(other)) ?? written;
    const old = entries.get(key);
    // A section whose lines are all commented out leaves its key with nothing after it.
    if (old?.kind === 'section' && node.kind === 'scalar' && node.value === undefined) continue;
    entries.set(key, old?.kind === 'section' && node.kind === 'section' ? merge(old, node) : node);
  }
  return { ...later, entries };
}

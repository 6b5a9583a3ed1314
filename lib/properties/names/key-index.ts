import { groupBy } from '../../collections.js';
import { NONE } from '../../nest/metadata/metadata.js';
import { normalizedName, pathKey } from './property-names.js';

/** The normalized first segment of a key, by which the keys of a section are grouped. */
const headOf = (key: string): string => pathKey(key.split(/[.[]/, 1)[0] as string);

const cache = new WeakMap<object, KeyIndex>();

/**
 * The keys of one object, such as `process.env` or a section of the configuration, indexed for lookups in any spelling.
 * It holds no values. Each part of the index is built when it is first needed.
 */
export class KeyIndex {
  readonly all: ReadonlySet<string>;
  private byName?: Map<string, string[]>;
  private sortedNames?: string[];
  private byHead?: Map<string, string[]>;
  private dotted?: KeyIndex;
  private numbered?: KeyIndex;

  constructor(readonly keys: readonly string[]) {
    this.all = new Set(keys);
  }

  /** Gives the index of `owner`, which is cached for as long as its keys stay the same. */
  static of(owner: object, keys: readonly string[]): KeyIndex {
    const known = cache.get(owner);
    if (known?.keys.length === keys.length && known.keys.every((key, index) => key === keys[index])) return known;
    const index = new KeyIndex(keys);
    cache.set(owner, index);
    return index;
  }

  /** The keys that have this normalized name. */
  named(normalized: string): readonly string[] {
    return this.names.get(normalized) ?? NONE;
  }

  /** The keys whose normalized name starts with this one. They are found by binary search. */
  startingWith(normalized: string): string[] {
    if (this.keys.length === 0) return [];
    const names = (this.sortedNames ??= [...this.names.keys()].sort());
    let [low, high] = [0, names.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((names[middle] as string) < normalized) low = middle + 1;
      else high = middle;
    }
    const found: string[] = [];
    for (; names[low]?.startsWith(normalized); low++) found.push(...this.named(names[low] as string));
    return found;
  }

  /** The keys whose first segment is this normalized one, in alphabetical order. */
  withHead(segment: string): readonly string[] {
    return (this.byHead ??= groupBy(this.keys.toSorted(), headOf)).get(segment) ?? NONE;
  }

  /** The index of the keys that are paths. The name of a variable is a path only if it has dots or brackets. */
  get paths(): KeyIndex {
    return (this.dotted ??= new KeyIndex(this.keys.filter((key) => /[.[]/.test(key))));
  }

  /** The index of the keys that have a number among their words, and so may be the items of a list. */
  get withNumbers(): KeyIndex {
    return (this.numbered ??= new KeyIndex(this.keys.filter((key) => /_\d+(_|$)/.test(key))));
  }

  private get names(): Map<string, string[]> {
    return (this.byName ??= groupBy(this.keys, normalizedName));
  }
}

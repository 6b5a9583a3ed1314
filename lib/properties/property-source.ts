import { getOrCreate, isRecord } from '../collections.js';
import { NONE } from '../nest/metadata/metadata.js';
import { KeyIndex } from './names/key-index.js';
import { normalizedName, spellingsOf } from './names/property-names.js';
import { isVariableOf } from './names/variable-names.js';

/** The top-level keys of a configuration, as far as they can be known. */
export interface TopLevelKeys {
  /** The keys that the config loaders produced, and those that a test or a tool overrides. */
  readonly loaded: readonly KeyIndex[];
  /** The names of the variables, and of the values that validation produced. */
  readonly variables: readonly KeyIndex[];
  /** Whether a name can have a value only through these keys. A mock or a custom service may answer to any name. */
  readonly areCompleteFor: (name: string) => boolean;
  /**
   * Returns the loaded and the validated sections at a path. `ConfigService` returns only one of them for the path itself,
   * but it finds the keys inside each.
   */
  readonly sectionsAt?: (path: string) => unknown[];
}

const union = (indexes: readonly KeyIndex[], select: (index: KeyIndex) => readonly string[]): readonly string[] => {
  const lists = indexes.map(select).filter(({ length }) => length > 0);
  return lists.length > 1 ? [...new Set(lists.flat())] : (lists[0] ?? NONE);
};

/**
 * Something that answers to keys, usually a `ConfigService`, together with an index of its keys. The index finds the
 * spellings that are set, so that the service need not be asked for each spelling that is not.
 */
export class PropertySource {
  private readonly indexes: readonly KeyIndex[];
  private readonly fetched = new Map<string, object>();
  private readonly sections = new Map<object, KeyIndex>();

  constructor(
    private readonly read: (key: string) => unknown,
    readonly keys: TopLevelKeys,
  ) {
    this.indexes = [...keys.loaded, ...keys.variables];
  }

  /** A section is fetched only once, since a service with overrides makes a new copy of it each time. */
  get(key: string): unknown {
    const value = this.fetched.get(key) ?? this.fetch(key);
    if (isRecord(value)) this.fetched.set(key, value);
    return value;
  }

  private fetch(key: string): unknown {
    const end = key.search(/[.[\\]/);
    const mayExist = this.has(key) || (end >= 0 && (key[end] !== '.' || this.has(key.slice(0, end))));
    return mayExist || !this.keys.areCompleteFor(key) ? this.read(key) : undefined;
  }

  has(key: string): boolean {
    return this.indexes.some(({ all }) => all.has(key));
  }

  isLoaded(key: string): boolean {
    return this.keys.loaded.some(({ all }) => all.has(key));
  }

  /** The top-level keys that have the same normalized name as a property. */
  keysLike(name: string): readonly string[] {
    const normalized = normalizedName(name);
    return union(this.indexes, (index) => index.named(normalized));
  }

  /** The top-level keys whose normalized name starts with that of a property, in alphabetical order. */
  keysStartingWith(name: string): string[] {
    const normalized = normalizedName(name);
    return union(this.indexes, (index) => index.startingWith(normalized)).toSorted();
  }

  /** The variables that may set a property, in the order of their precedence. */
  variablesOf(name: string): readonly string[] {
    const known = this.keysLike(name).filter((key) => isVariableOf(key, name));
    if (known.length < 2 && this.keys.areCompleteFor(name)) return known;
    return [...new Set([...spellingsOf(name).variables, ...known.sort()])];
  }

  /** The variables that may be items of the list of this name, such as `HOSTS_0` and `HOSTS_1_PORT`. */
  numberedVariablesOf(name: string): string[] {
    if (this.indexes.every(({ withNumbers }) => withNumbers.keys.length === 0)) return [];
    const normalized = normalizedName(name);
    return union(this.indexes, ({ withNumbers }) => withNumbers.startingWith(normalized)).toSorted();
  }

  /** The top-level keys at which a path with this normalized first segment may start. */
  rootKeys(segment: string): string[] {
    const { loaded, variables } = this.keys;
    return union([...loaded, ...variables.map(({ paths }) => paths)], (index) => index.withHead(segment)).toSorted();
  }

  /** The keys of a section whose first segment is this normalized one. */
  keysIn(section: object, segment: string): readonly string[] {
    return getOrCreate(this.sections, section, () => KeyIndex.of(section, Object.keys(section))).withHead(segment);
  }
}

/** A source over the own keys of one object. `kind` says whether those are loaded keys or the names of variables. */
export function sourceOver(values: Record<string, unknown>, kind: 'loaded' | 'variables'): PropertySource {
  const keys = { loaded: NONE, variables: NONE, [kind]: [new KeyIndex(Object.keys(values))] };
  return new PropertySource((key) => (Object.hasOwn(values, key) ? values[key] : undefined), {
    ...keys,
    areCompleteFor: () => true,
  });
}

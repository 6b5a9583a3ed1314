import { append, getOrCreate } from '../../collections.js';
import type { Environment } from '../environment.js';
import { keysBelow, type KeyBelow } from '../keys-below.js';
import { camelCase, normalizedPath, pathKey } from '../names/property-names.js';
import type { LookupOptions, Property } from '../property-lookup.js';
import { readOf, type PropertyRead } from '../read-log.js';
import { convert, typeOfValue, type ValueType } from '../values/conversion.js';
import { childrenOf, Getter, isContainer, plainChildrenOf, walk } from '../values/tree.js';
import { mayBeSet } from '../values/values.js';

/** The highest index of a list. A higher one is assumed to be an unrelated number in a variable's name. */
const MAX_INDEX = 10_000;

/** The options for binding one class, beyond those of its decorator. */
export interface BindingOptions extends Pick<LookupOptions, 'isExcluded'> {
  /** A callback that receives each read of a field. */
  readonly onRead?: (read: PropertyRead) => void;
}

/** An empty list is a value for a field, though it does not count as set. */
function hasList(value: unknown): boolean {
  for (const [, each] of walk(value, plainChildrenOf)) if (Array.isArray(each)) return true;
  return false;
}

/**
 * Returns the key under which a path's type is declared. All items of a list have the type that is given for the list.
 */
const typeKeyOf = (path: string): string =>
  normalizedPath(path)
    .filter((part) => !/^\d+$/.test(part))
    .join('.');

/**
 * Shows the configuration as one tree while a class is bound, whether its values come from nested objects or from
 * variables. A variable does not say where its sections end: `DB_POOL_SIZE` may be `db.poolSize` or `db.pool.size`. So
 * the tree remembers which path has claimed each variable, and does not offer that variable to another path.
 */
export class PropertyTree {
  /** For each key that supplied a value, the paths that claimed it. */
  private readonly claims = new Map<string | undefined, string[]>();
  /** The children of the objects that were read so far, and the items of lists that were given as text. */
  private readonly held = new Map<string, unknown>();
  private readonly reads = new Map<string, PropertyRead>();
  private readonly keys = new Map<string, KeyBelow[]>();
  /** The paths that no field has, and that `children` has taken from the keys that are set. */
  private readonly guessed = new Set<string>();
  private readonly types: Map<string, ValueType>;

  /** `types` are the types that the class declares, by the whole path of a field. */
  constructor(
    readonly environment: Environment,
    types: readonly (readonly [path: string, type: ValueType])[],
    private readonly options: BindingOptions,
  ) {
    this.types = new Map(types.map(([path, type]) => [typeKeyOf(path), type]));
  }

  property(path: string): Property {
    return this.environment.property(path, { isExcluded: this.options.isExcluded, isGuessed: this.guessed.has(path) });
  }

  /** The value at a path. A list of numbered variables is no value here: its items are bound one by one. */
  value(path: string, initial?: unknown): unknown {
    const property = this.property(path);
    const { isNumbered, empty } = property;
    const { value: found, source } = isNumbered ? { value: undefined, source: undefined } : property;
    const held = this.held.get(pathKey(path));
    const value =
      found ?? (Array.isArray(empty) ? [] : hasList(empty) ? empty : held instanceof Getter ? undefined : held);
    let read = this.reads.get(path);
    if (!read) {
      this.reads.set(path, (read = { ...readOf('field', property, this.options), isGuessed: this.guessed.has(path) }));
      this.options.onRead?.(read);
      append(this.claims, source, path);
    }
    read.type ??= Array.isArray(initial) ? 'list' : (this.typeOf(path) ?? typeOfValue(initial));
    this.hold(path, value);
    return value;
  }

  /** Returns the items of a list that is given as text, either separated by commas or as JSON. */
  itemsOf(path: string, text: unknown): unknown[] | undefined {
    const items = convert(text, 'list') as unknown[] | undefined;
    this.hold(path, items);
    return items;
  }

  /** Returns the original text of the number at a path, if a file has it and the number prints differently. */
  writtenAt(path: string): string | undefined {
    if (!this.environment.sources.files?.length) return undefined;
    const [, list, index] = /^(.+)\.(\d+)$/.exec(path) ?? [];
    const ofList = list === undefined ? undefined : this.environment.peek(list);
    const ofItem = ofList?.writtenItems?.[Number(index)] ?? (index === '0' ? ofList?.written : undefined);
    return ofItem ?? this.environment.peek(path).written;
  }

  typeOf(path: string): ValueType | undefined {
    return this.types.size > 0 ? this.types.get(typeKeyOf(path)) : undefined;
  }

  /** Whether the value is written in its parent object, and does not come from a variable. */
  isHeld(path: string): boolean {
    return this.held.has(pathKey(path));
  }

  /**
   * Returns the keys below a path: the keys of its object, and one guessed key for each variable that no field has
   * claimed. A guess for which `isWanted` is false is left out.
   */
  children(path: string, isWanted: (guess: string) => boolean = () => true): string[] {
    const value = this.value(path);
    const own = isContainer(value) ? Object.keys(value) : [];
    const known = new Set(own.map(pathKey));
    const guessed = this.below(path).flatMap(({ key, rest, child }) => {
      if (child !== undefined) return known.has(pathKey(child)) ? [] : (rest.split('.')[0] as string);
      const guess = camelCase(rest.split('__')[0] as string);
      return this.claims.get(key)?.some((claim) => claim !== `${path}.${guess}`) || !isWanted(guess) ? [] : guess;
    });
    const children = [...own, ...new Set(guessed.filter((key) => !known.has(pathKey(key))))];
    for (const key of children) if (!this.reads.has(`${path}.${key}`)) this.guessed.add(`${path}.${key}`);
    return children.filter((key) => key !== '__proto__');
  }

  hasChildren(path: string): boolean {
    return typeof this.value(path) === 'object' || this.below(path).length > 0;
  }

  /** Whether a field without a type has to be bound as a section or a list, rather than left as it is. */
  isSection(path: string): boolean {
    // With a single underscore, a variable may just as well be a longer name beside the path, as DB_PASSWORD_FILE is.
    return this.below(path).some(({ rest, separator }) => separator !== '_' || /^0(_|$)/.test(rest));
  }

  /** Returns the length of the list at a path, which comes from an array or from variables such as `HOSTS_0_NAME`. */
  length(path: string): number {
    const value = this.value(path);
    const indexes = this.below(path).map(({ rest }) => Number(/^\d+(?=$|[._])/.exec(rest)?.[0] ?? -1));
    return indexes.reduce(
      (length, index) => (index < MAX_INDEX ? Math.max(length, index + 1) : length),
      Array.isArray(value) ? value.length : 0,
    );
  }

  private hold(path: string, value: unknown): void {
    for (const [key, child] of childrenOf(value))
      if (mayBeSet(child) || hasList(child)) this.held.set(pathKey(`${path}.${key}`), child);
  }

  /** The keys that are set below a path. `DB_POOL_SIZE` is not below `db.pool` once `db.poolSize` has claimed it. */
  private below(path: string): KeyBelow[] {
    return getOrCreate(this.keys, path, () => keysBelow(this.environment.source, path)).filter(
      ({ key }) =>
        !this.options.isExcluded?.(key) && !this.claims.get(key)?.some((claim) => !claim.startsWith(`${path}.`)),
    );
  }
}

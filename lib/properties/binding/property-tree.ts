import { append } from '../../collections.js';
import type { Environment } from '../environment.js';
import { isForeignVariable } from '../names/foreign-variables.js';
import { camelCase, canonical, lettersOf, pathOf, segmentsOf } from '../names/property-names.js';
import { restOfVariable } from '../names/variable-names.js';
import type { Property } from '../property-lookup.js';
import { convert, typeOfValue, type ValueType } from '../values/conversion.js';
import { isRecord, isSet } from '../values/values.js';

/** A list this long is a stray number in a variable's name. */
const MAX_INDEX = 10_000;

/** Told of each property that is read, with the type of its field where that is known. */
export type OnRead = (property: Property, type: ValueType | undefined) => void;

/** A key that is set below a path, and what follows the path in it. */
interface KeyBelow {
  readonly key: string;
  readonly rest: string;
  readonly isVariable: boolean;
  /** It has one underscore after the path, so it may as well be a longer name beside the path, as `DB_PASSWORD_FILE` is. */
  readonly mayBeBeside: boolean;
}

/** A list with no items is a value for a field, though it does not count as set. */
const hasList = (value: unknown): boolean =>
  Array.isArray(value) || (isRecord(value) && Object.values(value).some(hasList));

/** The items of a list all have the type that is given for the list. */
const typeKeyOf = (path: string): string =>
  pathOf(path)
    .filter((part) => !/^\d+$/.test(part))
    .join('.');

/** The configuration seen as one tree, whether it comes from nested objects or from variables. For one class. */
export class PropertyTree {
  /** For each key that supplied a value, the paths that took it. */
  private readonly claims = new Map<string | undefined, string[]>();
  /** What the objects read so far hold, which includes the items of a list that was given as text. */
  private readonly held = new Map<string, unknown>();
  private readonly keys: readonly (readonly [key: string, letters: string])[];
  private readonly types: Map<string, ValueType>;

  /** `types` are those that the class gives, by the whole path of a field. */
  constructor(
    readonly environment: Environment,
    types: readonly (readonly [path: string, type: ValueType])[],
    private readonly onRead?: OnRead,
  ) {
    const { source } = environment;
    const isOwn = (key: string): boolean =>
      source.keys.loaded.has(key) || !isForeignVariable(key, (name) => process.env[name]);
    this.keys = environment.keys().flatMap((key) => (isOwn(key) ? [[key, lettersOf(key)] as const] : []));
    this.types = new Map(types.map(([path, type]) => [typeKeyOf(path), type]));
  }

  /** A list of numbered variables is no value here: its items are bound one by one, up to its `length`. */
  value(path: string, initial?: unknown): unknown {
    const property = this.environment.property(path);
    this.onRead?.(property, Array.isArray(initial) ? 'list' : (this.typeOf(path) ?? typeOfValue(initial)));
    const { isNumbered, empty } = property;
    const { value: found, source } = isNumbered ? { value: undefined, source: undefined } : property;
    const value = found ?? (Array.isArray(empty) ? [] : hasList(empty) ? empty : this.held.get(canonical(path)));
    if (!this.claims.get(source)?.includes(path)) append(this.claims, source, path);
    this.hold(path, value);
    return value;
  }

  /** The items of a list that is given as text, with commas or as JSON. */
  itemsOf(path: string, text: unknown): unknown[] | undefined {
    const items = convert(text, 'list') as unknown[] | undefined;
    this.hold(path, items);
    return items;
  }

  typeOf(path: string): ValueType | undefined {
    return this.types.size > 0 ? this.types.get(typeKeyOf(path)) : undefined;
  }

  /** Whether the value is written in its parent object, and does not come from a variable. */
  isHeld(path: string): boolean {
    return this.held.has(canonical(path));
  }

  /** The keys below a path: those of its object, and a guess from each variable that no field has claimed. */
  children(path: string): string[] {
    const value = this.value(path);
    const own = typeof value === 'object' && value !== null ? Object.keys(value) : [];
    const guessed = this.below(path).flatMap(({ key, rest, isVariable }) => {
      const guess = isVariable ? camelCase(rest.split('__')[0] as string) : (rest.split('.')[0] as string);
      const isOwn = !isVariable && own.some((name) => `${rest}.`.startsWith(`${name}.`));
      return isOwn || (isVariable && this.claims.get(key)?.some((claim) => claim !== `${path}.${guess}`)) ? [] : guess;
    });
    const known = new Set(own.map(canonical));
    const children = [...own, ...new Set(guessed.filter((key) => !known.has(canonical(key))))];
    for (const key of children)
      if (!this.environment.properties.has(`${path}.${key}`)) this.environment.guessed.add(`${path}.${key}`);
    return children.filter((key) => key !== '__proto__');
  }

  hasChildren(path: string): boolean {
    return typeof this.value(path) === 'object' || this.below(path).length > 0;
  }

  /** Whether a field without a type is to be bound as a section or a list, and not left as it is. */
  isSection(path: string): boolean {
    return this.below(path).some(({ rest, mayBeBeside }) => !mayBeBeside || /^0(_|$)/.test(rest));
  }

  /** The length of the list at a path, from an array or from variables such as `HOSTS_0_NAME`. */
  length(path: string): number {
    const value = this.value(path);
    const indexes = this.below(path).map(({ rest }) => Number(/^\d+(?=$|[._])/.exec(rest)?.[0] ?? -1));
    return Math.max(
      Array.isArray(value) ? value.length : 0,
      ...indexes.filter((index) => index < MAX_INDEX).map((index) => index + 1),
    );
  }

  private hold(path: string, value: unknown): void {
    for (const [key, child] of typeof value === 'object' && value !== null ? Object.entries(value) : []) {
      if (isSet(child) || hasList(child)) this.held.set(canonical(`${path}.${key}`), child);
    }
  }

  /** `DB_POOL_SIZE` is not below `db.pool` once `db.poolSize` has claimed it. */
  private below(path: string): KeyBelow[] {
    const [letters, parts] = [lettersOf(path), pathOf(path)];
    return this.keys.flatMap(([key, other]): KeyBelow | [] => {
      if (!other.startsWith(letters) || this.claims.get(key)?.some((claim) => !claim.startsWith(`${path}.`))) return [];
      const segments = segmentsOf(key);
      if (segments.length > parts.length && parts.every((part, index) => part === canonical(segments[index] as string)))
        return { key, rest: segments.slice(parts.length).join('.'), isVariable: false, mayBeBeside: false };
      const [, gap, rest] = /^(_+)([^_].*)/s.exec(restOfVariable(key, path) ?? '') ?? [];
      return rest ? { key, rest, isVariable: true, mayBeBeside: gap === '_' } : [];
    });
  }
}

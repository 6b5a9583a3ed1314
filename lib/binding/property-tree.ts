import { append } from '../collections.js';
import type { Environment } from '../environment/environment.js';
import { camelCase, canonical, spellingsOf } from '../environment/property-names.js';
import { isSet } from '../environment/values.js';

/** A list this long is a stray number in a variable's name. */
const MAX_INDEX = 10_000;

/** The configuration seen as one tree, whether it comes from nested objects or from variables. For one class. */
export class PropertyTree {
  /** For each key that supplied a value, the paths that took it. */
  private readonly claims = new Map<string | undefined, string[]>();
  /** What the objects read so far hold, which includes empty lists and keys with dots. */
  private readonly held = new Map<string, unknown>();

  constructor(
    readonly environment: Environment,
    private readonly keys: readonly string[],
  ) {}

  value(path: string): unknown {
    const { value = this.held.get(canonical(path)), source } = this.environment.property(path);
    if (!this.claims.get(source)?.includes(path)) append(this.claims, source, path);
    for (const [key, child] of typeof value === 'object' && value !== null ? Object.entries(value) : []) {
      if (isSet(child) || Array.isArray(child)) this.held.set(canonical(`${path}.${key}`), child);
    }
    return value;
  }

  /** Whether the value is written in its parent object, and does not come from a variable. */
  isHeld(path: string): boolean {
    return this.held.has(canonical(path));
  }

  /** The keys below a path: those of its object, and a guess from each variable that no field has claimed. */
  children(path: string): string[] {
    const value = this.value(path);
    const own = typeof value === 'object' && value !== null ? Object.keys(value) : [];
    const guessed = this.below(path).flatMap(({ key, rest, variable }) => {
      const guess = variable ? camelCase(rest) : (rest.split('.')[0] as string);
      const isOwn = !variable && own.some((name) => `${rest}.`.startsWith(`${name}.`));
      return isOwn || (variable && this.claims.get(key)?.some((claim) => claim !== `${path}.${guess}`)) ? [] : guess;
    });
    const known = new Set(own.map(canonical));
    return [...own, ...new Set(guessed.filter((key) => !known.has(canonical(key))))].filter(
      (key) => key !== '__proto__',
    );
  }

  hasChildren(path: string): boolean {
    return typeof this.value(path) === 'object' || this.below(path).length > 0;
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

  /** `DB_POOL_SIZE` is not below `db.pool` once `db.poolSize` has claimed it. */
  private below(path: string): { key: string; rest: string; variable: boolean }[] {
    const { paths, variables } = spellingsOf(path);
    const prefixes = [...variables.map((name) => `${name}_`), ...[path, ...paths].map((name) => `${name}.`)];
    return this.keys.flatMap((key) => {
      const prefix = prefixes.find((candidate) => key.startsWith(candidate));
      if (!prefix || this.claims.get(key)?.some((claim) => !claim.startsWith(`${path}.`))) return [];
      return [{ key, rest: key.slice(prefix.length), variable: prefix.endsWith('_') }];
    });
  }
}

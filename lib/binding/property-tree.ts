import type { Environment } from '../environment/environment.js';
import { camelCase, canonical, spellingsOf } from '../environment/property-names.js';

/** A list this long is a stray number in a variable's name. */
const MAX_INDEX = 10_000;

/** The configuration seen as one tree, whether it comes from nested objects or from variables. */
export class PropertyTree {
  private readonly keys: string[];
  private readonly used = new Set<string | undefined>();

  constructor(readonly environment: Environment) {
    this.keys = environment.keys();
  }

  value(path: string): unknown {
    const { value, source } = this.environment.property(path);
    this.used.add(source);
    return value;
  }

  /** The keys below a path: those of its object, and a guess from each variable that no field has claimed. */
  children(path: string): string[] {
    const value = this.value(path);
    const own = typeof value === 'object' && value !== null ? Object.keys(value) : [];
    const unclaimed = this.below(path).filter(({ key }) => !this.used.has(key));
    const guessed = unclaimed.map(({ rest, variable }) =>
      variable ? camelCase(rest) : (rest.split('.')[0] as string),
    );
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

  private below(path: string): { key: string; rest: string; variable: boolean }[] {
    const variables = spellingsOf(path).variables.map((name) => `${name}_`);
    const prefixes = [...variables, ...[path, ...spellingsOf(path).paths].map((name) => `${name}.`)];
    return this.keys.flatMap((key) => {
      const prefix = prefixes.find((candidate) => key.startsWith(candidate));
      return prefix ? [{ key, rest: key.slice(prefix.length), variable: variables.includes(prefix) }] : [];
    });
  }
}

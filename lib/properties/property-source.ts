import { groupBy } from '../collections.js';
import { canonical, lettersOf, spellingsOf } from './names/property-names.js';
import { isVariableOf } from './names/variable-names.js';

/** The top-level keys of a configuration, as far as they can be known. */
export interface KnownKeys {
  /** Those that the config loaders produced. */
  readonly loaded: ReadonlySet<string>;
  /** Those and the variables. */
  readonly all: ReadonlySet<string>;
  /** Whether no other key has a value. A mock, or a service of the application's own, may answer to any. */
  readonly isComplete: boolean;
}

const headOf = (key: string): string => canonical(key.split(/[.[]/, 1)[0] as string);

/** A `ConfigService` with an index of its keys, so that it is not asked for each spelling that it lacks. */
export class PropertySource {
  private byLetters?: Map<string, string[]>;
  private roots?: Map<string, string[]>;
  private numbered?: string[];
  private readonly sections = new WeakMap<object, Map<string, string[]>>();

  constructor(
    private readonly read: (key: string) => unknown,
    readonly keys: KnownKeys,
  ) {}

  get(key: string): unknown {
    const { all, isComplete } = this.keys;
    if (!isComplete || all.has(key)) return this.read(key);
    const end = key.search(/[.[\\]/);
    return end >= 0 && (key[end] !== '.' || all.has(key.slice(0, end))) ? this.read(key) : undefined;
  }

  /** The top-level keys with the letters and digits of a name. */
  keysLike(name: string): readonly string[] {
    return (this.byLetters ??= groupBy(this.keys.all, lettersOf)).get(lettersOf(name)) ?? [];
  }

  /** The variables that may set a property, the one that wins first. */
  variablesOf(name: string): readonly string[] {
    const known = this.keysLike(name).filter((key) => isVariableOf(key, name));
    if (this.keys.isComplete && known.length < 2) return known;
    return [...new Set([...spellingsOf(name).variables, ...known.sort()])];
  }

  /** The top-level keys that begin a path with this canonical part. A variable's name is no path, unless it has dots. */
  rootKeys(part: string): readonly string[] {
    const { all, loaded } = this.keys;
    this.roots ??= groupBy([...all].filter((key) => loaded.has(key) || /[.[]/.test(key)).sort(), headOf);
    return this.roots.get(part) ?? [];
  }

  /** The keys of a section that begin with this canonical part. */
  keysIn(section: object, part: string): readonly string[] {
    if (!this.sections.has(section)) this.sections.set(section, groupBy(Object.keys(section).sort(), headOf));
    return this.sections.get(section)?.get(part) ?? [];
  }

  /** The variables that have a number among their words, and so may be items of a list. */
  get numberedVariables(): readonly string[] {
    return (this.numbered ??= [...this.keys.all].filter((key) => /_\d+(_|$)/.test(key)).sort());
  }
}

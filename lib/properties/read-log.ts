import type { Type } from '@nestjs/common';
import type { Environment } from './environment.js';
import { placeOf, type LookupOptions, type Property } from './property-lookup.js';
import type { AllowedValue, ClosedSet } from './values/closed-set.js';
import type { ValueType } from './values/conversion.js';

/** One read of the configuration. */
export interface PropertyRead {
  /**
   * - `property`: a property in any spelling, as conditions, `@Value`, `property()` and `value()` read it.
   * - `field`: the same, for a field of a class that is being bound.
   * - `get`: one spelling only, through `config.get()`.
   * - `entries`: the names of the entries below a prefix, for `bindEach()`.
   * - `profiles`: the active profiles.
   * - `variable`: a variable, directly from `process.env`. Such a read is seen only while a tool runs user code.
   */
  readonly kind: 'property' | 'field' | 'get' | 'entries' | 'profiles' | 'variable';
  readonly name: string;
  readonly value: unknown;
  /** Makes the same read in another environment, to find out whether the value is different there. */
  readonly readAgain: (environment: Environment) => unknown;
  /** Whether the key has a value. It is false where `value` is only the default that the caller gave. */
  readonly isSet: boolean;
  /** The result of the lookup, for the kinds `property` and `field`. */
  readonly property?: Property;
  /** The variable, other spelling, or file and line that sets the key, unless it is simply set under its name. */
  readonly place?: string;
  /** No declaration has this name. Binding only guessed it from a key that is set. */
  readonly isGuessed?: boolean;
  /** The type that the reader expects, if that is known. */
  type?: ValueType;
  /** The default that the reader gave, which may itself be `undefined`. */
  readonly fallback?: { readonly value: unknown };
  /** The only values that the reader accepts. */
  readonly oneOf?: readonly AllowedValue[];
  /** The reader fails if the key is not set. */
  readonly isRequired?: boolean;
  /** The class that the read is for, and its prefix. With `isEach`, the class is bound for each entry below that. */
  readonly binding?: { readonly type: Type; readonly prefix: string; readonly isEach: boolean };
  /** The profiles that the reader asked about by name. */
  readonly profiles?: readonly string[];
}

/** A key that a factory, an `importWhen` function or a condition of your own has read. */
export interface KeyRead {
  key: string;
  set: boolean;
  /** The variable, the other spelling, or the file and line that set the key. */
  from?: string;
}

/**
 * Records which keys were read, in order. Each environment has a log of everything that was read from it, and each call
 * of user code has a log of its own. The report, the warnings, the redaction of secrets, the check for late properties
 * and the tools all work from these logs.
 */
export class ReadLog {
  readonly reads: PropertyRead[] = [];

  add(read: PropertyRead): void {
    this.reads.push(read);
  }

  addAll({ reads }: ReadLog): void {
    for (const read of reads) this.reads.push(read);
  }

  /**
   * Gives one read for each key, as people would count them. Of a bound class those are its fields, without the sections
   * on the way and the items of lists. The prefix of a `bindEach()` counts as a key only if it has no entries.
   */
  keys(): PropertyRead[] {
    const isField = ({ kind, name }: PropertyRead): boolean => kind === 'field' && !/\.\d+$/.test(name);
    const sections = new Set(this.reads.filter(isField).map(({ name }) => name.slice(0, name.lastIndexOf('.'))));
    const isKey = (read: PropertyRead): boolean =>
      isField(read)
        ? !sections.has(read.name)
        : read.kind === 'get' || read.kind === 'property' || (read.kind === 'entries' && !read.isSet);
    const keys = new Map<string, PropertyRead>();
    for (const read of this.reads) if (isKey(read) && !keys.get(read.name)?.isSet) keys.set(read.name, read);
    return [...keys.values()];
  }

  /** The keys in the form in which the report shows them. */
  summary(): KeyRead[] {
    return this.keys().map(({ name: key, isSet: set, place }) => (place ? { key, set, from: place } : { key, set }));
  }

  /** The closed sets that calls of `value()` have declared. */
  closedSets(): ClosedSet[] {
    return this.reads.flatMap(({ name, oneOf }) => (oneOf ? { name, values: oneOf, site: `value('${name}')` } : []));
  }

  /** The values that were read, which no message may show. The names of profiles and of entries are not secret. */
  secrets(): unknown[] {
    return this.reads.flatMap(({ kind, name, value }) =>
      kind === 'entries' || name.startsWith('profiles.') ? [] : [value],
    );
  }

  /** Describes each key that `config.get()` did not find, because the property is set in another spelling. */
  missedSpellings(environment: Environment): { key: string; hint: string }[] {
    return this.reads.flatMap(({ kind, name, isSet }) => {
      const source = kind === 'get' && !isSet ? environment.peek(name).source : undefined;
      if (!source || this.reads.some((other) => other.isSet && (other.name === name || other.name === source)))
        return [];
      const hint = `"${name}" is set as ${source}, which config.get() does not try: read it with context.property('${name}').`;
      return { key: name, hint };
    });
  }
}

/** Describes the lookup of a property as a read. `options` are those that the lookup had. */
export function readOf(kind: 'property' | 'field', property: Property, options?: LookupOptions): PropertyRead {
  const { name, value } = property;
  const place = placeOf(property) === name ? undefined : placeOf(property);
  const readAgain = (environment: Environment): unknown => environment.property(name, options).value;
  return { kind, name, value, readAgain, isSet: value !== undefined, property, place };
}

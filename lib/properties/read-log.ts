import type { Type } from '@nestjs/common';
import type { Environment } from './environment.js';
import type { ValueType } from './values/conversion.js';

/** Something that the application's own code read, and a way to read it again. */
export interface Observation {
  /**
   * `get` is by `config.get()`, in that one spelling. `property` is in any spelling, and `field` is the same for a
   * class that is being bound. `profiles` and `keys`, those below a prefix, are no single property.
   */
  readonly kind: 'get' | 'property' | 'field' | 'profiles' | 'keys';
  readonly name: string;
  readonly value: unknown;
  readonly read: (environment: Environment) => unknown;
  /** False also where `value` is the default that the caller gave. */
  readonly isSet: boolean;
  /** Where it is set, if that is not simply under its name. */
  readonly place?: string;
  /** What the caller takes it for, where that shows. */
  type?: ValueType;
  /** The default that the caller gave, which may itself be `undefined`. */
  readonly fallback?: { readonly value: unknown };
  /** It is read by `value()` without a default. */
  readonly isRequired?: boolean;
  /** The class that is being bound, and its prefix. With `isEach`, it is bound for each entry below that. */
  readonly binding?: { readonly type: Type; readonly prefix: string; readonly isEach: boolean };
  /** It is the prefix of a `bindEach` that found no entry. */
  readonly isEntries?: boolean;
  /** The profiles that it asked about by name. */
  readonly profiles?: readonly string[];
}

/** A key that a factory, an `importWhen` function or a condition of your own has read. */
export interface KeyRead {
  key: string;
  set: boolean;
  /** The variable, other spelling, or file and line that set it. */
  from?: string;
}

/** One observation for each key. Of a bound class they are its fields, without the sections on the way or the items of lists. */
export function keysAmong(observations: readonly Observation[]): Observation[] {
  const fields = observations.filter(({ kind, name }) => kind === 'field' && !/\.\d+$/.test(name));
  const sections = new Set(fields.map(({ name }) => name.slice(0, name.lastIndexOf('.'))));
  const isKey = (each: Observation): boolean =>
    each.kind === 'field'
      ? fields.includes(each) && !sections.has(each.name)
      : each.kind === 'get' || each.kind === 'property';
  const keys = new Map<string, Observation>();
  for (const each of observations) if (isKey(each) && !keys.get(each.name)?.isSet) keys.set(each.name, each);
  return [...keys.values()];
}

export function keyReadsOf(observations: readonly Observation[]): KeyRead[] {
  return keysAmong(observations).map(({ name: key, isSet: set, place }) =>
    place ? { key, set, from: place } : { key, set },
  );
}

/** Says where `config.get()`, which knows one spelling, found nothing though the property is set in another. */
export function missedSpellings(observations: readonly Observation[], environment: Environment): string[] {
  return observations.flatMap(({ kind, name, isSet }) => {
    const { source } = kind === 'get' && !isSet ? environment.peek(name) : { source: undefined };
    const isReadToo = observations.some((other) => other.isSet && (other.name === name || other.name === source));
    return source && !isReadToo
      ? `"${name}" is set as ${source}, which config.get() does not try: read it with context.property('${name}').`
      : [];
  });
}

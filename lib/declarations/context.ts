import type { Type } from '@nestjs/common';
import type { ConfigService } from '@nestjs/config';
import type { AllowedValue } from '../properties/values/closed-set.js';
import type { ValueType } from '../properties/values/conversion.js';

interface TypesByName<Default> {
  string: string;
  number: number;
  boolean: boolean;
  list: [Default] extends [readonly never[]]
    ? string[]
    : [Default] extends [readonly (infer Item)[]]
      ? Item[]
      : string[];
  duration: number;
  size: number;
}

type NameOfType<Default> = [Default] extends [never]
  ? 'string'
  : Default extends number
    ? 'number'
    : Default extends boolean
      ? 'boolean'
      : Default extends readonly unknown[]
        ? 'list'
        : 'string';

/**
 * The type of a converted value. It is the named type, or else the type of the default, or else `string`. A default of
 * `null` or `undefined` is added to the union. A missing name is tested for first, because `undefined` extends every
 * type in a project without `strictNullChecks`.
 */
type TypedValue<Name, Default> =
  | TypesByName<NonNullable<Default>>[[Name] extends [undefined]
      ? NameOfType<NonNullable<Default>>
      : Name extends ValueType
        ? Name
        : NameOfType<NonNullable<Default>>]
  | Extract<Default, null | undefined>;

/** The context that is passed to a custom condition, a factory or an `importWhen` function. */
export interface ConditionContext {
  /** The application's own `ConfigService`. */
  readonly config: ConfigService;
  /** The active profiles. */
  readonly profiles: readonly string[];
  /** Returns the trimmed text of a property, which may be set in any spelling, or `undefined` when it is not set. */
  readonly property: (name: string) => unknown;
  /** Whether any of the profile expressions holds. */
  readonly acceptsProfiles: (...expressions: string[]) => boolean;
  /**
   * A property as `@Value` reads it: converted, and required unless it has a default.
   *
   * @example
   * const ttl = value('cache.ttl', { type: 'duration', default: null });
   * const driver = value('files.driver', { oneOf: ['disk', 's3'], default: 'disk' });
   */
  readonly value: {
    <const Allowed extends AllowedValue, const Default extends Allowed | null | undefined>(
      name: string,
      options: { oneOf: readonly Allowed[]; default: Default; type?: ValueType },
    ): Allowed | Extract<Default, null | undefined>;
    <const Allowed extends AllowedValue>(
      name: string,
      options: { oneOf: readonly Allowed[]; default?: never; type?: ValueType },
    ): Allowed;
    <Default, Name extends ValueType | undefined = undefined>(
      name: string,
      options: { default: Default; type?: Name },
    ): TypedValue<Name, Default>;
    <Name extends ValueType = 'string'>(name: string, options?: { type?: Name }): TypedValue<Name, never>;
  };
  /** Binds and validates a `@ConfigurationProperties` class, under its own prefix or under the given one. */
  readonly bind: <T extends object>(type: Type<T>, prefix?: string) => Promise<T>;
  /**
   * Binds the class once for each entry under the prefix, from loaded sections and variables alike.
   *
   * @example
   * for (const [name, shard] of await bindEach(ShardProperties, 'shards')) …
   */
  readonly bindEach: <T extends object>(type: Type<T>, prefix?: string) => Promise<Map<string, T>>;
}

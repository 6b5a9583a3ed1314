import { checkOptions, isAnything, isFlag, type Check } from '../../declarations/checks.js';
import type { EnvironmentRule, Input, Verdict } from '../../declarations/rules.js';
import type { Environment } from '../../environment/environment.js';
import { describeProperty, placeOf, type Property } from '../../environment/property-lookup.js';
import { meansOff, switchWordOf } from '../../environment/switches.js';
import { spellingsOf, withPrefix } from '../../environment/property-names.js';
import { BOOLEAN_WORD_LIST, booleanOf, isSet, textOf, withoutLeftovers } from '../../environment/values.js';
import { ConfigurationError, DeclarationError } from '../../errors.js';
import { NONE } from '../../nest/metadata.js';
import type { ClassOrMethodDecorator } from '../decorators.js';
import { conditionDecorator, defineCondition, type BuiltInCondition } from './condition.js';

type Expected = string | number | boolean;
type Names = string | readonly string[];

export interface PropertyOptions {
  /** Put before each name, with a dot. */
  prefix?: string;
  /** The value that it must have, or any of a list. Without this, any value will do that is not a word for off, such as false or disabled. */
  havingValue?: Expected | readonly Expected[];
  /** Holds when the property is not set. */
  matchIfMissing?: boolean;
}

type PropertyArguments = [names: Names, options?: PropertyOptions] | [options: PropertyOptions & { name: Names }];

const isExpected = (value: unknown): boolean => ['string', 'number', 'boolean'].includes(typeof value);
const isExpectedOrList = (value: unknown): boolean =>
  isExpected(value) || (Array.isArray(value) && value.length > 0 && value.every(isExpected));

const PROPERTY_OPTIONS: Record<string, Check> = {
  prefix: [(value) => typeof value === 'string', 'text'],
  havingValue: [isExpectedOrList, 'text, a number, a boolean, or a list of them that is not empty'],
  matchIfMissing: isFlag,
};

/** Equal conditions are one rule, so that a switch on a thousand classes is read, and explained, once. */
const rules = new Map<string, EnvironmentRule>();

function namesOf(names: unknown, prefix?: string): string[] {
  const list: unknown[] = Array.isArray(names) ? names : [names];
  if (list.length === 0 || list.some((name) => typeof name !== 'string' || name.trim() === '')) {
    throw new DeclarationError('it has no property name. Give a name such as "cache.enabled", or a list of names.');
  }
  return (list as string[]).map((name) => withPrefix(prefix, name));
}

const quoted = (values: readonly unknown[], separator: string): string =>
  values.map((value) => JSON.stringify(value)).join(separator);

/** What is off without `havingValue` is off with it too. Only a boolean word is on. */
const booleanIn = (name: string, value: unknown): boolean | undefined =>
  switchWordOf(name, value) === false ? false : booleanOf(value);

function equals({ name, value }: Property, expected: Expected): boolean {
  return typeof expected === 'boolean'
    ? booleanIn(name, value) === expected
    : textOf(value)?.toLowerCase() === textOf(expected)?.toLowerCase();
}

/** A value is shown only if it is a boolean word, or stands in the code. */
function describe(property: Property, expected: readonly Expected[]): string {
  const { name, value } = property;
  const variable = spellingsOf(name).usualVariable;
  if (value === undefined)
    return `property "${name}" is not set${variable === name ? '' : ` (also looked for ${variable})`}`;
  const match = expected.find((candidate) => equals(property, candidate));
  const shown = switchWordOf(name, value) === undefined ? match : textOf(value);
  const wanted =
    expected.length > 0 && match === undefined
      ? `${shown === undefined ? ', but not to' : ', not'} ${quoted(expected, ' or ')}`
      : '';
  const state = shown !== undefined ? `"${shown}"` : meansOff(name, value) ? 'set, but to nothing usable' : 'set';
  return `property ${describeProperty(property)} is ${state}${wanted}`;
}

/** The verdict on one property. It is put into words only when somebody reads the report. */
class PropertyVerdict implements Verdict {
  constructor(
    readonly matched: boolean,
    private readonly property: Property,
    private readonly expected: readonly Expected[],
  ) {}

  get message(): string {
    const isUnset = this.property.value === undefined;
    return `${describe(this.property, this.expected)}${this.matched && isUnset ? ', which counts as a match' : ''}`;
  }

  get unset(): string[] {
    return this.property.value === undefined ? [this.property.name] : [];
  }
}

class PropertyRule implements EnvironmentRule {
  readonly kind = 'environment';

  /** Without `whenSet`, no value that is set will do. */
  constructor(
    readonly description: string,
    private readonly names: readonly string[],
    private readonly expected: readonly Expected[],
    private readonly whenUnset: boolean,
    private readonly whenSet = true,
  ) {}

  get inputs(): Input[] {
    return this.names.map((name) => ({
      kind: 'property',
      name,
      values: this.expected.map(String),
      holdsFor: (value) => {
        try {
          return this.verdictOn({ name, value, source: name }).matched;
        } catch {
          return undefined;
        }
      },
    }));
  }

  evaluate(environment: Environment): Verdict {
    const verdicts = this.names.map((name) => this.verdictOn(environment.property(name)));
    if (verdicts.length === 1) return verdicts[0] as Verdict;
    const matched = verdicts.every((verdict) => verdict.matched);
    const deciding = verdicts.filter((verdict) => verdict.matched === matched);
    return {
      matched,
      message: deciding.map(({ message }) => message).join('; '),
      unset: deciding.flatMap(({ unset }) => unset),
    };
  }

  private holdsFor(name: string, value: unknown): boolean {
    if (value === undefined) return this.whenUnset;
    return (
      this.whenSet &&
      (this.expected.length > 0 ? this.expected.some((item) => equals({ name, value }, item)) : !meansOff(name, value))
    );
  }

  private verdictOn(property: Property): PropertyVerdict {
    const { name, value } = property;
    const matched = this.holdsFor(name, value);
    const cleaned = withoutLeftovers(value);
    if (cleaned !== undefined && this.holdsFor(name, isSet(cleaned) ? cleaned : undefined) !== matched) {
      throw new ConfigurationError(
        `quotes or a comment are part of the value of "${name}", and change its meaning. Remove them from ${placeOf(property)}.`,
      );
    }
    const wantsBoolean = this.expected.some((item) => typeof item === 'boolean');
    if (!matched && wantsBoolean && value !== undefined && booleanIn(name, value) === undefined)
      throw new ConfigurationError(
        `the property "${name}" is not a boolean. Set ${placeOf(property)} to ${BOOLEAN_WORD_LIST}.`,
      );
    return new PropertyVerdict(matched, property, this.expected);
  }
}

/**
 * Holds when every named property is set and not false, or has `havingValue`.
 *
 * @example
 * onProperty('mirroring.storage.url');
 * onProperty('logging.enabled', { havingValue: true, matchIfMissing: true });
 */
export function onProperty(...[first, second]: PropertyArguments): BuiltInCondition {
  return defineCondition(() => {
    const isBare = typeof first === 'string' && second === undefined;
    const known = isBare && rules.get(first);
    if (known) return known;
    const isOptions = typeof first === 'object' && first !== null && !Array.isArray(first);
    const { name, ...options } = (isOptions ? first : { ...second, name: first }) as PropertyOptions & { name: Names };
    if (isOptions) checkOptions(first, { name: isAnything, ...PROPERTY_OPTIONS });
    else if (!isBare) checkOptions(second ?? {}, PROPERTY_OPTIONS);
    const { prefix, havingValue, matchIfMissing = false } = options;
    const names = namesOf(name, prefix);
    const expected = havingValue === undefined ? NONE : [havingValue].flat().filter(isSet);
    const description = `onProperty(${quoted(names, ', ')}${expected.length > 0 ? ` = ${quoted(expected, ' | ')}` : ''})`;
    const key = isBare ? first : `${description} ${matchIfMissing}`;
    if (!rules.has(key)) rules.set(key, new PropertyRule(description, names, expected, matchIfMissing));
    return rules.get(key) as EnvironmentRule;
  });
}

/** Holds when none of the named properties is set. */
export function onMissingProperty(...[names, ...more]: [names: Names]): BuiltInCondition {
  return defineCondition(() => {
    if (more.length > 0) throw new DeclarationError("it takes one argument. Give several names as a list: ['a', 'b'].");
    const list = namesOf(names);
    return new PropertyRule(`onMissingProperty(${quoted(list, ', ')})`, list, [], true, false);
  });
}

/** The decorator for {@link onProperty}. */
export function ConditionalOnProperty(...args: PropertyArguments): ClassOrMethodDecorator {
  return conditionDecorator('ConditionalOnProperty', onProperty(...args));
}

/** The decorator for {@link onMissingProperty}. */
export function ConditionalOnMissingProperty(...names: [names: Names]): ClassOrMethodDecorator {
  return conditionDecorator('ConditionalOnMissingProperty', onMissingProperty(...names));
}

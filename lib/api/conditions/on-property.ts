import { checkOptions, isAnything, isFlag } from '../../declarations/checks.js';
import type { EnvironmentRule, Verdict } from '../../declarations/rules.js';
import type { Property } from '../../environment/property-lookup.js';
import { spellingsOf, withPrefix } from '../../environment/property-names.js';
import { BOOLEAN_WORD_LIST, booleanOf, isSet, textOf, withoutLeftovers } from '../../environment/values.js';
import { ConfigurationError, DeclarationError } from '../../errors.js';
import type { ClassOrMethodDecorator } from '../decorators.js';
import { conditionDecorator, defineCondition, type BuiltInCondition } from './condition.js';

type Expected = string | number | boolean;
type Names = string | readonly string[];

export interface PropertyOptions {
  /** Put before each name, with a dot. */
  prefix?: string;
  /** The value that it must have, or any of a list. Without this, any value but false, 0, no and off will do. */
  havingValue?: Expected | readonly Expected[];
  /** Holds when the property is not set. */
  matchIfMissing?: boolean;
}

type PropertyArguments = [names: Names, options?: PropertyOptions] | [options: PropertyOptions & { name: Names }];

const isExpected = (value: unknown): boolean => ['string', 'number', 'boolean'].includes(typeof value);
const isExpectedOrList = (value: unknown): boolean =>
  isExpected(value) || (Array.isArray(value) && value.length > 0 && value.every(isExpected));

/** Equal conditions are one rule, so that a switch on a thousand classes is read, and explained, once. */
const rules = new Map<string, EnvironmentRule>();

function namesOf(names: unknown, prefix?: string): string[] {
  const list: unknown[] = [names].flat();
  if (list.length === 0 || list.some((name) => typeof name !== 'string' || name.trim() === '')) {
    throw new DeclarationError('it has no property name. Give a name such as "cache.enabled", or a list of names.');
  }
  return (list as string[]).map((name) => withPrefix(prefix, name));
}

const quoted = (values: readonly unknown[], separator: string): string =>
  values.map((value) => JSON.stringify(value)).join(separator);

function equals(value: unknown, expected: Expected): boolean {
  return typeof expected === 'boolean'
    ? booleanOf(value) === expected
    : textOf(value)?.toLowerCase() === textOf(expected)?.toLowerCase();
}

/** A value is shown only if it is a boolean word, or stands in the code. */
function describe({ name, value, source }: Property, expected: readonly Expected[]): string {
  const variable = spellingsOf(name).usualVariable;
  if (value === undefined)
    return `property "${name}" is not set${variable === name ? '' : ` (also looked for ${variable})`}`;
  const match = expected.find((candidate) => equals(value, candidate));
  const shown = booleanOf(value) === undefined ? match : textOf(value);
  const wanted =
    expected.length > 0 && match === undefined
      ? `${shown === undefined ? ', but not to' : ', not'} ${quoted(expected, ' or ')}`
      : '';
  return `property "${name}"${source === name ? '' : ` (from ${source})`} is ${shown === undefined ? 'set' : `"${shown}"`}${wanted}`;
}

function propertyRule(
  description: string,
  names: string[],
  expected: readonly Expected[],
  test: (value: unknown) => boolean,
): EnvironmentRule {
  const verdictOn = (property: Property): Verdict => {
    const { name, value, source } = property;
    const matched = test(value);
    const cleaned = withoutLeftovers(value);
    if (cleaned !== undefined && test(isSet(cleaned) ? cleaned : undefined) !== matched) {
      throw new ConfigurationError(
        `quotes or a comment are part of the value of "${name}", and change its meaning. Remove them from ${source}.`,
      );
    }
    if (
      !matched &&
      value !== undefined &&
      booleanOf(value) === undefined &&
      expected.some((item) => typeof item === 'boolean')
    ) {
      throw new ConfigurationError(`the property "${name}" is not a boolean. Set ${source} to ${BOOLEAN_WORD_LIST}.`);
    }
    return {
      matched,
      unset: value === undefined ? [name] : undefined,
      // Most reports are never read.
      get message() {
        return `${describe(property, expected)}${matched && value === undefined ? ', which counts as a match' : ''}`;
      },
    };
  };
  const values = expected.map(String);
  return {
    kind: 'environment',
    description,
    inputs: names.map((name) => ({
      kind: 'property',
      name,
      values,
      holdsFor: (value) => verdictOn({ name, value, source: name }).matched,
    })),
    evaluate(environment) {
      const verdicts = names.map((name) => verdictOn(environment.property(name)));
      if (verdicts.length === 1) return verdicts[0] as Verdict;
      const matched = verdicts.every((verdict) => verdict.matched);
      const deciding = verdicts.filter((verdict) => verdict.matched === matched);
      return {
        matched,
        message: deciding.map(({ message }) => message).join('; '),
        unset: deciding.flatMap(({ unset = [] }) => unset),
      };
    },
  };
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
    const known =
      typeof first === 'string' && second === undefined && rules.get(`onProperty(${JSON.stringify(first)}) false`);
    if (known) return known;
    const isOptions = typeof first === 'object' && first !== null && !Array.isArray(first);
    const options = (isOptions ? first : { ...second, name: first }) as PropertyOptions & { name: Names };
    checkOptions(isOptions ? first : (second ?? {}), {
      ...(isOptions ? { name: isAnything } : undefined),
      prefix: [(value) => typeof value === 'string', 'text'],
      havingValue: [isExpectedOrList, 'text, a number, a boolean, or a list of them that is not empty'],
      matchIfMissing: isFlag,
    });
    const { name, prefix, havingValue = [], matchIfMissing = false } = options;
    const names = namesOf(name, prefix);
    const expected = [havingValue].flat().filter(isSet);
    const description = `onProperty(${quoted(names, ', ')}${expected.length > 0 ? ` = ${quoted(expected, ' | ')}` : ''})`;
    const key = `${description} ${matchIfMissing}`;
    const rule =
      rules.get(key) ??
      propertyRule(description, names, expected, (value) => {
        if (value === undefined) return matchIfMissing;
        return expected.length > 0
          ? expected.some((candidate) => equals(value, candidate))
          : booleanOf(value) !== false;
      });
    rules.set(key, rule);
    return rule;
  });
}

/** Holds when none of the named properties is set. */
export function onMissingProperty(...[names, ...more]: [names: Names]): BuiltInCondition {
  return defineCondition(() => {
    if (more.length > 0) throw new DeclarationError("it takes one argument. Give several names as a list: ['a', 'b'].");
    const list = namesOf(names);
    return propertyRule(`onMissingProperty(${quoted(list, ', ')})`, list, [], (value) => value === undefined);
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

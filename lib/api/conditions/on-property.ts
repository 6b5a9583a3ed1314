import { types } from 'node:util';
import { checkOptions, isAnything, isFlag, type Check } from '../../declarations/checks.js';
import type { EnvironmentRule } from '../../declarations/rules.js';
import { DeclarationError } from '../../errors.js';
import { withPrefix } from '../../properties/names/property-names.js';
import { isSet } from '../../properties/values/values.js';
import type { ClassOrMethodDecorator } from '../decorators.js';
import { conditionDecorator, defineCondition, type BuiltInCondition } from './condition.js';
import { PropertyRule } from './property-rule.js';
import {
  containingTest,
  havingValueTest,
  IS_ON,
  matchingTest,
  NEVER,
  quoted,
  type Expected,
  type ValueTest,
} from './value-tests.js';

type Names = string | readonly string[];

interface CommonOptions {
  /** A prefix that is joined to each name with a dot. */
  prefix?: string;
  /** Makes the condition hold when the property is not set. */
  matchIfMissing?: boolean;
}

export interface PropertyOptions extends CommonOptions {
  /**
   * The value that the property must have, or a list of accepted values. Without this option, the condition accepts any
   * value that does not mean off, as `false` and `disabled` do.
   */
  havingValue?: Expected | readonly Expected[];
  matching?: undefined;
  containing?: undefined;
}

interface MatchingOptions extends CommonOptions {
  /** A pattern that the property's text must match. */
  matching: RegExp;
  havingValue?: undefined;
  containing?: undefined;
}

interface ContainingOptions extends CommonOptions {
  /**
   * An item that the property, read as a list, must contain. Case is ignored. If several items are given, any one of
   * them is enough.
   */
  containing: string | number | readonly (string | number)[];
  havingValue?: undefined;
  matching?: undefined;
}

type AnyOptions = PropertyOptions | MatchingOptions | ContainingOptions;
type PropertyArguments = [names: Names, options?: AnyOptions] | [options: AnyOptions & { name: Names }];

const isExpected = (value: unknown): boolean => ['string', 'number', 'boolean'].includes(typeof value);
const isExpectedOrList = (value: unknown): boolean =>
  isExpected(value) || (Array.isArray(value) && value.length > 0 && value.every(isExpected));

const isItem = (item: unknown): boolean =>
  typeof item === 'number' || (typeof item === 'string' && /^[^,]*[^,\s][^,]*$/.test(item));

const PROPERTY_OPTIONS: Record<string, Check> = {
  prefix: [(value) => typeof value === 'string', 'text'],
  havingValue: [isExpectedOrList, 'text, a number, a boolean, or a list of them that is not empty'],
  matchIfMissing: isFlag,
  matching: [types.isRegExp, 'a regular expression, such as /^postgres:/'],
  containing: [
    (value) => isExpectedOrList(value) && [value].flat().every(isItem),
    'text without a comma, a number, or a list of them that is not empty',
  ],
};

/**
 * Caches the rules by their options. Equal conditions share one rule, so a switch that stands on a thousand classes is
 * evaluated and explained once.
 */
const rules = new Map<string, EnvironmentRule>();

const valueAmongArguments = (problem: string, name: string): DeclarationError =>
  new DeclarationError(
    `${problem}. A value goes in the option havingValue, as in @ConditionalOnProperty('${name}', { havingValue: '…' }). Several names go in a list.`,
  );

function namesOf(names: unknown, prefix?: string): string[] {
  const list: unknown[] = Array.isArray(names) ? names : [names];
  if (list.length === 0 || list.some((name) => typeof name !== 'string' || name.trim() === '')) {
    throw new DeclarationError('it has no property name. Give a name such as "cache.enabled", or a list of names.');
  }
  const assignment = (list as string[]).find((name) => name.includes('='));
  if (assignment !== undefined)
    throw valueAmongArguments('a name cannot contain "="', assignment.slice(0, assignment.indexOf('=')).trim());
  return (list as string[]).map((name) => withPrefix(prefix, name));
}

function testOf({ havingValue, matching, containing }: AnyOptions): ValueTest {
  if ([havingValue, matching, containing].filter((option) => option !== undefined).length > 1)
    throw new DeclarationError(
      'give one of havingValue, matching and containing. To combine them, use allOf or anyOf.',
    );
  if (matching) return matchingTest(matching);
  if (containing !== undefined) return containingTest([containing].flat());
  return havingValue === undefined ? IS_ON : havingValueTest([havingValue].flat().filter(isSet));
}

/**
 * Holds when every named property is set and not false, or passes `havingValue`, `matching` or `containing`.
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
    if (isExpected(second))
      throw valueAmongArguments('the options must be an object', typeof first === 'string' ? first : 'name');
    const isOptions = typeof first === 'object' && first !== null && !Array.isArray(first);
    const { name, ...options } = (isOptions ? first : { ...second, name: first }) as AnyOptions & { name: Names };
    if (isOptions) checkOptions(first, { name: isAnything, ...PROPERTY_OPTIONS });
    else if (!isBare) checkOptions(second ?? {}, PROPERTY_OPTIONS);
    const { prefix, matchIfMissing = false } = options;
    const names = namesOf(name, prefix);
    const test = testOf(options);
    const description = `onProperty(${quoted(names, ', ')}${test.description})`;
    const key = isBare ? first : `${description} ${matchIfMissing}`;
    if (!rules.has(key)) rules.set(key, new PropertyRule(description, names, test, matchIfMissing));
    return rules.get(key) as EnvironmentRule;
  });
}

/** A condition that holds when none of the named properties is set. */
export function onMissingProperty(...[names, ...more]: [names: Names]): BuiltInCondition {
  return defineCondition(() => {
    if (more.length > 0) throw new DeclarationError("it takes one argument. Give several names as a list: ['a', 'b'].");
    const list = namesOf(names);
    return new PropertyRule(`onMissingProperty(${quoted(list, ', ')})`, list, NEVER, true);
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

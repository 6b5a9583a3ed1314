import type { CompositeRule } from '../../declarations/rules.js';
import { DeclarationError } from '../../errors.js';
import { defineCondition, ruleOf, type BuiltInCondition, type Condition } from './condition.js';

function combine(kind: CompositeRule['kind'], conditions: Condition[]): BuiltInCondition {
  return defineCondition(() => {
    if (kind === 'not' && conditions.length !== 1)
      throw new DeclarationError('not() takes one condition. Combine several with allOf or anyOf.');
    const rules = conditions.map(ruleOf);
    return { kind, description: `${kind}(${rules.map(({ description }) => description).join(', ')})`, rules };
  });
}

/** A condition that holds when every one of the given conditions holds. */
export const allOf = (...conditions: Condition[]): BuiltInCondition => combine('allOf', conditions);

/** A condition that holds when at least one of the given conditions holds. */
export const anyOf = (...conditions: Condition[]): BuiltInCondition => combine('anyOf', conditions);

/** A condition that holds when the given condition does not. */
export const not = (...condition: [condition: Condition]): BuiltInCondition => combine('not', condition);

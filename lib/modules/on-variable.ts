import type { EnvironmentRule } from '../declarations/rules.js';
import { defineCondition, type BuiltInCondition } from '../conditions/condition.js';

export type VariableTest = string | ((env: NodeJS.ProcessEnv) => boolean);

/** The meaning that `@nestjs/config` gives to the condition of its `registerWhen`. */
export function onVariable(test: VariableTest): BuiltInCondition {
  const description = `registerWhen(${typeof test === 'string' ? `"${test}"` : test.name || 'function'})`;
  const evaluate: EnvironmentRule['evaluate'] = () => {
    if (typeof test !== 'string') {
      const matched = Boolean(test(process.env));
      return { matched, message: `the function of registerWhen ${matched ? 'holds' : 'does not hold'}` };
    }
    const matched = process.env[test]?.toLowerCase() !== 'false';
    return { matched, message: `variable ${test} is ${matched ? 'not ' : ''}"false"` };
  };
  return defineCondition(() => ({
    kind: 'environment',
    description,
    custom: true,
    inputs: [],
    unvaried: 'reads process.env directly',
    evaluate,
  }));
}

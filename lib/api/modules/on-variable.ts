import type { EnvironmentRule } from '../../declarations/rules.js';
import type { Environment } from '../../properties/environment.js';
import { textOf } from '../../properties/values/values.js';
import { defineCondition, type BuiltInCondition } from '../conditions/condition.js';

export type VariableTest = string | ((env: NodeJS.ProcessEnv) => boolean);

const asText = (value: unknown): string | undefined => (typeof value === 'string' ? value : textOf(value));
const isNotFalse = (value: unknown): boolean => asText(value)?.toLowerCase() !== 'false';

/** `process.env` itself, unless a test or the command line changes what is read from it. */
function variablesOf({ sources }: Environment): NodeJS.ProcessEnv {
  if (!sources.variable) return process.env;
  const { variable } = sources;
  return new Proxy(process.env, {
    get: (env, key): unknown =>
      typeof key === 'string' && !(key in Object.prototype) ? asText(variable(key)) : Reflect.get(env, key),
  });
}

function ruleFor(test: VariableTest): Omit<EnvironmentRule, 'kind'> {
  if (typeof test === 'string') {
    return {
      description: `registerWhen("${test}")`,
      inputs: [{ kind: 'property', name: test, values: [], holdsFor: isNotFalse }],
      evaluate(environment) {
        const matched = isNotFalse(variablesOf(environment)[test]);
        return { matched, message: `variable ${test} is ${matched ? 'not ' : ''}"false"` };
      },
    };
  }
  return {
    description: `registerWhen(${test.name || 'function'})`,
    inputs: [],
    unvaried: 'is a function of process.env',
    evaluate(environment) {
      const matched = Boolean(test(variablesOf(environment)));
      return { matched, message: `the function of registerWhen ${matched ? 'holds' : 'does not hold'}` };
    },
  };
}

/** The meaning that `@nestjs/config` gives to the condition of its `registerWhen`. */
export function onVariable(test: VariableTest): BuiltInCondition {
  return defineCondition(() => ({ kind: 'environment', custom: true, ...ruleFor(test) }));
}

import type { EnvironmentRule } from '../../declarations/rules.js';
import type { Environment } from '../../properties/environment.js';
import { asProcessEnv } from '../../properties/overrides/process-env.js';
import { textOf } from '../../properties/values/values.js';
import { defineCondition, type BuiltInCondition } from '../conditions/condition.js';

export type VariableTest = string | ((env: NodeJS.ProcessEnv) => boolean);

const isNotFalse = (value: unknown): boolean =>
  (typeof value === 'string' ? value : textOf(value))?.toLowerCase() !== 'false';

/** Gives `process.env` itself, unless a test or a tool overrides what is read from it. */
function variablesOf({ sources: { overrides } }: Environment): NodeJS.ProcessEnv {
  const view = overrides?.variablesFor();
  return view ? asProcessEnv(() => view) : process.env;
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
    inputs: [{ kind: 'process-env', name: '' }],
    evaluate(environment) {
      const matched = Boolean(test(variablesOf(environment)));
      return { matched, message: `the function of registerWhen ${matched ? 'holds' : 'does not hold'}` };
    },
  };
}

/** Creates a rule with the meaning that `@nestjs/config` gives to the condition of its `registerWhen`. */
export function onVariable(test: VariableTest): BuiltInCondition {
  return defineCondition(() => ({ kind: 'environment', custom: true, ...ruleFor(test) }));
}

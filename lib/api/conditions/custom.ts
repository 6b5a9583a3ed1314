import type { ConditionContext } from '../../declarations/context.js';
import type { EnvironmentRule, Verdict } from '../../declarations/rules.js';
import { DeclarationError } from '../../errors.js';
import { callWithContext } from '../../plan/condition-context.js';
import type { Environment } from '../../properties/environment.js';

/** The answer of a condition of your own. The message goes into the report. */
export type ConditionResult = boolean | { matched: boolean; message?: string };

type Matches = (context: ConditionContext) => ConditionResult | Promise<ConditionResult>;

/** A condition of your own: a function, or an object with a `matches` method. */
export type CustomCondition = Matches | { matches: Matches };

function verdictOf(name: string, result: unknown, environment: Environment): Verdict {
  const { matched, message } = (
    typeof result === 'object' && result !== null ? result : { matched: result }
  ) as Partial<Verdict>;
  if (typeof matched !== 'boolean' || (message !== undefined && typeof message !== 'string')) {
    const given = result === undefined || result === null ? String(result) : `a value of type ${typeof result}`;
    throw new DeclarationError(`it returned ${given}. A condition returns a boolean, or { matched, message }.`);
  }
  if (message !== undefined) return { matched, message: environment.redact(message) };
  return { matched, message: `${name} ${matched ? 'holds' : 'does not hold'}` };
}

export function customRule(condition: unknown): EnvironmentRule {
  const matcher = condition as { matches?: unknown; name?: string; prototype?: object } | null | undefined;
  const hasMatches = typeof matcher?.matches === 'function';
  if (!hasMatches && (typeof condition !== 'function' || 'matches' in (matcher?.prototype ?? {}))) {
    throw new DeclarationError(
      typeof condition === 'function'
        ? `${condition.name} is a class. Pass an instance: new ${condition.name}().`
        : `${condition === undefined ? 'undefined' : `a value of type ${typeof condition}`} is not a condition. ` +
            'Pass one such as onProperty(name), a function, or an object with matches().',
    );
  }
  const own = typeof condition === 'function' ? condition.name : (condition as object).constructor?.name;
  const description = own && own !== 'Object' ? own : 'custom condition';
  const matches: Matches = hasMatches
    ? (context) => (condition as { matches: Matches }).matches(context)
    : (condition as Matches);
  return {
    kind: 'environment',
    description,
    custom: true,
    inputs: [],
    hasContext: true,
    async evaluate(environment, log) {
      return verdictOf(description, await callWithContext(environment, log, matches), environment);
    },
  };
}

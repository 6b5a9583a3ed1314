import { DeclarationError } from '../../errors.js';
import { isProfileName, parseProfileExpression } from '../../properties/profiles/profile-expression.js';
import type { ClassOrMethodDecorator } from '../decorators.js';
import { conditionDecorator, defineCondition, type BuiltInCondition } from './condition.js';

/**
 * Holds when any of the expressions does. An expression has profile names, `!`, `&`, `|` and parentheses.
 *
 * @example
 * onProfile('development', 'staging & !eu');
 */
export function onProfile(...expressions: string[]): BuiltInCondition {
  return defineCondition(() => {
    if (expressions.length === 0) throw new DeclarationError('give it at least one profile expression.');
    const parsed = expressions.map(parseProfileExpression);
    const written = expressions.map((expression) => `"${expression}"`);
    const [holds, fails] = expressions.every(isProfileName)
      ? ['is active', 'is not active']
      : ['holds', 'does not hold'];
    return {
      kind: 'environment',
      description: `onProfile(${written.join(', ')})`,
      inputs: parsed.flatMap(({ names }) => names.map((name) => ({ kind: 'profile', name }))),
      evaluate({ profiles: { active: profiles } }) {
        const active = new Set(profiles);
        const match = written.find((_, index) => parsed[index]?.holds(active));
        const verdict = match ? `${match} ${holds}` : `${written.join(' or ')} ${fails}`;
        return {
          matched: match !== undefined,
          message: `profile ${verdict} (active: ${profiles.join(', ') || 'none'})`,
        };
      },
    };
  });
}

/** The decorator for {@link onProfile}. */
export function Profile(...expressions: string[]): ClassOrMethodDecorator {
  return conditionDecorator('Profile', onProfile(...expressions));
}

import { checkToken } from '../../declarations/checks.js';
import type { ProviderRule } from '../../declarations/rules.js';
import { nameOf, type Token } from '../../declarations/tokens.js';
import type { ClassOrMethodDecorator } from '../decorators.js';
import { conditionDecorator, defineCondition, type BuiltInCondition } from './condition.js';

function providerCondition(call: string, wants: ProviderRule['wants'], token: Token): BuiltInCondition {
  return defineCondition(() => ({
    kind: 'provider',
    description: `${call}(${nameOf(token)})`,
    wants,
    token: checkToken(token),
  }));
}

/** A condition that holds when another provider of the token is on and is visible from this module. */
export const onProvider = (token: Token): BuiltInCondition => providerCondition('onProvider', 'some', token);

/**
 * A condition that holds when no other provider of the token is on and visible. The token defaults to the one that the
 * conditional provider itself provides.
 */
export function onMissingProvider(...token: [token?: Token]): BuiltInCondition {
  // An explicit `undefined` comes from a circular import, and must not be mistaken for an omitted token.
  if (token.length > 0) return providerCondition('onMissingProvider', 'none', token[0] as Token);
  return defineCondition(() => ({ kind: 'provider', description: 'onMissingProvider()', wants: 'none' }));
}

/** A condition that holds when the token can be injected here, because it has a single candidate or a winner. */
export const onSingleCandidate = (token: Token): BuiltInCondition =>
  providerCondition('onSingleCandidate', 'winner', token);

/** The decorator for {@link onProvider}. */
export function ConditionalOnProvider(token: Token): ClassOrMethodDecorator {
  return conditionDecorator('ConditionalOnProvider', onProvider(token));
}

/** The decorator for {@link onMissingProvider}. */
export function ConditionalOnMissingProvider(...token: [token?: Token]): ClassOrMethodDecorator {
  return conditionDecorator('ConditionalOnMissingProvider', onMissingProvider(...token));
}

/** The decorator for {@link onSingleCandidate}. */
export function ConditionalOnSingleCandidate(token: Token): ClassOrMethodDecorator {
  return conditionDecorator('ConditionalOnSingleCandidate', onSingleCandidate(token));
}

import type { Type } from '@nestjs/common';
import { install } from '../../boot/install.js';
import { at, checkBareToken } from '../../declarations/checks.js';
import { listToken, type Token } from '../../declarations/tokens.js';
import { injectionDecorator, type InjectionDecorator } from '../decorators.js';

/** The token of the list that {@link InjectAll} injects, for `inject` and `get`. */
export function allCandidates<T = unknown>(token: Token<T>): Type<T[]> {
  install();
  return at('allCandidates()', () => listToken(checkBareToken(token)) as Type<T[]>);
}

/**
 * Injects every candidate for the token, sorted by `order`. Candidates without an order come last. The list is empty if
 * the token has no candidate.
 */
export function InjectAll(token: Token): InjectionDecorator {
  return injectionDecorator('InjectAll', () => ({ token: listToken(checkBareToken(token)) }));
}

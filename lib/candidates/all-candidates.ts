import type { Type } from '@nestjs/common';
import { activate } from '../boot/activate.js';
import { at, checkBareToken, injectionDecorator, type InjectionDecorator } from '../boot/decorate.js';
import { listToken, type Token } from '../declarations/tokens.js';

/** The token of the list that {@link InjectAll} injects, for `inject` and `get`. */
export function allCandidates<T = unknown>(token: Token<T>): Type<T[]> {
  activate();
  return at('allCandidates()', () => listToken(checkBareToken(token)) as Type<T[]>);
}

/** Injects every candidate for the token by `order`, the unordered last. With none, the list is empty. */
export function InjectAll(token: Token): InjectionDecorator {
  return injectionDecorator('InjectAll', () => ({ token: listToken(checkBareToken(token)) }));
}

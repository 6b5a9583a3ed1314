import type { Type } from '@nestjs/common';
import { install } from '../../boot/install.js';
import { at, checkBareToken, checkOptions } from '../../declarations/checks.js';
import { listToken, type Token } from '../../declarations/tokens.js';
import { injectionDecorator, type InjectionDecorator } from '../decorators.js';

export interface InjectAllOptions {
  /** With `'map'`, the result is a `ReadonlyMap` from each candidate's qualifier to its instance. The default is `'list'`. */
  as?: 'list' | 'map';
}

function tokenFor(token: Token, options: InjectAllOptions): Type {
  checkOptions(options, { as: [(form) => form === 'list' || form === 'map', "'list' or 'map'"] });
  return listToken(checkBareToken(token), options.as === 'map');
}

/** The token of the list or the map that {@link InjectAll} injects, for `inject` and `get`. */
export function allCandidates<T = unknown>(token: Token<T>, options: { as: 'map' }): Type<ReadonlyMap<string, T>>;
export function allCandidates<T = unknown>(token: Token<T>, options: { as?: 'list' }): Type<T[]>;
export function allCandidates<T = unknown>(token: Token<T>): Type<T[]>;
export function allCandidates(token: Token, options: InjectAllOptions = {}): Type {
  install();
  // In tokens.map(allCandidates), the second argument is an index.
  return at('allCandidates()', () => tokenFor(token, typeof options === 'number' ? {} : options));
}

/**
 * Injects every candidate for the token, sorted by `order`. Candidates without an order come last. The list is empty if
 * the token has no candidate.
 *
 * @example
 * constructor(@InjectAll(Gateway, { as: 'map' }) gateways: ReadonlyMap<string, Gateway>) {}
 */
export function InjectAll(token: Token, options: InjectAllOptions = {}): InjectionDecorator {
  return injectionDecorator('InjectAll', () => ({ token: tokenFor(token, options) }));
}

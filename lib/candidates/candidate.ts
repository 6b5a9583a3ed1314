import type { ClassProvider, ExistingProvider, FactoryProvider, ValueProvider } from '@nestjs/common';
import { activate } from '../boot/activate.js';
import { at, checkToken } from '../boot/decorate.js';
import { markerOf, withCandidateOptions } from '../declarations/entries.js';
import { CANDIDATE_OPTIONS, checkOptions, type CandidateOptions } from '../declarations/options.js';
import { nameOf } from '../declarations/tokens.js';
import { DeclarationError } from '../errors.js';

/**
 * A copy of a provider object that is a candidate for its token.
 *
 * @example
 * candidate({ provide: Mapper, useClass: XmlMapper }, { qualifier: 'xml' });
 */
export function candidate<T extends ClassProvider | ExistingProvider | FactoryProvider | ValueProvider>(
  provider: T,
  options: CandidateOptions = {},
): T {
  activate();
  return at(`candidate(${nameOf((provider as T | undefined)?.provide ?? provider)})`, () => {
    if (typeof provider !== 'object' || provider === null) {
      throw new DeclarationError(
        markerOf(provider)
          ? 'write when(condition, candidate(provider)).'
          : 'it takes a provider object. On a class, use @Provides.',
      );
    }
    checkToken(provider.provide);
    checkOptions(options, CANDIDATE_OPTIONS);
    return withCandidateOptions(provider, options);
  });
}

import type { ClassProvider, ExistingProvider, FactoryProvider, ValueProvider } from '@nestjs/common';
import { install } from '../../boot/install.js';
import { CANDIDATE_OPTIONS, type CandidateOptions } from '../../declarations/candidate-options.js';
import { at, checkOptions, checkToken } from '../../declarations/checks.js';
import { markerOf, withCandidateOptions } from '../../declarations/entries.js';
import { nameOf } from '../../declarations/tokens.js';
import { DeclarationError } from '../../errors.js';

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
  install();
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

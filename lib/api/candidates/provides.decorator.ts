import { Scope } from '@nestjs/common';
import { CANDIDATE_OPTIONS } from '../../declarations/candidate-options.js';
import { checkOptions, checkToken, isList } from '../../declarations/checks.js';
import type { ProvidesOptions } from '../../declarations/class-declaration.js';
import { nameOf, type Token } from '../../declarations/tokens.js';
import { DeclarationError } from '../../errors.js';
import { isGlobalEnhancerToken } from '../../nest/core/core-tokens.js';
import { classOrMethodDecorator, type ClassOrMethodDecorator } from '../decorators.js';

const isScope = (value: unknown): boolean => [Scope.DEFAULT, Scope.REQUEST, Scope.TRANSIENT].includes(value as Scope);

/**
 * On a class: it is a candidate for the token, and stays injectable as itself.
 * On a method of a `@Configuration()` class: the method is a factory for the token.
 *
 * @example
 * @Provides(StorageAccess, { qualifier: 'regular' })
 * regular(@Value('storage.url') url: string): Promise<StorageAccess> { … }
 */
export function Provides(token: Token, options: ProvidesOptions = {}): ClassOrMethodDecorator {
  return classOrMethodDecorator('Provides', (declaration, isMethod) => {
    checkToken(token);
    checkOptions(
      options,
      isMethod ? { ...CANDIDATE_OPTIONS, scope: [isScope, 'a Scope'], inject: isList } : CANDIDATE_OPTIONS,
    );
    if (!isMethod && isGlobalEnhancerToken(token)) {
      throw new DeclarationError(
        `list { provide: ${nameOf(token)}, useClass } in "providers" instead. The conditions of the class apply there.`,
      );
    }
    if (declaration.provides.some((entry) => entry.token === token))
      throw new DeclarationError(`it names ${nameOf(token)} twice. Keep one.`);
    declaration.provides = [{ token, options }, ...declaration.provides];
  });
}

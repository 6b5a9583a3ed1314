import type { Type } from '@nestjs/common';
import { install } from '../../boot/install.js';
import { at, checkBareToken, checkOptions, isName } from '../../declarations/checks.js';
import { isErased, nameOf, qualifiedToken, type Token } from '../../declarations/tokens.js';
import { DeclarationError } from '../../errors.js';
import {
  injectionDecorator,
  isClassOrMethod,
  targetNameOf,
  type ClassOrMethodDecorator,
  type InjectionDecorator,
} from '../decorators.js';
import { optionDecorator } from './ranking.decorators.js';

function checkedToken(token: unknown, name: string): Type {
  checkOptions({ qualifier: name ?? null }, { qualifier: isName });
  return qualifiedToken(checkBareToken(token), name);
}

/**
 * The token of one candidate, for `inject`, `get`, `overrideProvider` and `onProvider`.
 *
 * @example
 * const mirror = app.get(qualified(StorageAccess, 'mirror'));
 */
export function qualified<T = unknown>(token: Token<T>, name: string): Type<T> {
  install();
  return at(`qualified(${nameOf(token)}, "${name}")`, () => checkedToken(token, name) as Type<T>);
}

/**
 * On a class or a `@Provides` method, this decorator names the candidate. On a parameter or a property, it injects the
 * candidate of that name. The token defaults to the declared type.
 */
export function Qualifier(name: string, ...token: [token?: Token]): ClassOrMethodDecorator & InjectionDecorator {
  const inject = injectionDecorator('Qualifier', ({ type }) => {
    if (token.length === 0 && isErased(type)) {
      throw new DeclarationError(
        'the declared type does not exist at run time, as with an interface, a union or a circular import. ' +
          `Name the token: @Qualifier('${name}', TOKEN), or declare an abstract class.`,
      );
    }
    return { token: checkedToken(token.length > 0 ? token[0] : type, name) };
  });
  return (target: object, key?: string | symbol, detail?: unknown): void => {
    if (!isClassOrMethod(key, detail)) return inject(target, key, detail as number);
    if (token.length > 0) {
      throw new DeclarationError(
        `@Qualifier on ${targetNameOf(target)} takes no token there. Use @Provides(token, { qualifier: '${name}' }).`,
      );
    }
    optionDecorator('Qualifier', { qualifier: name })(target, key as string, detail as PropertyDescriptor);
  };
}

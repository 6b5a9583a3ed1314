import type { FactoryProvider, Type } from '@nestjs/common';
import type { MethodDeclaration, ProvidesOptions } from '../declarations/class-declaration.js';
import { isErased, type Token } from '../declarations/tokens.js';
import { DeclarationError } from '../errors.js';
import { parameterTypes } from '../nest/metadata/injections.js';

type Method = (...args: unknown[]) => unknown;
type Methods = Record<string | symbol, Method>;

/**
 * Creates the `useFactory` provider that a `@Provides` method stands for. The factory's first argument is the instance
 * of the configuration class.
 */
export function factoryOfMethod(
  owner: { type: Type; token: Token },
  key: string | symbol,
  { parameters }: MethodDeclaration,
  provide: Token,
  { inject = [], scope }: ProvidesOptions,
): FactoryProvider {
  const site = `${owner.type.name}.${String(key)}`;
  const types = parameterTypes(owner.type.prototype as object, key);
  const declared = (owner.type.prototype as Methods)[key]?.length ?? 0;
  const length = Math.max(types.length, declared, inject.length, ...[...parameters.keys()].map((index) => index + 1));

  const tokens = Array.from({ length }, (_, index) => {
    const decorated = parameters.get(index);
    if (decorated && index < inject.length) {
      throw new DeclarationError(
        `Parameter ${index} of ${site} has both a decorator and an entry in "inject". Keep one.`,
      );
    }
    const token =
      decorated ?? (index < inject.length ? inject[index] : isErased(types[index]) ? undefined : types[index]);
    if (token === undefined) {
      throw new DeclarationError(
        `Parameter ${index} of ${site} has no token to inject: its type is an interface, a primitive or a union, ` +
          'or a circular import left it undefined. Use @Value, @Qualifier(name, token), @InjectAll or the "inject" option of @Provides.',
      );
    }
    return token as Token;
  });

  const useFactory = (configuration: Methods, ...args: unknown[]): unknown => (configuration[key] as Method)(...args);
  return { provide, useFactory, inject: [owner.token, ...tokens], scope };
}

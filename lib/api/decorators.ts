import { Inject, type Type } from '@nestjs/common';
import { install } from '../boot/install.js';
import { at } from '../declarations/checks.js';
import {
  declareClass,
  declareMethod,
  DOUBLE_INJECTION,
  type Declaration,
  type Place,
} from '../declarations/class-declaration.js';
import type { Token } from '../declarations/tokens.js';
import { DeclarationError } from '../errors.js';
import {
  dropOverriddenInjections,
  ownInjectionsOf,
  parameterTypes,
  propertyType,
} from '../nest/metadata/injections.js';

/** A decorator for a class or one of its methods. */
export type ClassOrMethodDecorator = ClassDecorator & MethodDecorator;

/** A decorator for a parameter or a property. */
export type InjectionDecorator = ParameterDecorator & PropertyDecorator;

type Key = string | symbol | undefined;

/** Names the target of a decorator for an error message, as `Class` or `Class.member`. */
export function targetNameOf(target: object, key?: Key): string {
  const { name } = typeof target === 'function' ? target : target.constructor;
  return key === undefined ? name : `${name}.${String(key)}`;
}

export const isClassOrMethod = (key: Key, detail: unknown): boolean =>
  key === undefined
    ? typeof detail !== 'number'
    : typeof (detail as PropertyDescriptor | undefined)?.value === 'function';

export function classOrMethodDecorator(
  name: string,
  declare: (declaration: Declaration, isMethod: boolean) => void,
): ClassOrMethodDecorator {
  return (target: object, key?: Key, descriptor?: unknown): void => {
    install();
    at(
      () => `@${name} on ${targetNameOf(target, key)}`,
      () => {
        if (!isClassOrMethod(key, descriptor) || (key !== undefined && typeof target === 'function')) {
          throw new DeclarationError(
            'it has no effect there. It belongs on a class, or on a method that is not static.',
          );
        }
        declare(key === undefined ? declareClass(target) : declareMethod(target, key), key !== undefined);
      },
    );
  };
}

export function classDecorator(name: string, declare: (type: Type) => void): ClassDecorator {
  return (target: object, key?: Key): void => {
    install();
    at(`@${name} on ${targetNameOf(target)}`, () => {
      if (key !== undefined) throw new DeclarationError('it belongs on the class itself.');
      declare(target as Type);
    });
  };
}

interface InjectionPoint {
  readonly site: string;
  /** The design type that the compiler emitted for the parameter or the property. */
  readonly type: unknown;
  /** The key of the property, if the decorator is on a property. */
  readonly property?: { readonly prototype: object; readonly key: string | symbol };
}

/**
 * Refuses a second injecting decorator on the same parameter or property. Nest would silently use whichever of the two
 * is written first.
 */
function claim(type: Type, place: Place, token: Token): void {
  const injects = (declareClass(type).injects ??= new Map<Place, Token>());
  if (injects.has(place) || ownInjectionsOf(type).some(([other]) => other === place))
    throw new DeclarationError(DOUBLE_INJECTION);
  injects.set(place, token);
}

/** Injects a token into a parameter of a constructor or of a `@Provides` method, or into a property. */
export function injectionDecorator(
  name: string,
  choose: (point: InjectionPoint) => { token: Token; key?: symbol },
): InjectionDecorator {
  return (target: object, key: Key, index?: unknown): void => {
    install();
    const owner = targetNameOf(target, key);
    const site = typeof index === 'number' ? `${owner} (parameter ${index})` : owner;
    at(`@${name} on ${site}`, () => {
      if (isClassOrMethod(key, index) || (key !== undefined && typeof target === 'function')) {
        throw new DeclarationError(
          'it has no effect there. It belongs on a parameter, or on a property that is not static.',
        );
      }
      if (typeof index !== 'number') {
        const property = { prototype: target, key: key as string | symbol };
        const chosen = choose({ site, type: propertyType(target, property.key), property });
        claim(target.constructor as Type, property.key, chosen.token);
        Inject(chosen.token)(target, chosen.key ?? property.key);
        return dropOverriddenInjections(target.constructor as Type);
      }
      const { token } = choose({ site, type: parameterTypes(target, key)[index] });
      if (key !== undefined) {
        const { parameters } = declareMethod(target, key);
        if (parameters.has(index)) throw new DeclarationError(DOUBLE_INJECTION);
        return void parameters.set(index, token);
      }
      claim(target as Type, index, token);
      Inject(token)(target, undefined, index);
    });
  };
}

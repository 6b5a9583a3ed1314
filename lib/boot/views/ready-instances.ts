import type { Type } from '@nestjs/common';
import { conditionalMethodsOf, declarationOf, type ClassDeclaration } from '../../declarations/class-declaration.js';
import { DeclarationError } from '../../errors.js';
import type { MethodKey } from '../../nest/methods/forwarder.js';
import { classOfInstance } from '../../nest/views/class-view.js';
import type { Application } from '../application.js';

// A ready instance is one that Nest does not construct, because it comes from a factory or a value. It is the application's
// own object, and gets no view. So it is refused if its class has a conditional method or a @Configured. The exception is
// a test's stub.

/** The key of a method, or `undefined` for the class itself. */
type Site = MethodKey | undefined;

export const configuredSitesOf = (declaration: ClassDeclaration | undefined): Site[] =>
  (declaration?.configured ?? []).map(({ point }) => point.method?.key);

/** Returns the conditional methods of a class, and the places that have a `@Configured`. */
export const declaredSitesOf = (declaration: ClassDeclaration | undefined): Site[] => [
  ...conditionalMethodsOf(declaration).map(([key]) => key),
  ...configuredSitesOf(declaration),
];

/** Whether an instance has a function of its own in the place of a method. */
export const isStubbed = (instance: object | undefined, site: Site): boolean =>
  instance !== undefined && site !== undefined && Object.hasOwn(instance, site);

export function ignoredDeclaration(type: Type, key: Site, origin = 'a factory or a value'): DeclarationError {
  const declaration = declarationOf(type);
  const isCondition = conditionalMethodsOf(declaration).some(([other]) => other === key);
  const site = `${isCondition ? 'The condition' : '@Configured'} on ${type.name}${key === undefined ? '' : `.${String(key)}`}`;
  return new DeclarationError(
    `${site} would be ignored, because its instance comes from ${origin}. ` +
      (declaration?.properties
        ? 'A @ConfigurationProperties class is given to Nest as a value: move that to another provider.'
        : `List ${type.name} itself in "providers", or behind useClass.`),
  );
}

/**
 * Throws if a declaration would be ignored on a ready instance. That is harmless in a unit test, which ignores conditions,
 * and in any other test if the method is stubbed. `sitesOf` selects the declarations that no view of the instance honours.
 */
export function refuseReadyInstance(
  instance: object,
  { test, options }: Pick<Application, 'test' | 'options'>,
  sitesOf = declaredSitesOf,
): void {
  const type = classOfInstance(instance);
  if (!type || (test && !options)) return;
  for (const site of sitesOf(declarationOf(type)))
    if (!test || !isStubbed(instance, site)) throw ignoredDeclaration(type, site);
}

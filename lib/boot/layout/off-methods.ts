import type { Type } from '@nestjs/common';
import { append } from '../../collections.js';
import { conditionalMethodsOf, declarationOf, hasMethodConditions } from '../../declarations/class-declaration.js';
import { DeclarationError } from '../../errors.js';
import type { ModuleNode } from '../../graph/graph.js';
import { classOf, isValueProvider } from '../../nest/metadata/providers.js';
import type { OffMethodsOf } from '../../nest/methods/hidden-methods.js';
import { isOnlyHook } from '../../nest/methods/method-roles.js';
import type { Plan } from '../../plan/plan.js';
import type { Problem } from '../../plan/problem.js';
import type { Wiring } from '../../plan/wiring/wiring.js';

/** Returns the methods that are off in a module, grouped by class. Classes that are off are left out. */
export function offMethodsIn({ members }: ModuleNode, plan: Plan): Map<Type, (string | symbol)[]> | undefined {
  let off: Map<Type, (string | symbol)[]> | undefined;
  for (const member of members) {
    const { method, owner } = member;
    if (method !== undefined && owner && plan.isOn(owner) && !plan.isOn(member))
      append((off ??= new Map()), owner.type, method);
  }
  return off;
}

function ignoredCondition(type: Type, method: string | symbol, origin: string): DeclarationError {
  return new DeclarationError(
    `The condition on ${type.name}.${String(method)} would be ignored, because its instance comes from ${origin}. ` +
      (declarationOf(type)?.properties
        ? 'A @ConfigurationProperties class is given to Nest as a value: move the method to another provider.'
        : `List ${type.name} itself in "providers", or behind useClass.`),
  );
}

/** The class of an instance. It is taken from the prototype, since a proxy may claim to have every key. */
const classOfInstance = (instance: object): Type | undefined =>
  (Object.getPrototypeOf(instance) as object | null)?.constructor as Type | undefined;

/**
 * Finds the providers that Nest is given as ready instances, although their class has conditional methods. Those methods
 * could not be hidden. The result of a `useFactory` is known only after the build, and is refused then.
 */
export function undecidedMethods(wiring: Wiring): Problem[] {
  return (hasMethodConditions() ? wiring.consumers : []).flatMap((member): Problem[] => {
    const provider = member.kind === 'provider' && wiring.isLive(member) && wiring.overrides.providerOf(member);
    if (!provider) return [];
    const value: unknown = isValueProvider(provider) ? provider.useValue : undefined;
    const bound = member.declaration?.properties && classOf(provider);
    const type = typeof value === 'object' && value !== null ? classOfInstance(value) : bound;
    const [[method] = []] = conditionalMethodsOf(declarationOf(type));
    if (!type || method === undefined) return [];
    return [{ kind: 'failure', subject: member, error: ignoredCondition(type, method, 'a factory or a value') }];
  });
}

/**
 * Creates the function that returns the off methods of an instance which a wiring has built. That function refuses an
 * instance whose conditional methods were never decided.
 */
export function offMethodsOf({ modules, plan }: Wiring): OffMethodsOf {
  const byKey = new Map(modules.map((module) => [module.identity.token, module]));
  return (key, instance, isConstructed) => {
    const type = classOfInstance(instance) as Type;
    const methods = conditionalMethodsOf(declarationOf(type));
    if (methods.length === 0) return undefined;
    const off = methods.flatMap(([method, { rules }]) => {
      // A test may have replaced the class with a subclass, which has the same conditions.
      const member = byKey
        .get(key)
        ?.members.find(
          (each) =>
            each.method === method &&
            each.rules.length === rules.length &&
            each.rules.every((rule, index) => rule === rules[index]) &&
            !!each.owner?.type &&
            instance instanceof each.owner.type &&
            plan.isOn(each.owner),
        );
      if (member && isConstructed) return plan.isOn(member) ? [] : [method];
      throw ignoredCondition(type, method, isConstructed ? "a test's override" : 'a factory or a value');
    });
    const hidden = off.find((method) => !isOnlyHook(instance, method));
    if (hidden === undefined || Object.isExtensible(instance)) return off;
    throw new DeclarationError(
      `${type.name}.${String(hidden)} is off, but cannot be hidden on an instance that is frozen or sealed. Put the condition on the class.`,
    );
  };
}

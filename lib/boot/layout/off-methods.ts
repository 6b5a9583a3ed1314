import type { Type } from '@nestjs/common';
import { append } from '../../collections.js';
import { conditionalMethodsOf, declarationOf } from '../../declarations/class-declaration.js';
import { DeclarationError } from '../../errors.js';
import type { ModuleNode } from '../../graph/graph.js';
import type { OffMethodsOf } from '../../nest/methods/hidden-methods.js';
import { isOnlyHook } from '../../nest/methods/method-roles.js';
import type { Plan } from '../../plan/plan.js';
import type { Wiring } from '../../plan/wiring/wiring.js';

/** The methods that are off in a module, by the classes that are on. */
export function offMethodsIn({ members }: ModuleNode, plan: Plan): Map<Type, (string | symbol)[]> | undefined {
  let off: Map<Type, (string | symbol)[]> | undefined;
  for (const member of members) {
    const { method, owner } = member;
    if (method !== undefined && owner && plan.isOn(owner) && !plan.isOn(member))
      append((off ??= new Map()), owner.type, method);
  }
  return off;
}

/** Tells the off methods of what was built by a wiring, and refuses an instance whose methods were not decided. */
export function offMethodsOf({ modules, plan }: Wiring): OffMethodsOf {
  const byKey = new Map(modules.map((module) => [module.identity.token, module]));
  return (key, instance, isConstructed) => {
    // Asking the prototype spares a proxy that claims every key.
    const type = (Object.getPrototypeOf(instance) as object | null)?.constructor as Type | undefined;
    const methods = conditionalMethodsOf(declarationOf(type));
    if (methods.length === 0) return undefined;
    const off = methods.flatMap(([method, { rules }]) => {
      // A test may have put a subclass in the place of the class, with the same conditions.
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
      throw new DeclarationError(
        `The condition on ${type?.name}.${String(method)} would be ignored, because its instance comes from ${isConstructed ? "a test's override" : 'a factory or a value'}. ` +
          (declarationOf(type)?.properties
            ? 'A @ConfigurationProperties class is given to Nest as a value: move the method to another provider.'
            : `List ${type?.name} itself in "providers", or behind useClass.`),
      );
    });
    const hidden = off.find((method) => !isOnlyHook(instance, method));
    if (hidden === undefined || Object.isExtensible(instance)) return off;
    throw new DeclarationError(
      `${type?.name}.${String(hidden)} is off, but cannot be hidden on an instance that is frozen or sealed. Put the condition on the class.`,
    );
  };
}

import type { Type } from '@nestjs/common';
import { append, groupBy } from '../../collections.js';
import { conditionalMethodsOf, declarationOf } from '../../declarations/class-declaration.js';
import type { Member, ModuleNode } from '../../graph/graph.js';
import type { MethodKey } from '../../nest/methods/forwarder.js';
import { withGenerated } from '../../nest/methods/generated-methods.js';
import type { Plan } from '../../plan/plan.js';
import { ignoredDeclaration, isStubbed } from './ready-instances.js';

/** Returns the methods that are off in a module, grouped by class. Classes that are off are left out. */
export function offMethodsIn({ members }: ModuleNode, plan: Plan): Map<Type, MethodKey[]> | undefined {
  let off: Map<Type, MethodKey[]> | undefined;
  for (const member of members) {
    const { kind, method, owner } = member;
    if (kind !== 'method' || !owner?.type || !plan.isOn(owner) || plan.isOn(member)) continue;
    for (const key of withGenerated(owner.type, [method as MethodKey])) append((off ??= new Map()), owner.type, key);
  }
  return off;
}

/** Finds the members that stand for the methods of the classes in one module. */
export class MethodMembers {
  private readonly all: readonly Member[];
  private readonly byOwner: Map<Member | undefined, Member[]>;

  constructor(
    { members }: ModuleNode,
    private readonly plan: Plan,
  ) {
    this.all = members.filter(({ method }) => method !== undefined);
    this.byOwner = groupBy(this.all, ({ owner }) => owner);
  }

  of(owner: Member, key: MethodKey): Member | undefined {
    return this.byOwner.get(owner)?.find(({ method }) => method === key);
  }

  /**
   * Returns the off methods of the class that is built for a member. A test may have replaced the listed class with a
   * subclass, which has the same conditions. Throws if the class has other conditions, since nothing has decided those,
   * unless `stub` has its own function for that method.
   */
  offMethodsOf(type: Type, owner: Member, stub?: object): MethodKey[] {
    const off = conditionalMethodsOf(declarationOf(type)).flatMap(([key, { rules }]) => {
      const decides = (member: Member): boolean =>
        member.method === key &&
        member.rules.length === rules.length &&
        member.rules.every((rule, index) => rule === rules[index]) &&
        this.plan.isOn(member.owner as Member);
      const member = this.byOwner.get(owner)?.find(decides) ?? this.all.find(decides);
      if (!member && !isStubbed(stub, key)) throw ignoredDeclaration(type, key, "a test's override");
      return !member || this.plan.isOn(member) ? [] : [key];
    });
    return withGenerated(type, off);
  }
}

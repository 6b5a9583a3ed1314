import { hasOnlyConditions } from '../declarations/class-declaration.js';
import type { Graph, Member, Subject } from './graph.js';

function declaresOnlyConditions({ declaration, rules }: Member): boolean {
  const { rules: own, provides = [], options = {}, methods, ...more } = declaration ?? {};
  return (
    rules === own &&
    provides.length + Object.keys(options).length === 0 &&
    [...(methods?.values() ?? [])].every(hasOnlyConditions) &&
    !Object.values(more).some(Boolean)
  );
}

/** The classes that a unit test lists itself, as those of `nest generate` do. Their conditions are beside the point. */
export function classesUnderTest({ root, modules }: Graph): Set<Subject> {
  const listed = new Set(
    root.members.filter(({ kind, provider, type }) => kind !== 'enhancer' && provider === type).map(({ type }) => type),
  );
  const isListed = (member: Member): boolean =>
    listed.has(member.type) && (member.module === root || member.kind === 'enhancer');
  const members = modules.flatMap((module) => module.members);
  const classes = new Set(members.filter((member) => isListed(member) && declaresOnlyConditions(member)));
  return new Set([
    ...classes,
    ...members.filter(({ kind, owner }) => kind === 'method' && classes.has(owner as Member)),
  ]);
}

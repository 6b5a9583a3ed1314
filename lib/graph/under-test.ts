import type { Graph, Member, Subject } from './graph.js';

function hasOnlyConditions({ declaration, rules }: Member): boolean {
  const { rules: own, provides = [], options = {}, ...more } = declaration ?? {};
  return (
    rules === own &&
    rules.length > 0 &&
    provides.length + Object.keys(options).length === 0 &&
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
  return new Set(
    modules.flatMap(({ members }) => members).filter((member) => isListed(member) && hasOnlyConditions(member)),
  );
}

import { injectionsOfAll, valuesAmong } from './declarations.js';
import type { Graph, Member, Subject } from './graph.js';

/**
 * What a unit test lists itself, as those of `nest generate` do, with the methods, products and enhancers of its classes.
 * Their own conditions are beside the point. A `when()` was written for the test, and so is not skipped.
 */
export function classesUnderTest({ root, modules }: Graph): Set<Subject> {
  const isListed = (member: Member): boolean =>
    member.owner ? isListed(member.owner) : member.rules.length === (member.declaration?.rules.length ?? 0);
  const listed = root.members.filter(isListed);
  const types = new Set(listed.flatMap(({ type }) => type ?? []));
  const enhancers = modules.flatMap(({ members }) =>
    members.filter(({ kind, type }) => kind === 'enhancer' && type && types.has(type)),
  );
  return new Set([...listed, ...enhancers]);
}

/** Whether any of them has a `@Value` or is a `@ConfigurationProperties` class. Otherwise a test's `ConfigService` is left alone. */
export function readsValues(underTest: ReadonlySet<Subject>): boolean {
  const members = [...underTest] as Member[];
  return members.some(({ declaration }) => declaration?.properties) || valuesAmong(injectionsOfAll(members)).length > 0;
}

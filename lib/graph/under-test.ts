import { injectionsOfAll, valuesAmong } from './declarations.js';
import type { Graph, Member, Subject } from './graph.js';

/**
 * Returns the classes that a unit test lists directly, as the tests from `nest generate` do, together with their
 * methods, products and enhancers. The conditions on those classes are ignored. A `when()` was written for the test
 * itself, so it still applies.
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

/**
 * Whether any class under test has a `@Value` or a `@Configured`, or is a `@ConfigurationProperties` class. If none has, the test's
 * `ConfigService` is left alone.
 */
export function readsValues(underTest: ReadonlySet<Subject>): boolean {
  const members = [...underTest] as Member[];
  return (
    members.some(({ declaration }) => declaration?.properties ?? declaration?.configured) ||
    valuesAmong(injectionsOfAll(members)).length > 0
  );
}

import { declarationOf } from '../declarations/class-declaration.js';
import { markerOf, misplacedMarker } from '../declarations/entries.js';
import { nameOf, requestOf } from '../declarations/tokens.js';
import { DeclarationError } from '../errors.js';
import { describe, isCandidate, readAll, subjectsOf, type Graph, type Member, type Subject } from './graph.js';

// An application that uses the library without forRoot() is refused, so that no declaration is ever ignored.

function needsRoot(subject: Subject): boolean {
  if (subject.kind === 'import') return subject.rules.length > 0 && !subject.module.call?.standalone;
  if (subject.declaration || subject.rules.length > 0) return true;
  return subject.kind === 'module'
    ? Boolean(subject.call && !subject.call.standalone)
    : isCandidate(subject) || !!requestOf(subject.token);
}

export function usesLibrary(graph: Graph): boolean {
  if (graph.modules.some(({ call }) => call)) return true;
  readAll(graph);
  return subjectsOf(graph).some(needsRoot);
}

function missingRoot(what: string): DeclarationError {
  return new DeclarationError(
    `${what} uses nestjs-conditional, but the application was started without ConditionalModule.forRoot(), so that would be ignored. ` +
      'Import ConditionalModule.forRoot() in the root module: directly, and not behind a condition, a promise or a lazy module.',
  );
}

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

export function refuseWithoutRoot(graph: Graph, underTest: ReadonlySet<Subject>): void {
  readAll(graph);
  const subject = subjectsOf(graph).find((other) => needsRoot(other) && !underTest.has(other));
  if (subject) throw missingRoot(describe(subject));
}

/** For classes that Nest is about to build in an application that has no plan. */
export function refuseUnplanned(types: Iterable<unknown>): void {
  for (const type of types) {
    const marker = markerOf(type);
    if (marker) throw misplacedMarker(`when(${marker.rule.description})`);
    if (declarationOf(type)) throw missingRoot(nameOf(type));
  }
}

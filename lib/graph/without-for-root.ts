import { declarationOf } from '../declarations/class-declaration.js';
import { markerOf, misplacedMarker } from '../declarations/entries.js';
import { nameOf, requestOf } from '../declarations/tokens.js';
import { DeclarationError } from '../errors.js';
import { describe, isCandidate, readAll, subjectsOf, type Graph, type Subject } from './graph.js';

// Whether a subject needs `forRoot()`. An application that uses the library without that call is refused, so that no
// declaration is ever ignored.

function needsForRoot(subject: Subject): boolean {
  if (subject.kind === 'import') return subject.rules.length > 0 && !subject.module.call?.standalone;
  if (subject.declaration || subject.rules.length > 0) return true;
  return subject.kind === 'module'
    ? Boolean(subject.call && !subject.call.standalone)
    : isCandidate(subject) || !!requestOf(subject.token);
}

export function usesLibrary(graph: Graph): boolean {
  if (graph.modules.some(({ call }) => call)) return true;
  readAll(graph);
  return subjectsOf(graph).some(needsForRoot);
}

function missingForRoot(what: string): DeclarationError {
  return new DeclarationError(
    `${what} uses nestjs-conditional, but the application was started without ConditionalModule.forRoot(), so that would be ignored. ` +
      'Import ConditionalModule.forRoot() in the root module: directly, and not behind a condition or in a lazy module.',
  );
}

export function refuseWithoutForRoot(graph: Graph, underTest: ReadonlySet<Subject>): void {
  readAll(graph);
  const subject = subjectsOf(graph).find((other) => needsForRoot(other) && !underTest.has(other));
  if (subject) throw missingForRoot(describe(subject));
}

/** Refuses classes that have declarations, when Nest is about to build them in an application that has no plan. */
export function refuseUnplanned(types: Iterable<unknown>): void {
  for (const type of types) {
    const marker = markerOf(type);
    if (marker) throw misplacedMarker(`when(${marker.rule.description})`);
    if (declarationOf(type)) throw missingForRoot(nameOf(type));
  }
}

import { declarationOf } from '../declarations/class-declaration.js';
import { markerOf, misplacedMarker } from '../declarations/entries.js';
import { nameOf } from '../declarations/tokens.js';
import { DeclarationError } from '../errors.js';
import { describe, subjectsOf, type Graph, type Subject } from '../graph/graph.js';

// A declaration is honoured or the boot is refused.

function needsRoot(subject: Subject): boolean {
  if (subject.kind !== 'import') return subject.declares !== undefined;
  return subject.rules.length > 0 && !subject.module.bundle?.standalone;
}

export const declaresAnything = (graph: Graph): boolean =>
  graph.modules.some(({ bundle }) => bundle) || subjectsOf(graph).some(needsRoot);

function missingRoot(what: string): DeclarationError {
  return new DeclarationError(
    `${what} uses nestjs-conditional, but the application was started without ConditionalModule.forRoot(), so that would be ignored. ` +
      'Import ConditionalModule.forRoot() in the root module: directly, and not behind a condition, a promise or a lazy module.',
  );
}

/** A generated unit test lists the class that it tests, whose conditions are then beside the point. */
export function skipConditionsOfListedClasses({ root, modules }: Graph): void {
  const listed = new Set(
    root.members.filter(({ kind, provider, type }) => kind !== 'enhancer' && provider === type).map(({ type }) => type),
  );
  for (const member of modules.flatMap(({ members }) => members)) {
    const isListed = listed.has(member.type) && (member.module === root || member.kind === 'enhancer');
    if (isListed && member.declares === 'conditions') Object.assign(member, { rules: [], declares: undefined });
  }
}

export function refuseWithoutRoot(graph: Graph): void {
  const subject = subjectsOf(graph).find(needsRoot);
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

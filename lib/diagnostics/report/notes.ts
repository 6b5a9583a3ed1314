import { baseOf, isListTokenInUse, nameOf, requestOf, type Token } from '../../declarations/tokens.js';
import { describe, moduleOf } from '../../graph/graph.js';
import { liveInjectionsOf } from '../../plan/wiring/consumers.js';
import type { Wiring } from '../../plan/wiring/wiring.js';
import { liveMethodsIn, type SeenClassOf } from './idle-handlers.js';

// A note is about something that is often a mistake and can be intended. It is never logged, and never stops a start.

export interface Note {
  /** An id that is the same in every configuration that has the note. */
  readonly id: string;
  /** The token whose candidates the note is about, if there is one. */
  readonly token?: Token;
  readonly message: () => string;
}

function aboutIdleHandlers(wiring: Wiring, seenClassOf: SeenClassOf): Note[] {
  return liveMethodsIn(wiring, seenClassOf).flatMap(({ kind, name, consumer, whyIdle }): Note | [] => {
    const id = `${kind} ${name} (in ${moduleOf(consumer).name})`;
    return whyIdle ? { id, message: () => `The ${id} is on and will never run, because ${whyIdle()}.` } : [];
  });
}

/** Notes the candidates that are on, and that a list or a map lacks only because its module does not see them. */
function aboutUnseenCandidates(wiring: Wiring): Note[] {
  return (isListTokenInUse() ? liveInjectionsOf(wiring) : []).flatMap(({ consumer, dependencies }) =>
    dependencies.flatMap(({ token }): Note[] => {
      const isList = token !== undefined && requestOf(token)?.kind === 'all';
      const resolution = isList && wiring.resolveWithOverrides(moduleOf(consumer), token, consumer);
      if (!resolution || resolution.kind !== 'list') return [];
      // The same class may be listed in the consumer's own module too.
      const held = new Set([consumer, ...resolution.members].flatMap((each) => [each, each.type ?? each]));
      const visible = new Set(wiring.visible(moduleOf(consumer), token));
      const unseen = wiring
        .live(token)
        .filter((each) => !visible.has(each) && !held.has(each.member.type ?? each.member));
      return unseen.map(({ member }) => {
        const id = `list of ${nameOf(baseOf(token))} in ${describe(consumer)} lacks ${describe(member)}`;
        const fix = 'Give that candidate the option global: true, or export it and import its module.';
        return { id, token: baseOf(token), message: () => `The ${id}, which is on but not visible there. ${fix}` };
      });
    }),
  );
}

export function notesOf(wiring: Wiring, seenClassOf: SeenClassOf): Note[] {
  const notes = [...aboutIdleHandlers(wiring, seenClassOf), ...aboutUnseenCandidates(wiring)];
  return [...new Map(notes.map((note) => [note.id, note])).values()];
}

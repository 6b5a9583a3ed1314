import { groupBy } from '../../collections.js';
import { redact } from '../../properties/values/redaction.js';
import type { LiveHandler, Part, Snapshot, Winner } from './snapshot.js';

export type Side = 'from' | 'to';

interface State {
  readonly active: boolean;
  readonly reasons: readonly string[];
}

export interface Differences {
  readonly entries: (Pick<Part, 'name' | 'kind' | 'module'> & Record<Side, State>)[];
  readonly winners: (Omit<Winner, 'winner'> & Record<Side, string | null>)[];
  readonly handlers: (LiveHandler & { readonly only: Side })[];
  readonly warnings: { readonly message: string; readonly only: Side }[];
}

/** The items that `others` has no counterpart for. Items that are alike are counted. */
function surplus<T>(items: readonly T[], others: readonly T[], keyOf: (item: T) => string): T[] {
  const counterparts = groupBy(others, keyOf);
  return items.filter((item) => counterparts.get(keyOf(item))?.pop() === undefined);
}

/** What is on in `here` alone, with why it is on, and why it is not on `there`. */
function onlyOn(here: Snapshot, there: Snapshot): { part: Part; on: State; off: State }[] {
  const keyOf = ({ key }: Part): string => key;
  const activeIn = ({ parts }: Snapshot): Part[] => parts.filter(({ active, isImport }) => active && !isImport);
  const [own, others] = [groupBy(here.parts, keyOf), groupBy(there.parts, keyOf)];
  const lineageOf = (part: Part): string[] => {
    const keys = [part.key];
    for (let key = part.parent; key !== undefined && !keys.includes(key); key = own.get(key)?.[0]?.parent)
      keys.push(key);
    return keys;
  };
  const reasonsIn = (parts: typeof own, keys: string[], fits: (part: Part) => boolean): readonly string[] =>
    keys.flatMap((key) => parts.get(key) ?? []).find((part) => part.reasons.length > 0 && fits(part))?.reasons ?? [];
  return surplus(activeIn(here), activeIn(there), keyOf).map((part) => {
    const keys = lineageOf(part);
    // A factory or an importWhen that is on may have given something else.
    const mayExplain = ({ active, kind, isImport }: Part): boolean => !active || kind === 'factory' || isImport;
    const reasons = part.reasons.length > 0 ? part.reasons : reasonsIn(own, keys, ({ active }) => active);
    return {
      part,
      on: { active: true, reasons },
      off: { active: false, reasons: reasonsIn(others, keys, mayExplain) },
    };
  });
}

function winnersBetween(from: Snapshot, to: Snapshot): Differences['winners'] {
  const keyOf = ({ token, consumer }: Winner): string => JSON.stringify([token, consumer]);
  const later = groupBy(to.winners, keyOf);
  const changes = from.winners.flatMap((earlier) => {
    const { winner, ...place } = earlier;
    const other = later.get(keyOf(earlier))?.shift();
    return other && other.winner !== winner ? [{ ...place, from: winner, to: other.winner }] : [];
  });
  const general = changes.filter(({ consumer }) => consumer === undefined);
  // A consumer is named only where it fares otherwise than the application as a whole.
  return changes.filter(
    ({ token, consumer, from, to }) =>
      consumer === undefined || !general.some((each) => each.token === token && each.from === from && each.to === to),
  );
}

export function differencesBetween(from: Snapshot, to: Snapshot): Differences {
  const placeOf = ({ name, kind, module }: Part): Pick<Part, 'name' | 'kind' | 'module'> => ({ name, kind, module });
  const onOneSide = <T>(listOf: (snapshot: Snapshot) => readonly T[]): [T, Side][] => [
    ...surplus(listOf(to), listOf(from), JSON.stringify).map((item): [T, Side] => [item, 'to']),
    ...surplus(listOf(from), listOf(to), JSON.stringify).map((item): [T, Side] => [item, 'from']),
  ];
  return {
    entries: [
      ...onlyOn(to, from).map(({ part, on, off }) => ({ ...placeOf(part), from: off, to: on })),
      ...onlyOn(from, to).map(({ part, on, off }) => ({ ...placeOf(part), from: on, to: off })),
    ],
    winners: winnersBetween(from, to),
    // A route's path may be made of a variable.
    handlers: onOneSide(({ handlers }) => handlers).map(([{ route, ...handler }, only]) => ({
      ...handler,
      ...(route === undefined ? {} : { route: redact(route, []) }),
      only,
    })),
    warnings: onOneSide(({ warnings }) => warnings).map(([message, only]) => ({ message, only })),
  };
}

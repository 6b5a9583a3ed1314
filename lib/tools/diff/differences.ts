import { groupBy } from '../../collections.js';
import { redact } from '../../properties/values/redaction.js';
import type { ConfiguredRead, LiveHandler, Part, Snapshot, Winner } from './snapshot.js';

export type Side = 'from' | 'to';

interface State {
  readonly active: boolean;
  readonly reasons: readonly string[];
}

export interface Differences {
  readonly entries: (Pick<Part, 'name' | 'kind' | 'module'> & Record<Side, State>)[];
  readonly winners: (Omit<Winner, 'winner'> & Record<Side, string | null>)[];
  readonly handlers: (LiveHandler & { readonly only: Side })[];
  /** The keys that a `@Configured` reads on both sides, with different values. The field is absent if there are none. */
  readonly configured?: Omit<ConfiguredRead, 'digest'>[];
  readonly warnings: { readonly message: string; readonly only: Side }[];
}

/** Returns the items that have no counterpart in `others`. Equal items are matched one to one. */
function surplus<T>(items: readonly T[], others: readonly T[], matchKey: (item: T) => string): T[] {
  const counterparts = groupBy(others, matchKey);
  return items.filter((item) => counterparts.get(matchKey(item))?.pop() === undefined);
}

/** Returns the parts that are on only in `here`, each with the reason why it is on there and off in `there`. */
function onlyOn(here: Snapshot, there: Snapshot): { part: Part; on: State; off: State }[] {
  const partKey = ({ key }: Part): string => key;
  const activeIn = ({ parts }: Snapshot): Part[] => parts.filter(({ active, isImport }) => active && !isImport);
  const [own, others] = [groupBy(here.parts, partKey), groupBy(there.parts, partKey)];
  const lineageOf = (part: Part): string[] => {
    const keys = [part.key];
    for (let key = part.parent; key !== undefined && !keys.includes(key); key = own.get(key)?.[0]?.parent)
      keys.push(key);
    return keys;
  };
  const reasonsIn = (parts: typeof own, keys: string[], fits: (part: Part) => boolean): readonly string[] =>
    keys.flatMap((key) => parts.get(key) ?? []).find((part) => part.reasons.length > 0 && fits(part))?.reasons ?? [];
  return surplus(activeIn(here), activeIn(there), partKey).map((part) => {
    const keys = lineageOf(part);
    // A factory or an importWhen that is on may have returned something else.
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
  const injectionKey = ({ token, consumer }: Winner): string => JSON.stringify([token, consumer]);
  const later = groupBy(to.winners, injectionKey);
  const changes = from.winners.flatMap((earlier) => {
    const { winner, ...place } = earlier;
    const other = later.get(injectionKey(earlier))?.shift();
    return other && other.winner !== winner ? [{ ...place, from: winner, to: other.winner }] : [];
  });
  const general = changes.filter(({ consumer }) => consumer === undefined);
  // A consumer is named only if its winner changes in another way than the winner of the whole application.
  return changes.filter(
    ({ token, consumer, from, to }) =>
      consumer === undefined || !general.some((each) => each.token === token && each.from === from && each.to === to),
  );
}

function configuredBetween(from: Snapshot, to: Snapshot): NonNullable<Differences['configured']> {
  const readKey = ({ name, module, key }: ConfiguredRead): string => JSON.stringify([name, module, key]);
  const later = groupBy(to.configured, readKey);
  const changed = from.configured.filter((read) =>
    later.get(readKey(read))?.every(({ digest }) => digest !== read.digest),
  );
  return [...new Map(changed.map((read) => [readKey(read), read])).values()].map(({ name, module, key }) => ({
    name,
    module,
    key,
  }));
}

export function differencesBetween(from: Snapshot, to: Snapshot): Differences {
  const configured = configuredBetween(from, to);
  const placeOf = ({ name, kind, module }: Part): Pick<Part, 'name' | 'kind' | 'module'> => ({ name, kind, module });
  // One route may be redacted differently on the two sides, since other values are hidden there.
  const matchKey = (item: unknown): string =>
    JSON.stringify(item, (field, value: unknown) => (field === 'redactedRoute' ? undefined : value));
  const onOneSide = <T>(listOf: (snapshot: Snapshot) => readonly T[]): [T, Side][] => [
    ...surplus(listOf(to), listOf(from), matchKey).map((item): [T, Side] => [item, 'to']),
    ...surplus(listOf(from), listOf(to), matchKey).map((item): [T, Side] => [item, 'from']),
  ];
  return {
    entries: [
      ...onlyOn(to, from).map(({ part, on, off }) => ({ ...placeOf(part), from: off, to: on })),
      ...onlyOn(from, to).map(({ part, on, off }) => ({ ...placeOf(part), from: on, to: off })),
    ],
    winners: winnersBetween(from, to),
    // The path of a route may be computed from a variable.
    handlers: onOneSide(({ handlers }) => handlers).map(([{ route, redactedRoute, ...handler }, only]) => ({
      ...handler,
      ...(route === undefined ? {} : { route: redact(redactedRoute ?? route, []) }),
      only,
    })),
    ...(configured.length > 0 && { configured }),
    warnings: onOneSide(({ warnings }) => warnings).map(([message, only]) => ({ message, only })),
  };
}

import type { Snapshot } from './snapshot.js';

// A package may make up a token or a class name in any form. Such a name differs between the two sides of a diff, although
// their wiring is the same.

/** Applies a replacement to every name and message of a snapshot. */
export function renamed(snapshot: Snapshot, replace: (text: string) => string): Snapshot {
  const isName = (field: string): boolean => !['digest', 'route', 'redactedRoute', 'kind'].includes(field);
  return JSON.parse(JSON.stringify(snapshot), (field, value: unknown) =>
    typeof value === 'string' && isName(field) ? replace(value) : value,
  ) as Snapshot;
}

const namesOnlyIn = (here: Snapshot, there: Snapshot): string[] => {
  const known = new Set(there.doubtfulNames);
  return here.doubtfulNames.filter((name) => !known.has(name));
};

/** Whether a side has a name that the other lacks, and that may be made up. */
export const mayHaveMadeUpNames = (from: Snapshot, to: Snapshot): boolean =>
  namesOnlyIn(from, to).length + namesOnlyIn(to, from).length > 0;

/** Hides the names of a snapshot that a second process with the same variables does not have. */
export function withoutMadeUpNames(snapshot: Snapshot, again: Snapshot): Snapshot {
  const names = namesOnlyIn(snapshot, again).sort((a, b) => b.length - a.length);
  return renamed(snapshot, (text) => names.reduce((rest, name) => rest.replaceAll(name, '…'), text));
}

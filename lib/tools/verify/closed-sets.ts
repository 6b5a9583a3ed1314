import { closedSetsOfModules, closedSetsOfValues, declarationsIn } from '../../graph/declarations.js';
import type { Graph, Subject } from '../../graph/graph.js';
import type { Wiring } from '../../plan/wiring/wiring.js';
import type { Property } from '../../properties/property-lookup.js';
import { allowedValueOf, isSetOf, type ClosedSet } from '../../properties/values/closed-set.js';
import { AS_CONFIGURED } from './combination.js';
import type { UserFunctionRegistry } from './user-function-registry.js';

/** The closed sets that are known so far. `general` are those among them that no condition stands before. */
export interface KnownSets {
  readonly all: readonly ClosedSet[];
  readonly general: readonly ClosedSet[];
}

export function knownSetsOf(graph: Graph, functions: UserFunctionRegistry, { plan }: Wiring): KnownSets {
  const { values } = declarationsIn(graph);
  const setsWhere = (isWanted: (subject: Subject | undefined) => boolean): ClosedSet[] => [
    ...closedSetsOfModules(graph.modules.filter(isWanted)),
    ...closedSetsOfValues(
      values.flatMap(({ request, consumer }) => (request.oneOf && isWanted(consumer) ? request : [])),
    ),
    ...functions.all.flatMap((fn) =>
      fn.closedSets.size > 0 && isWanted(functions.subjectOf(fn)) ? [...fn.closedSets.values()] : [],
    ),
  ];
  return { all: setsWhere(() => true), general: setsWhere((subject) => subject !== undefined && plan.isOn(subject)) };
}

/** Returns the values of the sets of a property as text, as a variable would give them. */
export const textsOfSets = (sets: readonly ClosedSet[], name: string): string[] => [
  ...new Set(sets.flatMap((set) => (isSetOf(set, name) ? set.values.map(String) : []))),
];

/** Returns the choices of a property that has a closed set: as it is configured, unset, and each of the other values. */
export function choicesOfSets(sets: readonly ClosedSet[], configured: Property, isDerived: boolean): unknown[] {
  const others = textsOfSets(sets, configured.name).filter(
    (text) => isDerived || allowedValueOf([text], configured) === undefined,
  );
  return [AS_CONFIGURED, ...(configured.value === undefined && !isDerived ? [] : [undefined]), ...others];
}

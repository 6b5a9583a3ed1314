import { getOrCreate } from '../collections.js';
import { DeclarationError } from '../errors.js';
import { closedSetsOfModules, closedSetsOfValues, declarationsIn } from '../graph/declarations.js';
import { describe, type Graph } from '../graph/graph.js';
import { NONE } from '../nest/metadata/metadata.js';
import type { PlanResult } from '../plan/decide.js';
import type { Problem } from '../plan/problem.js';
import { valueRequestsOf } from '../plan/wiring/consumers.js';
import type { Wiring } from '../plan/wiring/wiring.js';
import type { Environment } from '../properties/environment.js';
import { pathKey } from '../properties/names/property-names.js';
import {
  allowedValueOf,
  ClosedSetError,
  isSetOf,
  listOfAllowed,
  type ClosedSet,
} from '../properties/values/closed-set.js';
import { booleanOf, isSet } from '../properties/values/values.js';

// Checks the properties that have a closed set of values, and the conditions on them.

/** The closed sets of one analysis. */
export interface ClosedSets {
  /** The sets that the present values have to be in. */
  readonly inForce: readonly ClosedSet[];
  /**
   * The sets that hold for every reader of their property. That of a `@Value` or a `value()` behind a condition does not,
   * since the condition may be what selects its values.
   */
  readonly general: readonly ClosedSet[];
}

export function closedSetsOf(unconditional: Wiring, wiring: Wiring, { calls }: PlanResult): ClosedSets {
  // The sets of the application hold for the conditions of a lazy module too.
  const ofModules = closedSetsOfModules(
    wiring.graph.modules.filter((module) => module.call && wiring.plan.isOn(module)),
  );
  const ofFactories = calls.flatMap(({ subject, log }) => (unconditional.plan.isOn(subject) ? log.closedSets() : []));
  const ofValues = closedSetsOfValues(valueRequestsOf(wiring));
  const ofUnconditionalValues = ofValues.length > 0 ? closedSetsOfValues(valueRequestsOf(unconditional)) : NONE;
  return { inForce: [...ofModules, ...ofValues], general: [...ofModules, ...ofUnconditionalValues, ...ofFactories] };
}

/** Finds the properties whose values are outside their sets. */
export function valuesOutside(sets: readonly ClosedSet[], environment: Environment): Problem[] {
  const problems = new Map<string, Problem>();
  for (const set of sets) {
    const property = environment.property(set.name);
    if (property.value === undefined || property.isNumbered || allowedValueOf(set.values, property) !== undefined)
      continue;
    const error = new ClosedSetError(set, property);
    getOrCreate(problems, pathKey(set.name), (): Problem => ({
      kind: 'closed-set',
      key: set.name,
      isOfValue: true,
      error,
    }));
  }
  return [...problems.values()];
}

/** Finds each `@Value` whose default is a value that its property can never have. */
export function defaultsOutside(sets: readonly ClosedSet[], graph: Graph): Problem[] {
  return (sets.length > 0 ? declarationsIn(graph).values : []).flatMap(({ request, consumer }): Problem | [] => {
    const value = request.fallback?.value;
    const set = sets.find(
      (each) => isSetOf(each, request.name) && allowedValueOf(each.values, { value }) === undefined,
    );
    if (!set || !isSet(value) || Array.isArray(value)) return [];
    const error = new DeclarationError(
      `The default of ${request.site} is a value that ${set.site} does not allow for "${set.name}". Use one of ${listOfAllowed(set.values)}.`,
    );
    return { kind: 'closed-set', key: set.name, isOfValue: false, subject: consumer, error };
  });
}

/** Finds the conditions, whether they are on or off, that compare a property with a value that it can never have. */
export function conditionsOutside(sets: readonly ClosedSet[], graph: Graph): Problem[] {
  return (sets.length > 0 ? declarationsIn(graph).conditions : []).flatMap(({ rule, subject }) =>
    rule.inputs.flatMap((input): Problem | [] => {
      if (input.kind !== 'property') return [];
      const isAllowed = ({ values }: ClosedSet, value: string): boolean =>
        allowedValueOf(values, { value }) !== undefined ||
        values.some(
          (allowed) =>
            booleanOf(allowed) !== undefined && booleanOf(allowed) === booleanOf(value) && input.holdsFor(allowed),
        );
      const named = [...input.values, ...(input.items ?? [])];
      const set = sets.find((each) => isSetOf(each, input.name) && !named.every((value) => isAllowed(each, value)));
      if (!set) return [];
      const error = new DeclarationError(
        `The condition ${rule.description} of ${describe(subject)} names a value that ${set.site} does not allow for "${set.name}". ` +
          `Use one of ${listOfAllowed(set.values)}, or add the value to "oneOf".`,
      );
      return { kind: 'closed-set', key: set.name, isOfValue: false, subject, error };
    }),
  );
}

import { groupBy } from '../../collections.js';
import { strictRefusal } from '../../diagnostics/warnings/strictness.js';
import type { Graph } from '../../graph/graph.js';
import { fingerprintOf } from '../../properties/values/tree.js';
import type { Locate } from '../problem-classes.js';
import { valuesOf, type Combination } from './combination.js';
import type { Exploration } from './explore.js';
import type { Found } from './search.js';
import type { TrialRunner } from './trial-runner.js';

// Turns what a search has found into the problems and notes of the result.

/** A wiring problem, with a minimal change to the present configuration that reproduces it. */
export interface WiringProblem {
  message: string;
  /** The properties to change. `undefined` stands for a property that has to be unset. */
  properties: Record<string, unknown>;
  /** The exact set of profiles that are active. */
  profiles: string[];
  /** This field is present only if a package has to be installed (`true`) or absent (`false`). */
  packages?: Record<string, boolean>;
  /** The `file:line` of the class or module that the problem is about. Only the command gives it. */
  location?: string;
}

async function withCircumstances(
  message: string,
  combination: Combination,
  trials: TrialRunner,
): Promise<WiringProblem> {
  const packages = valuesOf(combination, 'package') as [string, boolean][];
  const properties = Object.fromEntries(valuesOf(combination, 'property'));
  const problem = { message, properties, profiles: [...(await trials.profilesOf(combination))] };
  return packages.length > 0 ? { ...problem, packages: Object.fromEntries(packages) } : problem;
}

export async function problemsOf(
  { search, trials }: Exploration,
  { root }: Graph,
  locate?: Locate,
): Promise<WiringProblem[]> {
  const found: Omit<Found, 'id'>[] = [];
  for (const each of search.found.values()) found.push(await search.shrink(each));
  // The warnings of a combination in which `strict` is on are one more problem, as they are one error in a boot.
  for (const [combination, warnings] of groupBy(trials.warnings.values(), ({ strictCombination }) => strictCombination))
    if (combination)
      found.push({ combination, message: () => strictRefusal(warnings).message, classes: () => [root.type] });
  // A module that is registered twice has each of its faults twice.
  const problems = new Map<string, WiringProblem>();
  for (const { message, combination, classes } of found) {
    const problem = await withCircumstances(message(), combination, trials);
    const location = await locate?.(classes());
    problems.set(fingerprintOf([problem, location]), location === undefined ? problem : { ...problem, location });
  }
  return [...problems.values()];
}

export async function notesFoundIn({ trials }: Exploration): Promise<WiringProblem[]> {
  const notes: WiringProblem[] = [];
  for (const { message, combination } of trials.notes.values())
    notes.push(await withCircumstances(message, combination, trials));
  return notes;
}

import type { PropertyInput } from '../../declarations/rules.js';

/** The choice that leaves a dimension as the application is configured. */
export const AS_CONFIGURED = Symbol('as configured');

/** A property, a profile or a package that verification varies. */
export interface Dimension {
  readonly kind: 'property' | 'profile' | 'package';
  readonly name: string;
  /** The name as {@link normalizedName} gives it. */
  readonly normalized: string;
  /** One value of each kind that the readers can tell apart. The search starts from the first. */
  choices: unknown[];
  /** This dimension and those that can change its value: `a.b` for `a`, a group for its profile, a file's profile. */
  readonly linked: Set<Dimension>;
  /** The ways in which conditions and functions use it. */
  readonly uses: Set<Use>;
  /** Whether the dimension's values come from the option `values`. Otherwise verification makes them up. */
  readonly isListed: boolean;
  /** The values that a `oneOf` allows. They are real values, although verification has chosen to try them. */
  allowed?: readonly string[];
}

/** One use of a dimension: by a built-in condition, which has a `test`, or by a function, which has values to try. */
export interface Use extends Pick<Dimension, 'kind' | 'name'> {
  readonly test?: PropertyInput;
  readonly trialValues?: readonly unknown[];
}

/** A choice for some dimensions. Every other dimension stays as it is configured. */
export type Combination = ReadonlyMap<Dimension, unknown>;

/** One dimension with its choice. */
export type Setting = readonly [dimension: Dimension, choice: unknown];

/** The settings of a combination that change anything. */
export const settingsOf = (combination: Combination): Setting[] =>
  [...combination].filter(([, choice]) => choice !== AS_CONFIGURED);

/** The settings of one kind, as names and values. */
export const valuesOf = (combination: Combination, kind: Dimension['kind']): [name: string, value: unknown][] =>
  settingsOf(combination).flatMap(([dimension, choice]) => (dimension.kind === kind ? [[dimension.name, choice]] : []));

/**
 * Whether a setting is made up, which means that verification chose it: any value of a property that is not listed in
 * `values`, including unset and a condition's own `havingValue`, and a package that is assumed present or absent. A profile
 * does not count, since the code names it and it has no value that could be wrong.
 */
export const isMadeUp = ([{ kind, isListed }, choice]: Setting): boolean =>
  kind !== 'profile' && !isListed && choice !== AS_CONFIGURED;

/** The number of combinations that some dimensions have. */
export const countOf = (group: readonly Dimension[]): number =>
  group.reduce((product, { choices }) => product * choices.length, 1);

/** Yields every way to move some of the dimensions away from their first choice, those with the fewest moves first. */
export function* combinationsOf(dimensions: readonly Dimension[]): Generator<Combination> {
  function* pick(from: number, count: number): Generator<Setting[]> {
    if (count === 0) return yield [];
    for (let index = from; index <= dimensions.length - count; index++) {
      const dimension = dimensions[index] as Dimension;
      for (const choice of dimension.choices.slice(1))
        for (const rest of pick(index + 1, count - 1)) yield [[dimension, choice], ...rest];
    }
  }
  for (let count = 0; count <= dimensions.length; count++) for (const moves of pick(0, count)) yield new Map(moves);
}

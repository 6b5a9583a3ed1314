import { groupBy } from '../collections.js';
import type { Member, ModuleNode, Registration } from '../graph/graph.js';
import { all, any, atLeast, not, type Formula } from './solver/formula.js';

// The rule that picks a winner among candidates. Injection applies it to what is on, and
// onSingleCandidate to candidates that are still being decided, so it is written over formulas.

/** A candidate, and when it is on and visible. */
export interface Term {
  readonly registration: Registration;
  readonly formula: Formula;
}

/** Gives equal values for providers that are only names for one instance. */
type InstanceOf = (member: Member) => unknown;

const tierOf = ({ options }: Registration): number => (options.primary ? 0 : options.fallback ? 2 : 1);

/** The primaries, the regular candidates and the fallbacks, each instance once. A plain provider in `viewpoint` hides those outside. */
function tiersOf(terms: readonly Term[], instanceOf: InstanceOf, viewpoint: ModuleNode | undefined): Term[][] {
  const isOwn = ({ registration }: Term): boolean => registration.member.module === viewpoint;
  const unhidden = not(
    any(terms.filter((term) => isOwn(term) && !term.registration.explicit).map(({ formula }) => formula)),
  );
  const counted = terms
    .map((term) => (isOwn(term) ? term : { ...term, formula: all([term.formula, unhidden]) }))
    .filter(({ formula }) => formula !== false);
  return [0, 1, 2].map((tier) => {
    const inTier = counted.filter(({ registration }) => tierOf(registration) === tier);
    return [...groupBy(inTier, ({ registration }) => instanceOf(registration.member)).values()].map((names) => ({
      registration: (names[0] as Term).registration,
      formula: any(names.map(({ formula }) => formula)),
    }));
  });
}

/** The best tier of candidates that are on: the winner alone, or else those among which there is none. */
export function contendersAmong(
  candidates: readonly Registration[],
  instanceOf: InstanceOf,
  viewpoint?: ModuleNode,
): readonly Registration[] {
  if (candidates.length < 2) return candidates;
  const tiers = tiersOf(
    candidates.map((registration) => ({ registration, formula: true })),
    instanceOf,
    viewpoint,
  );
  return tiers.find((tier) => tier.length > 0)?.map(({ registration }) => registration) ?? [];
}

/** Holds when the best tier that is not empty has just one candidate. */
export function hasWinner(terms: readonly Term[], instanceOf: InstanceOf, viewpoint?: ModuleNode): Formula {
  // Only a true rival stands under a negation, since whatever has one there is ranked as a default.
  return tiersOf(terms, instanceOf, viewpoint)
    .map((tier) => tier.map(({ formula }) => formula))
    .reduceRight<Formula>((otherwise, tier) => all([not(atLeast(2, tier)), any([...tier, otherwise])]), false);
}

import { groupBy } from '../collections.js';
import type { Member, ModuleNode, Registration } from '../graph/graph.js';
import { all, any, atLeast, not, type Formula } from './solver/formula.js';

// This file has the rule that picks a winner among candidates. Injection applies it to providers that are on, and
// onSingleCandidate applies it to candidates that are still being decided, so the rule is written over formulas.

/** A candidate, with the formula that holds when it is on and visible. */
export interface Term {
  readonly registration: Registration;
  readonly formula: Formula;
}

/** Returns equal values for providers that are aliases of one instance. */
type InstanceOf = (member: Member) => unknown;

const tierOf = ({ options }: Registration): number => (options.primary ? 0 : options.fallback ? 2 : 1);

/**
 * Sorts candidates into three tiers: primaries, regular candidates and fallbacks. Each instance appears once. A plain
 * provider in `viewpoint` hides the providers outside that module.
 */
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

/**
 * Returns the best tier among the candidates that are on. It holds either the winner alone, or the candidates that tie.
 */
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

/** Creates a formula that holds when the best non-empty tier has exactly one candidate. */
export function hasWinner(terms: readonly Term[], instanceOf: InstanceOf, viewpoint?: ModuleNode): Formula {
  // Only a real rival is put under a negation, because the solver ranks every atom with a negated dependency as a
  // default.
  return tiersOf(terms, instanceOf, viewpoint)
    .map((tier) => tier.map(({ formula }) => formula))
    .reduceRight<Formula>((otherwise, tier) => all([not(atLeast(2, tier)), any([...tier, otherwise])]), false);
}

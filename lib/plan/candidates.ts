import type { ProviderRule } from '../declarations/rules.js';
import { baseOf, requestOf, type Token } from '../declarations/tokens.js';
import { DeclarationError } from '../errors.js';
import { describe, type Binding, type Graph, type Member, type Subject } from '../graph/graph.js';
import { all, any, atLeast, not, type Formula } from './formula.js';

// The rule that picks a winner, once for candidates that are known and once for those still being decided.

/** The winner alone, or else those among which there is none. */
export function contendersAmong(candidates: readonly Binding[]): readonly Binding[] {
  const primaries = candidates.filter(({ primary }) => primary);
  if (primaries.length > 0) return primaries;
  const regular = candidates.filter(({ fallback }) => !fallback);
  return regular.length > 0 ? regular : candidates;
}

export interface Term {
  readonly binding: Binding;
  /** It is on, and visible. */
  readonly formula: Formula;
}

export function hasWinner(terms: readonly Term[]): Formula {
  const among = (test: (binding: Binding) => boolean | undefined): Formula[] =>
    terms.filter(({ binding }) => test(binding)).map(({ formula }) => formula);
  // Written so that only a true rival stands under a negation, since whatever has one is ranked as a default.
  const oneOr = (tier: Formula[], otherwise: Formula): Formula =>
    all([not(atLeast(2, tier)), any([...tier, otherwise])]);
  const fallbacks = oneOr(
    among(({ primary, fallback }) => !primary && fallback),
    false,
  );
  return oneOr(
    among(({ primary }) => primary),
    oneOr(
      among(({ primary, fallback }) => !primary && !fallback),
      fallbacks,
    ),
  );
}

/** Every provider that a token asks for, on or off. */
export function bindingsFor(graph: Graph, token: Token): readonly Binding[] {
  const bindings = graph.bindings.get(baseOf(token)) ?? [];
  const request = requestOf(token);
  return request?.kind === 'qualified' ? bindings.filter(({ qualifier }) => qualifier === request.qualifier) : bindings;
}

export const isConditional = (member: Member): boolean => member.rules.length > 0 || member.owner !== undefined;

export function aliasTargetOf({ provider }: Member): Token | undefined {
  return typeof provider === 'object' && 'useExisting' in provider ? (provider.useExisting as Token) : undefined;
}

/** One class or object that a module lists twice is one provider. */
export function isSameProvider(a: Member, b: Member): boolean {
  if (a.module !== b.module) return false;
  if (a.owner?.kind !== 'configuration') return a.provider === b.provider;
  return a.name === b.name && a.owner.provider === b.owner?.provider;
}

/** The tokens that a rule is about: the one that it names, else those that its subject provides. */
export function tokensOf(rule: ProviderRule, subject: Subject): Token[] {
  if (rule.token !== undefined) return [rule.token];
  const isMember = subject.kind === 'provider' || subject.kind === 'configuration';
  const products =
    subject.kind === 'configuration' ? subject.module.members.filter(({ owner }) => owner === subject) : [];
  const bindings = isMember ? [subject, ...products].flatMap((member) => member.bindings) : [];
  const declared = bindings.filter(({ explicit }) => explicit);
  if (bindings.length === 0) {
    throw new DeclarationError(`${describe(subject)} provides no token, so its ${rule.description} must name one.`);
  }
  return [...new Set((declared.length > 0 ? declared : bindings).map(({ token }) => token))];
}

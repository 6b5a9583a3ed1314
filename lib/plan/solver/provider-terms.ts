import type { ProviderRule } from '../../declarations/rules.js';
import type { Token } from '../../declarations/tokens.js';
import { DeclarationError } from '../../errors.js';
import {
  describe,
  isConditional,
  moduleOf,
  type Import,
  type Member,
  type ModuleNode,
  type Registration,
  type Subject,
} from '../../graph/graph.js';
import { moduleBehind, waysBetween, waysUpFrom, type Step } from '../../graph/visibility.js';
import { aliasTargetOf } from '../../nest/metadata/providers.js';
import type { Term } from '../winner.js';
import { all, way, type Formula } from './formula.js';

/** Supplies the formulas that say when subjects are on. */
interface SubjectFormulas {
  of(subject: Subject): Formula;
  /** Returns the formula of a subject's own conditions, regardless of whether its parent is on. */
  conditionsOf(subject: Subject): Formula;
}

/** Whether two members are the same provider. A class or an object that a module lists twice is one provider. */
function isSameProvider(a: Member, b: Subject): boolean {
  if (b.kind === 'module' || b.kind === 'import' || a.module !== b.module) return false;
  if (a.owner?.kind !== 'configuration') return a.provider === b.provider;
  return a.name === b.name && a.owner.provider === b.owner?.provider;
}

/** Returns the tokens that a rule is about: the token that it names, or else the tokens that its subject provides. */
export function tokensOf(rule: ProviderRule, subject: Subject): Token[] {
  if (rule.token !== undefined) return [rule.token];
  const isMember = subject.kind === 'provider' || subject.kind === 'configuration';
  const products =
    subject.kind === 'configuration' ? subject.module.members.filter(({ owner }) => owner === subject) : [];
  const all = isMember ? [subject, ...products].flatMap((member) => member.registrations) : [];
  const declared = all.filter(({ explicit }) => explicit);
  if (all.length === 0) {
    throw new DeclarationError(`${describe(subject)} provides no token, so its ${rule.description} must name one.`);
  }
  return [...new Set((declared.length > 0 ? declared : all).map(({ token }) => token))];
}

/**
 * Creates a formula that holds when a provider is on and `viewpoint` sees it, given a formula for each step between
 * them.
 */
export function seenFrom(
  viewpoint: ModuleNode,
  { member, exported, options }: Registration,
  formulas: SubjectFormulas,
  isOn = (step: Step): Formula => formulas.of(step),
): Formula {
  const on = formulas.of(member);
  if (member.module === viewpoint || options.global || on === false) return on;
  const open = (step: Step): Formula =>
    step.kind === 'module' ? formulas.of(step) : all([isOn(step), isOn(moduleBehind(step))]);
  return (
    exported &&
    all([on, way((isOpen) => waysBetween(viewpoint, member.module, (step) => isOpen(open(step))).map(open))])
  );
}

/** Returns the other providers that a condition on `subject` counts, each with the formula that says when it counts. */
export function termsFor(subject: Subject, registrations: readonly Registration[], formulas: SubjectFormulas): Term[] {
  const own = subject.kind === 'module' ? subject : subject.kind === 'import' ? subject.target : undefined;
  const behind = new Set(own ? [own] : []);
  for (const { imports } of behind) for (const { target } of imports) if (target) behind.add(target);

  // A module's condition looks through its imports as they would be if the module were on. An import's condition does
  // not look through that import.
  const isOn = (step: Step): Formula => {
    if (step === subject) return subject.kind === 'module';
    return subject.kind === 'module' && behind.has(moduleOf(step)) ? formulas.conditionsOf(step) : formulas.of(step);
  };
  // A provider that only the subject itself brings into the application does not count as another provider.
  const waysAround = (module: ModuleNode, isOpen: (step: Formula) => boolean): Formula[] => {
    const stepsFrom = ({ importers }: ModuleNode): Import[] =>
      importers.filter((edge) => edge !== subject && edge.module !== subject && isOpen(formulas.of(edge)));
    return waysUpFrom(module, stepsFrom, (edge) => !behind.has(edge.module)).map((step) => formulas.of(step));
  };
  return registrations.flatMap((registration) => {
    const { member } = registration;
    if (member === subject || member.owner === subject || member.module === own || isSameProvider(member, subject))
      return [];
    if (behind.has(member.module) && waysAround(member.module, () => true).length === 0) return [];
    const isIndependent = !behind.has(member.module) || way((isOpen) => waysAround(member.module, isOpen));
    return { registration, formula: all([seenFrom(moduleOf(subject), registration, formulas, isOn), isIndependent]) };
  });
}

/**
 * Creates the function that says which providers are the same instance, as far as that is known before anything is
 * decided. `arePlain` is true if their token has no candidates.
 */
export function instancesAmong(terms: readonly Term[], arePlain: boolean): (member: Member) => unknown {
  const members = terms.map(({ registration }) => registration.member);
  const replaceEachOther = (a: Member, b: Member): boolean =>
    arePlain && a.module === b.module && !isConditional(a) && !isConditional(b);
  return (member) => {
    const target = aliasTargetOf(member.provider);
    const aliased = target === undefined ? member : members.find((other) => other !== member && other.token === target);
    return aliased
      ? members.find((other) => isSameProvider(other, aliased) || replaceEachOther(other, aliased))
      : target;
  };
}

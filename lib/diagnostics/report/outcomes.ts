import type { Verdict } from '../../declarations/rules.js';
import { nameOf } from '../../declarations/tokens.js';
import { describe, moduleOf, type Import, type ModuleNode, type Subject } from '../../graph/graph.js';
import { waysBetween } from '../../graph/visibility.js';
import type { Plan } from '../../plan/plan.js';
import { evaluate } from '../../plan/solver/formula.js';
import { formulasOf, type Clause, type Formulas } from '../../plan/solver/subject-formulas.js';

const MAX_NAMED = 8;

export function listOf(names: readonly string[]): string {
  const more = names.length - MAX_NAMED;
  return more > 1 ? `${names.slice(0, MAX_NAMED).join(', ')} and ${more} more` : names.join(', ');
}

/** The result of a condition, with a message for people. */
export interface Outcome extends Verdict {
  readonly condition: string;
  /** The providers or modules that the condition needs and that are off. The report follows them to the first cause. */
  readonly causes?: readonly Subject[];
  /** The reasons why providers that are on did not count for the condition. */
  readonly unseen?: readonly string[];
}

type Explanation = Pick<Outcome, 'message' | 'unset' | 'causes' | 'unseen'>;

/**
 * Returns the outcome of each condition of a subject. There are none if the conditions were never evaluated, because
 * the subject's parent is off.
 */
export function outcomesOf(subject: Subject, latest: Plan): Outcome[] | undefined {
  const plan = latest.decisionOf(subject)?.plan;
  const formulas = plan && formulasOf(plan);
  return formulas?.clausesOf(subject).flatMap((clause) => outcomeOf(clause, subject, formulas) ?? []);
}

/** Finds an import that is off and through which `viewpoint` would otherwise see the exports of `module`. */
export function closedImportBetween(viewpoint: ModuleNode, module: ModuleNode, plan: Plan): Import | undefined {
  return waysBetween(viewpoint, module, () => true).find(
    (step): step is Import => step.kind === 'import' && !plan.isOn(step),
  );
}

/** Returns the outcome of one clause. A custom condition that was never called has no outcome. */
function outcomeOf(clause: Clause, subject: Subject, formulas: Formulas): Outcome | undefined {
  const matched = evaluate(clause.formula);
  if (matched === undefined) return undefined;
  return { condition: clause.rule.description, matched, ...explain(clause, subject, formulas) };
}

function explain(clause: Clause, subject: Subject, formulas: Formulas): Explanation {
  const { isOn } = formulas.plan;
  switch (clause.kind) {
    case 'environment':
      return {
        message: clause.evaluation.verdict?.message ?? 'it could not be decided',
        unset: clause.evaluation.verdict?.unset,
      };
    case 'composite': {
      const value = evaluate(clause.formula);
      const outcomes = clause.clauses.flatMap((inner) => outcomeOf(inner, subject, formulas) ?? []);
      const deciding = clause.rule.kind === 'not' ? outcomes : outcomes.filter(({ matched }) => matched === value);
      return {
        message: deciding.map(({ message }) => message).join('; ') || 'it has no conditions',
        unset: deciding.flatMap(({ unset = [] }) => unset),
        causes: deciding.flatMap(({ causes = [] }) => causes),
      };
    }
    case 'configuration': {
      const name = nameOf(clause.rule.target);
      if (clause.targets.length === 0) return { message: `${name} is not part of the application` };
      return clause.targets.some(isOn)
        ? { message: `${name} is on` }
        : { message: `${name} is off`, causes: clause.targets };
    }
    case 'provider':
      return explainProviders(clause, subject, formulas.plan);
  }
}

function explainProviders(
  { rule, tokens, terms, formula }: Extract<Clause, { kind: 'provider' }>,
  subject: Subject,
  plan: Plan,
): Explanation {
  const { isOn } = plan;
  const token = tokens.map(nameOf).join(', ');
  const value = evaluate(formula);
  const seen = terms.filter((term) => evaluate(term.formula)).map(({ registration }) => describe(registration.member));
  if (seen.length > 0) {
    const verdict = rule.wants === 'winner' && !value ? ', and none of them wins' : '';
    return { message: `${token} is provided by ${listOf(seen)}${verdict}` };
  }
  if (value === (rule.wants !== 'none')) return { message: `${token} is provided by Nest` };

  const registrations = terms.map(({ registration }) => registration);
  const causes = registrations.map(({ member }) => member).filter((member) => !isOn(member));
  const hidden = registrations
    .filter(({ member }) => isOn(member))
    .map(({ member, exported }) =>
      exported
        ? `${describe(member)} is not visible from ${moduleOf(subject).name}, ${closedImportBetween(moduleOf(subject), member.module, plan) ? 'because an import on the way is off' : 'which does not import its module'}`
        : `${member.name} is private to ${member.module.name}, which does not export it, so it is not visible`,
    );
  const off = causes.length > 0 ? [`off: ${listOf(causes.map(({ name }) => name))}`] : [];
  const notes = [...off, ...hidden.slice(0, MAX_NAMED)];
  return {
    message: `no other provider of ${token} is on and visible${notes.length > 0 ? ` (${notes.join('; ')})` : ''}`,
    causes,
    unseen: hidden,
  };
}

import { nameOf } from '../declarations/tokens.js';
import { closedImportBetween, describe, moduleOf, type Subject } from '../graph/graph.js';
import type { Clause, Clauses } from './clauses.js';
import { evaluate } from './formula.js';
import type { Outcome } from './plan.js';

const MAX_NAMED = 8;

export function listOf(names: readonly string[]): string {
  const more = names.length - MAX_NAMED;
  return more > 1 ? `${names.slice(0, MAX_NAMED).join(', ')} and ${more} more` : names.join(', ');
}

type Explanation = Pick<Outcome, 'message' | 'unset' | 'causes' | 'unseen'>;

/** Says why a decided clause has its value. A custom condition that was never asked has no outcome. */
export function outcomeOf(clause: Clause, subject: Subject, clauses: Clauses): Outcome | undefined {
  const matched = evaluate(clause.formula);
  if (matched === undefined) return undefined;
  if (clause.kind === 'answer' && clause.answer.outcome) return clause.answer.outcome;
  return { condition: clause.rule.description, matched, ...explain(clause, subject, clauses) };
}

function explain(clause: Clause, subject: Subject, clauses: Clauses): Explanation {
  const isOn = (other: Subject): boolean => evaluate(clauses.of(other)) === true;
  switch (clause.kind) {
    case 'answer':
      return { message: 'it could not be decided' };
    case 'composite': {
      const value = evaluate(clause.formula);
      const outcomes = clause.clauses.flatMap((inner) => outcomeOf(inner, subject, clauses) ?? []);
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
      return explainProviders(clause, subject, isOn);
  }
}

function explainProviders(
  { rule, tokens, terms, formula }: Extract<Clause, { kind: 'provider' }>,
  subject: Subject,
  isOn: (other: Subject) => boolean,
): Explanation {
  const token = tokens.map(nameOf).join(', ');
  const value = evaluate(formula);
  const seen = terms.filter((term) => evaluate(term.formula)).map(({ binding }) => describe(binding.member));
  if (seen.length > 0) {
    const verdict = rule.wants === 'winner' && !value ? ', and none of them wins' : '';
    return { message: `${token} is provided by ${listOf(seen)}${verdict}` };
  }
  if (value === (rule.wants !== 'none')) return { message: `${token} is provided by Nest` };

  const bindings = terms.map(({ binding }) => binding);
  const causes = bindings.map(({ member }) => member).filter((member) => !isOn(member));
  const hidden = bindings
    .filter(({ member }) => isOn(member))
    .map(({ member, exported }) =>
      exported
        ? `${describe(member)} is not visible from ${moduleOf(subject).name}, ${closedImportBetween(moduleOf(subject), member.module, isOn) ? 'because an import on the way is off' : 'which does not import its module'}`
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

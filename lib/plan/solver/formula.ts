import type { CompositeRule } from '../../declarations/rules.js';

// Conditions that depend on each other, as boolean formulas whose parts may have no value yet.

/** Something that is on exactly when its formula holds. */
export interface Atom {
  readonly kind: 'atom';
  /** Off whenever this is false, in which case none of its questions is asked. */
  readonly gate: Formula;
  /** The gate and the conditions. */
  readonly formula: Formula;
  /** Among competing defaults, the lower one wins. Compared item by item. */
  readonly rank: readonly number[];
  value?: boolean;
}

/** A condition that the environment answers. */
export interface Question {
  readonly kind: 'question';
  /** It runs the application's code, so it is asked only when nothing else decides. */
  readonly custom: boolean;
  value?: boolean;
  ask(): void | Promise<void>;
}

export type Formula =
  | boolean
  | Atom
  | Question
  | { readonly kind: 'not'; readonly of: Formula }
  | { readonly kind: 'atLeast'; readonly count: number; readonly of: readonly Formula[] }
  | { readonly kind: 'way'; readonly search: WaySearch };

/** Looks for a way through the imports. Gives the formulas of the steps on all ways that are open, if there is one. */
export type WaySearch = (isOpen: (step: Formula) => boolean) => Formula[];

export const not = (of: Formula): Formula => (typeof of === 'boolean' ? !of : { kind: 'not', of });

export function atLeast(wanted: number, formulas: readonly Formula[]): Formula {
  const of = formulas.filter((formula) => typeof formula !== 'boolean');
  const count = formulas.reduce<number>((left, formula) => left - Number(formula === true), wanted);
  if (count <= 0 || count > of.length) return count <= 0;
  return of.length === 1 ? (of[0] as Formula) : { kind: 'atLeast', count, of };
}

export const all = (formulas: readonly Formula[]): Formula => atLeast(formulas.length, formulas);
export const any = (formulas: readonly Formula[]): Formula => atLeast(1, formulas);

/** Holds when the search finds a way. */
export function way(search: WaySearch): Formula {
  if (search((step) => step === true).length > 0) return true;
  return search((step) => step !== false).length > 0 && { kind: 'way', search };
}

export function combine({ kind }: CompositeRule, formulas: readonly Formula[]): Formula {
  return kind === 'anyOf' ? any(formulas) : kind === 'allOf' ? all(formulas) : not(all(formulas));
}

const mayHold = (formula: Formula): boolean => evaluate(formula) !== false;

/** `undefined` while it depends on something that has no value yet. */
export function evaluate(formula: Formula): boolean | undefined {
  if (typeof formula === 'boolean') return formula;
  if (formula.kind === 'not') {
    const value = evaluate(formula.of);
    return value === undefined ? undefined : !value;
  }
  if (formula.kind === 'way') {
    if (formula.search((step) => evaluate(step) === true).length > 0) return true;
    return formula.search(mayHold).length > 0 ? undefined : false;
  }
  if (formula.kind !== 'atLeast') return formula.value;
  let certain = 0;
  let possible = formula.of.length;
  for (const part of formula.of) {
    const value = evaluate(part);
    if (value === true && ++certain >= formula.count) return true;
    if (value === false && --possible < formula.count) return false;
  }
  return undefined;
}

interface Unknown {
  readonly leaf: Atom | Question;
  /** Under an odd number of negations. */
  readonly negated: boolean;
}

/** The leaves without a value that could still change the formula's. */
export function unknownsOf(formula: Formula, negated = false, found: Unknown[] = []): Unknown[] {
  if (typeof formula === 'boolean' || evaluate(formula) !== undefined) return found;
  if (formula.kind === 'not') unknownsOf(formula.of, !negated, found);
  else if (formula.kind === 'atLeast') for (const part of formula.of) unknownsOf(part, negated, found);
  else if (formula.kind === 'way') for (const step of formula.search(mayHold)) unknownsOf(step, negated, found);
  else found.push({ leaf: formula, negated });
  return found;
}

export const questionsIn = (formula: Formula): Question[] =>
  unknownsOf(formula).flatMap(({ leaf }) => (leaf.kind === 'question' ? [leaf] : []));

/** Asks a formula's questions one by one, as long as one could still change its value. */
export async function askUntilKnown(formula: Formula): Promise<void> {
  for (let [question] = questionsIn(formula); question; [question] = questionsIn(formula)) await question.ask();
}

/** Whether the formula holds when each leaf is given a value that may depend on which side of a negation it is. */
export function holds(
  formula: Formula,
  valueOf: (leaf: Atom | Question, negated: boolean) => boolean,
  negated = false,
): boolean {
  if (typeof formula === 'boolean') return formula;
  if (formula.kind === 'not') return !holds(formula.of, valueOf, !negated);
  if (formula.kind === 'way') return formula.search((step) => holds(step, valueOf, negated)).length > 0;
  if (formula.kind !== 'atLeast') return valueOf(formula, negated);
  let count = 0;
  return formula.of.some((part) => holds(part, valueOf, negated) && ++count >= formula.count);
}

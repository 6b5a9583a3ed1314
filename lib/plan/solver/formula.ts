import type { CompositeRule } from '../../declarations/rules.js';

// This file represents conditions that depend on each other as boolean formulas, whose parts may not have a value yet.

/** An atom is a boolean variable that is true exactly when its formula holds. */
export interface Atom {
  readonly kind: 'atom';
  /** The atom is off whenever the gate is false, and none of its questions is asked in that case. */
  readonly gate: Formula;
  /** The conjunction of the gate and the conditions. */
  readonly formula: Formula;
  /** The rank among competing defaults. Ranks are compared item by item, and the lower one wins. */
  readonly rank: readonly number[];
  value?: boolean;
}

/** A condition that the environment answers. */
export interface Question {
  readonly kind: 'question';
  /**
   * Whether the question runs the application's code. Such a question is asked only when nothing else decides the
   * formula.
   */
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

/** Searches for a path through the imports. If there is one, it returns the formulas of the steps on all open paths. */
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

/** Creates a formula that holds when the search finds a path. */
export function way(search: WaySearch): Formula {
  if (search((step) => step === true).length > 0) return true;
  return search((step) => step !== false).length > 0 && { kind: 'way', search };
}

export function combine({ kind }: CompositeRule, formulas: readonly Formula[]): Formula {
  return kind === 'anyOf' ? any(formulas) : kind === 'allOf' ? all(formulas) : not(all(formulas));
}

const mayHold = (formula: Formula): boolean => evaluate(formula) !== false;

/** Evaluates a formula. The result is `undefined` while it depends on a part that has no value yet. */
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
  /** Whether the leaf stands under an odd number of negations. */
  readonly negated: boolean;
}

/** Returns the leaves that have no value yet and could still change the value of the formula. */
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

/** Asks a formula's questions one by one, as long as an answer could still change its value. */
export async function askUntilKnown(formula: Formula): Promise<void> {
  for (let [question] = questionsIn(formula); question; [question] = questionsIn(formula)) await question.ask();
}

/** Whether the formula holds when each leaf is given a value, which may depend on whether the leaf is negated. */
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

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
  | { readonly kind: 'atLeast'; readonly count: number; readonly of: readonly Formula[] };

export const not = (of: Formula): Formula => (typeof of === 'boolean' ? !of : { kind: 'not', of });

export function atLeast(wanted: number, formulas: readonly Formula[]): Formula {
  const of = formulas.filter((formula) => typeof formula !== 'boolean');
  const count = formulas.reduce<number>((left, formula) => left - Number(formula === true), wanted);
  if (count <= 0 || count > of.length) return count <= 0;
  return of.length === 1 ? (of[0] as Formula) : { kind: 'atLeast', count, of };
}

export const all = (formulas: readonly Formula[]): Formula => atLeast(formulas.length, formulas);
export const any = (formulas: readonly Formula[]): Formula => atLeast(1, formulas);

/** `undefined` while it depends on something that has no value yet. */
export function evaluate(formula: Formula): boolean | undefined {
  if (typeof formula === 'boolean') return formula;
  if (formula.kind === 'not') {
    const value = evaluate(formula.of);
    return value === undefined ? undefined : !value;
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
  else found.push({ leaf: formula, negated });
  return found;
}

/** Whether the formula holds when each leaf is given a value that may depend on which side of a negation it is. */
export function holds(
  formula: Formula,
  valueOf: (leaf: Atom | Question, negated: boolean) => boolean,
  negated = false,
): boolean {
  if (typeof formula === 'boolean') return formula;
  if (formula.kind === 'not') return !holds(formula.of, valueOf, !negated);
  if (formula.kind !== 'atLeast') return valueOf(formula, negated);
  let count = 0;
  return formula.of.some((part) => holds(part, valueOf, negated) && ++count >= formula.count);
}

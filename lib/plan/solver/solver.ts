import { append } from '../../collections.js';
import { components, cycleThrough } from './components.js';
import { askUntilKnown, evaluate, holds, questionsIn, unknownsOf, type Atom, type Question } from './formula.js';

// The solver decides conditions that depend on each other.
//
// Suppose that A has onMissingProvider(B) and B has onMissingProvider(A). Each is an atom whose formula is "not the
// other". An atom that needs another atom to be off is called a default, which has nothing to do with @Fallback.
// Defaults in a cycle have several consistent answers, here "only A" and "only B", and their ranks select one.
//
// An atom is founded if it can be on without relying on itself. Two atoms that only require each other are not founded,
// so both are off. In logic programming, these answers are known as stable models.

/** The number of dead ends after which the search among interdependent defaults gives up. */
export const MAX_DEAD_ENDS = 4096;

export interface Conflict {
  /**
   * The kind of conflict. A tie has several answers of equal rank, a contradiction has no answer, and a tangle was too
   * large to search.
   */
  readonly kind: 'tie' | 'contradiction' | 'tangle';
  readonly cycle: readonly Atom[];
}

const isUndecided = (atom: Atom): boolean => atom.value === undefined;
const waitsFor = (atom: Atom): Atom[] =>
  unknownsOf(atom.formula)
    .map(({ leaf }) => leaf)
    .filter((leaf) => leaf.kind === 'atom');

function compareRanks(a: Atom, b: Atom): number {
  const index = a.rank.findIndex((item, i) => item !== b.rank[i]);
  return index < 0 ? 0 : (a.rank[index] as number) - (b.rank[index] as number);
}

/**
 * Asks the questions of an atom. Custom conditions may be slow or unnecessary, so they run only when no other atom is
 * awaited or when `insist` is set.
 */
async function ask(atom: Atom, insist: boolean): Promise<void> {
  if (evaluate(atom.gate) === false) return;
  for (const question of questionsIn(atom.formula)) if (!question.custom) await question.ask();
  if (insist || waitsFor(atom).length === 0) await askUntilKnown(atom.formula);
}

/** Assigns the atom's value, if the known values determine it. */
function conclude(atom: Atom): boolean {
  atom.value = evaluate(atom.formula);
  return !isUndecided(atom);
}

async function tryToDecide(atom: Atom): Promise<boolean> {
  if (evaluate(atom.formula) === undefined) await ask(atom, false);
  return conclude(atom);
}

/**
 * Assigns a value to every atom, each after the atoms that it depends on. The result is the best-ranked assignment in
 * which every atom that is on is founded.
 */
export async function solve(atoms: Iterable<Atom>): Promise<Conflict[]> {
  const conflicts: Conflict[] = [];
  const stack = components(atoms, waitsFor).reverse();
  for (let group = stack.pop(); group; group = stack.pop()) {
    const only = group.length === 1 ? group[0] : undefined;
    if (only && (conclude(only) || (await tryToDecide(only)))) continue;
    const conflict = await new Cycle(group).advance();
    if (conflict) conflicts.push(conflict);
    // The undecided atoms may have fallen apart into smaller components.
    for (const rest of components(group.filter(isUndecided), waitsFor).reverse()) stack.push(rest);
  }
  return conflicts;
}

/** A strongly connected component, in which all atoms depend on each other. */
class Cycle {
  private readonly dependents = new Map<Atom, Atom[]>();
  private readonly dependencies: Map<Atom, Atom[]>;

  constructor(private readonly atoms: readonly Atom[]) {
    this.dependencies = new Map(atoms.map((atom) => [atom, waitsFor(atom)]));
    for (const [atom, dependencies] of this.dependencies) {
      for (const dependency of new Set(dependencies)) append(this.dependents, dependency, atom);
    }
  }

  /**
   * Makes one step of progress: it decides an atom, answers a question, or finds that the cycle is smaller than it
   * looked.
   */
  async advance(): Promise<Conflict | undefined> {
    const size = (): number =>
      this.atoms.reduce((sum, atom) => sum + (isUndecided(atom) ? 1 + unknownsOf(atom.formula).length : 0), 0);
    const before = size();
    await this.propagate();
    if (size() < before || components(this.atoms, waitsFor).length > 1 || this.switchOffUnfounded()) return undefined;

    return this.choose();
  }

  private async propagate(): Promise<void> {
    const queue = new Set(this.atoms);
    for (const atom of queue) {
      queue.delete(atom);
      if (isUndecided(atom) && (await tryToDecide(atom)))
        for (const dependent of this.dependents.get(atom) ?? []) queue.add(dependent);
    }
  }

  /** Returns the atoms in `scope` that can be on without relying on themselves. */
  private founded(scope: readonly Atom[]): Set<Atom> {
    const within = new Set(scope);
    const founded = new Set<Atom>();
    const valueOf = (leaf: Atom | Question, negated: boolean): boolean => {
      if (negated) return leaf.value === true;
      return within.has(leaf as Atom) ? founded.has(leaf as Atom) : leaf.value !== false;
    };
    const queue = new Set(scope);
    for (const atom of queue) {
      queue.delete(atom);
      if (!within.has(atom) || founded.has(atom) || !holds(atom.formula, valueOf)) continue;
      founded.add(atom);
      for (const dependent of this.dependents.get(atom) ?? []) queue.add(dependent);
    }
    return founded;
  }

  private switchOffUnfounded(): boolean {
    const open = this.atoms.filter(isUndecided);
    const founded = this.founded(open);
    for (const atom of open) if (!founded.has(atom)) atom.value = false;
    return founded.size < open.length;
  }

  private async complete(): Promise<void> {
    do await this.propagate();
    while (this.switchOffUnfounded());
  }

  private isStable(): boolean {
    const founded = this.founded(this.atoms);
    return this.atoms.every((atom) => atom.value === founded.has(atom));
  }

  /** Searches for the best answer, and then for a rival answer of equal rank, which would be a tie. */
  private async choose(): Promise<Conflict | undefined> {
    const defaults = this.atoms.filter((atom) =>
      unknownsOf(atom.formula).some(({ leaf, negated }) => negated && leaf.kind === 'atom'),
    );
    const search: Search = { levels: levelsOf(defaults), answers: [], deadEnds: 0 };
    await this.explore(search);
    const [winner, rival] = search.answers;
    const kind = rival ? 'tie' : search.deadEnds >= MAX_DEAD_ENDS ? 'tangle' : winner ? undefined : 'contradiction';
    for (const atom of this.atoms) atom.value = !kind && winner?.has(atom);
    if (!kind) return undefined;

    const isContested = (atom: Atom): boolean => !rival || winner?.has(atom) !== rival.has(atom);
    const start = search.levels.flat().find(isContested) as Atom;
    const next = (atom: Atom): Atom[] => this.dependencies.get(atom) ?? [];
    const cycle = cycleThrough(start, (atom) => next(atom).filter(isContested));
    return { kind, cycle: cycle.length > 0 ? cycle : cycleThrough(start, next) };
  }

  /**
   * Searches depth first. The defaults are tried in order of rank, each on before off, so that no answer beats the
   * first one found.
   */
  private async explore(search: Search): Promise<void> {
    const isWorthIt = (): boolean => search.answers.length < 2 && search.deadEnds < MAX_DEAD_ENDS && couldRival(search);
    if (!isWorthIt()) return;
    await this.complete();
    const atom = search.levels.flat().find(isUndecided);
    if (!atom) {
      for (const open of this.atoms.filter(isUndecided)) await ask(open, true);
      await this.complete();
      if (isWorthIt() && this.isStable()) search.answers.push(new Set(this.atoms.filter(({ value }) => value)));
      else search.deadEnds++;
      return;
    }
    if (!isWorthIt()) {
      search.deadEnds++;
      return;
    }
    await ask(atom, true);
    const forced = evaluate(atom.formula);
    const open = this.atoms.filter(isUndecided);
    for (const value of forced === undefined ? [true, false] : [forced]) {
      atom.value = value;
      await this.explore(search);
      for (const undone of open) undone.value = undefined;
    }
  }
}

interface Search {
  /** Returns the defaults in groups of equal rank. */
  readonly levels: readonly Atom[][];
  readonly answers: Set<Atom>[];
  deadEnds: number;
}

function levelsOf(defaults: readonly Atom[]): Atom[][] {
  const levels: Atom[][] = [];
  for (const atom of defaults.toSorted(compareRanks)) {
    const last = levels.at(-1);
    if (last?.[0] && compareRanks(last[0], atom) === 0) last.push(atom);
    else levels.push([atom]);
  }
  return levels;
}

/**
 * Whether another answer could tie with the first. The first answer wins if, at the best rank where the two differ, it
 * has every default on that the other has on.
 */
function couldRival({ levels, answers: [winner] }: Search): boolean {
  if (!winner) return true;
  for (const level of levels) {
    if (level.some((atom) => !winner.has(atom) && atom.value !== false)) return true;
    if (level.some((atom) => winner.has(atom) && atom.value === false)) return false;
  }
  return false;
}

import { append } from '../collections.js';
import { components, cycleThrough } from './components.js';
import { evaluate, holds, unknownsOf, type Atom, type Question } from './formula.js';

/** Where ranks do not settle a group of defaults in one pass, every assignment is tried, up to this many defaults. */
const MAX_SEARCHED_DEFAULTS = 12;

export interface Conflict {
  /** A tie has several answers of equal rank, a contradiction has none. */
  readonly kind: 'tie' | 'contradiction';
  readonly cycle: readonly Atom[];
}

const isOpen = (atom: Atom): boolean => atom.value === undefined;
const leavesOf = (atom: Atom): (Atom | Question)[] => unknownsOf(atom.formula).map(({ leaf }) => leaf);
const waitsFor = (atom: Atom): Atom[] => leavesOf(atom).filter((leaf) => leaf.kind === 'atom');
const questionsOf = (atom: Atom): Question[] => leavesOf(atom).filter((leaf) => leaf.kind === 'question');

function compareRanks(a: Atom, b: Atom): number {
  const index = a.rank.findIndex((item, i) => item !== b.rank[i]);
  return index < 0 ? 0 : (a.rank[index] as number) - (b.rank[index] as number);
}

/** Asks what is worth asking: custom questions only when nothing else is awaited, or when `insist` says so. */
async function ask(atom: Atom, insist: boolean): Promise<void> {
  if (evaluate(atom.gate) === false) return;
  for (const question of questionsOf(atom)) if (!question.custom) await question.ask();
  if (!insist && waitsFor(atom).length > 0) return;
  for (let [question] = questionsOf(atom); question; [question] = questionsOf(atom)) await question.ask();
}

/** Gives the atom its value, if what is known settles it. */
function conclude(atom: Atom): boolean {
  atom.value = evaluate(atom.formula);
  return !isOpen(atom);
}

async function decide(atom: Atom): Promise<boolean> {
  if (evaluate(atom.formula) === undefined) await ask(atom, false);
  return conclude(atom);
}

/**
 * Gives every atom its value, each after all that could change it. The result is the best-ranked
 * assignment in which everything that is on has a reason that does not lead back to itself.
 */
export async function solve(atoms: Iterable<Atom>): Promise<Conflict[]> {
  const conflicts: Conflict[] = [];
  const stack = components(atoms, waitsFor).reverse();
  for (let group = stack.pop(); group; group = stack.pop()) {
    const only = group.length === 1 ? group[0] : undefined;
    if (only && (conclude(only) || (await decide(only)))) continue;
    const conflict = await new Knot(group).loosen();
    if (conflict) conflicts.push(conflict);
    // What is left may have fallen apart into smaller groups.
    for (const rest of components(group.filter(isOpen), waitsFor).reverse()) stack.push(rest);
  }
  return conflicts;
}

/** Atoms that all depend on each other. */
class Knot {
  private readonly dependents = new Map<Atom, Atom[]>();
  private readonly dependencies: Map<Atom, Atom[]>;

  constructor(private readonly atoms: readonly Atom[]) {
    this.dependencies = new Map(atoms.map((atom) => [atom, waitsFor(atom)]));
    for (const [atom, dependencies] of this.dependencies) {
      for (const dependency of new Set(dependencies)) append(this.dependents, dependency, atom);
    }
  }

  /** Makes some progress: decides an atom, answers a question, or finds that the knot is smaller than it looked. */
  async loosen(): Promise<Conflict | undefined> {
    const size = (): number =>
      this.atoms.reduce((sum, atom) => sum + (isOpen(atom) ? 1 + unknownsOf(atom.formula).length : 0), 0);
    const before = size();
    await this.propagate();
    if (size() < before || components(this.atoms, waitsFor).length > 1 || this.switchOffUnfounded()) return undefined;

    const defaults = this.atoms.filter((atom) =>
      unknownsOf(atom.formula).some(({ leaf, negated }) => negated && leaf.kind === 'atom'),
    );
    const levels = levelsOf(defaults);
    if (defaults.length > 0 && (await this.tryByRank(levels))) return undefined;
    this.reset();
    for (const atom of this.atoms) await ask(atom, true);
    return size() < before ? undefined : this.search(levels);
  }

  private async propagate(): Promise<void> {
    const queue = new Set(this.atoms);
    for (const atom of queue) {
      queue.delete(atom);
      if (isOpen(atom) && (await decide(atom)))
        for (const dependent of this.dependents.get(atom) ?? []) queue.add(dependent);
    }
  }

  /** The atoms among `scope` that can be on without counting on themselves. */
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
    const open = this.atoms.filter(isOpen);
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

  private reset(): void {
    for (const atom of this.atoms) atom.value = undefined;
  }

  /** Switches on the best defaults that are still open, rank by rank. If that is consistent, nothing beats it. */
  private async tryByRank(levels: readonly Atom[][]): Promise<boolean> {
    for (const level of levels) {
      const open = level.filter(isOpen);
      for (const atom of open) await ask(atom, true);
      const values = open.map((atom) => evaluate(atom.formula) ?? true);
      open.forEach((atom, index) => (atom.value = values[index]));
      if (open.length > 0) await this.complete();
    }
    return this.isStable();
  }

  private async search(levels: readonly Atom[][]): Promise<Conflict | undefined> {
    const defaults = levels.flat();
    const answers: Set<Atom>[] = [];
    for (let bits = 0; defaults.length <= MAX_SEARCHED_DEFAULTS && bits < 2 ** defaults.length; bits++) {
      defaults.forEach((atom, index) => (atom.value = Boolean(bits & (1 << index))));
      await this.complete();
      if (this.isStable()) answers.push(new Set(this.atoms.filter(({ value }) => value)));
      this.reset();
    }
    const best = answers.filter((answer) => !answers.some((other) => beats(other, answer, levels)));
    const [winner, rival] = best;
    for (const atom of this.atoms) atom.value = rival === undefined && winner?.has(atom) === true;
    if (winner && !rival) return undefined;

    const contested = defaults.find((atom) => winner?.has(atom) !== rival?.has(atom)) ?? (defaults[0] as Atom);
    const cycle = cycleThrough(contested, (atom) => this.dependencies.get(atom) ?? []);
    return { kind: rival || defaults.length > MAX_SEARCHED_DEFAULTS ? 'tie' : 'contradiction', cycle };
  }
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

/** At the best rank where two answers differ, one has on all that the other has, and more. */
function beats(a: Set<Atom>, b: Set<Atom>, levels: readonly Atom[][]): boolean {
  const level = levels.find((atoms) => atoms.some((atom) => a.has(atom) !== b.has(atom)));
  return level?.every((atom) => a.has(atom) || !b.has(atom)) ?? false;
}

/**
 * The number of microtasks without activity after which the current work is assumed to be finished, or to be waiting
 * for the event loop. It is well above Nest's longest run of microtasks between two modules, and still takes only
 * microseconds.
 */
const MICROTASKS_PER_TURN = 400;

/** Returns a promise of `value` that settles at the same point in the order as a watched promise did. */
export type Replay = <T>(watched: object | undefined, value: T) => Promise<T>;

/**
 * Which of two modules Nest registers first, and which of two config loaders wins, can depend on which promise
 * settles first. The library has to await those promises before Nest sees them. So it notes the turn of the event
 * loop in which each settled, and gives Nest promises that settle in the same order.
 * Turns are told apart by counting microtasks, which works under fake timers too.
 */
export class SettlingOrder {
  private turn = 0;
  private microtasksLeft = 0;
  private endOfTurn?: Promise<void>;
  /**
   * The slow promises, each with the turn in which it settled. A promise is slow if it settled in a later turn than the
   * one in which it was first seen.
   */
  private readonly slow = new Map<object, number>();

  get hasSlow(): boolean {
    return this.slow.size > 0;
  }

  /** Gives an order that starts from the promises noted so far, and goes on by itself. */
  copy(): SettlingOrder {
    const copy = new SettlingOrder();
    copy.turn = this.turn;
    for (const [promise, turn] of this.slow) copy.slow.set(promise, turn);
    return copy;
  }

  isSlow(promise: object): boolean {
    return this.slow.has(promise);
  }

  watch(promise: PromiseLike<unknown>): void {
    const { turn } = this;
    const note = (): void => {
      if (this.turn > turn && !this.slow.has(promise)) this.slow.set(promise, this.turn);
      void this.prolongTurn();
    };
    void this.prolongTurn();
    promise.then(note, note);
  }

  /** Signals that work is still going on in this turn. The returned promise resolves when the turn ends. */
  prolongTurn(): Promise<void> {
    this.microtasksLeft = MICROTASKS_PER_TURN;
    return (this.endOfTurn ??= this.countDown());
  }

  replay(): Replay {
    const turns = new Map<number, Promise<void>>();
    const places = new Map<unknown, Promise<void>>();
    let previous = Promise.resolve();
    for (const [promise, turn] of this.slow) {
      if (!turns.has(turn)) turns.set(turn, (previous = previous.then(() => this.prolongTurn())));
      places.set(promise, previous.then());
    }
    return (watched, value) => places.get(watched)?.then(() => value) ?? Promise.resolve(value);
  }

  private async countDown(): Promise<void> {
    while (this.microtasksLeft-- > 0) await Promise.resolve();
    this.turn++;
    this.endOfTurn = undefined;
  }
}

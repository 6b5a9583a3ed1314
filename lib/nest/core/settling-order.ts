/**
 * After this many microtasks without news, whatever was going on is taken to be finished, or to wait for the event loop.
 * It is well above the longest run of Nest's own between two modules, and still takes only microseconds.
 */
const MICROTASKS_PER_TURN = 400;

/** Gives a promise of `value` that settles in the place of a watched one. */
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
  /** A promise is slow if it settled in a later turn than it was met in, however soon that was. Each has that turn. */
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

  /** Says that work is going on. Resolves when the turn ends. */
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

import { AsyncLocalStorage } from 'node:async_hooks';

/** A call that is waiting or running, or a run of `onError`. */
export interface Work {
  /** Whether the shutdown is currently waiting for this work. */
  isAwaited?: boolean;
  /** Whether this work is a run of `onError`. */
  readonly isHandler: boolean;
}

/** Tracks the work that an executor has not finished, and which piece of work started which other. */
export class PendingWork {
  readonly all = new Set<Work>();
  private readonly current = new AsyncLocalStorage<Work>();
  private awaited = 0;
  private awaitsAll = false;
  private onAwaitedEnd?: () => void;

  /** The work in whose asynchronous context this getter is called, unless that work has ended. */
  get parent(): Work | undefined {
    const work = this.current.getStore();
    return work && this.all.has(work) ? work : undefined;
  }

  /**
   * Registers new work. If the shutdown is waiting for the work that started it, the shutdown waits for the new work
   * too.
   */
  add(work: Work, parent = this.parent): void {
    this.all.add(work);
    if (this.awaitsAll || parent?.isAwaited) this.markAwaited(work);
  }

  run<T>(work: Work, action: () => T): T {
    return this.all.has(work) ? this.current.run(work, action) : action();
  }

  remove(work: Work): void {
    if (this.all.delete(work) && work.isAwaited && --this.awaited === 0) this.onAwaitedEnd?.();
    // An enabled AsyncLocalStorage slows down every promise in the process, so it is disabled when there is no work.
    if (this.all.size === 0) this.current.disable();
  }

  /**
   * Resolves when the work that is pending now has ended, together with the work that it starts. With `andLater`, it
   * also waits for unrelated work that arrives in the meantime.
   */
  whenEnded(andLater: boolean): Promise<void> {
    this.awaitsAll = andLater;
    for (const work of this.all) this.markAwaited(work);
    return new Promise((resolve) => (this.awaited === 0 ? resolve() : (this.onAwaitedEnd = resolve)));
  }

  private markAwaited(work: Work): void {
    if (!work.isAwaited) this.awaited++;
    work.isAwaited = true;
  }
}

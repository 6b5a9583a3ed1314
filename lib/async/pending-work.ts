import { AsyncLocalStorage } from 'node:async_hooks';

/** A call that is waiting or running, or a run of `onError`. */
export interface Work {
  /** Whether the shutdown's present wait is for it. */
  isAwaited?: boolean;
  /** Whether it is a run of `onError`. */
  readonly isHandler: boolean;
}

/** What an executor has not finished, and which of it began which. */
export class PendingWork {
  readonly all = new Set<Work>();
  private readonly current = new AsyncLocalStorage<Work>();
  private awaited = 0;
  private awaitsAll = false;
  private onAwaitedEnd?: () => void;

  /** The work in whose course this is called, unless that has ended. */
  get parent(): Work | undefined {
    const work = this.current.getStore();
    return work && this.all.has(work) ? work : undefined;
  }

  /** Work that is begun by awaited work is awaited too. */
  add(work: Work, parent = this.parent): void {
    this.all.add(work);
    if (this.awaitsAll || parent?.isAwaited) this.markAwaited(work);
  }

  run<T>(work: Work, action: () => T): T {
    return this.all.has(work) ? this.current.run(work, action) : action();
  }

  remove(work: Work): void {
    if (this.all.delete(work) && work.isAwaited && --this.awaited === 0) this.onAwaitedEnd?.();
    // While it is enabled, it slows every promise in the process.
    if (this.all.size === 0) this.current.disable();
  }

  /** Resolves when the work that is here now has ended, with what it begins. With `andLater`, when all has. */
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

import { performance } from 'node:perf_hooks';
import { clearTimeout, setTimeout } from 'node:timers';

/** The longest delay that a timer takes. */
const MAX_DELAY = 2 ** 31 - 1;

/** Milliseconds that several waits share. */
export class TimeBudget {
  constructor(private left: number) {}

  /** Says whether the promise resolved in the time that was left. */
  async waitFor(promise: Promise<void>): Promise<boolean> {
    const began = performance.now();
    let timer: NodeJS.Timeout | undefined;
    const timeout = new Promise<boolean>(
      (resolve) => (timer = setTimeout(resolve, Math.min(this.left, MAX_DELAY), false)),
    );
    try {
      return await Promise.race([promise.then(() => true), timeout]);
    } finally {
      clearTimeout(timer);
      this.left = Math.max(0, this.left - (performance.now() - began));
    }
  }
}

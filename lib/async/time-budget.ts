import { performance } from 'node:perf_hooks';
import { clearTimeout, setTimeout } from 'node:timers';

/** The longest delay that `setTimeout` accepts. */
const MAX_DELAY = 2 ** 31 - 1;

/** A number of milliseconds that several waits share. */
export class TimeBudget {
  constructor(private left: number) {}

  /** Waits for a promise, and returns whether it resolved within the remaining time. */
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

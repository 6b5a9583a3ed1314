import { copiesOf } from '../package-copies.js';

/** Which `@Async()` method failed. Its arguments are left out, since they may hold secrets. */
export interface AsyncCall {
  readonly className: string;
  readonly methodName: string;
}

export interface AsyncOptions {
  /** How many calls run at once. 10 unless given. */
  concurrency?: number;
  /** How many more may wait. A call beyond that is refused. 1,000 unless given. */
  maxQueued?: number;
  /** How many milliseconds shutdown waits for the calls. 10,000 unless given. */
  shutdownTimeout?: number;
  /** Told of each call that fails, is refused or is abandoned. Nest's logger unless given. */
  onError?: (error: unknown, call: AsyncCall) => unknown;
}

/** Runs an application's `@Async()` methods. Inject it to watch them, or to wait for them in a test. */
export abstract class AsyncExecutor {
  /** The calls that are waiting or running. */
  abstract readonly pending: number;

  /** Resolves when no call is pending. */
  abstract whenIdle(): Promise<void>;
}

export const EXECUTOR_TOKENS = copiesOf('AsyncExecutor', AsyncExecutor);

import { copiesOf } from '../package-copies.js';

/** Identifies the `@Async()` method that failed. The arguments are left out, since they may hold secrets. */
export interface AsyncCall {
  readonly className: string;
  readonly methodName: string;
}

export interface AsyncOptions {
  /** The number of calls that run at the same time. The default is 10. */
  concurrency?: number;
  /** The number of further calls that may wait in the queue. A call beyond that is refused. The default is 1,000. */
  maxQueued?: number;
  /** The number of milliseconds for which a shutdown waits for pending calls. The default is 10,000. */
  shutdownTimeout?: number;
  /** Called for each call that fails, is refused or is abandoned. By default the failure goes to Nest's logger. */
  onError?: (error: unknown, call: AsyncCall) => unknown;
}

/** Runs an application's `@Async()` methods. Inject it to watch them, or to wait for them in a test. */
export abstract class AsyncExecutor {
  /** The number of calls that are waiting or running. */
  abstract readonly pending: number;

  /** Resolves when no call is pending. */
  abstract whenIdle(): Promise<void>;
}

export const EXECUTOR_TOKENS = copiesOf('AsyncExecutor', AsyncExecutor);

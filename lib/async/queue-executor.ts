import { Logger } from '@nestjs/common';
import { AsyncResource } from 'node:async_hooks';
import { performance } from 'node:perf_hooks';
import { clearTimeout, setTimeout } from 'node:timers';
import { setImmediate } from 'node:timers/promises';
import { isObservable, lastValueFrom, mergeMap, Subject } from 'rxjs';
import { redact } from '../environment/redaction.js';
import { ConditionalError, messageOf } from '../errors.js';
import { AsyncExecutor, type AsyncCall, type AsyncOptions } from './async-executor.js';

/** The longest delay that a timer takes. */
const MAX_DELAY = 2 ** 31 - 1;

const logger = new Logger('Async');
const nameOf = ({ className, methodName }: AsyncCall): string => `${className}.${methodName}`;

interface Task {
  readonly call: AsyncCall;
  /** Both run in the caller's `AsyncLocalStorage` context. */
  readonly run: () => Promise<void>;
  readonly abandon: (error: Error) => void;
  started: boolean;
}

function log(error: unknown, call: AsyncCall): void {
  const stack = (error as Partial<Error> | undefined)?.stack;
  logger.error(redact(`${nameOf(call)} failed: ${messageOf(error)}`, []), stack && redact(stack, []));
}

export class QueueExecutor extends AsyncExecutor {
  private readonly queue = new Subject<Task>();
  private readonly tasks = new Set<Task>();
  private readonly waiters: (() => void)[] = [];
  private readonly concurrency: number;
  private readonly capacity: number;
  private timeLeft: number;
  private closed = false;

  constructor(private readonly options: AsyncOptions = {}) {
    super();
    const { concurrency = 10, maxQueued = 1000, shutdownTimeout = 10_000 } = options;
    this.concurrency = concurrency;
    this.capacity = concurrency + maxQueued;
    this.timeLeft = shutdownTimeout;
  }

  get pending(): number {
    return this.tasks.size;
  }

  whenIdle(): Promise<void> {
    return this.tasks.size === 0 ? Promise.resolve() : new Promise((resolve) => this.waiters.push(resolve));
  }

  submit(call: AsyncCall, work: () => unknown): Promise<unknown> {
    const result = new Promise((resolve, reject) => {
      const fail = (error: unknown, onError = this.options.onError ?? log): void => {
        reject(error);
        // Whatever goes wrong in the handler, the first error must not be lost.
        new Promise((done) => done(onError(error, call))).catch((second: unknown) =>
          [error, second].forEach((each) => log(each, call)),
        );
      };
      if (this.closed)
        return fail(new ConditionalError(`${nameOf(call)} was not run, because the application has shut down.`));
      if (this.tasks.size >= this.capacity) {
        return fail(
          new ConditionalError(
            `${nameOf(call)} was not run, because the @Async() queue is full. Raise async.maxQueued or async.concurrency.`,
          ),
        );
      }
      const run = async (): Promise<void> => {
        try {
          const outcome: unknown = await work();
          // Nobody else would subscribe, and a cold Observable would do nothing.
          resolve(isObservable(outcome) ? await lastValueFrom(outcome, { defaultValue: undefined }) : outcome);
        } catch (error) {
          fail(error);
        }
        this.remove(task);
      };
      // The logger gets one summary of what is abandoned, and not a line for each call.
      const abandon = (error: Error): void => fail(error, this.options.onError ?? ((): void => undefined));
      const task: Task = { call, run: AsyncResource.bind(run), abandon: AsyncResource.bind(abandon), started: false };
      this.tasks.add(task);
      if (!this.queue.observed) this.queue.pipe(mergeMap((next) => this.start(next), this.concurrency)).subscribe();
      this.queue.next(task);
    });
    // The failure has been reported, so a caller that does not wait for it is no unhandled rejection.
    result.catch(() => undefined);
    return result;
  }

  /** Waits for the pending calls. All the waits of one shutdown share `shutdownTimeout`. */
  async drain(last: boolean): Promise<void> {
    if (this.tasks.size > 0) await this.waitOrAbandon();
    this.closed ||= last;
  }

  private async waitOrAbandon(): Promise<void> {
    const began = performance.now();
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([
      this.whenIdle(),
      new Promise((resolve) => (timer = setTimeout(resolve, Math.min(this.timeLeft, MAX_DELAY)))),
    ]);
    clearTimeout(timer);
    this.timeLeft = Math.max(0, this.timeLeft - (performance.now() - began));
    if (this.tasks.size > 0) this.abandon();
  }

  private async start(task: Task): Promise<void> {
    // Lets the caller finish what it is doing, such as sending its response.
    await setImmediate();
    if (!this.tasks.has(task)) return;
    task.started = true;
    await task.run();
  }

  private remove(task: Task): void {
    this.tasks.delete(task);
    if (this.tasks.size === 0) for (const resolve of this.waiters.splice(0)) resolve();
  }

  private abandon(): void {
    const counts = new Map<string, number>();
    const total = this.tasks.size;
    for (const task of this.tasks) {
      const label = `${nameOf(task.call)} (${task.started ? 'still running' : 'never started'})`;
      counts.set(label, (counts.get(label) ?? 0) + 1);
      task.abandon(
        new ConditionalError(`${label} was abandoned at shutdown. Raise async.shutdownTimeout to wait longer.`),
      );
      this.remove(task);
    }
    logger.error(
      `Shutdown abandoned ${total} @Async() call(s): ${[...counts].map(([label, count]) => `${count} x ${label}`).join(', ')}`,
    );
  }
}

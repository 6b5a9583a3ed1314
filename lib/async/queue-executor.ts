import { Logger } from '@nestjs/common';
import { AsyncResource } from 'node:async_hooks';
import { setImmediate } from 'node:timers/promises';
import { isObservable, lastValueFrom, mergeMap, Subject } from 'rxjs';
import { ConditionalError, messageOf, textIn } from '../errors.js';
import { redact } from '../properties/values/redaction.js';
import { AsyncExecutor, type AsyncCall, type AsyncOptions } from './async-executor.js';
import { PendingWork, type Work } from './pending-work.js';
import { TimeBudget } from './time-budget.js';

const logger = new Logger('Async');
const nameOf = ({ className, methodName }: AsyncCall): string => `${className}.${methodName}`;

/** The total time for which a shutdown that has timed out still waits for `onError` to report the abandoned calls. */
const REPORTING_TIME = 1000;

interface Task extends Work {
  readonly call: AsyncCall;
  /** Both callbacks run in the caller's `AsyncLocalStorage` context. */
  readonly run: () => Promise<void>;
  readonly abandon: (error: Error) => void;
  started: boolean;
}

function log(error: unknown, call: AsyncCall): void {
  const stack = textIn(error, 'stack');
  logger.error(redact(`${nameOf(call)} failed: ${messageOf(error)}`, []), stack && redact(stack, []));
}

export class QueueExecutor extends AsyncExecutor {
  private readonly queue = new Subject<Task>();
  private readonly tasks = new Set<Task>();
  private readonly work = new PendingWork();
  private readonly waiters: (() => void)[] = [];
  private readonly concurrency: number;
  private readonly capacity: number;
  private readonly shutdownTime: TimeBudget;
  private readonly reportingTime = new TimeBudget(REPORTING_TIME);
  private closed = false;

  constructor(private readonly options: AsyncOptions = {}) {
    super();
    const { concurrency = 10, maxQueued = 1000, shutdownTimeout = 10_000 } = options;
    this.concurrency = concurrency;
    this.capacity = concurrency + maxQueued;
    this.shutdownTime = new TimeBudget(shutdownTimeout);
  }

  get pending(): number {
    return this.tasks.size;
  }

  /** Whether its application has shut down. */
  get isClosed(): boolean {
    return this.closed;
  }

  whenIdle(): Promise<void> {
    return this.tasks.size === 0 ? Promise.resolve() : new Promise((resolve) => this.waiters.push(resolve));
  }

  submit(call: AsyncCall, work: () => unknown): Promise<unknown> {
    const result = new Promise((resolve, reject) => {
      const { onError } = this.options;
      const refuse = (why: string): void => {
        const error = new ConditionalError(`${nameOf(call)} was not run, because ${why}`);
        reject(error);
        // Telling onError that its own call was refused would only make it call again.
        if (onError && !this.work.parent?.isHandler) this.report(error, call, onError, this.work.parent);
        else log(error, call);
      };
      if (this.closed) return refuse('the application has shut down.');
      if (this.tasks.size >= this.capacity)
        return refuse('the @Async() queue is full. Raise async.maxQueued or async.concurrency.');
      const run = async (): Promise<void> => {
        try {
          const outcome: unknown = await this.work.run(task, work);
          // An Observable is subscribed to here, because nobody else would subscribe and a cold Observable would do
          // nothing.
          resolve(isObservable(outcome) ? await lastValueFrom(outcome, { defaultValue: undefined }) : outcome);
        } catch (error) {
          reject(error);
          if (onError) this.report(error, call, onError, task);
          else log(error, call);
        }
        this.remove(task);
      };
      // The logger gets one summary of the abandoned calls, and not a line for each call.
      const abandon = (error: Error): void => {
        reject(error);
        if (onError) this.report(error, call, onError, task);
      };
      const task: Task = {
        call,
        run: AsyncResource.bind(run),
        abandon: AsyncResource.bind(abandon),
        started: false,
        isHandler: false,
      };
      this.work.add(task);
      this.tasks.add(task);
      if (!this.queue.observed) this.queue.pipe(mergeMap((next) => this.start(next), this.concurrency)).subscribe();
      this.queue.next(task);
    });
    // The failure has already been reported, so it must not become an unhandled rejection when the caller ignores the
    // promise.
    result.catch(() => undefined);
    return result;
  }

  /**
   * Waits for the pending calls and for the calls that they make. Calls that arrive from elsewhere in the meantime are
   * left to the next wait, since a shutdown hook may be about to stop their source. The last wait includes them all.
   * All waits of one shutdown share one `shutdownTimeout`.
   */
  async drain(isLast: boolean): Promise<void> {
    if (this.work.all.size > 0) {
      const hasEnded = await this.shutdownTime.waitFor(this.work.whenEnded(isLast));
      this.closed ||= isLast;
      if (!hasEnded) await this.abandonAwaited();
    }
    this.closed ||= isLast;
  }

  private report(
    error: unknown,
    call: AsyncCall,
    onError: NonNullable<AsyncOptions['onError']>,
    parent: Work | undefined,
  ): void {
    const handler: Work = { isHandler: true };
    this.work.add(handler, parent);
    void new Promise((done) => done(this.work.run(handler, () => onError(error, call))))
      // Whatever goes wrong in the handler, the first error must not be lost.
      .catch((second: unknown) => [error, second].forEach((each) => log(each, call)))
      .finally(() => this.work.remove(handler));
  }

  private async start(task: Task): Promise<void> {
    // This pause lets the caller finish what it is doing, such as sending its response.
    await setImmediate();
    if (!this.tasks.has(task)) return;
    task.started = true;
    await task.run();
  }

  private remove(task: Task): void {
    this.tasks.delete(task);
    this.work.remove(task);
    if (this.tasks.size === 0) for (const resolve of this.waiters.splice(0)) resolve();
  }

  private async abandonAwaited(): Promise<void> {
    for (const work of this.work.all) if (work.isHandler && work.isAwaited) this.work.remove(work);
    const tasks = [...this.tasks].filter(({ isAwaited }) => isAwaited);
    if (tasks.length === 0) return;
    const counts = new Map<string, number>();
    for (const task of tasks) {
      const label = `${nameOf(task.call)} (${task.started ? 'still running' : 'never started'})`;
      counts.set(label, (counts.get(label) ?? 0) + 1);
      task.abandon(
        new ConditionalError(`${label} was abandoned at shutdown. Raise async.shutdownTimeout to wait longer.`),
      );
      this.remove(task);
    }
    logger.error(
      `Shutdown abandoned ${tasks.length} @Async() call(s): ${[...counts].map(([label, count]) => `${count} x ${label}`).join(', ')}`,
    );
    if ([...this.work.all].some(({ isAwaited }) => isAwaited))
      await this.reportingTime.waitFor(this.work.whenEnded(false));
  }
}

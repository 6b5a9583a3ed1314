import { Inject } from '@nestjs/common';
import { AsyncResource } from 'node:async_hooks';
import { setImmediate } from 'node:timers';
import type { AsyncCall } from './async-executor.js';
import { QueueExecutor } from './queue-executor.js';

// This file connects an instance that has @Async() methods to the executor of its application.

/** The token of an application's executor, and the key under which an instance is given it. */
export const EXECUTOR = Symbol.for('nestjs-conditional.executor');

/** An instance has a list of executors, the latest last, because several applications may share one `useValue`. */
const EXECUTORS = Symbol.for('nestjs-conditional.executors');

const executorsOfFrozen = new WeakMap<object, QueueExecutor[]>();

const executorsOf = (instance: object): QueueExecutor[] | undefined =>
  executorsOfFrozen.get(instance) ?? (Reflect.get(instance, EXECUTORS) as QueueExecutor[] | undefined);

/** The calls that a constructor made before its instance received the executor. */
const earlyCalls = new WeakMap<object, (() => void)[]>();

/** The executor of instances that no application knows, such as one made with `new` in a unit test. */
let detached: QueueExecutor | undefined;

export const isAsyncInUse = (): boolean => EXECUTOR in globalThis;

/** Has Nest inject the executor into each instance of a class. */
export function injectExecutor(prototype: object): void {
  Reflect.set(globalThis, EXECUTOR, true);
  if (EXECUTOR in prototype) return;
  // A setter keeps the executor out of the instance's enumerable fields.
  Object.defineProperty(prototype, EXECUTOR, {
    set(this: object, executor: QueueExecutor) {
      const others = executorsOf(this)?.filter((other) => other !== executor && !other.isClosed) ?? [];
      const all = [...others, executor];
      if (!Reflect.defineProperty(this, EXECUTORS, { value: all, writable: true })) executorsOfFrozen.set(this, all);
      for (const submit of earlyCalls.get(this)?.splice(0) ?? []) submit();
    },
    get(this: object) {
      const all = executorsOf(this);
      return all?.findLast(({ isClosed }) => !isClosed) ?? all?.at(-1);
    },
  });
  Inject(EXECUTOR)(prototype, EXECUTOR);
}

/**
 * Gives the executor to an instance that Nest does not inject into, which is the result of a factory or a `useValue`.
 */
export function giveExecutor(instance: unknown, executor: QueueExecutor): void {
  // The prototype is inspected rather than the instance, because the instance may be a proxy that claims to have every
  // key.
  const prototype =
    typeof instance === 'object' && instance !== null ? (Object.getPrototypeOf(instance) as object | null) : null;
  if (prototype && EXECUTOR in prototype) Reflect.set(instance as object, EXECUTOR, executor);
}

/**
 * Runs `work` on the instance's executor. A call from the constructor first waits one turn of the event loop, so that
 * Nest can inject the executor.
 */
export function submitFor(
  instance: { [EXECUTOR]?: QueueExecutor },
  call: AsyncCall,
  work: () => unknown,
): Promise<unknown> {
  const submit = (): Promise<unknown> => (instance[EXECUTOR] ?? (detached ??= new QueueExecutor())).submit(call, work);
  if (instance[EXECUTOR]) return submit();
  const result = new Promise((resolve) => {
    const waiting = earlyCalls.get(instance) ?? [];
    earlyCalls.set(instance, waiting);
    waiting.push(AsyncResource.bind(() => resolve(submit())));
    setImmediate(() => waiting.splice(0).forEach((each) => each()));
  });
  result.catch(() => undefined);
  return result;
}

import { Inject } from '@nestjs/common';
import { AsyncResource } from 'node:async_hooks';
import { setImmediate } from 'node:timers';
import type { AsyncCall } from './async-executor.js';
import { QueueExecutor } from './queue-executor.js';

// How an instance with @Async() methods comes by the executor of its application.

/** The token of an application's executor, and the key under which an instance is given it. */
export const EXECUTOR = Symbol.for('nestjs-conditional.executor');

/** An instance has a list of executors, the latest last, because several applications may share one `useValue`. */
const EXECUTORS = Symbol.for('nestjs-conditional.executors');

const executorsOfFrozen = new WeakMap<object, QueueExecutor[]>();

const executorsOf = (instance: object): QueueExecutor[] | undefined =>
  executorsOfFrozen.get(instance) ?? (Reflect.get(instance, EXECUTORS) as QueueExecutor[] | undefined);

/** Calls that a constructor made, before its instance was given the executor. */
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

/** Gives the executor to an instance that Nest does not inject into: the product of a factory, or a value. */
export function giveExecutor(instance: unknown, executor: QueueExecutor): void {
  // Asking the prototype spares a proxy that claims every key.
  const prototype =
    typeof instance === 'object' && instance !== null ? (Object.getPrototypeOf(instance) as object | null) : null;
  if (prototype && EXECUTOR in prototype) Reflect.set(instance as object, EXECUTOR, executor);
}

/** Runs `work` on the instance's executor. A call from the constructor waits a turn for Nest to inject that. */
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

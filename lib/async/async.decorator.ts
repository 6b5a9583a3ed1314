import { Inject } from '@nestjs/common';
import { AsyncResource } from 'node:async_hooks';
import { setImmediate } from 'node:timers';
import { activate } from '../boot/activate.js';
import { targetNameOf } from '../boot/decorate.js';
import { declareClass } from '../declarations/class-declaration.js';
import { DeclarationError } from '../errors.js';
import { QueueExecutor } from './queue-executor.js';

/** The token of an application's executor, and the key under which an instance is given it. */
export const EXECUTOR = Symbol.for('nestjs-conditional.executor');

const ofFrozen = new WeakMap<object, QueueExecutor>();

/** Calls that a constructor made, before its instance was given the executor. */
const early = new WeakMap<object, (() => void)[]>();

export const isAsyncInUse = (): boolean => EXECUTOR in globalThis;

/** For an instance that no application knows, such as one made with `new` in a unit test. */
let detached: QueueExecutor | undefined;

/** For instances that Nest does not inject into: the products of factories, and values. */
export function adopt(instance: unknown, executor: QueueExecutor): void {
  // Asking the prototype spares a proxy that claims every key.
  const prototype =
    typeof instance === 'object' && instance !== null ? (Object.getPrototypeOf(instance) as object | null) : null;
  if (prototype && EXECUTOR in prototype) Reflect.set(instance as object, EXECUTOR, executor);
}

function askForExecutor(prototype: object): void {
  declareClass(prototype.constructor).injects ??= new Map();
  Reflect.set(globalThis, EXECUTOR, true);
  if (EXECUTOR in prototype) return;
  // A setter keeps the executor out of the instance's enumerable fields.
  Object.defineProperty(prototype, EXECUTOR, {
    set(this: object, executor: QueueExecutor) {
      if (!Reflect.defineProperty(this, EXECUTOR, { value: executor, writable: true })) ofFrozen.set(this, executor);
      for (const submit of early.get(this)?.splice(0) ?? []) submit();
    },
    get(this: object) {
      return ofFrozen.get(this);
    },
  });
  Inject(EXECUTOR)(prototype, EXECUTOR);
}

/**
 * The call returns at once with a promise, and the method runs later on the application's executor.
 * A failure goes to `async.onError` and to that promise, which nobody has to wait for.
 */
export function Async(): MethodDecorator {
  return (target: object, key: string | symbol, descriptor: PropertyDescriptor | undefined): void => {
    activate();
    const method: unknown = descriptor?.value;
    if (typeof target === 'function' || !descriptor || typeof method !== 'function') {
      throw new DeclarationError(
        `@Async on ${targetNameOf(target, key)}: it belongs on a provider's method that is not static.`,
      );
    }
    askForExecutor(target);

    function later(this: { [EXECUTOR]?: QueueExecutor } | undefined, ...args: unknown[]): Promise<unknown> {
      const call = { className: (this ?? target).constructor.name, methodName: String(key) };
      const submit = (): Promise<unknown> =>
        (this?.[EXECUTOR] ?? (detached ??= new QueueExecutor())).submit(call, () =>
          Reflect.apply(method as () => unknown, this, args),
        );
      if (this?.[EXECUTOR]) return submit();
      const result = new Promise((resolve) => {
        const owner = this ?? target;
        const waiting = early.get(owner) ?? [];
        early.set(owner, waiting);
        waiting.push(AsyncResource.bind(() => resolve(submit())));
        setImmediate(() => waiting.splice(0).forEach((each) => each()));
      });
      result.catch(() => undefined);
      return result;
    }
    for (const metadataKey of Reflect.getOwnMetadataKeys(method))
      Reflect.defineMetadata(metadataKey, Reflect.getOwnMetadata(metadataKey, method), later);
    descriptor.value = Object.defineProperties(later, {
      name: { value: method.name },
      length: { value: method.length },
    });
  };
}

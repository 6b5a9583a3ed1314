import { injectExecutor, submitFor } from '../async/instance-executor.js';
import { install } from '../boot/install.js';
import { declareClass } from '../declarations/class-declaration.js';
import { DeclarationError } from '../errors.js';
import { imitate, type Method } from '../nest/methods/forwarder.js';
import { targetNameOf } from './decorators.js';

/**
 * Makes a method run in the background. The call returns a promise at once, and the method runs later on the
 * application's executor. A failure is passed to `async.onError` and also rejects that promise, which the caller does
 * not have to await.
 */
export function Async(): MethodDecorator {
  return (target: object, key: string | symbol, descriptor: PropertyDescriptor | undefined): void => {
    install();
    const method: unknown = descriptor?.value;
    if (typeof target === 'function' || !descriptor || typeof method !== 'function') {
      throw new DeclarationError(
        `@Async on ${targetNameOf(target, key)}: it belongs on a provider's method that is not static.`,
      );
    }
    declareClass(target.constructor).injects ??= new Map();
    injectExecutor(target);

    function later(this: object | undefined, ...args: unknown[]): Promise<unknown> {
      const call = { className: (this ?? target).constructor.name, methodName: String(key) };
      return submitFor(this ?? target, call, () => Reflect.apply(method as () => unknown, this, args));
    }
    descriptor.value = imitate(method as Method, later as Method);
  };
}

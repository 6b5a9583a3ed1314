import { AsyncLocalStorage } from 'node:async_hooks';
import { afterEach, describe, expect, it, jest } from '@jest/globals';
import { Controller, Injectable, Logger, Post, SetMetadata } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { EventEmitter2, EventEmitterModule, OnEvent } from '@nestjs/event-emitter';
import { Async, ConditionalError, ConditionalModule } from 'nestjs-conditional';
import { defer, isObservable } from 'rxjs';
import request from 'supertest';
import { boot, bootHttp, classNamed, moduleNamed, start } from '../setup.js';
import { bootWorker, failing, latch, settle, Worker } from './fixtures.js';

afterEach(() => void jest.restoreAllMocks());

describe('a call of an @Async method', () => {
  it('returns at once, and gives the result later', async () => {
    const { worker } = await bootWorker();
    const add = jest.fn((a: number, b: number) => a + b);
    const result = worker.run(add, 1, 2);
    await Promise.resolve();
    expect(add).not.toHaveBeenCalled();
    expect(await result).toBe(3);
  });

  it('is put off on a self-call too, on the instance itself', async () => {
    @Injectable()
    class Mailer {
      readonly #steps = [];
      register() {
        const sent = this.send();
        this.#steps.push('registered');
        return sent;
      }
      @Async() private send() {
        return [...this.#steps, 'sent'];
      }
    }
    const mailer = (await boot({ providers: [Mailer] })).get(Mailer);
    await expect(mailer.register()).resolves.toEqual(['registered', 'sent']);
    expect(Object.getPrototypeOf(mailer)).toBe(Mailer.prototype);
    expect(Reflect.ownKeys(Object.assign({}, mailer))).toEqual([]);
  });

  it("runs under Jest's fake timers", async () => {
    const { worker } = await bootWorker();
    jest.useFakeTimers();
    expect(await worker.run(() => 'done').finally(() => jest.useRealTimers())).toBe('done');
  });

  it('does not hold up the response', async () => {
    const mail = latch();
    @Controller()
    class SignUpController {
      constructor(private readonly worker: Worker) {}
      @Post() signUp() {
        void this.worker.run(mail.work);
      }
    }
    const app = await bootHttp({ controllers: [SignUpController], providers: [Worker] });
    expect((await request(app.getHttpServer()).post('/')).status).toBe(201);
    await mail.started;
    mail.open();
  });

  it('keeps the AsyncLocalStorage context of its caller, though it waited in the queue', async () => {
    const storage = new AsyncLocalStorage();
    const { worker } = await bootWorker({ concurrency: 1 });
    const read = () => worker.run(async () => Promise.resolve().then(() => storage.getStore()));
    expect(await Promise.all([storage.run('a', read), storage.run('b', read), read()])).toEqual(['a', 'b', undefined]);
  });

  it('does the work of a method that returns an Observable, which nobody else would subscribe to', async () => {
    const { worker, errors } = await bootWorker();
    const error = new Error('refused');
    const result = await worker.run(() => defer(failing(error))).catch((failure) => failure);
    expect(isObservable(result)).toBe(false);
    expect(errors).toEqual([error]);
  });
});

describe('the executor', () => {
  it('runs no more calls at once than its concurrency, in the order in which they came', async () => {
    const { worker } = await bootWorker({ concurrency: 2 });
    const latches = [latch(), latch(), latch(), latch()];
    const started = [];
    latches.forEach((each, index) => void worker.run(() => started.push(index) && each.work()));
    await settle();
    expect(started).toEqual([0, 1]);
    latches[1].open();
    await settle();
    expect(started).toEqual([0, 1, 2]);
    for (const each of latches) each.open();
  });

  it('refuses a call beyond its queue, tells onError and the caller, and takes calls again later', async () => {
    const { worker, errors, executor } = await bootWorker({ concurrency: 1, maxQueued: 2 });
    const outcomes = await Promise.allSettled([1, 2, 3, 4].map((n) => worker.run(() => n)));
    expect(outcomes.map((outcome: any) => outcome.value ?? outcome.reason)).toEqual([1, 2, 3, errors[0]]);
    expect(errors).toEqual([expect.any(ConditionalError)]);
    expect(errors[0].message).toMatch(/Worker\.run.*full.*maxQueued/);
    await executor.whenIdle();
    expect(await worker.run(() => 5)).toBe(5);
  });

  it('is bounded without any setting', async () => {
    const { worker, errors, executor } = await bootWorker();
    for (let call = 0; call < 1011; call++) void worker.run(() => undefined);
    expect([executor.pending, errors.length]).toEqual([1010, 1]);
  });

  it('has room again as soon as a caller has its result', async () => {
    const { worker, executor } = await bootWorker({ concurrency: 1, maxQueued: 0 });
    for (const n of [1, 2]) {
      expect(await worker.run(() => n)).toBe(n);
      expect(executor.pending).toBe(0);
    }
  });

  it('is idle only when the calls that calls have made are done too', async () => {
    const { worker, executor } = await bootWorker();
    const inner = latch();
    const idle = jest.fn();
    void worker.run(() => void worker.run(inner.work));
    const waiting = executor.whenIdle().then(idle);
    await settle();
    expect([executor.pending, idle.mock.calls.length]).toEqual([1, 0]);
    inner.open();
    await waiting;
    expect(executor.pending).toBe(0);
  });

  it('belongs to one application', async () => {
    const [first, second] = await Promise.all([bootWorker({ concurrency: 1 }), bootWorker({ concurrency: 1 })]);
    const busy = latch();
    void first.worker.run(busy.work);
    await second.worker.run(failing('second')).catch(() => undefined);
    expect([first.executor.pending, first.errors, second.errors]).toEqual([1, [], ['second']]);
    busy.open();
  });
});

describe('a failure', () => {
  const error = new Error('no connection');

  it('reaches the promise, and onError with the class and the method only', async () => {
    const onError = jest.fn();
    const { worker } = await bootWorker({ onError });
    await expect(worker.run(failing(error), 'secret')).rejects.toBe(error);
    expect(onError.mock.calls).toEqual([[error, { className: 'Worker', methodName: 'run' }]]);
  });

  it('of a method that is not async is not thrown at the caller', async () => {
    @Injectable()
    class Mailer {
      @Async() send() {
        throw error;
      }
    }
    const { app, errors } = await bootWorker({}, { providers: [Mailer] });
    await expect(app.get(Mailer).send()).rejects.toBe(error);
    expect(errors).toEqual([error]);
  });

  it('that nobody waits for is no unhandled rejection, and stops no later call', async () => {
    const { worker, errors } = await bootWorker({ concurrency: 1 });
    void worker.run(failing(error));
    expect(await worker.run(() => 'next')).toBe('next');
    expect(errors).toEqual([error]);
  });

  it("reaches onError in the caller's AsyncLocalStorage context", async () => {
    const storage = new AsyncLocalStorage();
    const seen = [];
    const { worker } = await bootWorker({ concurrency: 1, onError: () => seen.push(storage.getStore()) });
    await Promise.allSettled(['a', 'b'].map((id) => storage.run(id, () => worker.run(failing(error)))));
    expect(seen).toEqual(['a', 'b']);
  });

  it.each([
    [error, 'no connection'],
    ['text', 'text'],
    [undefined, 'undefined'],
  ])("with %p goes by default to Nest's logger, without the arguments", async (thrown, text) => {
    const log = jest.spyOn(Logger.prototype, 'error').mockImplementation(() => undefined);
    const { worker } = await bootWorker({ onError: undefined });
    await Promise.allSettled([worker.run(failing(thrown), 'hunter2')]);
    expect(log.mock.calls.map(([message]) => message)).toEqual([`Worker.run failed: ${text}`]);
    expect(JSON.stringify(log.mock.calls)).not.toContain('hunter2');
  });

  it('with a value that cannot be printed is logged all the same', async () => {
    const log = jest.spyOn(Logger.prototype, 'error').mockImplementation(() => undefined);
    const { worker } = await bootWorker({ onError: undefined });
    await Promise.allSettled([worker.run(failing(Object.create(null)))]);
    await settle();
    expect(log.mock.calls[0]?.[0]).toMatch(/Worker\.run failed/);
  });

  it('is logged when onError itself fails', async () => {
    const log = jest.spyOn(Logger.prototype, 'error').mockImplementation(() => undefined);
    const { worker } = await bootWorker({ onError: failing(new Error('no pager')) });
    await expect(worker.run(failing(error))).rejects.toBe(error);
    await settle();
    expect(log.mock.calls.join()).toMatch(/no connection[^]*no pager/);
  });
});

describe('other decorators', () => {
  it('keep their metadata above and below @Async, and the method its name and length', async () => {
    class Mailer {
      @SetMetadata('above', 1) @Async() @SetMetadata('below', 2) send(_to: string) {}
    }
    const { value: send } = Object.getOwnPropertyDescriptor(Mailer.prototype, 'send');
    expect(['above', 'below'].map((key) => new Reflector().get(key, send))).toEqual([1, 2]);
    expect([send.name, send.length]).toEqual(['send', 1]);
  });

  it('such as @OnEvent work on either side of it', async () => {
    const heard = [];
    @Injectable()
    class Listener {
      @OnEvent('saved') @Async() above(id) {
        heard.push(`above ${id}`);
      }
      @Async() @OnEvent('saved') below(id) {
        heard.push(`below ${id}`);
      }
    }
    const { app, executor } = await bootWorker({}, { imports: [EventEmitterModule.forRoot()], providers: [Listener] });
    app.get(EventEmitter2).emit('saved', 1);
    expect(heard).toEqual([]);
    await executor.whenIdle();
    expect(heard).toEqual(['above 1', 'below 1']);
  });
});

describe('@Async is refused', () => {
  it('on a static method, a getter, a property and a class', () => {
    const decorate: any = Async();
    const Mailer = classNamed('Mailer');
    expect(() => decorate(Mailer, 'send', { value() {} })).toThrow(/Mailer\.send.*not static/);
    expect(() => decorate(Mailer.prototype, 'send', { get() {} })).toThrow(/Mailer\.send.*method/);
    expect(() => decorate(Mailer.prototype, 'send')).toThrow(/Mailer\.send.*method/);
    expect(() => decorate(Mailer)).toThrow(/on Mailer: .*method/);
  });

  it('in an application without forRoot()', async () => {
    await expect(start(moduleNamed('AppModule', { providers: [Worker] }))).rejects.toThrow(/Worker.*forRoot\(\)/);
  });

  it.each([
    ['concurrency', 0],
    ['concurrency', '4'],
    ['maxQueued', -1],
    ['maxQueued', NaN],
    ['shutdownTimeout', 0.5],
    ['onError', 'log'],
    ['timeout', 5],
  ])('with %s: %p', (name, value) => {
    expect(() => ConditionalModule.forRoot({ async: { [name]: value } })).toThrow(`"${name}"`);
  });
});

import { afterEach, describe, expect, it, jest } from '@jest/globals';
import { Global, Injectable, Logger } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { AsyncExecutor, ConditionalError } from 'nestjs-conditional';
import { appModule, moduleNamed, testingModule } from '../setup.js';
import { failing, latch, settle, Worker } from './fixtures.js';

afterEach(() => void jest.restoreAllMocks());

const open = (description) => NestFactory.createApplicationContext(appModule(description), { logger: false });

describe('shutdown', () => {
  function database(steps, hook = 'onModuleDestroy') {
    return { provide: 'database', useValue: { [hook]: () => steps.push('closed') } };
  }

  describe.each(['onModuleDestroy', 'beforeApplicationShutdown', 'onApplicationShutdown'])('before %s', (hook) => {
    it.each([
      ['the root module', (providers) => ({ providers })],
      ['an imported module', (providers) => ({ imports: [moduleNamed('Data', { providers })] })],
      ['a global module', (providers) => ({ imports: [moduleNamed('Data', { providers }, Global())] })],
    ])('of a provider in %s waits for running and queued calls', async (_, place) => {
      const steps = [];
      const options = { async: { concurrency: 1 }, providers: [Worker] };
      const app = await open({ options, ...place([database(steps, hook)]) });
      const running = latch();
      void app.get(Worker).run(running.work);
      void app.get(Worker).run(() => steps.push('queued'));
      const closing = app.close();
      await settle();
      running.open();
      await closing;
      expect(steps).toEqual(['queued', 'closed']);
    });
  });

  it.each([
    ['an HTTP application', async (lists) => (await NestFactory.create(appModule(lists), { logger: false })).init()],
    ['a testing module that was never started', (lists) => testingModule(lists).compile()],
  ])('of %s waits too', async (_, create) => {
    const steps = [];
    const app = await create({ providers: [Worker, database(steps)] });
    void app.get(Worker).run(() => settle().then(() => steps.push('saved')));
    await app.close();
    expect(steps).toEqual(['saved', 'closed']);
  });

  it('waits for the calls that calls make meanwhile', async () => {
    const steps = [];
    const app = await open({ providers: [Worker, database(steps)] });
    const worker = app.get(Worker);
    void worker.run(() => void worker.run(() => steps.push('second')));
    await app.close();
    expect(steps).toEqual(['second', 'closed']);
  });

  it('waits for an onError that is async', async () => {
    const steps = [];
    const onError = () => settle().then(() => steps.push('reported'));
    const app = await open({ options: { async: { onError } }, providers: [Worker, database(steps)] });
    void app.get(Worker).run(failing(new Error('No')));
    await app.close();
    expect(steps).toEqual(['reported', 'closed']);
  });

  it('reaches the hook that stops a steady source of calls, and then finishes them all', async () => {
    const onError = jest.fn();
    const calls: Promise<unknown>[] = [];
    const latches = [];
    // Each call ends only when a later one has arrived, so the executor is never idle before the hook has run.
    const tick = () => {
      const next = latch();
      calls.push(app.get(Worker).run(next.work));
      latches.at(-1)?.open();
      latches.push(next);
    };
    const onModuleDestroy = () => (clearInterval(timer), void settle().then(latches.at(-1).open));
    const source = { provide: 'source', useValue: { onModuleDestroy } };
    const app = await open({ options: { async: { onError, shutdownTimeout: 3_000 } }, providers: [Worker, source] });
    const timer = setInterval(tick, 5);
    tick();
    await app.close();
    await Promise.all(calls);
    expect(calls.length).toBeGreaterThan(1);
    expect(onError).not.toHaveBeenCalled();
  });

  it.each(['onModuleDestroy', 'beforeApplicationShutdown', 'onApplicationShutdown'])(
    'waits for a call that %s makes',
    async (hook) => {
      const flushed = jest.fn();
      @Injectable()
      class Buffer extends Worker {
        [hook]() {
          void this.run(() => settle().then(flushed));
        }
      }
      await (await open({ providers: [Buffer] })).close();
      expect(flushed).toHaveBeenCalledTimes(1);
    },
  );
});

describe('shutdown that runs out of time', () => {
  async function abandon(settings = {}) {
    const log = jest.spyOn(Logger.prototype, 'error').mockImplementation(() => undefined);
    const options = { async: { concurrency: 1, shutdownTimeout: 0, ...settings } };
    const app = await open({ options, providers: [Worker] });
    const [stuck, queued] = [latch(), jest.fn()];
    const calls = [stuck.work, queued, queued].map((work) => app.get(Worker).run(work, 'hunter2'));
    await stuck.started;
    await app.close();
    return { app, log, stuck, queued, calls };
  }

  it('says once what it abandoned, without the arguments', async () => {
    const { log } = await abandon();
    expect(log.mock.calls).toEqual([
      [expect.stringMatching(/abandoned 3 .*1 x Worker\.run \(still running\), 2 x Worker\.run \(never started\)$/)],
    ]);
  });

  it('rejects each call, and tells onError of each', async () => {
    const onError = jest.fn();
    const { calls } = await abandon({ onError });
    for (const call of calls) await expect(call).rejects.toThrow(ConditionalError);
    expect(onError).toHaveBeenCalledTimes(3);
  });

  it('never starts what was queued, and leaves the executor idle', async () => {
    const { app, stuck, queued } = await abandon();
    await app.get(AsyncExecutor).whenIdle();
    stuck.open();
    await settle();
    expect(queued).not.toHaveBeenCalled();
  });
});

describe('a call after shutdown', () => {
  it('is refused and reported, and does not run against closed providers', async () => {
    const [onError, work] = [jest.fn(), jest.fn()];
    const app = await open({ options: { async: { onError } }, providers: [Worker] });
    await app.close();
    await expect(app.get(Worker).run(work)).rejects.toThrow(/Worker\.run/);
    expect([onError.mock.calls.length, work.mock.calls.length]).toEqual([1, 0]);
  });
});

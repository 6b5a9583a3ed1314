import { describe, expect, it, jest } from '@jest/globals';
import { Controller, Get, Inject, Injectable } from '@nestjs/common';
import { ConfigModule } from '@nestjs/config';
import request from 'supertest';
import { Async, Conditional, ConditionalOnProperty, Provides } from 'nestjs-conditional';
import { ApplicationContextRunner } from 'nestjs-conditional/testing';
import { classNamed } from '../setup.js';

const runner = new ApplicationContextRunner();
const failure = new Error('broken');
const fail = () => {
  throw failure;
};
const hooked = (hooks, token = 'hooked') => ({ provide: token, useValue: hooks });

describe.each(['run', 'runHttp'])('%s()', (method) => {
  it('runs the hooks round the callback, once each, and resolves to its result', async () => {
    const events = [];
    const starting = ['onModuleInit', 'onApplicationBootstrap'];
    const stopping = ['onModuleDestroy', 'beforeApplicationShutdown', 'onApplicationShutdown'];
    const hooks = Object.fromEntries([...starting, ...stopping].map((name) => [name, () => events.push(name)]));

    const result = await runner.withProviders(hooked(hooks))[method](async () => {
      await Promise.resolve();
      events.push('callback');
      return 42;
    });

    expect(result).toBe(42);
    expect(events).toEqual([...starting, 'callback', ...stopping]);
  });

  it('closes when the callback throws, and rejects with that error even if closing fails too', async () => {
    const onModuleDestroy = jest.fn(() => Promise.reject(new Error('cannot close')));
    const quiet = runner.customize((builder) => builder.setLogger({ log() {}, warn() {}, error() {} }));

    await expect(quiet.withProviders(hooked({ onModuleDestroy }))[method](fail)).rejects.toBe(failure);
    expect(onModuleDestroy).toHaveBeenCalledTimes(1);
  });

  it('closes what had started when a later hook fails', async () => {
    const onModuleDestroy = jest.fn();
    const broken = runner.withProviders(hooked({ onModuleDestroy }), hooked({ onApplicationBootstrap: fail }, 'late'));

    expect(await broken[method]((context) => context.startupFailure)).toBe(failure);
    expect(onModuleDestroy).toHaveBeenCalledTimes(1);
  });
});

it('lets a test prepare the HTTP application before it is initialised', () => {
  @Controller('ping')
  class PingController {
    @Get()
    ping() {}
  }
  return runner
    .withControllers(PingController)
    .withHttpApplication((module) => module.createNestApplication().setGlobalPrefix('api'))
    .runHttp(async ({ app }) => expect((await request(app.getHttpServer()).get('/api/ping')).status).toBe(200));
});

describe('closing', () => {
  it('stops a server that the callback made listen', async () => {
    const server = await runner.runHttp(({ app }) => app.listen(0, '127.0.0.1'));
    expect(server.listening).toBe(false);
  });

  it('waits for background calls', async () => {
    const done = jest.fn();
    @Injectable()
    class Mailer {
      @Async()
      async send() {
        await new Promise(setImmediate);
        done();
      }
    }
    await runner.withProviders(Mailer).run((context) => void context.get(Mailer).send());
    expect(done).toHaveBeenCalledTimes(1);
  });

  it('builds afresh for each run', async () => {
    const Counter = classNamed('Counter');
    const counters = runner.withProviders(Counter);
    const get = (context) => context.get(Counter);
    expect(await counters.run(get)).not.toBe(await counters.run(get));
  });
});

describe('a failed start', () => {
  const Stripe = classNamed('Stripe', Provides('gateway'), ConditionalOnProperty('stripe.key'));
  @Injectable()
  class Checkout {
    constructor(@Inject('gateway') readonly gateway) {}
  }
  const miswired = runner.withProviders(Stripe, Checkout);
  const brokenLoader = () => ConfigModule.forRoot({ ignoreEnvFile: true, load: [fail] });

  it.each([
    ['a dependency that is off', () => miswired, /Checkout[^]*"stripe.key" is not set/],
    ['a dependency that nothing provides', () => runner.withProviders(Checkout), /gateway/],
    ['a factory', () => runner.withProviders({ provide: 'pool', useFactory: fail }), /broken/],
    ['a condition', () => runner.withProviders(classNamed('Odd', Conditional(fail))), /Odd[^]*broken/],
    ['a config loader', () => runner.withModules(brokenLoader()), /broken/],
    ['a hook', () => runner.withProviders(hooked({ onModuleInit: fail })), /broken/],
    ['a rejection with text', () => runner.withProviders(hooked({ onModuleInit: () => Promise.reject('no') })), /no/],
  ])('from %s is handed to the callback', (_, configured, message) =>
    configured().run((context) => expect(context.startupFailure?.message).toMatch(message)),
  );

  it.each(['get', 'getAll', 'has'])('is thrown by %s()', (method) =>
    miswired.run((context) => expect(() => context[method](Stripe)).toThrow(context.startupFailure)),
  );

  it('is thrown by the app of runHttp()', () =>
    expect(miswired.runHttp(({ app }) => app.getHttpServer())).rejects.toThrow('Checkout'));

  it('rejects the run if the callback never looked', () => expect(miswired.run(() => {})).rejects.toThrow('Checkout'));

  it('rejects the run if the callback looked only at the report', () =>
    expect(miswired.run((context) => context.report.toJSON())).rejects.toThrow('Checkout'));

  it('rejects the run if the callback only expected some lookup to throw', () =>
    expect(miswired.run((context) => expect(() => context.get(Stripe)).toThrow())).rejects.toThrow('Checkout'));

  it('still has a report', () =>
    miswired.run(({ startupFailure, report }) => {
      expect(startupFailure).toBeDefined();
      expect(report.explain(Stripe)).toContain('"stripe.key" is not set');
    }));

  it('is thrown in the place of a report, if it came before any plan', () =>
    expect(runner.withModules(brokenLoader()).run((context) => context.report)).rejects.toThrow('broken'));
});

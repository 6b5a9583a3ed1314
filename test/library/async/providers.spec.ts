import { describe, expect, it } from '@jest/globals';
import { Controller, Injectable, Scope } from '@nestjs/common';
import { LazyModuleLoader, ModuleRef } from '@nestjs/core';
import { Async, candidate, Configuration, Provides } from 'nestjs-conditional';
import { moduleNamed } from '../setup.js';
import { bootWorker, failing, Worker } from './fixtures.js';

const error = new Error('no connection');

function subclass(...decorators) {
  class Mailer extends Worker {}
  for (const decorate of decorators) decorate(Mailer);
  return Mailer;
}

function providedByMethod(scope) {
  @Configuration()
  class MailConfig {
    @Provides('mailer', { scope }) async mailer() {
      return new Worker();
    }
  }
  return MailConfig;
}

async function expectOnExecutor(instance, { executor, errors }) {
  void instance.run(failing(error));
  expect(executor.pending).toBe(1);
  await executor.whenIdle();
  expect(errors).toEqual([error]);
}

describe.each([
  ['default', Scope.DEFAULT],
  ['request', Scope.REQUEST],
  ['transient', Scope.TRANSIENT],
])("in %s scope, the application's executor runs the methods", (_, scope) => {
  it.each([
    ['a class', { provide: 'mailer', useClass: subclass(Injectable({ scope })) }],
    ['the product of a factory', { provide: 'mailer', useFactory: () => new Worker(), scope }],
    ['the product of a candidate', candidate({ provide: 'mailer', useFactory: async () => new Worker(), scope })],
    ['the product of a @Provides method', providedByMethod(scope)],
  ])('of %s', async (_, provider) => {
    const application = await bootWorker({}, { providers: [provider] });
    await expectOnExecutor(await application.app.resolve('mailer'), application);
  });
});

describe("the application's executor runs the methods", () => {
  it('of a value', async () => {
    const useValue = new Worker();
    await expectOnExecutor(useValue, await bootWorker({}, { providers: [{ provide: 'mailer', useValue }] }));
  });

  it('of a controller', async () => {
    const MailController = subclass(Controller());
    const application = await bootWorker({}, { controllers: [MailController] });
    await expectOnExecutor(application.app.get(MailController), application);
  });

  it('of a class that ModuleRef creates', async () => {
    const application = await bootWorker();
    await expectOnExecutor(await application.app.get(ModuleRef).create(subclass()), application);
  });

  it('of a provider in a lazy module', async () => {
    const Mailer = subclass();
    const application = await bootWorker();
    const lazy = await application.app.get(LazyModuleLoader).load(() => moduleNamed('Lazy', { providers: [Mailer] }));
    await expectOnExecutor(lazy.get(Mailer), application);
  });

  it('of a frozen instance', async () => {
    const useFactory = () => Object.freeze(new Worker());
    const application = await bootWorker({}, { providers: [{ provide: 'mailer', useFactory }] });
    await expectOnExecutor(application.app.get('mailer'), application);
  });
});

describe('a call during startup is waited for like any other', () => {
  it('when a constructor makes it', async () => {
    @Injectable()
    class Cache {
      constructor() {
        void this.warm();
      }
      @Async() async warm() {
        throw error;
      }
    }
    const { executor, errors } = await bootWorker({}, { providers: [Cache] });
    await executor.whenIdle();
    expect(errors).toEqual([error]);
  });

  it('when one factory makes it on the product of another', async () => {
    const providers = [
      { provide: 'mailer', useFactory: () => new Worker() },
      { provide: 'eager', useFactory: (mailer) => [mailer.run(failing(error))], inject: ['mailer'] },
    ];
    const { executor, errors } = await bootWorker({}, { providers });
    await executor.whenIdle();
    expect(errors).toEqual([error]);
  });
});

describe('a provider without @Async methods', () => {
  it('is not written to, though it is a proxy that claims every key', async () => {
    const target = {};
    await bootWorker({}, { providers: [{ provide: 'mock', useValue: new Proxy(target, { has: () => true }) }] });
    expect(Reflect.ownKeys(target)).toEqual([]);
  });
});

describe('an instance made with new, as in a unit test', () => {
  it('runs its methods later all the same', async () => {
    const steps = [];
    const result = new Worker().run(() => steps.push('work'));
    steps.push('returned');
    await result;
    expect(steps).toEqual(['returned', 'work']);
  });
});

import { describe, expect, it } from '@jest/globals';
import { Inject, Injectable } from '@nestjs/common';
import { DiscoveryModule, DiscoveryService, NestFactory } from '@nestjs/core';
import { EventEmitter2, EventEmitterModule, OnEvent } from '@nestjs/event-emitter';
import { Cron, ScheduleModule, SchedulerRegistry } from '@nestjs/schedule';
import {
  candidate,
  ConditionalOnProperty,
  Configuration,
  InjectAll,
  Provides,
  Qualifier,
  Value,
} from 'nestjs-conditional';
import { appModule, boot, moduleNamed } from '../setup.js';
import { consumer, store, Store } from './fixtures.js';

const options = { qualifier: 'busy', primary: true };
const HOOKS = [
  'onModuleInit',
  'onApplicationBootstrap',
  'onModuleDestroy',
  'beforeApplicationShutdown',
  'onApplicationShutdown',
];

function busyClass(calls) {
  @Injectable()
  class Busy {
    constructor() {
      calls.push('constructor');
    }
    @Cron('0 0 1 1 *') yearly() {}
    @OnEvent('saved') saved() {
      calls.push('saved');
    }
  }
  for (const hook of HOOKS) Busy.prototype[hook] = () => calls.push(hook);
  return Busy;
}

const forms = {
  '@Provides on a class': (Busy) => {
    Provides(Store, options)(Busy);
    Provides('another token')(Busy);
    return [Busy];
  },
  'a @Provides method': (Busy) => {
    @Configuration()
    class StoreConfig {
      @Provides(Store, options) store() {
        return new Busy();
      }
    }
    return [StoreConfig];
  },
  useClass: (Busy) => [candidate({ provide: Store, useClass: Busy }, options)],
  useFactory: (Busy) => [candidate({ provide: Store, useFactory: () => new Busy() }, options)],
  useValue: (Busy) => [candidate({ provide: Store, useValue: new Busy() }, options)],
  useExisting: (Busy) => [Busy, candidate({ provide: Store, useExisting: Busy }, options)],
};

describe.each(Object.entries(forms))('a candidate by %s, injected under every name in two modules,', (_, form) => {
  function application(calls, ...imports) {
    const consumers = () => [Inject(Store), Qualifier('busy', Store), InjectAll(Store)].map((each) => consumer(each));
    const Busy = busyClass(calls);
    const providers = [...form(Busy), store('Other'), ...consumers()];
    const StoreModule = moduleNamed('StoreModule', { providers, exports: [Store] });
    return { imports: [...imports, StoreModule], providers: consumers() };
  }

  it('is built once and has each lifecycle hook called once', async () => {
    const calls = [];
    const app = await NestFactory.createApplicationContext(appModule(application(calls)), { logger: false });
    await app.close();
    expect(calls).toEqual(['constructor', ...HOOKS]);
  });

  it('has one cron job', async () => {
    const app = await boot(application([], ScheduleModule.forRoot()));
    expect(app.get(SchedulerRegistry).getCronJobs().size).toBe(1);
  });

  it('hears an event once', async () => {
    const calls = [];
    (await boot(application(calls, EventEmitterModule.forRoot()))).get(EventEmitter2).emit('saved');
    expect(calls.filter((call) => call === 'saved')).toHaveLength(1);
  });

  it('is discovered once', async () => {
    const app = await boot(application([], DiscoveryModule));
    const wrappers = app.get(DiscoveryService).getProviders();
    expect(wrappers.filter(({ instance }) => instance === app.get(Store))).toHaveLength(1);
  });
});

describe('DiscoveryService', () => {
  it('finds by a decorator the candidates that are on, winners or not', async () => {
    const Plugin = DiscoveryService.createDecorator();
    const providers = [
      store('Winner', { primary: true }, Plugin()),
      candidate({ provide: Store, useClass: store('Loser', {}, Plugin()) }),
      candidate({ provide: Store, useValue: 'unmarked' }),
      store('Off', {}, Plugin(), ConditionalOnProperty('on')),
    ];
    const app = await boot({ imports: [DiscoveryModule], providers });
    const found = app.get(DiscoveryService).getProviders({ metadataKey: Plugin.KEY });
    expect(found.map(({ metatype }) => metatype.name).sort()).toEqual(['Loser', 'Winner']);
  });

  it('leaves explorers unharmed by injected values of any type', async () => {
    const values = ['text', 0, false, ['a']].map((value) => consumer(Value('unset', { default: value })));
    const imports = [ScheduleModule.forRoot(), EventEmitterModule.forRoot()];
    const app = await boot({ imports, providers: values });
    expect(values.map((each) => app.get(each).got)).toEqual(['text', 0, false, ['a']]);
  });
});

describe('lifecycle hooks', () => {
  it("start an imported winner before its consumer, as Nest's own providers", async () => {
    const calls = [];
    const [Disk, Consumer] = [store('Disk'), consumer()];
    for (const type of [Disk, Consumer]) type.prototype.onModuleInit = () => calls.push(type.name);
    await boot({ imports: [moduleNamed('Stores', { providers: [Disk], exports: [Store] })], providers: [Consumer] });
    expect(calls).toEqual(['Disk', 'Consumer']);
  });
});

import { describe, expect, it, jest } from '@jest/globals';
import { Controller, Get, Inject, Injectable, Module, Scope } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import request from 'supertest';
import {
  AutoConfiguration,
  ConditionalError,
  ConditionalModule,
  ConditionalOnMissingPackage,
  ConditionalOnMissingProvider,
  ConditionalOnPackage,
  ConditionalOnProperty,
  ConditionalOnProvider,
  Order,
  Primary,
  Provides,
  Qualifier,
  importWhen,
  onPackage,
  onProperty,
  qualified,
  when,
} from 'nestjs-conditional';
import { ApplicationContextRunner } from 'nestjs-conditional/testing';
import { appModule, classNamed, moduleNamed } from '../setup.js';

const runner = new ApplicationContextRunner();

abstract class Cache {}

@Injectable()
class Clock {}

describe('what a runner starts', () => {
  it('can be nothing at all', () =>
    runner.run((context) => {
      expect(context.startupFailure).toBeUndefined();
      expect(context.has(Clock)).toBe(false);
    }));

  it('adds up over calls, and leaves the runner it came from unchanged', async () => {
    const Calendar = classNamed('Calendar');
    const one = runner.withProviders(Clock);
    const both = one.withProviders(Calendar);
    const present = (context) => [context.has(Clock), context.has(Calendar)];

    expect(await both.run(present)).toEqual([true, true]);
    expect(await one.run(present)).toEqual([true, false]);
    expect(await runner.run(present)).toEqual([false, false]);
  });

  it('takes every kind of provider', () =>
    runner
      .withProviders(
        { provide: 'value', useValue: 1 },
        { provide: 'factory', useFactory: async (value) => value + 1, inject: ['value'] },
        { provide: 'alias', useExisting: 'factory' },
        { provide: Cache, useClass: Clock },
        when(onProperty('unset'), { provide: 'off', useValue: 3 }),
      )
      .run((context) => {
        expect(context.get('alias')).toBe(2);
        expect(context.get(Cache)).toBeInstanceOf(Clock);
        expect(context.has('off')).toBe(false);
      }));

  const ClockModule = moduleNamed('ClockModule', { providers: [Clock], exports: [Clock] });

  it.each([
    ['a class', () => ClockModule],
    ['a dynamic module', () => ({ module: ClockModule })],
    ['a promise', () => Promise.resolve({ module: ClockModule })],
    ['when()', () => when(onProperty('clock'), ClockModule)],
    ['importWhen()', () => importWhen(onProperty('clock'), () => ClockModule)],
    ['forFeature()', () => ConditionalModule.forFeature({ providers: [Clock] })],
  ])('takes a module as %s, and gives its exports to the providers', (_, entry) =>
    runner
      .withModules(entry())
      .withProviders({ provide: 'user', useFactory: (clock) => clock, inject: [Clock] })
      .withProperties('clock=true')
      .run((context) => expect(context.get('user')).toBeInstanceOf(Clock)),
  );

  it('gives the providers to every module', () => {
    @Injectable()
    class Invoices {
      constructor(readonly clock: Clock) {}
    }
    return runner
      .withModules(moduleNamed('BillingModule', { providers: [Invoices] }))
      .withProviders(Clock)
      .run((context) => expect(context.get(Invoices).clock).toBe(context.get(Clock)));
  });

  it('keeps the modules apart, as an application that imports them would', () => {
    @Injectable()
    class Invoices {
      constructor(readonly clock: Clock) {}
    }
    return runner
      .withModules(ClockModule, moduleNamed('BillingModule', { providers: [Invoices] }))
      .run((context) => expect(context.startupFailure?.message).toMatch(/Clock/));
  });

  it('lets a provider make an auto-configuration back off', async () => {
    const MemoryCache = classNamed('MemoryCache', Provides(Cache), ConditionalOnMissingProvider());
    const OwnCache = classNamed('OwnCache', Provides(Cache));
    const library = runner.withAutoConfigurations(
      moduleNamed('CacheModule', { providers: [MemoryCache], exports: [Cache] }, AutoConfiguration()),
    );

    expect(await library.run((context) => context.getAll(Cache))).toEqual([expect.any(MemoryCache)]);
    expect(await library.withProviders(OwnCache).run((context) => context.getAll(Cache))).toEqual([
      expect.any(OwnCache),
    ]);
  });

  it('serves the controllers that are on, behind the global guards that are on', async () => {
    @Controller('ping')
    @ConditionalOnProperty('ping')
    class PingController {
      @Get()
      ping() {}
    }
    const web = runner
      .withControllers(PingController)
      .withProviders(when(onProperty('locked'), { provide: APP_GUARD, useValue: { canActivate: () => false } }));
    const status = async ({ app }) => (await request(app.getHttpServer()).get('/ping')).status;

    expect(await web.runHttp(status)).toBe(404);
    expect(await web.withProperties('ping=on').runHttp(status)).toBe(200);
    expect(await web.withProperties('ping=on', 'locked=on').runHttp(status)).toBe(403);
  });
});

describe('the context', () => {
  const Redis = classNamed('Redis', Provides(Cache), Qualifier('redis'), Order(2));
  const Memory = classNamed('Memory', Provides(Cache), Order(1));
  const Disk = classNamed('Disk', Provides(Cache), Primary(), ConditionalOnProperty('disk'));
  const caches = runner.withProviders(Redis, Disk, Memory);

  it('gives the winner, a qualified candidate, and all in order', () =>
    caches.withProperties('disk=true').run((context) => {
      expect(context.get(Cache)).toBe(context.get(Disk));
      expect(context.get(qualified(Cache, 'redis'))).toBe(context.get(Redis));
      expect(context.getAll(Cache)).toEqual([expect.any(Memory), expect.any(Redis), expect.any(Disk)]);
    }));

  it('has a token with no winner, and lists the candidates when asked for it', () =>
    caches.run((context) => {
      expect(context.has(Cache)).toBe(true);
      expect(() => context.get(Cache)).toThrow(/Redis[^]*Memory|Memory[^]*Redis/);
    }));

  it('says why a provider is not there', () =>
    caches.run((context) => {
      expect(() => context.get(Disk)).toThrow(ConditionalError);
      expect(() => context.get(Disk)).toThrow('property "disk" is not set');
      expect(context.getAll(Disk)).toEqual([]);
    }));

  it('lists a plain provider as its one candidate', () =>
    runner.withProviders(Clock).run((context) => expect(context.getAll(Clock)).toEqual([context.get(Clock)])));

  it('sees what a module keeps to itself', () =>
    runner.withModules(moduleNamed('CacheModule', { providers: [Redis, Memory] })).run((context) => {
      expect(context.has(Redis)).toBe(true);
      expect(context.getAll(Cache)).toEqual([expect.any(Memory), expect.any(Redis)]);
    }));

  it.each([undefined, null, 0, false])('has a provider whose value is %s', (value) =>
    runner.withProviders({ provide: 'setting', useFactory: () => value }).run((context) => {
      expect(context.has('setting')).toBe(true);
      expect(context.getAll('setting')).toEqual([value]);
    }),
  );

  it.each(['REQUEST', 'TRANSIENT'])('has a provider of scope %s without building it', (scope) => {
    const useFactory = jest.fn();
    return runner.withProviders({ provide: 'scoped', useFactory, scope: Scope[scope] }).run((context) => {
      expect(context.has('scoped')).toBe(true);
      expect(useFactory).not.toHaveBeenCalled();
    });
  });

  it('lists what it gives, where the application shadows a provider of the runner', () =>
    runner
      .withModules(appModule({ providers: [{ provide: Cache, useValue: 'own' }] }))
      .withProviders({ provide: Cache, useValue: 'given' })
      .run((context) => expect(context.getAll(Cache)).toContain(context.get(Cache))));

  it('chooses the winner that the root of a whole application sees', () => {
    const hidden = moduleNamed('HiddenModule', { providers: [Disk] });
    return runner
      .withModules(appModule({ config: { disk: true }, providers: [Memory], imports: [hidden] }))
      .run((context) => expect(context.get(Cache)).toBeInstanceOf(Memory));
  });
});

describe('without()', () => {
  it('switches off a provider, a controller and a module, with what depends on them', () => {
    const Alarm = classNamed('Alarm', ConditionalOnProvider(Clock));
    const Admin = classNamed('AdminController', Controller());
    const Mailer = classNamed('Mailer');
    const MailModule = moduleNamed('MailModule', { providers: [Mailer] });
    return runner
      .withModules(appModule({ providers: [Clock, Alarm], controllers: [Admin], imports: [MailModule] }))
      .without(Clock, Admin)
      .without(MailModule)
      .run((context) => expect([Clock, Alarm, Admin, Mailer].filter((type) => context.has(type))).toEqual([]));
  });

  it('adds to what the application excludes', () => {
    const Calendar = classNamed('Calendar');
    return runner
      .withModules(appModule({ options: { exclude: [Calendar] }, providers: [Clock, Calendar] }))
      .without(Clock)
      .run((context) => expect([context.has(Clock), context.has(Calendar)]).toEqual([false, false]));
  });

  it('switches off a module that the runner itself lists', () => {
    @Module({ providers: [Clock] })
    class ClockModule {}
    return runner
      .withModules(ClockModule)
      .without(ClockModule)
      .run((context) => expect(context.has(Clock)).toBe(false));
  });
});

describe('withoutPackages()', () => {
  it.each(['yaml', '@nestjs/schedule'])('hides %s from conditions, for that runner only', async (name) => {
    const With = classNamed('With', ConditionalOnPackage(name));
    const Without = classNamed('Without', ConditionalOnMissingPackage(name));
    const both = runner.withProviders(With, Without);
    const present = (context) => [context.has(With), context.has(Without)];

    expect(await both.withoutPackages(name).run(present)).toEqual([false, true]);
    expect(await both.run(present)).toEqual([true, false]);
  });

  it('does not load a hidden package', () => {
    const load = jest.fn(async () => ({}));
    return runner
      .withProviders(when(onPackage('yaml', { load }), Clock))
      .withoutPackages('yaml')
      .run((context) => {
        expect(context.has(Clock)).toBe(false);
        expect(load).not.toHaveBeenCalled();
      });
  });
});

describe('a wrong argument', () => {
  it.each([
    ['withAutoConfigurations', [Clock], /Clock.*not marked @AutoConfiguration/],
    ['without', ['Clock'], /without\(\)/],
    ['withOverride', [undefined, {}], /withOverride\(\)/],
    ['withProperties', ['no-value'], /name=value/],
    ['withProperties', [['a=1']], /name=value/],
  ])('to %s is refused at once', (method, args, message) => {
    expect(() => runner[method](...args)).toThrow(message);
  });

  it.each(['withModules', 'withProviders', 'withControllers'])('to %s, as from a circular import, fails', (method) =>
    expect(async () => runner[method](undefined).run(() => {})).rejects.toThrow(/undefined/),
  );
});

it('offers the testing builder for anything else', () => {
  @Injectable()
  class Invoices {
    constructor(
      @Inject('rate') readonly rate,
      readonly clock: Clock,
    ) {}
  }
  const RateModule = moduleNamed('RateModule', { providers: [{ provide: 'rate', useValue: 1 }], exports: ['rate'] });
  const FakeModule = moduleNamed('FakeModule', { providers: [{ provide: 'rate', useValue: 2 }], exports: ['rate'] });
  return runner
    .withModules(RateModule)
    .withProviders(Invoices)
    .customize((builder) => builder.overrideModule(RateModule).useModule(FakeModule))
    .customize((builder) => void builder.useMocker(() => ({ mocked: true })))
    .run((context) => expect(context.get(Invoices)).toMatchObject({ rate: 2, clock: { mocked: true } }));
});

import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Inject, Injectable, Scope, SetMetadata, UseGuards } from '@nestjs/common';
import { APP_GUARD, DiscoveryModule, DiscoveryService, LazyModuleLoader, MetadataScanner } from '@nestjs/core';
import { Conditional, ConditionalOnProperty, Configuration, Primary, Provides } from 'nestjs-conditional';
import { always, never } from '../conditions/holds.js';
import { boot, classNamed, closing, moduleNamed, testingModule } from '../setup.js';

const HOOKS = [
  'onModuleInit',
  'onApplicationBootstrap',
  'onModuleDestroy',
  'beforeApplicationShutdown',
  'onApplicationShutdown',
];
const Job = () => SetMetadata('job', true);

/** A class with every hook, of which one has a condition. */
function hooked(calls, conditional, ...decorators) {
  const type = classNamed('Hooked', ...decorators);
  type.prototype.canActivate = always;
  for (const hook of HOOKS) type.prototype[hook] = () => void calls.push(hook);
  ConditionalOnProperty('worker')(
    type.prototype,
    conditional,
    Object.getOwnPropertyDescriptor(type.prototype, conditional),
  );
  return type;
}

describe.each([
  ['a provider', (type) => ({ providers: [type] }), []],
  ['a controller', (type) => ({ controllers: [type] }), [Controller()]],
  ['a class behind useClass', (useClass) => ({ providers: [{ provide: 'token', useClass }] }), []],
  ['a global guard', (useClass) => ({ providers: [{ provide: APP_GUARD, useClass }] }), []],
  [
    'a transient provider',
    (type) => ({ providers: [type, classNamed('User', (user) => Inject(type)(user, undefined, 0))] }),
    [Injectable({ scope: Scope.TRANSIENT })],
  ],
])('a hook of %s', (_kind, listing, decorators) => {
  it.each(HOOKS)('is called by Nest only if it is on: %s', async (hook) => {
    const calls = [];
    const description = listing(hooked(calls, hook, ...decorators));
    await (await boot(description)).close();
    expect(calls.splice(0)).toEqual(HOOKS.filter((other) => other !== hook));
    await (await boot({ ...description, config: { worker: true } })).close();
    expect(calls).toEqual(HOOKS);
  });
});

describe('a hook that is off', () => {
  it('can be called by your own code, from another hook too', async () => {
    const calls = [];
    class Cache {
      @Conditional(never) onModuleInit() {
        calls.push('load');
      }
      onApplicationBootstrap() {
        this.onModuleInit();
      }
    }
    (await boot({ providers: [Cache] })).get(Cache).onModuleInit();
    expect(calls).toEqual(['load', 'load']);
  });

  it('is not called where a factory of another module passes the instance on', async () => {
    const calls = [];
    const type = hooked(calls, 'onModuleInit');
    await boot({
      imports: [moduleNamed('Feature', { providers: [type], exports: [type] })],
      providers: [{ provide: 'same', useFactory: (same) => same, inject: [type] }],
    });
    expect(new Set(calls)).toEqual(new Set(['onApplicationBootstrap']));
  });

  it('is not called in a lazy module', async () => {
    const calls = [];
    const app = await boot();
    await app
      .get(LazyModuleLoader)
      .load(() =>
        moduleNamed('Lazy', { providers: [hooked(calls, 'onModuleDestroy'), hooked(calls, 'onApplicationShutdown')] }),
      );
    const stock = [];
    const plain = classNamed('Plain');
    plain.prototype.onModuleDestroy = () => stock.push('onModuleDestroy');
    await app.get(LazyModuleLoader).load(() => moduleNamed('Stock', { providers: [plain] }));
    await app.close();
    expect(calls.filter((hook) => hook === 'onModuleDestroy')).toEqual(stock);
  });
});

describe('an explorer of your own', () => {
  class Jobs {
    @Job() report() {}
    @Job() @Conditional(never) purge() {}
    @Conditional(always) @Job() sweep() {}
  }
  const jobsIn = (app) =>
    app
      .get(DiscoveryService)
      .getProviders()
      .flatMap(({ instance }) =>
        instance instanceof Jobs
          ? new MetadataScanner()
              .getAllMethodNames(Object.getPrototypeOf(instance))
              .filter((name) => Reflect.getMetadata('job', instance[name]))
          : [],
      );
  const imports = [DiscoveryModule];

  it('finds only the methods that are on', async () => {
    expect(jobsIn(await boot({ imports, providers: [Jobs] }))).toEqual(['report', 'sweep']);
  });

  it('in a lazy module', async () => {
    const app = await boot({ imports });
    await app.get(LazyModuleLoader).load(() => moduleNamed('Lazy', { providers: [Jobs] }));
    expect(jobsIn(app)).toEqual(['report', 'sweep']);
  });

  it('in a configuration class', async () => {
    @Configuration()
    class Both extends Jobs {
      @Provides('token') make() {
        return 1;
      }
    }
    expect(jobsIn(await boot({ imports, providers: [Both] }))).toEqual(['report', 'sweep']);
  });

  it("in a test's subclass, while a mock stays as it is", async () => {
    const overriding = () => testingModule({ imports, providers: [Jobs] }).overrideProvider(Jobs);
    expect(
      jobsIn(
        closing(
          await overriding()
            .useClass(class extends Jobs {})
            .compile(),
        ),
      ),
    ).toEqual(['report', 'sweep']);
    const mock = Object.freeze({ purge() {} });
    expect(closing(await overriding().useValue(mock).compile()).get(Jobs)).toBe(mock);
  });

  it.each([
    ['a factory', { useFactory: () => new Jobs() }],
    ['a value', { useValue: new Jobs() }],
  ])('is not left to find one of an instance from %s', (_how, use) =>
    expect(boot({ providers: [{ provide: 'jobs', ...use }] })).rejects.toThrow(
      /Jobs.purge would be ignored, because .* a factory or a value/,
    ),
  );

  it('is not left to find one of an instance from a transient factory', async () => {
    const providers = [
      { provide: 'jobs', scope: Scope.TRANSIENT, useFactory: () => new Jobs() },
      { provide: 'user', useFactory: () => 1, inject: ['jobs'] },
    ];
    await expect(boot({ providers })).rejects.toThrow(/Jobs.purge would be ignored/);
  });

  it('is not left to find one that a mixin has copied', async () => {
    const Mixed = classNamed('Mixed');
    Object.defineProperty(Mixed.prototype, 'purge', Object.getOwnPropertyDescriptor(Jobs.prototype, 'purge'));
    await expect(boot({ providers: [Mixed] })).rejects.toThrow(/Jobs.purge would be ignored in Mixed.purge/);
  });

  it('where it is a hook too', async () => {
    const calls = [];
    class Warming extends Jobs {
      @Job() @Conditional(never) onModuleInit() {
        calls.push('called');
      }
    }
    expect([jobsIn(await boot({ imports, providers: [Warming] })), calls]).toEqual([['report', 'sweep'], []]);
  });

  it('finds only the methods that are on of an instance that is frozen', async () => {
    class Frozen extends Jobs {
      constructor() {
        super();
        Object.freeze(this);
      }
    }
    expect(jobsIn(await boot({ imports, providers: [Frozen] }))).toEqual(['report', 'sweep']);
  });
});

describe('a condition that holds is refused all the same on', () => {
  const withMethod = (key, ...decorators) => {
    const type = classNamed('Service');
    type.prototype[key] = () => undefined;
    for (const decorate of [Conditional(always), ...decorators])
      decorate(type.prototype, key, Object.getOwnPropertyDescriptor(type.prototype, key));
    return type;
  };

  const traced = (key, classMetadata) => SetMetadata(classMetadata, {})(withMethod(key, SetMetadata('traced', true)));

  it.each([
    ['a plain method', withMethod('run'), /Service.run have no effect, because it is no route/],
    ['one with only a guard', withMethod('run', UseGuards(classNamed('Guard'))), /it is no route/],
    ['a route outside a controller', withMethod('run', Get()), /it is no route/],
    ['canActivate', withMethod('canActivate'), /calls it by name/],
    ['a plain process', withMethod('process'), /calls it by name/],
    ['a traced process of a processor', traced('process', 'bullmq:processor_metadata'), /calls it by name/],
    ['a traced execute of a command handler', traced('execute', '__commandHandler__'), /calls it by name/],
    ['a job that has @Primary too', withMethod('run', Job(), Primary()), /not a @Provides method/],
  ])('%s', (_kind, type, message) => expect(boot({ providers: [type] })).rejects.toThrow(message));

  it('a static method', () => {
    expect(() => {
      class Jobs {
        @Conditional(always) static run() {}
      }
      return Jobs;
    }).toThrow(/Jobs.run.*not static/);
  });
});

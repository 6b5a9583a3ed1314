import { describe, expect, it, jest } from '@jest/globals';
import { ConfigurableModuleBuilder, forwardRef, Global, Inject, Injectable, Module } from '@nestjs/common';
import { Conditional, ConditionalModule, ConditionalOnProperty, not, onProperty, when } from 'nestjs-conditional';
import { always, never } from '../conditions/holds.js';
import { boot, classNamed, closing, has, moduleNamed, start, testingModule } from '../setup.js';

const feature = onProperty('feature');
const on = { feature: true };
const value = (provide, useValue: unknown = provide) => ({ provide, useValue });
const exporting = (token) => ({ providers: [value(token)], exports: [token] });
const optionally = (token) => ({ provide: 'seen', useFactory: (seen) => [seen], inject: [{ token, optional: true }] });

describe('a conditional module', () => {
  const Plain = moduleNamed('Plain', exporting('service'));
  const Decorated = moduleNamed('Decorated', exporting('service'), Conditional(feature));
  const dynamic = { module: moduleNamed('Dynamic', {}), ...exporting('service') };
  const Subclass = class extends Decorated {};

  it.each([
    ['a decorated class', Decorated],
    ['a subclass of one', Subclass],
    ['a dynamic module of a decorated class', { module: Decorated }],
    ['a promise of one', Promise.resolve({ module: Decorated })],
    ['a forwardRef to one', forwardRef(() => Decorated)],
    ['when() around a class', when(feature, Plain)],
    ['when() around a dynamic module', when(feature, dynamic)],
    ['when() around a promise', when(feature, Promise.resolve(dynamic))],
    [
      'when() around a forwardRef',
      when(
        feature,
        forwardRef(() => Plain),
      ),
    ],
    ['when() inside a promise', Promise.resolve(when(feature, dynamic))],
    ['when() inside a forwardRef', forwardRef(() => when(feature, Plain))],
  ])('can be %s', async (_form, entry) => {
    const description = { imports: [entry], providers: [optionally('service')] };
    expect((await boot({ ...description, config: on })).get('seen')).toEqual(['service']);
    expect(has(await boot(description), 'service')).toBe(false);
  });

  it('is not built, configured or selectable when off', async () => {
    const called = jest.fn();
    @Module({})
    @Conditional(never)
    class Off {
      constructor() {
        called();
      }
    }
    const app = await boot({ imports: [Off] });
    expect(() => app.select(Off)).toThrow(/not select/);
    expect(called).not.toHaveBeenCalled();
  });

  it('refuses the boot when it is the root, and off', async () => {
    const Root = moduleNamed('Root', { imports: [ConditionalModule.forRoot()] }, Conditional(never));
    await expect(start(Root)).rejects.toThrow(/Root cannot be loaded, because it is off/);
  });

  it('takes with it what only it imports, and leaves what others import', async () => {
    const Deep = moduleNamed('Deep', exporting('deep'), Global());
    const Own = moduleNamed('Own', { imports: [Deep], ...exporting('own') });
    const Shared = moduleNamed('Shared', exporting('shared'));
    const Off = moduleNamed('Off', { imports: [Own, Shared] }, Conditional(never));
    const app = await boot({ imports: [Off, moduleNamed('Other', { imports: [Shared] })] });
    expect(['deep', 'own', 'shared'].filter((token) => has(app, token))).toEqual(['shared']);
  });

  it('is hidden from the module whose import of it is off, though another imports it', async () => {
    const Other = moduleNamed('Other', { imports: [Plain] });
    const app = await boot({ imports: [when(never, Plain), Other], providers: [optionally('service')] });
    expect([has(app, 'service'), app.get('seen')]).toEqual([true, [undefined]]);
  });

  it.each([
    ['@Global()', moduleNamed('Everywhere', exporting('service'), Global())],
    ['global: true', { ...dynamic, global: true }],
  ])('is visible everywhere by %s only while on', async (_form, entry) => {
    const imports = [when(feature, entry), moduleNamed('Elsewhere', { providers: [optionally('service')] })];
    expect((await boot({ imports, config: on })).get('seen')).toEqual(['service']);
    expect((await boot({ imports })).get('seen')).toEqual([undefined]);
  });

  it('may be broken while it is off', async () => {
    const Broken = moduleNamed('Broken', { imports: [undefined], providers: [undefined], exports: ['unknown'] });
    await expect(boot({ imports: [when(never, Broken)] })).resolves.toBeDefined();
    await expect(boot({ imports: [when(always, Broken)] })).rejects.toThrow(/Broken.*undefined.*circular import/);
  });

  it('is replaced by overrideModule only where it is on', async () => {
    const compile = async (config) =>
      closing(
        await testingModule({ imports: [when(feature, dynamic)], config })
          .overrideModule(dynamic)
          .useModule(moduleNamed('Fake', exporting('fake')))
          .compile(),
      );
    const present = (app) => ['service', 'fake'].filter((token) => has(app, token));
    expect([present(await compile(on)), present(await compile({}))]).toEqual([['fake'], []]);
  });
});

describe('dynamic modules', () => {
  it('have the lists of their class and of their object filtered', async () => {
    const lists = (prefix) => ({
      imports: [when(never, moduleNamed('Inner', exporting(`${prefix} import`)))],
      providers: [when(never, value(`${prefix} off`)), when(always, value(`${prefix} on`))],
    });
    const app = await boot({ imports: [{ module: moduleNamed('Both', lists('class')), ...lists('object') }] });
    const tokens = ['class', 'object'].flatMap((prefix) => ['import', 'off', 'on'].map((end) => `${prefix} ${end}`));
    expect(tokens.filter((token) => has(app, token))).toEqual(['class on', 'object on']);
  });

  it('of one class are switched one by one', async () => {
    const Queue = moduleNamed('Queue', {});
    const queue = (name) => when(onProperty(name), { module: Queue, ...exporting(name) });
    const app = await boot({ imports: [queue('mail'), queue('video')], config: { video: true } });
    expect([has(app, 'mail'), has(app, 'video')]).toEqual([false, true]);
  });

  it('work when made by ConfigurableModuleBuilder', async () => {
    const { ConfigurableModuleClass, MODULE_OPTIONS_TOKEN } = new ConfigurableModuleBuilder().build();
    @Module({ exports: [MODULE_OPTIONS_TOKEN] })
    class Cache extends ConfigurableModuleClass {}
    const imports = [
      when(feature, Cache.registerAsync({ useFactory: () => 'remote' })),
      when(not(feature), Cache.register('local')),
    ];
    expect((await boot({ imports, config: on })).get(MODULE_OPTIONS_TOKEN)).toBe('remote');
    expect((await boot({ imports })).get(MODULE_OPTIONS_TOKEN)).toBe('local');
  });

  describe('that Nest 10 would take for one', () => {
    const Client = moduleNamed('Client', {});
    const client = (url) => ({ module: Client, providers: [{ provide: 'url', useFactory: () => url }] });

    it.each([
      [on, 'first'],
      [{}, 'second'],
    ])('give the one that is on: %j', async (config, url) => {
      const imports = [when(feature, client('first')), when(not(feature), client('second'))];
      expect((await boot({ imports, config })).get('url', { each: true })).toEqual([url]);
    });

    it('give the one that is on when the other is inside a module that is off', async () => {
      const Off = moduleNamed('Off', { imports: [client('first')] }, Conditional(never));
      const On = moduleNamed('On', { imports: [client('second')] });
      expect((await boot({ imports: [Off, On] })).get('url', { each: true })).toEqual(['second']);
    });

    it('give the inner modules of the one that is on', async () => {
      const Outer = moduleNamed('Outer', {});
      const outer = (url) => ({ module: Outer, imports: [client(url)] });
      const imports = [when(never, outer('first')), when(always, outer('second'))];
      expect((await boot({ imports })).get('url', { each: true })).toEqual(['second']);
    });

    it('stay apart when they differ only in a condition', async () => {
      const holder = (condition) => ({ module: Client, providers: [when(condition, value('held'))] });
      expect(has(await boot({ imports: [holder(never), holder(always)] }), 'held')).toBe(true);
    });
  });
});

describe('modules that import each other', () => {
  @Injectable()
  class Orders {
    constructor(@Inject(forwardRef(() => 'users')) readonly users) {}
  }
  @Injectable()
  class Users {
    constructor(@Inject(forwardRef(() => Orders)) readonly orders) {}
  }
  const OrdersModule = moduleNamed('OrdersModule', {
    imports: [forwardRef(() => UsersModule)],
    providers: [Orders],
    exports: [Orders, forwardRef(() => UsersModule)],
  });
  const UsersModule = moduleNamed('UsersModule', {
    imports: [forwardRef(() => OrdersModule)],
    providers: [{ provide: 'users', useClass: Users }],
    exports: ['users'],
  });

  it('are wired as Nest wires them', async () => {
    const app = await boot({ imports: [when(always, OrdersModule)] });
    expect(app.get(Orders).users.orders).toBe(app.get(Orders));
  });

  it('do not keep each other on', async () => {
    const app = await boot({ imports: [when(never, OrdersModule)] });
    expect([has(app, Orders), has(app, 'users')]).toEqual([false, false]);
  });
});

describe('an export', () => {
  const Service = classNamed('Service', Conditional(feature));
  const provider = value(Service, 'service');
  const listed = when(feature, provider);
  const Inner = moduleNamed('Inner', { providers: [provider], exports: [Service] });
  const dynamic = { module: Inner };
  const imported = when(feature, dynamic);

  it.each([
    ['a class', { providers: [Service], exports: [Service] }],
    ['a token', { providers: [listed], exports: [Service] }],
    ['a provider object', { providers: [listed], exports: [provider] }],
    ['the when() that is listed', { providers: [listed], exports: [listed] }],
    ['a module', { imports: [when(feature, Inner)], exports: [Inner] }],
    ['a dynamic module', { imports: [imported], exports: [dynamic] }],
    ['the class of a dynamic module', { imports: [imported], exports: [Inner] }],
    ['the when() that is imported', { imports: [imported], exports: [imported] }],
  ])('of %s is dropped while that is off', async (_form, metadata) => {
    const description = { imports: [moduleNamed('Outer', metadata)], providers: [optionally(Service)] };
    expect((await boot({ ...description, config: on })).get('seen')).toEqual([expect.anything()]);
    expect((await boot(description)).get('seen')).toEqual([undefined]);
  });

  it('of something that the module never had is still an error', async () => {
    await expect(boot({ imports: [moduleNamed('Outer', { exports: [Service] })] })).rejects.toThrow(
      /Outer cannot export Service/,
    );
  });

  it('that is dropped is explained to whoever needs it', async () => {
    const Mail = moduleNamed('Mail', exporting('mailer'), ConditionalOnProperty('mail.host'));
    const consumer = { provide: 'consumer', useFactory: () => 1, inject: ['mailer'] };
    await expect(boot({ imports: [Mail], providers: [consumer] })).rejects.toThrow(/Mail.*"mail.host" is not set/s);
  });
});

import { describe, expect, it, jest } from '@jest/globals';
import { Controller, Get, Module, SetMetadata } from '@nestjs/common';
import { DiscoveryModule, DiscoveryService, LazyModuleLoader, MetadataScanner, NestFactory } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import request from 'supertest';
import { Conditional, ConditionalOnMissingProperty, ConditionalOnProperty, Value } from 'nestjs-conditional';
import { always, never } from '../conditions/holds.js';
import { appModule, boot, bootHttp, classNamed, closing, moduleNamed, testingModule, withMethod } from '../setup.js';

const Job = () => SetMetadata('job', true);
const namesOf = (target) => new MetadataScanner().getAllMethodNames(target);
const statusOf = async (app, path) => (await request(app.getHttpServer()).get(path)).status;

class Jobs {
  @Job() report() {
    return 'report';
  }
  @Job() @Conditional(never) purge() {
    return 'purge';
  }
  plain() {}
}

describe('an off method', () => {
  it('has no name for MetadataScanner, or among the own names of the prototype, and can still be called', async () => {
    const jobs = (await boot({ providers: [Jobs] })).get(Jobs);
    const prototype = Object.getPrototypeOf(jobs);
    expect([namesOf(jobs), namesOf(prototype), Object.getOwnPropertyNames(prototype), jobs.purge()]).toEqual([
      ['report', 'plain'],
      ['report', 'plain'],
      ['constructor', 'report', 'plain'],
      'purge',
    ]);
  });

  it('leaves the class itself in the container', async () => {
    const app = await boot({ imports: [DiscoveryModule], providers: [Jobs] });
    const [wrapper] = app
      .get(DiscoveryService)
      .getProviders()
      .filter(({ token }) => token === Jobs);
    expect([wrapper.metatype, wrapper.instance.constructor]).toEqual([Jobs, Jobs]);
  });

  it.each(['report', 'purge'] as const)(
    'lets a test spy on %s after the boot, on the class or the instance',
    async (key) => {
      const jobs = (await boot({ providers: [Jobs] })).get(Jobs);
      for (const target of [Jobs.prototype, jobs]) {
        const spy = jest.spyOn(target, key).mockReturnValue('spy');
        const whileSpied = jobs[key]();
        spy.mockRestore();
        expect([whileSpied, jobs[key]()]).toEqual(['spy', key]);
      }
    },
  );

  it('is hidden from its own constructor, and stays hidden if that binds it', async () => {
    class Registering extends Jobs {
      seen = namesOf(Object.getPrototypeOf(this));
      constructor() {
        super();
        this.purge = this.purge.bind(this);
        Reflect.defineMetadata('job', true, Reflect.get(this, 'purge'));
      }
    }
    const jobs = (await boot({ providers: [Registering] })).get(Registering);
    const { purge } = jobs;
    expect([jobs.seen, namesOf(jobs), Reflect.hasMetadata('job', purge), purge()]).toEqual([
      ['report', 'plain'],
      ['report', 'plain'],
      false,
      'purge',
    ]);
  });

  it.each(['handle', 'process', 'execute', 'validate'])('may be a handler that is named %s', async (key) => {
    const Consumer = classNamed(
      'Consumer',
      withMethod(key, () => 1, Job(), Conditional(never)),
    );
    expect(namesOf((await boot({ providers: [Consumer] })).get(Consumer))).toEqual([]);
  });

  it('has no metadata under its name, while its neighbour keeps its own', async () => {
    const Keyed = () => (target, key) => Reflect.defineMetadata('keyed', key, target, key);
    class Both {
      @Keyed() @Job() on() {}
      @Keyed() @Job() @Conditional(never) off() {}
    }
    const prototype = Object.getPrototypeOf((await boot({ providers: [Both] })).get(Both));
    expect([Reflect.getOwnMetadata('keyed', prototype, 'on'), Reflect.getMetadata('keyed', prototype, 'off')]).toEqual([
      'on',
      undefined,
    ]);
  });
});

describe.each([
  ['its prototype', (prototype) => prototype],
  ['its class', (prototype) => prototype.constructor],
])('a list of methods in the metadata of %s', (_place, holderOf) => {
  it.each([
    ['a record by name', (names) => Object.fromEntries(names.map((name) => [name, {}]))],
    ['a map by name', (names) => new Map(names.map((name) => [name, {}]))],
    ['a record by topic', (names) => Object.fromEntries(names.map((name) => [`${name}.topic`, { methodName: name }]))],
    ['a list of entries', (names) => names.map((propertyKey) => ({ propertyKey }))],
    ['a list of names', (names) => names],
    ['a set of names', (names) => new Set(names)],
  ])('has no off method if it is %s', async (_form, listOf) => {
    class Listed extends Jobs {}
    Reflect.defineMetadata('handlers', listOf(['report', 'purge']), holderOf(Listed.prototype));
    const instance = (await boot({ providers: [Listed] })).get(Listed);
    const found = [Object.getPrototypeOf(instance), Listed.prototype].map((each) =>
      Reflect.getMetadata('handlers', holderOf(each)),
    );
    expect(found).toEqual([listOf(['report']), listOf(['report', 'purge'])]);
  });
});

it("keeps a class's metadata that only happens to have the name of an off method", async () => {
  @SetMetadata('roles', ['purge'])
  @SetMetadata('queue', { name: 'purge', purge: true })
  class Guarded extends Jobs {}
  expect((await boot({ providers: [Guarded] })).get(Guarded).constructor).toBe(Guarded);
});

describe('a lazy module that is still being built when the application starts', () => {
  it.each([
    ['waits itself', ['slow']],
    ['is built already', []],
  ])('shows no off route, job or hook of a class that %s', async (_state, inject) => {
    const calls = [];
    @Controller()
    class Orders {
      @Get('seed') @Conditional(never) seed() {}
      @Conditional(never) onModuleInit() {
        calls.push('init');
      }
    }
    Reflect.defineMetadata('design:paramtypes', inject, Orders);
    class Waiting extends Jobs {}
    Reflect.defineMetadata('design:paramtypes', inject, Waiting);
    let release;
    const gate = new Promise((resolve) => (release = resolve));
    const app = closing(await NestFactory.create(appModule({ imports: [DiscoveryModule] }), { logger: false }));
    const providers = [Waiting, { provide: 'slow', useFactory: () => gate }];
    const loading = app.get(LazyModuleLoader).load(() => moduleNamed('Lazy', { controllers: [Orders], providers }));
    await new Promise((resolve) => setImmediate(resolve));
    await app.init();
    const { instance } = app
      .get(DiscoveryService)
      .getProviders()
      .find(({ token }) => token === Waiting);
    const found = namesOf(instance);
    release(1);
    await loading;
    expect([found, await statusOf(app, '/seed'), calls]).toEqual([['report', 'plain'], 404, []]);
  });
});

describe('middleware for a controller that is off', () => {
  @Controller('orders')
  @ConditionalOnProperty('sandbox')
  class Sandbox {
    @Get() list() {}
  }
  @Controller('orders')
  @ConditionalOnMissingProperty('sandbox')
  class Live {
    @Get() list() {}
  }
  const teapot = (_request, response) => response.sendStatus(418);

  it.each([
    [true, 418],
    [undefined, 200],
  ])('runs only if it is on: %p', async (sandbox, status) => {
    @Module({ controllers: [Sandbox, Live] })
    class Orders {
      configure(consumer) {
        consumer.apply(teapot).forRoutes(Sandbox);
      }
    }
    expect(await statusOf(await bootHttp({ imports: [Orders], config: { sandbox } }), '/orders')).toBe(status);
  });

  it.each([
    ['its module is off', Conditional(never), 200],
    ['its module is on', Conditional(always), 418],
  ])('follows its module too: %s', async (_state, condition, status) => {
    const Plain = classNamed(
      'Plain',
      Controller('orders'),
      withMethod('list', () => 'plain', Get()),
    );
    const configure = withMethod('configure', (consumer) => consumer.apply(teapot).forRoutes(Plain));
    const imports = [moduleNamed('Other', { controllers: [Plain] }, condition), moduleNamed('Audit', {}, configure)];
    expect(await statusOf(await bootHttp({ imports, controllers: [Live] }), '/orders')).toBe(status);
  });
});

describe("under Nest's option instrument", () => {
  it.each([
    ['an alias', { useExisting: Jobs }],
    ['a factory that passes it on', { useFactory: (jobs) => jobs, inject: [Jobs] }],
  ])('a class with an off method may have %s', async (_kind, use) => {
    const instanceDecorator = (instance) => (instance instanceof Jobs ? new Proxy(instance, {}) : instance);
    const root = appModule({ providers: [Jobs, { provide: 'other', ...use }] });
    const options: any = { logger: false, abortOnError: false, instrument: { instanceDecorator } };
    const app = closing(await NestFactory.createApplicationContext(root, options));
    expect(namesOf(app.get('other'))).toEqual(['report', 'plain']);
  });
});

describe("a test's stub that is made from the prototype", () => {
  class Switched {
    @Job() @ConditionalOnProperty('worker') purge() {}
    @Job() @ConditionalOnProperty('worker') sweep() {}
  }
  const stubbed = () => Object.assign(Object.create(Switched.prototype), { purge: () => 'stub' });

  it.each(['useValue', 'useFactory'])('has the methods that are on in each application, with %s', async (use) => {
    const stub = stubbed();
    for (const worker of [true, false, true]) {
      const overriding = testingModule({ providers: [Switched], config: { worker } }).overrideProvider(Switched);
      const builder = use === 'useValue' ? overriding.useValue(stub) : overriding.useFactory({ factory: () => stub });
      const instance = closing(await builder.compile()).get(Switched);
      expect([instance === stub, stub.purge(), namesOf(stub).includes('sweep')]).toEqual([true, 'stub', worker]);
    }
  });

  it('may be listed in a unit test', async () => {
    const User = classNamed('User', (type) => Value('limit', { default: 1 })(type, undefined, 0));
    const providers = [User, { provide: Switched, useValue: stubbed() }];
    expect(
      closing(await Test.createTestingModule({ providers }).compile())
        .get(Switched)
        .purge(),
    ).toBe('stub');
  });

  it('may be listed beside forRoot() only if it replaces each conditional method', async () => {
    const listing = (useValue) => testingModule({ providers: [{ provide: Switched, useValue }] }).compile();
    await expect(listing(stubbed())).rejects.toThrow('The condition on Switched.sweep would be ignored');
    closing(await listing(Object.assign(stubbed(), { sweep() {} })));
  });
});

import { describe, expect, it, jest } from '@jest/globals';
import { Controller, Get, Inject, Injectable, Optional, Param, Scope } from '@nestjs/common';
import { APP_FILTER, APP_GUARD, APP_INTERCEPTOR, APP_PIPE, ContextIdFactory, ModuleRef } from '@nestjs/core';
import { DiscoveryModule, DiscoveryService, REQUEST } from '@nestjs/core';
import { map } from 'rxjs';
import request from 'supertest';
import { Conditional, ConditionalOnProperty, not, onProperty, when } from 'nestjs-conditional';
import { always, never } from '../conditions/holds.js';
import { boot, bootHttp, classNamed, has } from '../setup.js';

const feature = onProperty('feature');
const on = { feature: true };

describe('providers', () => {
  class Service {}
  const symbol = Symbol('service');
  const existing = { provide: 'existing', useValue: new Service() };

  describe.each([
    ['a class', Service, Service],
    ['useClass', 'service', { provide: 'service', useClass: Service }],
    ['useValue', symbol, { provide: symbol, useValue: new Service() }],
    ['useFactory', 'service', { provide: 'service', useFactory: () => new Service() }],
    ['an async useFactory', 'service', { provide: 'service', useFactory: async () => new Service() }],
    ['useExisting', 'service', { provide: 'service', useExisting: 'existing' }],
  ])('given as %s', (_form, token, provider) => {
    const providers = [existing, when(feature, provider)];

    it('exist when their condition holds', async () => {
      expect((await boot({ providers, config: on })).get(token)).toBeInstanceOf(Service);
    });

    it('have no token when it does not', async () => {
      expect(has(await boot({ providers }), token)).toBe(false);
    });
  });

  it.each([false, 0, '', null])('keep the value %p', async (useValue) => {
    const app = await boot({ providers: [when(always, { provide: 'value', useValue })] });
    expect(app.get('value')).toBe(useValue);
  });

  it('are never built when off, run no hook, and need none of their dependencies', async () => {
    const called = jest.fn();
    @Injectable()
    @Conditional(never)
    class Off {
      constructor(@Inject('nowhere') dependency) {
        called(dependency);
      }
      onModuleInit() {
        called();
      }
    }
    const factory = when(never, { provide: 'factory', useFactory: called, inject: ['nowhere'] });
    await (await boot({ providers: [Off, factory] })).close();
    expect(called).not.toHaveBeenCalled();
  });

  it('are discovered once when on, and not at all when off', async () => {
    const classes = [classNamed('On', Conditional(always)), classNamed('Off', Conditional(never))];
    const app = await boot({ imports: [DiscoveryModule], providers: classes });
    const found = app.get(DiscoveryService).getProviders();
    expect(found.map(({ metatype }) => metatype).filter((type) => classes.includes(type))).toEqual([classes[0]]);
  });

  it('are plain instances of their own class', async () => {
    const On = classNamed('On', Conditional(always));
    const instance = (await boot({ providers: [On] })).get(On);
    expect(Object.getPrototypeOf(instance)).toBe(On.prototype);
    expect(Reflect.ownKeys(instance)).toEqual([]);
  });

  it('leave optional dependencies undefined when off', async () => {
    const Off = classNamed('Off', Conditional(never));
    @Injectable()
    class Consumer {
      @Optional() @Inject(Off) property;
      constructor(@Optional() @Inject(Off) readonly parameter) {}
    }
    const factory = { provide: 'factory', useFactory: (off) => [off], inject: [{ token: Off, optional: true }] };
    const app = await boot({ providers: [Off, Consumer, factory] });
    expect([app.get(Consumer).property, app.get(Consumer).parameter]).toEqual([undefined, undefined]);
    expect(app.get('factory')).toEqual([undefined]);
  });

  it.each([
    ['a factory', (Off) => ({ provide: 'consumer', useFactory: () => 1, inject: [Off] })],
    ['an alias', (Off) => ({ provide: 'consumer', useExisting: Off })],
  ])('say why they are off to %s that needs them', async (_consumer, consumerOf) => {
    const Mailer = classNamed('Mailer', ConditionalOnProperty('mail.host'));
    await expect(boot({ providers: [Mailer, consumerOf(Mailer)] })).rejects.toThrow(
      /consumer.* needs Mailer, but every provider of it is off:\n.*"mail.host" is not set/,
    );
  });

  it('take the conditions of the class behind useClass', async () => {
    const providers = [{ provide: 'service', useClass: classNamed('Service', Conditional(feature)) }];
    expect(has(await boot({ providers }), 'service')).toBe(false);
    expect(has(await boot({ providers, config: on }), 'service')).toBe(true);
  });

  it.each([
    [{ a: true, b: true, c: true }, true],
    [{ b: true, c: true }, false],
    [{ a: true, c: true }, false],
    [{ a: true, b: true }, false],
  ])('need every when() around them, and their own conditions: %j', async (config, expected) => {
    const Own = classNamed('Own', ConditionalOnProperty('c'));
    const providers = [when(onProperty('a'), when(onProperty('b'), Own))];
    expect(has(await boot({ providers, config }), Own)).toBe(expected);
  });

  it('are on where they are listed plainly, whatever a when() elsewhere says', async () => {
    expect(has(await boot({ providers: [Service, when(never, Service)] }), Service)).toBe(true);
  });

  it('do not displace an earlier provider of their token when off', async () => {
    const providers = [{ provide: 'name', useValue: 'plain' }, when(feature, { provide: 'name', useValue: 'special' })];
    expect((await boot({ providers })).get('name')).toBe('plain');
    expect((await boot({ providers, config: on })).get('name')).toBe('special');
  });
});

describe('scopes', () => {
  it('gives each request its own instance of a request-scoped provider', async () => {
    @Injectable({ scope: Scope.REQUEST })
    @Conditional(always)
    class Tenant {
      constructor(@Inject(REQUEST) readonly incoming) {}
    }
    @Controller()
    class Tenants {
      constructor(readonly tenant: Tenant) {}
      @Get(':name') get() {
        return this.tenant.incoming.url;
      }
    }
    const server = (await bootHttp({ providers: [Tenant], controllers: [Tenants] })).getHttpServer();
    await request(server).get('/one').expect(200, '/one');
    await request(server).get('/two').expect(200, '/two');
  });

  it('gives each consumer its own instance of a transient provider', async () => {
    const transient = when(always, { provide: 'part', useFactory: () => ({}), scope: Scope.TRANSIENT });
    const consumers = ['a', 'b'].map((provide) => ({ provide, useFactory: (part) => ({ part }), inject: ['part'] }));
    const app = await boot({ providers: [transient, ...consumers] });
    expect(app.get('a').part).not.toBe(app.get('b').part);
  });

  it('keeps one instance within a context', async () => {
    const Scoped = classNamed('Scoped', Injectable({ scope: Scope.REQUEST, durable: true }), Conditional(always));
    const app = await boot({ providers: [Scoped] });
    const context = ContextIdFactory.create();
    expect(await app.resolve(Scoped, context)).toBe(await app.resolve(Scoped, context));
    expect(await app.resolve(Scoped)).not.toBe(await app.resolve(Scoped, context));
  });

  it('takes no scope from the branch that is off', async () => {
    const Consumer = classNamed('Consumer', (type) => Inject('store')(type, undefined, 0));
    const providers = [
      Consumer,
      when(not(feature), { provide: 'store', useValue: {} }),
      when(feature, { provide: 'store', useFactory: () => ({}), scope: Scope.REQUEST }),
    ];
    const scopeIn = async (config) => (await boot({ providers, config })).get(ModuleRef).introspect(Consumer).scope;
    expect([await scopeIn({}), await scopeIn(on)]).toEqual([Scope.DEFAULT, Scope.REQUEST]);
  });
});

@Controller('echo')
class Echo {
  @Get(':word') get(@Param('word') word) {
    if (word === 'fail') throw new Error('failed');
    return word;
  }
}

const answer = async (description, path) => {
  const { status, text } = await request((await bootHttp(description)).getHttpServer()).get(path);
  return status === 200 ? text : status;
};

describe('controllers', () => {
  @Conditional(feature)
  class DecoratedEcho extends Echo {}

  it.each([
    ['a decorator', DecoratedEcho],
    ['when()', when(feature, Echo)],
  ])('have routes only if the condition of %s holds', async (_form, controller) => {
    expect(await answer({ controllers: [controller], config: on }, '/echo/hi')).toBe('hi');
    expect(await answer({ controllers: [controller] }, '/echo/hi')).toBe(404);
  });

  it('leave their path to another when off', async () => {
    @Controller('echo')
    class Silent {
      @Get(':word') get() {
        return 'silence';
      }
    }
    expect(await answer({ controllers: [DecoratedEcho, Silent] }, '/echo/hi')).toBe('silence');
  });
});

describe('global enhancers', () => {
  class Enhancer {
    canActivate = () => false;
    intercept = (_context, next) => next.handle().pipe(map((word: string) => `${word}!`));
    transform = (word) => word.toUpperCase();
    catch = (_error, host) => host.switchToHttp().getResponse().sendStatus(418);
  }

  describe.each([
    [APP_GUARD, '/echo/hi', 403, 'hi'],
    [APP_INTERCEPTOR, '/echo/hi', 'hi!', 'hi'],
    [APP_PIPE, '/echo/hi', 'HI', 'hi'],
    [APP_FILTER, '/echo/fail', 418, 500],
  ])('%s', (provide, path, enhanced, plain) => {
    @Conditional(feature)
    class Decorated extends Enhancer {}
    @Injectable({ scope: Scope.REQUEST })
    class Scoped extends Decorated {}

    it.each([
      ['when()', when(feature, { provide, useValue: new Enhancer() })],
      ['the class behind useClass', { provide, useClass: Decorated }],
      ['a request-scoped class', { provide, useClass: Scoped }],
    ])('follows the condition of %s', async (_form, provider) => {
      const description = { providers: [provider], controllers: [Echo] };
      expect([await answer({ ...description, config: on }, path), await answer(description, path)]).toEqual([
        enhanced,
        plain,
      ]);
    });
  });

  it('all apply, in listing order, when several of one token are on', async () => {
    const append = (condition, suffix) =>
      when(condition, { provide: APP_PIPE, useValue: { transform: (word) => word + suffix } });
    const providers = [append(always, '1'), append(never, '2'), append(always, '3')];
    expect(await answer({ providers, controllers: [Echo] }, '/echo/hi')).toBe('hi13');
  });

  it('apply from the members of forRoot, and from a factory', async () => {
    const append = (suffix) => ({ provide: APP_PIPE, useValue: { transform: (word) => word + suffix } });
    const options = { providers: [append('1')], factories: [() => append('2')], controllers: [Echo] };
    expect(await answer({ options }, '/echo/hi')).toBe('hi12');
  });
});

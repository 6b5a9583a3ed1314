import { describe, expect, it, jest } from '@jest/globals';
import { Controller, Get, Inject, Injectable, Module, Param, Scope, SetMetadata, UseGuards } from '@nestjs/common';
import { ConfigModule, ConfigService, registerAs } from '@nestjs/config';
import { APP_GUARD, DiscoveryModule, DiscoveryService, LazyModuleLoader, ModuleRef, RouterModule } from '@nestjs/core';
import { EventEmitter2, EventEmitterModule, OnEvent } from '@nestjs/event-emitter';
import { Cron, Interval, ScheduleModule, SchedulerRegistry } from '@nestjs/schedule';
import { Test } from '@nestjs/testing';
import request from 'supertest';
import {
  Conditional,
  ConditionalModule,
  ConditionalOnProperty,
  Configuration,
  Configured,
  Provides,
} from 'nestjs-conditional';
import { never } from '../conditions/holds.js';
import { boot, bootHttp, classNamed, closing, moduleNamed, start, testingModule, withMethod } from '../setup.js';

const Tagged = (key = 'tag') => Configured(({ value }) => SetMetadata('tag', value(key, { default: 'default' })));
const tagOf = (target) => Reflect.getMetadata('tag', target);
async function answerOf(app, path) {
  const { status, text } = await request(app.getHttpServer()).get(path);
  return status === 200 ? text : status;
}

@Injectable()
class Reports {
  @Tagged() send() {
    return 'sent';
  }
  other() {}
}

describe('with the packages of Nest', () => {
  it('schedules a job as each application is configured', async () => {
    class Jobs {
      @Configured(({ value }) => Cron(value('report.cron', { default: '0 3 * * *' }), { name: 'report' })) send() {}
      @Configured(
        ({ value }) => value('poll', { default: 0 }) > 0 && Interval('poll', value('poll', { type: 'number' })),
      )
      poll() {}
    }
    const jobsOf = async (config) => {
      const registry = (await boot({ config, imports: [ScheduleModule.forRoot()], providers: [Jobs] })).get(
        SchedulerRegistry,
      );
      return [registry.getCronJob('report').cronTime.source, registry.getIntervals()];
    };
    expect(await Promise.all([jobsOf({}), jobsOf({ report: { cron: '0 4 * * *' }, poll: 60_000 })])).toEqual([
      ['0 3 * * *', []],
      ['0 4 * * *', ['poll']],
    ]);
  });

  it.each([Scope.DEFAULT, Scope.REQUEST])(
    'listens to a configured event beside a fixed one, in scope %d',
    async (scope) => {
      const heard = [];
      @Injectable({ scope })
      class Listener {
        @OnEvent('fixed') @Configured(async ({ value }) => [OnEvent(value('topic')), null]) hear({ name }) {
          heard.push(name);
        }
      }
      const app = await boot({
        config: { topic: 'saved' },
        imports: [EventEmitterModule.forRoot()],
        providers: [Listener],
      });
      for (const name of ['fixed', 'saved', 'other']) await app.get(EventEmitter2).emitAsync(name, { name });
      expect(heard).toEqual(['fixed', 'saved']);
    },
  );
});

describe.each([Scope.DEFAULT, Scope.REQUEST])('a controller in scope %d', (scope) => {
  class Deny {
    canActivate = () => false;
  }
  @Injectable({ scope })
  @Configured(({ value }) => Controller(value('prefix')))
  class Orders {
    readonly #label = 'order';
    @Configured(({ value }) => Get(`${value('path')}/:id`)) find(@Param('id') id) {
      return `${this.#label} ${id}`;
    }
    @Get('secret') @UseGuards(Deny) secret() {}
    @Get('seed') @ConditionalOnProperty('seeding') seed() {}
  }
  const config = { prefix: 'v2', path: 'by' };

  it('has the configured paths, with its parameters, guards and conditions', async () => {
    const app = await bootHttp({ config, controllers: [Orders] });
    const answers = [];
    for (const path of ['/v2/by/7', '/v2/secret', '/v2/seed']) answers.push(await answerOf(app, path));
    expect(answers).toEqual(['order 7', 403, 404]);
  });

  it('gets the middleware of forRoutes() on those paths, under RouterModule too', async () => {
    @Module({ controllers: [Orders] })
    class Shop {
      configure(consumer) {
        consumer.apply((_request, response) => response.sendStatus(418)).forRoutes(Orders);
      }
    }
    const app = await bootHttp({ config, imports: [Shop, RouterModule.register([{ path: 'shop', module: Shop }])] });
    expect([await answerOf(app, '/shop/v2/by/7'), await answerOf(app, '/shop/v2/seed')]).toEqual([418, 404]);
  });

  it('is taken for a controller when a factory returns it', async () => {
    expect(await answerOf(await bootHttp({ config, options: { factories: [() => Orders] } }), '/v2/by/1')).toBe(
      'order 1',
    );
  });

  it('shows a guard the configured metadata, and the class itself', async () => {
    @Controller({ scope })
    class Tags {
      @Get() @Tagged() list() {}
    }
    const seen = [];
    const useValue = { canActivate: (context) => seen.push(tagOf(context.getHandler()), context.getClass()) > 0 };
    await answerOf(
      await bootHttp({ config: { tag: 'a' }, controllers: [Tags], providers: [{ provide: APP_GUARD, useValue }] }),
      '/',
    );
    expect(seen).toEqual(['a', Tags]);
  });
});

describe('the class', () => {
  @Tagged()
  class Mail {
    static readonly kind = 'mail';
    constructor(@Inject('host') readonly host) {}
  }
  const providers = [Mail, { provide: 'host', useValue: 'smtp' }];

  it('keeps its token, its name, its statics and instanceof, and is itself unchanged', async () => {
    const app = await boot({ providers });
    const mail: any = app.get(Mail);
    const { name, kind } = mail.constructor;
    expect([mail instanceof Mail, mail.host, name, kind, tagOf(mail.constructor), tagOf(Mail)]).toEqual([
      true,
      'smtp',
      'Mail',
      'mail',
      'default',
      undefined,
    ]);
    expect(app.get(ModuleRef).get(mail.constructor, { strict: false })).toBe(mail);
  });

  it('shares its static fields with its view', async () => {
    @Tagged()
    class Counter {
      static count = 0;
      constructor() {
        (this.constructor as typeof Counter).count++;
      }
    }
    await boot({ providers: [Counter] });
    expect(Counter.count).toBe(1);
  });

  it('is unchanged by decorators that change metadata in place or decorate each method', async () => {
    const literal = { canActivate: () => true };
    @SetMetadata('list', [{ items: ['own'] }, literal])
    @Configured(() => (type: any) => {
      Reflect.getMetadata('list', type)[0].items.push('configured');
      for (const key of ['send', 'own']) Reflect.defineMetadata('visited', true, type.prototype[key]);
    })
    class Changed extends Reports {
      own() {}
    }
    const instance: any = (await boot({ providers: [Changed] })).get(Changed);
    const stateOf = (target) => [
      Reflect.getMetadata('list', target.constructor)[0].items,
      Reflect.getMetadata('list', target.constructor)[1] === literal,
      ...['send', 'own'].map((key) => Reflect.hasMetadata('visited', target[key])),
    ];
    expect([stateOf(instance), stateOf(Changed.prototype)]).toEqual([
      [['own', 'configured'], true, true, true],
      [['own'], true, false, false],
    ]);
  });

  it("is an instance's constructor only as a view if a method's decorator has recorded something on it", async () => {
    class Recorded {
      @Configured(() => (target, key) => Reflect.defineMetadata('tag', key, target.constructor)) run() {}
    }
    const app = await boot({ providers: [Recorded, Reports] });
    expect([tagOf(app.get(Recorded).constructor), tagOf(Recorded), app.get(Reports).constructor]).toEqual([
      'run',
      undefined,
      Reports,
    ]);
  });

  it.each(['providers', 'controllers'])('is found by DiscoveryService among the %s', async (list) => {
    const Flag = DiscoveryService.createDecorator();
    const ByHand = classNamed('ByHand', Controller(), Flag('hand'), Tagged());
    const Flagged = classNamed(
      'Flagged',
      Controller(),
      Configured(() => Flag('configured')),
    );
    const discovery = (await boot({ imports: [DiscoveryModule], [list]: [ByHand, Flagged] })).get(DiscoveryService);
    const found = discovery[list === 'providers' ? 'getProviders' : 'getControllers']({ metadataKey: Flag.KEY });
    expect(found.map((each) => [each.token, discovery.getMetadataByDecorator(Flag, each)])).toEqual([
      [ByHand, 'hand'],
      [Flagged, 'configured'],
    ]);
  });

  it('may be a candidate, a configuration class or the ConfigService', async () => {
    @Provides('reports')
    class Candidate extends Reports {}
    const double = (_target, _key, descriptor) => ({ value: () => 2 * descriptor.value() });
    @Configuration()
    class Numbers {
      @Provides('number') @Configured(() => double) number() {
        return 21;
      }
    }
    class Refreshing extends ConfigService {
      @Tagged() refresh() {}
    }
    const providers = [Candidate, Numbers, { provide: ConfigService, useClass: Refreshing }];
    const app = await start(moduleNamed('Root', { imports: [ConditionalModule.forRoot()], providers }));
    expect([tagOf(app.get('reports').send), app.get('number'), tagOf(app.get(ConfigService).refresh)]).toEqual([
      'default',
      42,
      'default',
    ]);
  });
});

describe('the function', () => {
  it('is called once for an application, however often and late its class is listed', async () => {
    const configure = jest.fn(() => SetMetadata('tag', 'once'));
    const Once = classNamed(
      'Once',
      Injectable({ scope: Scope.TRANSIENT }),
      withMethod('run', () => 1, Configured(configure)),
    );
    const app = await boot({ imports: [moduleNamed('Other', { providers: [Once] })], providers: [Once] });
    const lazy = await app.get(LazyModuleLoader).load(() => moduleNamed('Lazy', { providers: [Once] }));
    expect([
      tagOf((await lazy.resolve(Once)).run),
      tagOf((await app.resolve(Once)).run),
      configure.mock.calls.length,
    ]).toEqual(['once', 'once', 1]);
  });

  it('is not called if its class, its module or its method is off', async () => {
    const configure = jest.fn(() => undefined);
    const run = () => 1;
    await boot({
      imports: [moduleNamed('Off', { providers: [classNamed('Inside', Configured(configure))] }, Conditional(never))],
      providers: [
        classNamed('Off', Configured(configure), Conditional(never)),
        classNamed('Above', withMethod('run', run, Configured(configure), Conditional(never))),
        classNamed(
          'Below',
          withMethod('run', () => 1, Conditional(never), Configured(configure)),
        ),
      ],
    });
    expect(configure).not.toHaveBeenCalled();
  });

  it.each(['conditional', 'lazy'])('reads the namespace of its own %s module', async (kind) => {
    const Reader = classNamed('Reader', Tagged('own.tag'));
    const imports = [ConfigModule.forFeature(registerAs('own', () => ({ tag: 'own' })))];
    const Feature = moduleNamed('Feature', { imports, providers: [Reader] }, ConditionalOnProperty('feature'));
    const app = await boot({ config: { feature: true }, imports: kind === 'lazy' ? [] : [Feature] });
    const module = await app.get(LazyModuleLoader).load(() => Feature);
    expect(tagOf(module.get(Reader).constructor)).toBe('own');
  });
});

describe('in a test', () => {
  const Required = classNamed(
    'Required',
    withMethod(
      'send',
      () => 1,
      Configured(({ value }) => SetMetadata('tag', value('needed'))),
    ),
  );

  it('reads as @Value does without forRoot()', async () => {
    const unit = async (...providers) => closing(await Test.createTestingModule({ providers }).compile());
    const config = { provide: ConfigService, useValue: new ConfigService({ tag: 'given' }) };
    expect([
      tagOf((await unit(Reports)).get(Reports).send),
      tagOf((await unit(Reports, config)).get(Reports).send),
    ]).toEqual(['default', 'given']);
    await expect(unit(Required)).rejects.toThrow(/Required.send.*"needed"[^]*without forRoot\(\)/);
  });

  it('needs no value for a class that is replaced by a mock', async () => {
    const stub = Object.assign(Object.create(Required.prototype), { send() {} });
    for (const mock of [{}, stub]) {
      const overriding = () => testingModule({ providers: [Required] }).overrideProvider(Required);
      for (const builder of [overriding().useValue(mock), overriding().useFactory({ factory: () => mock })])
        expect(closing(await builder.compile()).get(Required)).toBe(mock);
    }
  });

  it('applies to the class or the instance that replaces a provider, and is refused for that of a factory', async () => {
    const overriding = () =>
      testingModule({ config: { tag: 'a' }, providers: [{ provide: 'it', useClass: class {} }] }).overrideProvider(
        'it',
      );
    for (const builder of [overriding().useClass(Reports), overriding().useValue(new Reports())])
      expect(tagOf(closing(await builder.compile()).get('it').send)).toBe('a');
    await expect(
      overriding()
        .useFactory({ factory: () => new Reports() })
        .compile(),
    ).rejects.toThrow('@Configured on Reports.send would be ignored');
  });
});

import { describe, expect, it, jest } from '@jest/globals';
import { Controller, Get, Inject, Injectable, Module, Scope, forwardRef } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { APP_GUARD, LazyModuleLoader, RouterModule } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import request from 'supertest';
import {
  allCandidates,
  Async,
  AsyncExecutor,
  ConditionalModule,
  ConditionalOnProperty,
  InjectAll,
  onProperty,
  Primary,
  Provides,
  qualified,
  Qualifier,
  Value,
  when,
} from 'nestjs-conditional';
import { appModule, boot, bootHttp, closing, has, moduleNamed, testingModule } from '../setup.js';

@Injectable()
@ConditionalOnProperty('feature')
class Feature {}

abstract class Store {}

@Provides(Store, { qualifier: 'plain' })
class PlainStore {}

@Injectable()
@Provides(Store)
@Primary()
class CachingStore {
  constructor(readonly inner: Store) {}
}

describe('the scanner is shown the plan', () => {
  it('registers what is on and not what is off', async () => {
    expect(has(await boot({ providers: [Feature], config: { feature: true } }), Feature)).toBe(true);
    expect(has(await boot({ providers: [Feature] }), Feature)).toBe(false);
  });

  it('filters a dynamic module and keeps its identity', async () => {
    const dynamic = { module: moduleNamed('Dynamic', {}), providers: [Feature, PlainStore], exports: [Feature] };
    const app = await boot({ imports: [dynamic] });
    expect(has(app, Feature)).toBe(false);
    expect(app.select(dynamic).get(PlainStore, { strict: true })).toBeInstanceOf(PlainStore);
  });

  it('serves routes under RouterModule, behind a global guard that is on', async () => {
    @Controller('ping')
    class Ping {
      @Get() get() {
        return 'pong';
      }
    }
    const Api = moduleNamed('Api', { controllers: [Ping] });
    const guard = when(onProperty('closed'), { provide: APP_GUARD, useValue: { canActivate: () => false } });
    const description = { imports: [Api, RouterModule.register([{ path: 'api', module: Api }])], providers: [guard] };
    await request((await bootHttp(description)).getHttpServer())
      .get('/api/ping')
      .expect(200, 'pong');
    await request((await bootHttp({ ...description, config: { closed: true } })).getHttpServer())
      .get('/api/ping')
      .expect(403);
  });

  it('plans a lazy module when it loads, and builds nothing twice', async () => {
    const built = jest.fn(() => ({}));
    const Shared = moduleNamed('Shared', {
      providers: [{ provide: 'shared', useFactory: built }],
      exports: ['shared'],
    });
    const Lazy = moduleNamed('Lazy', { imports: [Shared], providers: [Feature, PlainStore, CachingStore] });
    const loader = (await boot({ imports: [Shared] })).get(LazyModuleLoader);
    const lazy = await loader.load(() => Lazy);
    expect(has(lazy, Feature)).toBe(false);
    expect(lazy.get(Store)).toBeInstanceOf(CachingStore);
    expect(await loader.load(() => Lazy)).toBe(lazy);
    expect(built).toHaveBeenCalledTimes(1);
  });
});

describe('the injector and the lookups are pointed at the winner', () => {
  it('injects winners, qualified candidates, lists and values', async () => {
    @Injectable()
    class Consumer {
      @Value('port') port: number;
      constructor(
        readonly store: Store,
        @Qualifier('plain') readonly plain: Store,
        @InjectAll(Store) readonly all: Store[],
      ) {}
    }
    const app = await boot({
      options: { providers: [PlainStore, CachingStore] },
      providers: [Consumer],
      config: { port: '80' },
    });
    const [plain, caching] = [app.get(PlainStore), app.get(CachingStore)];
    expect({ ...app.get(Consumer) }).toEqual({ store: caching, plain, all: [plain, caching], port: 80 });
    expect(caching.inner).toBe(plain);
    expect(app.get(Store)).toBe(caching);
    expect(app.get(qualified(Store, 'plain'))).toBe(plain);
    expect(app.get(allCandidates(Store))).toEqual([plain, caching]);
  });

  it('resolves a request-scoped winner, alone and in a list', async () => {
    @Injectable({ scope: Scope.REQUEST })
    @Provides(Store, { primary: true })
    class RequestStore {}
    const app = await boot({ providers: [PlainStore, RequestStore] });
    expect(await app.resolve(Store)).toBeInstanceOf(RequestStore);
    expect(await app.resolve(allCandidates(Store))).toEqual([expect.any(PlainStore), expect.any(RequestStore)]);
    expect(() => app.get(Store)).toThrow(/scoped/);
  });

  it('follows forwardRef to a candidate', async () => {
    @Injectable()
    @Provides('left')
    class Left {
      constructor(@Inject(forwardRef(() => 'right')) readonly right) {}
    }
    @Injectable()
    @Provides('right')
    class Right {
      constructor(@Inject(forwardRef(() => 'left')) readonly left) {}
    }
    const app = await boot({ providers: [Left, Right] });
    expect(app.get(Left).right.left).toBe(app.get(Left));
  });
});

describe("a testing module's overrides are recorded", () => {
  it('decides by an overridden ConfigService', async () => {
    const config = { get: (key) => ({ feature: true })[key] };
    const app = closing(
      await testingModule({ providers: [Feature] })
        .overrideProvider(ConfigService)
        .useValue(config)
        .compile(),
    );
    expect(has(app, Feature)).toBe(true);
    expect(app.get(ConfigService)).toBe(config);
  });

  it('replays the others', async () => {
    const app = closing(
      await testingModule({ providers: [Feature], config: { feature: true } })
        .overrideProvider(Feature)
        .useValue('fake')
        .compile(),
    );
    expect(app.get(Feature)).toBe('fake');
  });
});

it('refuses middleware that is off', async () => {
  @ConditionalOnProperty('audit')
  class Audit {
    use(_request, _response, next) {
      next();
    }
  }
  @Module({})
  class Audited {
    configure(consumer) {
      consumer.apply(Audit).exclude('health').forRoutes('products');
    }
  }
  await expect(bootHttp({ imports: [Audited], config: { audit: true } })).resolves.toBeDefined();
  const { NestFactory } = await import('@nestjs/core');
  const app = await NestFactory.create(appModule({ imports: [Audited] }), { logger: false, abortOnError: false });
  await expect(app.init()).rejects.toThrow(/Audited applies the middleware Audit, but that is off/);
});

it('finishes background work before the first shutdown hook', async () => {
  const events = [];
  @Injectable()
  class Worker {
    @Async() async work() {
      events.push('work');
    }
    onModuleDestroy() {
      events.push('destroy');
    }
  }
  const app = await Test.createTestingModule({ imports: [ConditionalModule.forRoot()], providers: [Worker] }).compile();
  void app.get(Worker).work();
  expect(app.get(AsyncExecutor).pending).toBe(1);
  await app.close();
  expect(events).toEqual(['work', 'destroy']);
});

import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Inject, Injectable, Module, Scope, UseGuards } from '@nestjs/common';
import { APP_GUARD, APP_INTERCEPTOR, NestFactory, REQUEST } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { ConditionalOnProperty, InjectAll, onProperty, Provides, Qualifier, Value, when } from 'nestjs-conditional';
import { ApplicationContextRunner } from 'nestjs-conditional/testing';
import request from 'supertest';
import { appModule, closing } from '../library/setup.js';
import { Greeter, greeters, PoliteGreeter } from './greeters.js';

@Controller('greeting')
class GreetingController {
  constructor(readonly greeter: Greeter) {}
  @Get() greet() {
    return this.greeter.greet();
  }
}

/** A module that applies the middleware to every route but one. */
function applying(middleware) {
  @Module({})
  class MiddlewareModule {
    configure(consumer) {
      consumer.apply(middleware).exclude('health').forRoutes('*path');
    }
  }
  return MiddlewareModule;
}

describe.each([
  ['Express', ExpressAdapter],
  ['Fastify', FastifyAdapter],
])('on %s', (_, Adapter) => {
  async function serve(description) {
    const root = appModule({ options: { providers: greeters }, controllers: [GreetingController], ...description });
    const app = closing(await NestFactory.create(root, new Adapter(), { logger: false, abortOnError: false }));
    await app.listen(0, '127.0.0.1');
    return { app, get: (path) => request(app.getHttpServer()).get(path) };
  }

  it('a request goes through the primary, which acts once', async () => {
    const { app, get } = await serve({});
    await get('/greeting').expect(200, 'good day');
    expect(app.get(PoliteGreeter)).toMatchObject({ started: 1, greeted: 1 });
  });

  it.each([
    [true, 200],
    [false, 404],
  ])('a controller switched %s answers %i', async (greeting, status) => {
    const { get } = await serve({
      config: { greeting },
      controllers: [when(onProperty('greeting'), GreetingController)],
    });
    expect((await get('/greeting')).status).toBe(status);
  });

  @Injectable()
  @ConditionalOnProperty('locked')
  class LockGuard {
    canActivate = () => false;
  }

  it.each([
    [true, 403],
    [false, 200],
  ])('a global guard switched %s leads to %i', async (locked, status) => {
    const { get } = await serve({ config: { locked }, providers: [{ provide: APP_GUARD, useClass: LockGuard }] });
    expect((await get('/greeting')).status).toBe(status);
  });

  it('a guard named by a class that another provider wins refuses the start', async () => {
    @Injectable()
    class OpenGuard {
      canActivate = () => true;
    }
    @Provides(OpenGuard, { primary: true })
    class StrictGuard {
      canActivate = () => false;
    }
    @Controller('greeting')
    @UseGuards(OpenGuard)
    class GuardedController extends GreetingController {}

    await expect(serve({ controllers: [GuardedController], providers: [OpenGuard, StrictGuard] })).rejects.toThrow(
      /OpenGuard.*StrictGuard/s,
    );
  });

  it('a global interceptor that is a primary with a qualifier acts once', async () => {
    @Provides('tracer', { primary: true, qualifier: 'counting' })
    class Tracer {
      calls = 0;
      intercept(_context, next) {
        this.calls++;
        return next.handle();
      }
    }
    const { app, get } = await serve({ providers: [Tracer, { provide: APP_INTERCEPTOR, useExisting: 'tracer' }] });
    await get('/greeting').expect(200);
    expect(app.get(Tracer).calls).toBe(1);
  });

  it('the context runner serves requests', () =>
    new ApplicationContextRunner()
      .withProviders(...greeters)
      .withControllers(GreetingController)
      .withHttpApplication((module) => module.createNestApplication(new Adapter()))
      .runHttp(async ({ app }) => {
        await app.listen(0, '127.0.0.1');
        expect(app.getHttpAdapter()).toBeInstanceOf(Adapter);
        await request(app.getHttpServer()).get('/greeting').expect(200, 'good day');
      }));

  describe('a request-scoped class gets candidates and values', () => {
    @Injectable({ scope: Scope.REQUEST })
    class Visitor {
      constructor(
        @Inject(REQUEST) readonly incoming,
        @InjectAll(Greeter) readonly all,
        @Value('password') readonly password: string,
      ) {}
      canActivate = () => this.all.length === 2 && this.incoming.headers.password === this.password;
    }

    @Controller('greeting')
    @UseGuards(Visitor)
    class GuardedController extends GreetingController {}

    it.each([
      ['as a global guard', { providers: [{ provide: APP_GUARD, useClass: Visitor }] }],
      ["as a controller's guard", { controllers: [GuardedController] }],
    ])('%s', async (_name, description) => {
      const { get } = await serve({ config: { password: 'sesame' }, ...description });
      expect((await get('/greeting').set('password', 'sesame')).status).toBe(200);
      expect((await get('/greeting').set('password', 'barley')).status).toBe(403);
    });
  });

  describe('middleware', () => {
    it.each([
      ['a singleton', Scope.DEFAULT],
      ['request-scoped', Scope.REQUEST],
    ])('that is %s gets candidates and values', async (_name, scope) => {
      @Injectable({ scope })
      class Stamp {
        constructor(
          readonly winner: Greeter,
          @Qualifier('casual') readonly casual: Greeter,
          @InjectAll(Greeter) readonly all,
          @Value('region') readonly region: string,
        ) {}
        use(_request, response, next) {
          response.setHeader('stamp', [this.winner.greet(), this.casual.greet(), this.all.length, this.region].join());
          next();
        }
      }
      const { get } = await serve({ config: { region: 'north' }, imports: [applying(Stamp)] });
      expect((await get('/greeting')).headers.stamp).toBe('good day,hi,2,north');
    });

    it.each([
      [true, 503],
      [false, 200],
    ])('of a module switched %s leads to %i', async (maintenance, status) => {
      const closed = applying((_request, response) => response.writeHead(503).end());
      const { get } = await serve({ config: { maintenance }, imports: [when(onProperty('maintenance'), closed)] });
      expect((await get('/greeting')).status).toBe(status);
    });

    @Injectable()
    @ConditionalOnProperty('audit')
    class Audit {
      use(_request, response, next) {
        response.setHeader('audited', 'yes');
        next();
      }
    }

    it('runs when its own condition holds', async () => {
      const { get } = await serve({ config: { audit: true }, imports: [applying(Audit)] });
      expect((await get('/greeting')).headers.audited).toBe('yes');
    });

    it('refuses the start when it is off and a live module applies it', async () => {
      await expect(serve({ imports: [applying(Audit)] })).rejects.toThrow(/Audit.*"audit" is not set/s);
    });
  });
});

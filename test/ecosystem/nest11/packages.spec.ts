import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Injectable, Scope, SetMetadata } from '@nestjs/common';
import { APP_GUARD, DiscoveryModule, DiscoveryService } from '@nestjs/core';
import { Throttle, ThrottlerGuard, ThrottlerModule } from '@nestjs/throttler';
import { TRPCError } from '@trpc/server';
import { initContract } from '@ts-rest/core';
import { TsRestHandler, tsRestHandler } from '@ts-rest/nest';
import { Job, PgBossModule } from '@wavezync/nestjs-pgboss';
import { PGBOSS_TOKEN } from '@wavezync/nestjs-pgboss/dist/utils/consts';
import { ConditionalOnProperty, Configured } from 'nestjs-conditional';
import { Activity, ActivityMethod } from 'nestjs-temporal-core/dist/decorators/activity.decorator';
import { TemporalDiscoveryService } from 'nestjs-temporal-core/dist/services/temporal-discovery.service';
import { Mutation, Query, Router, TRPCModule, UseMiddlewares } from 'nestjs-trpc';
import request from 'supertest';
import { boot, bootHttp, closing, testingModule } from '../../library/setup.js';

const Worker = () => ConditionalOnProperty('worker');

async function statusesOf(app, ...routes) {
  const statuses = [];
  for (const [verb, path] of routes.map((route) => route.split(' ')))
    statuses.push(
      (
        await request(app.getHttpServer())
          [verb](path)
          .send(verb === 'post' ? {} : undefined)
      ).status,
    );
  return statuses;
}

describe.each([true, false])('with its condition %p', (worker) => {
  const config = { worker };
  const ifOn = (...items) => (worker ? items : []);

  it('a procedure of nestjs-trpc is served behind its middleware, or not at all', async () => {
    @Injectable()
    class Auth {
      use(): never {
        throw new TRPCError({ code: 'UNAUTHORIZED' });
      }
    }
    @Router({ alias: 'admin' })
    class Admin {
      @Query() status() {
        return 'up';
      }
      @Mutation() @UseMiddlewares(Auth) @Worker() reset() {}
    }
    const app = await bootHttp({ config, imports: [TRPCModule.forRoot()], providers: [Admin, Auth] });
    expect(await statusesOf(app, 'get /trpc/admin.status', 'post /trpc/admin.reset', 'get /trpc/admin.reset')).toEqual(
      worker ? [200, 401, 405] : [200, 404, 404],
    );
  });

  it('a job of nestjs-pgboss is registered or not, and the jobs beside it always are', async () => {
    @Injectable()
    class Jobs {
      @Job('invoices') invoices() {}
      @Job('seed') @Worker() seed() {}
      @Configured(({ value }) => Job(value('queue', { default: 'mail' }))) mail() {}
    }
    // The module and its explorer are real. Only the connection of pg-boss is replaced.
    const queues = [];
    const boss = { on() {}, stop() {}, createQueue() {}, work: (name) => queues.push(name) };
    const imports = [PgBossModule.forRootAsync({ useFactory: () => ({}) })];
    const builder = testingModule({ config, imports, providers: [Jobs] })
      .overrideProvider(PGBOSS_TOKEN)
      .useValue(boss);
    await closing(await builder.compile()).init();
    expect(queues).toEqual(['invoices', ...ifOn('seed'), 'mail']);
  });

  it('the routes of a ts-rest handler are served or not, with the condition above or below it', async () => {
    const contractAt = (path) => initContract().router({ list: { method: 'GET', path, responses: { 200: null } } });
    const [posts, admin, drafts, users] = ['/posts', '/admin', '/drafts', '/users'].map(contractAt);
    const handle = (contract) => tsRestHandler(contract, { list: async () => ({ status: 200, body: null }) });
    @Controller()
    class Routes {
      @Worker() @TsRestHandler(posts) @SetMetadata('roles', []) posts() {
        return handle(posts);
      }
      @TsRestHandler(admin) posts_admin() {
        return handle(admin);
      }
      @TsRestHandler(drafts) @Worker() drafts() {
        return handle(drafts);
      }
      @Worker() @TsRestHandler(users.list) users() {
        return tsRestHandler(users.list, async () => ({ status: 200, body: null }));
      }
    }
    const status = worker ? 200 : 404;
    const app = await bootHttp({ config, controllers: [Routes] });
    expect(await statusesOf(app, 'get /posts', 'get /admin', 'get /drafts', 'get /users')).toEqual([
      status,
      200,
      status,
      status,
    ]);
  });

  it('an activity of nestjs-temporal-core is discovered or not', async () => {
    @Injectable()
    @Activity()
    class Activities {
      @ActivityMethod() charge() {}
      @ActivityMethod() @Worker() refund() {}
      @Configured(({ value }) => ActivityMethod(value('activity', { default: 'notify' }))) send() {}
    }
    // The worker registers what this service has discovered, and would need a Temporal server.
    const useFactory = (discovery) => new TemporalDiscoveryService(discovery, undefined, { enableLogger: false });
    const providers = [Activities, { provide: 'discovery', useFactory, inject: [DiscoveryService] }];
    const app = await boot({ config, imports: [DiscoveryModule], providers });
    expect(Object.keys(app.get('discovery').getAllActivities())).toEqual(['charge', ...ifOn('refund'), 'notify']);
  });
});

it.each([Scope.DEFAULT, Scope.REQUEST])('@Throttle has the limit of each application, in scope %d', async (scope) => {
  @Controller({ scope })
  class Login {
    @Get() @Configured(({ value }) => Throttle({ default: { limit: value('limit', { type: 'number' }) } })) login() {}
  }
  for (const limit of [1, 2]) {
    const app = await bootHttp({
      config: { limit },
      imports: [ThrottlerModule.forRoot([{ ttl: 60_000, limit: 100 }])],
      controllers: [Login],
      providers: [{ provide: APP_GUARD, useClass: ThrottlerGuard }],
    });
    expect(await statusesOf(app, 'get /', 'get /', 'get /')).toEqual([200, limit > 1 ? 200 : 429, 429]);
  }
});

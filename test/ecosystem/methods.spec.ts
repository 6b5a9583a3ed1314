import { once } from 'node:events';
import { describe, expect, it } from '@jest/globals';
import { Processor, WorkerHost } from '@nestjs/bullmq';
import { Controller, Get, Injectable, Post, Scope } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { EventEmitter2, EventEmitterModule, OnEvent } from '@nestjs/event-emitter';
import { Mutation, Query, ResolveField, Resolver, Subscription } from '@nestjs/graphql';
import { ClientProxyFactory, EventPattern, MessagePattern, Transport } from '@nestjs/microservices';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { WsAdapter } from '@nestjs/platform-ws';
import { Cron, Interval, ScheduleModule, SchedulerRegistry, Timeout } from '@nestjs/schedule';
import { ApiOperation, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { ConditionalOnProperty } from 'nestjs-conditional';
import { firstValueFrom } from 'rxjs';
import request from 'supertest';
import { WebSocket } from 'ws';
import { appModule, boot, bootHttp, closing } from '../library/setup.js';

const QUIET = { logger: false, abortOnError: false } as const;
const Worker = () => ConditionalOnProperty('worker');

@Controller('orders')
class Orders {
  @Get() list() {}
  @Post('seed') @Worker() @ApiOperation({ summary: 'Seeds' }) seed() {}
}

describe.each([true, false])('with its condition %p, a method', (worker) => {
  const config = { worker };
  const ifOn = (...items) => (worker ? items : []);

  it('is a route on Fastify, or not', async () => {
    const app: any = closing(
      await NestFactory.create(appModule({ config, controllers: [Orders] }), new FastifyAdapter(), QUIET),
    );
    await app.listen(0, '127.0.0.1');
    await request(app.getHttpServer())
      .post('/orders/seed')
      .expect(worker ? 201 : 404);
  });

  it("is in Swagger's document, or not", async () => {
    const { paths } = SwaggerModule.createDocument(
      await bootHttp({ config, controllers: [Orders] }),
      new DocumentBuilder().build(),
    );
    expect(Object.keys(paths)).toEqual(['/orders', ...ifOn('/orders/seed')]);
  });

  it("is in Swagger's document, or not, with the metadata of Swagger's compiler plugin", async () => {
    @Controller('notes')
    class Notes {
      static _OPENAPI_METADATA_FACTORY = () => ({
        list: { summary: 'Lists' },
        seed: { summary: 'Seeds', type: String },
      });
      @Get() list() {}
      @Post() @Worker() seed() {}
    }
    const app = await bootHttp({ config, controllers: [Notes] });
    const { paths } = SwaggerModule.createDocument(app, new DocumentBuilder().build());
    expect(Object.values(paths['/notes']).map(({ summary }) => summary)).toEqual(['Lists', ...ifOn('Seeds')]);
  });

  it('is scheduled, or not', async () => {
    @Injectable()
    class Jobs {
      @Cron('0 3 * * *', { name: 'report' }) report() {}
      @Cron('0 3 * * *', { name: 'purge' }) @Worker() purge() {}
      @Worker() @Interval('poll', 60_000) poll() {}
      @Timeout('warm', 60_000) @Worker() warm() {}
    }
    const registry = (await boot({ config, imports: [ScheduleModule.forRoot()], providers: [Jobs] })).get(
      SchedulerRegistry,
    );
    expect([...registry.getCronJobs().keys(), ...registry.getIntervals(), ...registry.getTimeouts()]).toEqual([
      'report',
      ...ifOn('purge', 'poll', 'warm'),
    ]);
  });

  it.each([Scope.DEFAULT, Scope.REQUEST])('listens to events in scope %d, or not', async (scope) => {
    const heard = [];
    @Injectable({ scope })
    class Listener {
      @OnEvent('saved') always() {
        heard.push('always');
      }
      @OnEvent('saved') @Worker() sometimes() {
        heard.push('sometimes');
      }
    }
    await (
      await boot({ config, imports: [EventEmitterModule.forRoot()], providers: [Listener] })
    )
      .get(EventEmitter2)
      .emitAsync('saved', {});
    expect(new Set(heard)).toEqual(new Set(['always', ...ifOn('sometimes')]));
  });

  it('takes messages and events of a microservice, or not', async () => {
    const heard = [];
    @Controller()
    class Handlers {
      @EventPattern('saved') @Worker() saved() {
        heard.push('saved');
      }
      @MessagePattern('state') @Worker() state() {
        return 'state';
      }
      @MessagePattern('heard') all() {
        return heard;
      }
    }
    const tcpAt = (port) => ({ transport: Transport.TCP, options: { host: '127.0.0.1', port } }) as const;
    const app: any = closing(
      await NestFactory.createMicroservice(appModule({ config, controllers: [Handlers] }), { ...tcpAt(0), ...QUIET }),
    );
    await app.listen();
    const client = closing(ClientProxyFactory.create(tcpAt(app.unwrap().address().port)));
    await firstValueFrom(client.emit('saved', {}));
    const state = await firstValueFrom(client.send('state', {})).catch(String);
    expect([state, await firstValueFrom(client.send('heard', {}))]).toEqual([
      expect.stringMatching(worker ? /^state$/ : /no matching message handler/),
      ifOn('saved'),
    ]);
  });

  it('takes messages of a gateway, or not', async () => {
    @WebSocketGateway()
    class Chat {
      @SubscribeMessage('debug') @Worker() debug() {
        return { event: 'debug' };
      }
      @SubscribeMessage('ping') ping() {
        return { event: 'ping' };
      }
    }
    const app = closing(await NestFactory.create(appModule({ config, providers: [Chat] }), QUIET));
    await app.useWebSocketAdapter(new WsAdapter(app)).listen(0, '127.0.0.1');
    const socket = new WebSocket(`ws://127.0.0.1:${app.getHttpServer().address().port}`);
    await once(socket, 'open');
    for (const event of ['debug', 'ping']) socket.send(JSON.stringify({ event }));
    const [first] = await once(socket, 'message');
    socket.close();
    await once(socket, 'close');
    expect(JSON.parse(String(first)).event).toBe(worker ? 'debug' : 'ping');
  });
});

describe('a condition is refused on', () => {
  it.each([Query, Mutation, Subscription, ResolveField])("GraphQL's %p", async (field: any) => {
    @Resolver()
    class Notes {
      @field(() => String) @Worker() note() {}
    }
    await expect(boot({ providers: [Notes] })).rejects.toThrow(/Notes.note have no effect.*condition on the resolver/);
  });

  it("a BullMQ processor's process", async () => {
    @Processor('mail')
    class Mail extends WorkerHost {
      @Worker() async process() {}
    }
    await expect(boot({ providers: [Mail] })).rejects.toThrow(/Mail.process have no effect.*by name/);
  });
});

import { once } from 'node:events';
import { describe, expect, it } from '@jest/globals';
import { ApolloDriver } from '@nestjs/apollo';
import { CacheInterceptor, CacheModule, CacheTTL, CACHE_MANAGER } from '@nestjs/cache-manager';
import { Controller, Get, Injectable, Param, Scope, SetMetadata, UseInterceptors } from '@nestjs/common';
import { APP_GUARD, NestFactory } from '@nestjs/core';
import { Directive, GraphQLModule, Query, Resolver } from '@nestjs/graphql';
import { ClientProxyFactory, EventPattern, MessagePattern, Payload, Transport } from '@nestjs/microservices';
import { WsAdapter } from '@nestjs/platform-ws';
import { ApiHeader, ApiOperation, ApiTags, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { SubscribeMessage, WebSocketGateway, WebSocketServer } from '@nestjs/websockets';
import { Configured } from 'nestjs-conditional';
import { firstValueFrom } from 'rxjs';
import request from 'supertest';
import { WebSocket } from 'ws';
import { appModule, boot, bootHttp, classNamed, closing, withMethod } from '../library/setup.js';

const QUIET = { logger: false, abortOnError: false } as const;

it("gives Swagger's document of the same controller written by hand", async () => {
  const documentOf = async (wrap) => {
    @ApiTags('shop')
    @wrap(() => [Controller('v2'), ApiTags('orders'), ApiHeader({ name: 'tenant' })])
    class Orders {
      @ApiOperation({ summary: 'Finds' }) @wrap(() => [Get(':id')]) find(@Param('id') _id: string) {}
      @Get() list() {}
    }
    const app = await bootHttp({ controllers: [Orders] });
    await bootHttp({ controllers: [Orders] });
    return SwaggerModule.createDocument(app, new DocumentBuilder().build());
  };
  const byHand = await documentOf(
    (give) =>
      (...place: [any, any, any]) =>
        Reflect.decorate(give(), ...place),
  );
  expect([await documentOf(Configured), Object.keys(byHand.paths)]).toEqual([byHand, ['/v2/{id}', '/v2']]);
});

it.each([Scope.DEFAULT, Scope.REQUEST])(
  'takes messages and events of configured patterns in scope %d',
  async (scope) => {
    const heard = [];
    @Controller({ scope })
    class Handlers {
      @Configured(({ value }) => EventPattern(value('topics.saved'))) saved(@Payload('id') id) {
        heard.push(id);
      }
      @Configured(({ value }) => MessagePattern(value('topics.echo'))) echo(@Payload() text) {
        return text;
      }
    }
    const tcpAt = (port) => ({ transport: Transport.TCP, options: { host: '127.0.0.1', port } }) as const;
    const root = appModule({ config: { topics: { saved: 'eu.saved', echo: 'eu.echo' } }, controllers: [Handlers] });
    const app: any = closing(await NestFactory.createMicroservice(root, { ...tcpAt(0), ...QUIET }));
    await app.listen();
    const client = closing(ClientProxyFactory.create(tcpAt(app.unwrap().address().port)));
    await firstValueFrom(client.emit('eu.saved', { id: 7 }));
    expect([await firstValueFrom(client.send('eu.echo', 'hello')), heard]).toEqual(['hello', [7]]);
  },
);

it('serves a gateway on a configured path', async () => {
  @Configured(({ value }) => WebSocketGateway({ path: value('chat.path') }))
  class Chat {
    @WebSocketServer() server;
    @SubscribeMessage('ping') ping() {
      return { event: this.server.path };
    }
  }
  const app = closing(
    await NestFactory.create(appModule({ config: { chat: { path: '/eu' } }, providers: [Chat] }), QUIET),
  );
  await app.useWebSocketAdapter(new WsAdapter(app)).listen(0, '127.0.0.1');
  const socket = new WebSocket(`ws://127.0.0.1:${app.getHttpServer().address().port}/eu`);
  await once(socket, 'open');
  socket.send(JSON.stringify({ event: 'ping' }));
  const [answer] = await once(socket, 'message');
  socket.close();
  await once(socket, 'close');
  expect(JSON.parse(String(answer)).event).toBe('/eu');
});

it('caches a route for a configured time', async () => {
  @Controller()
  @UseInterceptors(CacheInterceptor)
  class Prices {
    @Get() @Configured(({ value }) => CacheTTL(value('prices.ttl', { type: 'duration' }))) list() {
      return 'prices';
    }
  }
  const app = await bootHttp({
    config: { prices: { ttl: '2h' } },
    imports: [CacheModule.register()],
    controllers: [Prices],
  });
  await request(app.getHttpServer()).get('/').expect('prices');
  expect(Math.round(((await app.get(CACHE_MANAGER).ttl('/')) - Date.now()) / 3_600_000)).toBe(2);
});

describe('in a GraphQL resolver', () => {
  it('gives a query the metadata that a guard reads', async () => {
    @Resolver()
    class Notes {
      @Query(() => String) @Configured(({ value }) => SetMetadata('role', value('role'))) note() {
        return 'note';
      }
    }
    const roles = [];
    const useValue = { canActivate: (context) => roles.push(Reflect.getMetadata('role', context.getHandler())) > 0 };
    const app = await bootHttp({
      config: { role: 'editor' },
      imports: [GraphQLModule.forRoot({ driver: ApolloDriver, autoSchemaFile: true })],
      providers: [Notes, { provide: APP_GUARD, useValue }],
    });
    const { body } = await request(app.getHttpServer()).post('/graphql').send({ query: '{ note }' });
    expect([body, roles]).toEqual([{ data: { note: 'note' } }, ['editor']]);
  });

  const note = (...decorators) => withMethod('note', () => 'note', ...decorators);
  it.each([
    ['@Query', () => [note(Configured(() => Query(() => String))), Resolver()], 'a decorator of GraphQL'],
    [
      '@Directive',
      () => [
        note(
          Query(() => String),
          Configured(() => Directive('@auth')),
        ),
        Resolver(),
      ],
      'a decorator of GraphQL',
    ],
    ['@Resolver', () => [Injectable(), Configured(() => Resolver())], 'a decorator of GraphQL'],
    [
      'a class decorator',
      () => [note(Query(() => String)), Resolver(), Configured(() => SetMetadata('a', 1))],
      'the class of a GraphQL resolver',
    ],
  ])('refuses %s', (_kind, decorators, reason) =>
    expect(boot({ providers: [classNamed('Refused', ...decorators())] })).rejects.toThrow(reason),
  );
});

import { once } from 'node:events';
import { describe, expect, it } from '@jest/globals';
import { Injectable, UseGuards } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { WsAdapter } from '@nestjs/platform-ws';
import { SubscribeMessage, WebSocketGateway, WebSocketServer } from '@nestjs/websockets';
import { candidate, ConditionalOnProperty, Provides, Value } from 'nestjs-conditional';
import { WebSocket } from 'ws';
import { appModule, closing } from '../library/setup.js';
import { Greeter, greeters } from './greeters.js';

async function serve(providers, config = {}) {
  const root = appModule({ config, options: { providers: greeters }, providers });
  const app = closing(await NestFactory.create(root, { logger: false, abortOnError: false }));
  await app.useWebSocketAdapter(new WsAdapter(app)).listen(0, '127.0.0.1');
  return app;
}

async function ask(app, path, event) {
  const socket = new WebSocket(`ws://127.0.0.1:${app.getHttpServer().address().port}${path}`);
  await once(socket, 'open');
  socket.send(JSON.stringify({ event }));
  const [answer] = await once(socket, 'message');
  socket.close();
  await once(socket, 'close');
  return JSON.parse(String(answer));
}

@WebSocketGateway({ path: '/chat' })
class ChatGateway {
  @WebSocketServer() server;
  @Value('room', { default: 'lobby' }) room: string;
  readonly calls = [];

  constructor(readonly greeter: Greeter) {}

  afterInit() {
    this.calls.push('init');
  }

  handleConnection() {
    this.calls.push('connection');
  }

  @SubscribeMessage('greet')
  greet() {
    this.calls.push('message');
    return `${this.greeter.greet()}, ${this.room}`;
  }
}

describe('a WebSocket gateway', () => {
  @WebSocketGateway({ path: '/debug' })
  @ConditionalOnProperty('debug')
  class DebugGateway {
    @SubscribeMessage('state') state() {
      return 'fine';
    }
  }

  it('answers while it is on', async () => {
    const app = await serve([ChatGateway, DebugGateway], { debug: true });
    expect(await ask(app, '/debug', 'state')).toBe('fine');
  });

  it('takes no connection while it is off', async () => {
    const app = await serve([ChatGateway, DebugGateway]);
    await expect(ask(app, '/debug', 'state')).rejects.toThrow(/socket hang up|Unexpected server response/);
    expect(await ask(app, '/chat', 'greet')).toBe('good day, lobby');
  });

  it('needs no WebSocket driver while it is off', async () => {
    const app = closing(await NestFactory.create(appModule({ providers: [DebugGateway] }), { logger: false }));
    await app.init();
    expect(app.getHttpServer().listenerCount('upgrade')).toBe(0);
  });

  const primary = { primary: true, qualifier: 'chat' };

  @Provides('broadcaster', primary)
  class PrimaryGateway extends ChatGateway {}

  it.each([
    ['a class', [PrimaryGateway]],
    ['useClass', [candidate({ provide: 'broadcaster', useClass: ChatGateway }, primary)]],
    ['useExisting', [ChatGateway, candidate({ provide: 'broadcaster', useExisting: ChatGateway }, primary)]],
  ])('acts once as a primary with a qualifier, given as %s', async (_, providers) => {
    const app = await serve([candidate({ provide: 'broadcaster', useValue: {} }, { fallback: true }), ...providers]);
    expect(await ask(app, '/chat', 'greet')).toBe('good day, lobby');
    expect(app.get('broadcaster').calls).toEqual(['init', 'connection', 'message']);
    expect(app.get('broadcaster').server.path).toBe('/chat');
  });

  it('refuses the start when it names a guard that is off', async () => {
    @Injectable()
    @ConditionalOnProperty('auth')
    class AuthGuard {
      canActivate = () => false;
    }
    @UseGuards(AuthGuard)
    class GuardedGateway extends ChatGateway {}

    await expect(serve([GuardedGateway])).rejects.toThrow(/GuardedGateway.*AuthGuard/s);
  });
});

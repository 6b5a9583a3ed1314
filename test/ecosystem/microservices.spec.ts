import { describe, expect, it } from '@jest/globals';
import { Controller, Inject, Injectable, Scope } from '@nestjs/common';
import { APP_GUARD, NestFactory } from '@nestjs/core';
import { ClientProxyFactory, ClientsModule, CONTEXT, MessagePattern, Transport } from '@nestjs/microservices';
import {
  Async,
  candidate,
  ConditionalOnProperty,
  InjectAll,
  onProperty,
  qualified,
  Value,
  when,
} from 'nestjs-conditional';
import { firstValueFrom } from 'rxjs';
import { appModule, boot, closing } from '../library/setup.js';
import { Greeter, greeters, PoliteGreeter } from './greeters.js';

const QUIET = { logger: false, abortOnError: false } as const;
const tcpAt = (port) => ({ transport: Transport.TCP, options: { host: '127.0.0.1', port } });
const portOf = (microservice) => microservice.unwrap().address().port;

@Controller()
class GreetingController {
  constructor(readonly greeter: Greeter) {}
  @MessagePattern('greet') greet() {
    return this.greeter.greet();
  }
}

@Controller()
@ConditionalOnProperty('debug')
class DebugController {
  @MessagePattern('debug') debug() {
    return 'state';
  }
}

const rootOf = (description) =>
  appModule({ options: { providers: greeters }, controllers: [GreetingController, DebugController], ...description });

async function standalone(description, options: object = tcpAt(0)) {
  const app = closing(await NestFactory.createMicroservice(rootOf(description), { ...options, ...QUIET }));
  await app.listen();
  return { app, port: portOf(app) };
}

async function hybrid(description) {
  const app = closing(await NestFactory.create(rootOf(description), QUIET));
  const microservice = app.connectMicroservice(tcpAt(0), { inheritAppConfig: true });
  await app.init();
  await app.startAllMicroservices();
  return { app, port: portOf(microservice) };
}

async function send({ port }, pattern, data = {}) {
  const client = ClientProxyFactory.create(tcpAt(port));
  try {
    return await firstValueFrom(client.send(pattern, data));
  } finally {
    client.close();
  }
}

describe.each([
  ['a TCP microservice', standalone],
  ['a hybrid application', hybrid],
])('%s', (_, serve) => {
  it('answers through the primary, which acts once', async () => {
    const server = await serve({});
    expect(await send(server, 'greet')).toBe('good day');
    expect(server.app.get(PoliteGreeter)).toMatchObject({ started: 1, greeted: 1 });
  });

  it('has the handlers of a controller only while it is on', async () => {
    expect(await send(await serve({ config: { debug: true } }), 'debug')).toBe('state');
    await expect(send(await serve({}), 'debug')).rejects.toMatch('no matching message handler');
  });

  it('applies a global guard only while it is on', async () => {
    const providers = [when(onProperty('locked'), { provide: APP_GUARD, useValue: { canActivate: () => false } })];
    expect(await send(await serve({ providers }), 'greet')).toBe('good day');
    await expect(send(await serve({ providers, config: { locked: true } }), 'greet')).rejects.toMatchObject({
      message: 'Forbidden resource',
    });
  });

  it('gives a request-scoped controller candidates and values', async () => {
    @Controller({ scope: Scope.REQUEST })
    class ScopedController {
      constructor(
        @Inject(CONTEXT) readonly context,
        @InjectAll(Greeter) readonly all,
        @Value('region') readonly region: string,
      ) {}
      @MessagePattern('describe') describe() {
        return [this.context.data, this.all.length, this.region];
      }
    }
    const server = await serve({ config: { region: 'north' }, controllers: [ScopedController] });
    expect(await send(server, 'describe', { id: 1 })).toEqual([{ id: 1 }, 2, 'north']);
  });

  it('finishes background work before its providers are destroyed', async () => {
    const steps = [];
    @Injectable()
    class Mailer {
      @Async() async deliver() {
        await new Promise(setImmediate);
        steps.push('delivered');
      }
      onModuleDestroy() {
        steps.push('destroyed');
      }
    }
    const { app } = await serve({ providers: [Mailer] });
    void app.get(Mailer).deliver();
    await app.close();
    expect(steps).toEqual(['delivered', 'destroyed']);
  });
});

describe('transport options from a candidate', () => {
  const nowhere = candidate({ provide: 'transport', useValue: {} }, { fallback: true });
  const transportAt = (port) => candidate({ provide: 'transport', useValue: tcpAt(port) }, { qualifier: 'tcp' });

  it('configure a server', async () => {
    const server = await standalone(
      { providers: [nowhere, transportAt(0)] },
      { inject: ['transport'], useFactory: (options) => options },
    );
    expect(await send(server, 'greet')).toBe('good day');
  });

  it('configure a client', async () => {
    const { port } = await standalone({});
    const client = { name: 'greetings', inject: [qualified('transport', 'tcp')], useFactory: (options) => options };
    const app = await boot({
      options: { providers: [nowhere, transportAt(port)] },
      imports: [ClientsModule.registerAsync([client])],
    });
    expect(await firstValueFrom(app.get('greetings').send('greet', {}))).toBe('good day');
    await app.close();
  });
});

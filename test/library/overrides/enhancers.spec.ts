import { describe, expect, it } from '@jest/globals';
import { Controller, Get, UseGuards, UseInterceptors } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { ConditionalOnProperty, onProperty, Value, when } from 'nestjs-conditional';
import { of } from 'rxjs';
import request from 'supertest';
import { consumer } from '../candidates/fixtures.js';
import { closing, testingModule } from '../setup.js';
import { neverBuilt } from './fixtures.js';

function controller(...decorators) {
  @Controller()
  class HomeController {
    @Get() home() {
      return 'home';
    }
  }
  for (const decorate of decorators) decorate(HomeController);
  return HomeController;
}

async function get(builder) {
  const app = await closing((await builder.compile()).createNestApplication({ logger: false })).init();
  return request(app.getHttpServer()).get('/');
}

class Refusing {
  canActivate() {
    return false;
  }
}

describe('overrideGuard', () => {
  const Guard = neverBuilt(ConditionalOnProperty('auth'));

  it.each([
    ['value', (override) => override.useValue(new Refusing())],
    ['class', (override) => override.useClass(Refusing)],
    ['factory', (override) => override.useFactory({ factory: () => new Refusing() })],
  ])('by %s replaces a conditional guard that is on', async (_, use) => {
    const builder = testingModule({ config: { auth: true }, controllers: [controller(UseGuards(Guard))] });
    expect((await get(use(builder.overrideGuard(Guard)))).status).toBe(403);
  });

  it('replaces a guard whose @Value is not set', async () => {
    const KeyGuard = consumer(Value('auth.key', { type: 'string' }));
    const builder = testingModule({ controllers: [controller(UseGuards(KeyGuard))] });
    expect((await get(builder.overrideGuard(KeyGuard).useClass(Refusing))).status).toBe(403);
  });

  it('replaces the guard of a conditional controller', async () => {
    const Plain = neverBuilt();
    const controllers = [controller(UseGuards(Plain), ConditionalOnProperty('on'))];
    const builder = testingModule({ config: { on: true }, controllers });
    expect((await get(builder.overrideGuard(Plain).useClass(Refusing))).status).toBe(403);
  });

  it('does not hide that a live route names a guard that is off', async () => {
    const builder = testingModule({ controllers: [controller(UseGuards(Guard))] });
    await expect(get(builder.overrideGuard(Guard).useClass(Refusing))).rejects.toThrow(/HomeController.*Real.*is off/);
  });
});

describe('overrideInterceptor', () => {
  it('replaces a conditional interceptor', async () => {
    const Interceptor = neverBuilt(ConditionalOnProperty('on'));
    const builder = testingModule({ config: { on: true }, controllers: [controller(UseInterceptors(Interceptor))] });
    expect((await get(builder.overrideInterceptor(Interceptor).useValue({ intercept: () => of('fake') }))).text).toBe(
      'fake',
    );
  });
});

describe('a conditional global guard behind useExisting', () => {
  it.each([
    [true, 403],
    [false, 200],
  ])('is replaced by overrideProvider, as in Nest (on: %s)', async (auth, status) => {
    const Guard = neverBuilt(ConditionalOnProperty('auth'));
    const providers = [Guard, when(onProperty('auth'), { provide: APP_GUARD, useExisting: Guard })];
    const builder = testingModule({ config: { auth }, controllers: [controller()], providers });
    expect((await get(builder.overrideProvider(Guard).useClass(Refusing))).status).toBe(status);
  });
});

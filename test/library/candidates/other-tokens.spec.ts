import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Inject } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { Configuration, onProperty, Provides, when } from 'nestjs-conditional';
import request from 'supertest';
import { boot, bootHttp, moduleNamed, start } from '../setup.js';
import { consumer } from './fixtures.js';

const plain = (useValue) => ({ provide: 'token', useValue });
const conditional = (name) => when(onProperty(name), plain(name));

async function injected({ providers = [], ...rest }) {
  const Consumer = consumer(Inject('token'));
  return (await boot({ ...rest, providers: [Consumer, ...providers] })).get(Consumer).got;
}

describe('a token that has no candidates behaves as in Nest', () => {
  it('where the last provider in a module replaces the others, which are not built', async () => {
    const replaced = { provide: 'token', useFactory: () => Promise.reject(new Error('built')) };
    expect(await injected({ providers: [replaced, plain('last')] })).toBe('last');
  });

  it('where two imports export it, and Nest picks one', async () => {
    const imports = ['first', 'second'].map((name) =>
      moduleNamed(name, { providers: [plain(name)], exports: ['token'] }),
    );
    const Consumer = consumer(Inject('token'));
    const stock = await start(moduleNamed('StockModule', { imports, providers: [Consumer] }));
    expect(await injected({ imports })).toBe(stock.get(Consumer).got);
  });

  it.each([
    [true, 'a'],
    [false, 'plain'],
  ])('where one conditional provider follows a plain one (on: %s)', async (a, expected) => {
    expect(await injected({ config: { a }, providers: [plain('plain'), conditional('a')] })).toBe(expected);
  });

  it('where one of two conditional providers is on', async () => {
    expect(await injected({ config: { a: true }, providers: [conditional('a'), conditional('b')] })).toBe('a');
  });
});

describe('two conditional providers that are on in one module', () => {
  it('tie, so that neither silently replaces the other', async () => {
    await expect(
      injected({ config: { a: true, b: true }, providers: [conditional('a'), conditional('b')] }),
    ).rejects.toThrow('ambiguous');
  });
});

describe('global enhancers', () => {
  it('all apply, whether conditional or made by @Provides methods', async () => {
    const calls = [];
    const guard = (name) => ({ canActivate: () => calls.push(name) > 0 });
    @Controller()
    class HomeController {
      @Get() home() {}
    }
    @Configuration()
    class GuardConfig {
      @Provides(APP_GUARD) c() {
        return guard('c');
      }
      @Provides(APP_GUARD) d() {
        return guard('d');
      }
    }
    const listed = ['a', 'b'].map((name) => when(onProperty('on'), { provide: APP_GUARD, useValue: guard(name) }));
    const providers = [...listed, GuardConfig];
    const app = await bootHttp({ config: { on: true }, controllers: [HomeController], providers });
    await request(app.getHttpServer()).get('/');
    expect(calls).toEqual(['a', 'b', 'c', 'd']);
  });
});

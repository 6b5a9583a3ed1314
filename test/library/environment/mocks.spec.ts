import { describe, expect, it, jest } from '@jest/globals';
import { Scope } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { Test } from '@nestjs/testing';
import { ConditionalModule, onMissingProvider, onProperty } from 'nestjs-conditional';
import { probe } from '../conditions/holds.js';
import { closing, has, moduleNamed, start, testingModule } from '../setup.js';

const refuse = (key) => {
  throw new Error(`unknown key ${key}`);
};
const listing = (useValue, providers) => ({
  imports: [ConditionalModule.forRoot()],
  providers: [{ provide: ConfigService, useValue }, ...providers],
});
const compile = async (builder) => closing(await builder.compile());

describe.each([
  ['listed in a testing module', (mock, providers) => compile(Test.createTestingModule(listing(mock, providers)))],
  [
    'given as an override',
    (mock, providers) => compile(testingModule({ providers }).overrideProvider(ConfigService).useValue(mock)),
  ],
  ['listed in an application', (mock, providers) => start(moduleNamed('Root', listing(mock, providers)))],
])('a mock of ConfigService that is %s', (_how, bootWith) => {
  const readingNothing = [probe(onMissingProvider('other'))];

  it.each([
    ['answers everything', () => 'x'],
    ['throws on unknown keys', refuse],
  ])('and %s is not asked where no declaration reads a property', async (_kind, answer) => {
    const get = jest.fn(answer);
    expect(has(await bootWith({ get }, readingNothing), 'probe')).toBe(true);
    expect(get).not.toHaveBeenCalled();
  });

  it('needs no get() there', async () => {
    expect(has(await bootWith({}, readingNothing), 'probe')).toBe(true);
  });

  it('keeps a one-time answer for the test', async () => {
    const app = await bootWith({ get: jest.fn().mockReturnValueOnce('s3cret') }, readingNothing);
    expect(app.get(ConfigService).get('password')).toBe('s3cret');
  });

  it('is asked for the property of a condition, and for nothing else', async () => {
    const get = jest.fn(() => 'x');
    expect(has(await bootWith({ get }, [probe(onProperty('feature.enabled'))]), 'probe')).toBe(true);
    expect(new Set(get.mock.calls.flat())).toEqual(new Set(['feature.enabled']));
  });
});

describe('a request-scoped ConfigService', () => {
  const useFactory = jest.fn(() => ({ get: refuse }));
  const rootWith = (condition) =>
    moduleNamed('Root', {
      imports: [ConditionalModule.forRoot()],
      providers: [{ provide: ConfigService, useFactory, scope: Scope.REQUEST }, probe(condition)],
    });

  it('is not built where no declaration reads a property', async () => {
    expect(has(await start(rootWith(onMissingProvider('other'))), 'probe')).toBe(true);
    expect(useFactory).not.toHaveBeenCalled();
  });

  it('is refused where one does', () =>
    expect(start(rootWith(onProperty('feature')))).rejects.toThrow(/ConfigService is request-scoped/));
});

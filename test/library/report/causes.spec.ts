import { inspect } from 'node:util';
import { describe, expect, it, jest } from '@jest/globals';
import { ConsoleLogger, Logger } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { failureOf } from '../conditions/holds.js';
import { appModule, boot } from '../setup.js';

const SECRET = 'otter-41-Lantern';
const throwing = (config, errorOf) => {
  const connect = (_config, { value }) => {
    throw errorOf(value('broker.key'));
  };
  return { config: { broker: { key: config } }, options: { factories: [connect] } };
};

describe('the cause of an error', () => {
  const original = Object.assign(new Error(`the broker rejects ${SECRET}`), { input: SECRET });
  const description = throwing(SECRET, () => original);

  it('is the original, for a program that reads it', async () => {
    expect((await failureOf(boot(description))).cause).toBe(original);
  });

  it.each([{}, { depth: null, showHidden: true }])('shows no value to inspect() with %j', async (options) => {
    const shown = inspect(await failureOf(boot(description)), options);

    expect(shown).toContain('the broker rejects');
    expect(shown).not.toContain(SECRET);
  });

  it.each([{}, { json: true }])("shows no value in Nest's own log of the failed start, with %j", async (options) => {
    const logger = new ConsoleLogger('', { logLevels: ['error'], ...options });
    const write = jest.spyOn(process.stderr, 'write').mockReturnValue(true);
    await failureOf(NestFactory.createApplicationContext(appModule(description), { logger, abortOnError: false }));
    const log = write.mock.calls.map(([text]) => String(text)).join('');
    write.mockRestore();
    Logger.overrideLogger(false);

    expect(log).toContain('the broker rejects');
    expect(log).not.toContain(SECRET);
  });
});

describe('a value that an error quotes', () => {
  const withGetter = Object.defineProperty({}, 'key', { get: () => SECRET, enumerable: true });

  it.each<[string, unknown, (held: any) => string]>([
    ['behind a getter', withGetter, (held) => held.key],
    ['in a Map', new Map([['key', SECRET]]), (held) => held.get('key')],
    ['in a Buffer', Buffer.from(SECRET), String],
    ['with a backslash, as inspect() escapes it', `"a'\\${SECRET}`, inspect],
  ])('is removed if it is %s', async (_, broker, quote) => {
    const connect = (config) => {
      throw new Error(`bad key ${quote(config.get('broker'))}`);
    };
    const { message } = await failureOf(boot({ config: { broker }, options: { factories: [connect] } }));

    expect(message).toContain('bad key');
    expect(message).not.toContain(SECRET);
  });
});

describe('a value of several lines', () => {
  const lines = ['MIIBfirstRowOfKey', 'c2Vjb25kUm93T2ZLZXk', 'lastRowOfKeyQ9'];

  it.each<[string, string, (key: string) => string]>([
    ['whole', '\n', (key) => key],
    ['whole, with Windows line endings', '\r\n', (key) => key],
    ['as JSON', '\n', (key) => JSON.stringify(key)],
    ['by its first line', '\n', (key) => key.split('\n')[0]],
    ['by a later line', '\r\n', (key) => key.split('\r\n')[1]],
  ])('has none of them shown by an error that quotes it %s', async (_, ending, quote) => {
    const error = await failureOf(boot(throwing(lines.join(ending), (key) => new Error(`bad key ${quote(key)}`))));
    const shown = [error.message, error.stack, inspect(error)].join();

    expect(error.message).toContain('bad key');
    expect(lines.filter((line) => shown.includes(line))).toEqual([]);
  });
});

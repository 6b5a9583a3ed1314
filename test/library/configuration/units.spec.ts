import { describe, expect, it } from '@jest/globals';
import { z } from 'zod';
import { byClass, byValue, outcomeOf, quietly, read } from '../environment/reading.js';

const converted = async (type, setting) => (await read(byValue('setting', { type }), { load: { setting } })).result;

describe('@Value', () => {
  it.each([
    [
      'duration',
      ['90000', 90_000, '90000ms', '90s', '1m30s', '1m 30s', '1.5m', ' 90 Seconds ', 'PT1M30S', 'pt90s'],
      90_000,
    ],
    ['duration', ['1d2h', 'P1DT2H', '26h'], 93_600_000],
    ['duration', ['1.1h'], 3_960_000],
    ['duration', ['500us', 'PT0.0005S'], 0.5],
    ['duration', ['-1s', -1000], -1000],
    ['size', ['10485760', 10_485_760, '10MB', '10mb', '10 MiB', '10Mi', '10m', '10240KB'], 10_485_760],
    ['size', ['1.5kb', '1536B', '1536 bytes'], 1536],
  ])('takes as a %s each of %j for %d', async (type, settings, expected) => {
    for (const setting of settings) expect(await converted(type, setting)).toBe(expected);
  });

  it.each([
    [
      'duration',
      ['s', '5x', '1m30', '30s1m', '1s1s', 'P1M', 'P1Y', 'PT', 'P', '1,5s', '10MB', '9'.repeat(20) + 'd', true],
    ],
    ['size', ['MB', '10XB', '-1MB', '1,5GB', '1MB1KB', '5s', '99999PB', ['1MB']]],
  ])('refuses as a %s each of %j, and shows how one is written', async (type, settings) => {
    for (const setting of settings)
      await expect(converted(type, setting)).rejects.toThrow(`"setting", which is not a ${type}, such as`);
  });

  it('converts its default too', async () => {
    expect((await read(byValue('timeout', { type: 'duration', default: '2s' }))).result).toBe(2000);
  });
});

describe.each([
  ['without a schema', undefined],
  [
    'with a schema',
    z.object({ timeout: z.number(), body: z.object({ limit: z.number() }), delays: z.array(z.number()) }),
  ],
])('the types of a properties class %s', (_how, schema) => {
  const types = { timeout: 'duration', 'body.limit': 'size', delays: 'duration' };
  const http = (more = {}) =>
    byClass('http', () => ({ timeout: '5s', body: { limit: 1024 }, delays: ['1s'] }), {
      schema,
      types: { ...types, ...more },
    });

  it.each([
    [{}, { timeout: 5000, body: { limit: 1024 }, delays: [1000] }],
    [
      { env: { HTTP_TIMEOUT: '1m', HTTP_BODY_LIMIT: '2KB', HTTP_DELAYS: '2s,3s' } },
      { timeout: 60_000, body: { limit: 2048 }, delays: [2000, 3000] },
    ],
    [
      { load: { http: { timeout: 7, body: { limit: '1 MiB' }, delays: ['2s', 3] } } },
      { timeout: 7, body: { limit: 2 ** 20 }, delays: [2000, 3] },
    ],
  ])('convert %j', async (setting, expected) => {
    expect(await outcomeOf(http(), setting)).toEqual(quietly(expected));
  });

  it('refuse a value of another kind, without showing it', async () => {
    const { message } = await read(http(), { env: { HTTP_TIMEOUT: 'hunter2', HTTP_BODY_LIMIT: '5s' } }).catch(
      (error) => error,
    );
    expect(message).toMatch(/"http.timeout" is not a duration/);
    expect(message).toMatch(/"http.body.limit" is not a size/);
    expect(message).not.toContain('hunter2');
  });

  it('refuse a path that is no field', () =>
    expect(read(http({ 'body.limt': 'size' }))).rejects.toThrow(/"body.limt", which is none of its fields/));
});

it('a type makes a field that is null a typed one', async () => {
  const reader = () =>
    byClass('http', () => ({ idle: null, port: null }), { types: { idle: 'duration', port: 'number' } });
  expect((await read(reader(), { env: { HTTP_PORT: '80' } })).result).toEqual({ idle: null, port: 80 });
});

it('an unknown type is refused', () => {
  expect(() => byClass('http', () => ({}), { types: { timeout: 'time' } })).toThrow(/"types" must be .*duration, size/);
});

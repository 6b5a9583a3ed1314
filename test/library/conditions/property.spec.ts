import { describe, expect, it } from '@jest/globals';
import { ConditionalOnMissingProperty, ConditionalOnProperty, ConditionReport } from 'nestjs-conditional';
import { onMissingProperty, onProperty } from 'nestjs-conditional';
import { boot, classNamed, has } from '../setup.js';
import { failureOf, holds, probe } from './holds.js';

const rows = (...values) => values.map((value) => [value]);
const unset = rows(undefined, null, '', ' \t\r\n', [], {});

describe('onProperty without havingValue', () => {
  it.each(rows(true, 'true', 'anything', 'falsey', 'null', 1, -1, 0.5, '00', [false], { a: false }, new Date(0)))(
    'holds for %p',
    async (flag) => expect(await holds(onProperty('flag'), { flag })).toBe(true),
  );

  it.each(rows(false, 'false', 'FALSE', ' False ', 0, '0', 'no', 'No', 'off', 'OFF\r'))(
    'does not hold for %p, even with matchIfMissing',
    async (flag) => expect(await holds(onProperty('flag', { matchIfMissing: true }), { flag })).toBe(false),
  );

  it.each(unset)('takes %p for not set', async (flag) => {
    expect(await holds(onProperty('flag'), { flag })).toBe(false);
    expect(await holds(onProperty('flag', { matchIfMissing: true }), { flag })).toBe(true);
  });
});

describe('havingValue', () => {
  it.each([
    ['redis', 'redis', true],
    ['redis', ' REDIS ', true],
    ['Redis', 'redis', true],
    ['redis', 'redis2', false],
    ['redis', ['redis'], false],
    ['redis', { redis: true }, false],
    [8080, '8080', true],
    ['8080', 8080, true],
    [1, '1.0', false],
    [0, 0, true],
    [0, 'off', false],
    ['true', true, true],
    ['true', 'yes', false],
    ['false', false, true],
    [['a', 'b'], 'B', true],
    [['a', 'b'], 'c', false],
    [['a', 'b'], 'a,b', false],
    [[true, 'auto'], 'auto', true],
    [[true, 'auto'], 'on', true],
    [[true, 'auto'], 'off', false],
  ])('%p against the value %p is %p', async (havingValue, mode, expected) => {
    expect(await holds(onProperty('mode', { havingValue }), { mode })).toBe(expected);
  });

  it.each([
    ...[true, 'TRUE', 1, '1', 'yes', ' On '].map((mode) => [mode, true]),
    ...[false, 'False', 0, '0', 'NO', 'off'].map((mode) => [mode, false]),
  ])('as a boolean reads %p as %p', async (mode, meaning) => {
    expect(await holds(onProperty('mode', { havingValue: true }), { mode })).toBe(meaning);
    expect(await holds(onProperty('mode', { havingValue: false }), { mode })).toBe(!meaning);
  });

  it.each(rows('ture', 2, ['true'], { enabled: true }))('as a boolean refuses %p, without showing it', async (mode) => {
    const { message } = await failureOf(holds(onProperty('mode', { havingValue: false }), { mode }));
    expect(message).toMatch(/probe.*"mode" is not a boolean. Set mode to true\/1\/yes\/on or false\/0\/no\/off/);
    expect(message).not.toContain('ture');
  });

  it.each([true, false, 'redis'])('%p does not match what is not set, unless matchIfMissing', async (havingValue) => {
    expect(await holds(onProperty('mode', { havingValue }))).toBe(false);
    expect(await holds(onProperty('mode', { havingValue, matchIfMissing: true }))).toBe(true);
  });
});

describe('names', () => {
  it.each([
    [{ a: 1, b: 1 }, {}, true],
    [{ a: 1 }, {}, false],
    [{ a: 1, b: 0 }, {}, false],
    [{ a: 1 }, { matchIfMissing: true }, true],
    [{ a: 0 }, { matchIfMissing: true }, false],
    [{ a: 'x', b: 'y' }, { havingValue: 'x' }, false],
  ])('must all match: %j with %j', async (config, options, expected) => {
    expect(await holds(onProperty(['a', 'b'], options), config)).toBe(expected);
  });

  it.each(['app.cache', 'app.cache.'])('each get the prefix %p', async (prefix) => {
    const config = { app: { cache: { read: true, write: true } } };
    expect(await holds(onProperty(['read', 'write'], { prefix }), config)).toBe(true);
    expect(await holds(onProperty({ prefix, name: 'read', havingValue: false }), config)).toBe(false);
  });

  it.each(['servers.0.host', 'servers[0].host'])('reach into lists as %s', async (name) => {
    expect(await holds(onProperty(name), { servers: [{ host: 'a' }] })).toBe(true);
    expect(await holds(onProperty(name), { servers: [] })).toBe(false);
  });

  it.each([
    '__proto__',
    'constructor',
    'toString',
    'to-string',
    'constructor.name',
    '__proto__.constructor.name',
    'app.constructor',
    'app.constructor.name',
    'app.__proto__',
    'app.valueOf.length',
    'app.name.length',
    'app.name.0',
    'app.name.trim.name',
    'app.list.length',
    'app.list.map.name',
  ])('such as %s are not found in prototypes', async (name) => {
    expect(await holds(onMissingProperty(name), { app: { name: 'shop', list: [1] } })).toBe(true);
  });

  it.each(['constructor', 'length', 'valueOf'])('such as %s are found where they are set', async (key) => {
    expect(await holds(onProperty(`app.${key}`, { havingValue: 'x' }), { app: { [key]: 'x' } })).toBe(true);
  });
});

describe('onMissingProperty', () => {
  it.each(unset)('holds for %p', async (a) => expect(await holds(onMissingProperty('a'), { a })).toBe(true));

  it.each(rows(false, 0, 'off', 'text'))('does not hold for %p, which is set', async (a) => {
    expect(await holds(onMissingProperty('a'), { a })).toBe(false);
  });

  it('needs every name to be missing', async () => {
    expect(await holds(onMissingProperty(['a', 'b']))).toBe(true);
    expect(await holds(onMissingProperty(['a', 'b']), { b: 1 })).toBe(false);
  });
});

it('has decorators that take the same arguments', async () => {
  const providers = [
    classNamed('Named', ConditionalOnProperty('cache.store', { havingValue: 'redis' })),
    classNamed('Options', ConditionalOnProperty({ prefix: 'cache', name: 'store', havingValue: 'disk' })),
    classNamed('Missing', ConditionalOnMissingProperty('cache.ttl')),
  ];
  const app = await boot({ providers, config: { cache: { store: 'redis' } } });
  expect(providers.map((type) => has(app, type))).toEqual([true, false, true]);
});

it.each([
  [undefined, 'property "db.mode" is not set (also looked for DB_MODE)'],
  ['FAST', 'property "db.mode" is "fast"'],
  ['off', 'property "db.mode" is "off", not "fast"'],
  ['hunter2', 'property "db.mode" is set, but not to "fast"'],
])('explains the value %p, and shows it only if that is harmless', async (mode, message) => {
  const app = await boot({
    providers: [probe(onProperty('db.mode', { havingValue: 'fast' }))],
    config: { db: { mode } },
  });
  const { outcomes } = app
    .get(ConditionReport)
    .toJSON()
    .entries.find(({ name }) => name.includes('probe'));
  expect(outcomes.map((outcome) => outcome.message)).toEqual([message]);
});

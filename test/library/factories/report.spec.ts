import { describe, expect, it } from '@jest/globals';
import {
  ConditionalModule,
  ConditionReport,
  ConfigurationProperties,
  importWhen,
  onProperty,
  when,
} from 'nestjs-conditional';
import { always, failureOf, probe } from '../conditions/holds.js';
import { read } from '../environment/reading.js';
import { classNamed, moduleNamed } from '../setup.js';
import { needing, value } from '../verify/applications.js';

const Warmer = classNamed('Warmer');
const caching = (config) => (config.get('cache.ttl') ? [Warmer] : []);
const reportOf = async (reader, setting = {}) => (await read(reader, setting)).app.get(ConditionReport);
const entryOf = (report, name) => report.toJSON().entries.find((entry) => entry.name === name);

describe("a factory's entry", () => {
  it('has the keys that it read and what it gave, and no value', async () => {
    const mixed = (config, { property, value: valueOf }) => {
      valueOf('db.size', { default: 1 });
      return [config.get('db.url') && value('db'), property('db.log') && moduleNamed('Logging', { providers: [] })];
    };
    const report = await reportOf(
      { factories: [mixed] },
      { load: { db: { url: 'hunter2' } }, env: { DB_LOG: 'hunter2' } },
    );
    expect(entryOf(report, 'mixed')).toMatchObject({
      reads: [
        { key: 'db.size', set: false },
        { key: 'db.url', set: true },
        { key: 'db.log', set: true, from: 'DB_LOG' },
      ],
      gave: ['Logging', 'db'],
    });
    expect(report.toString()).toMatch(
      /ON {2} mixed .*\n +read "db.size": not set\n +read "db.url": set\n +read "db.log" \(from DB_LOG\): set\n +gave Logging, db/,
    );
    expect(JSON.stringify(report)).not.toContain('hunter2');
  });

  it('says that it gave nothing, and that a key with a default is not set', async () => {
    const report = await reportOf({ factories: [(config) => void config.get('cache.ttl', 5)] });
    expect(entryOf(report, 'factories[0]')).toMatchObject({ reads: [{ key: 'cache.ttl', set: false }], gave: [] });
    expect(report.toString()).toContain('gave nothing');
  });

  it('has the fields of a class that it bound', async () => {
    @ConfigurationProperties('mail')
    class Mail {
      hosts = ['a'];
      tls = { enabled: false };
    }
    const report = await reportOf(
      { factories: [(_, { bind }) => bind(Mail).then(() => [])] },
      { load: { mail: { hosts: ['b'] } } },
    );
    expect(entryOf(report, 'factories[0]').reads).toEqual([
      { key: 'mail.hosts', set: true },
      { key: 'mail.tls.enabled', set: false },
    ]);
  });
});

it('the entries behind an importWhen function and a condition of your own have their keys too', async () => {
  const imports = [importWhen(always, (config) => moduleNamed(config.get('queue.name', 'Queue'), {}))];
  const report = await reportOf({ providers: [probe(({ property }) => !!property('region'))] }, { imports });
  expect(['Queue', 'probe'].map((name) => entryOf(report, name).reads)).toEqual([
    [{ key: 'queue.name', set: false }],
    [{ key: 'region', set: false }],
  ]);
});

describe('the error for a missing dependency', () => {
  const errorWith = (reader, setting = {}) => failureOf(read({ providers: [needing(Warmer)], ...reader }, setting));

  it.each([
    [
      'a factory that gave nothing',
      { factories: [caching] },
      /caching \(in ConditionalModule.forRoot\(\)\) gave nothing, and found "cache.ttl" not set/,
    ],
    [
      'one that gave something else',
      { factories: [(config) => [value('other'), ...caching(config)]] },
      /factories\[0\] .* gave other, and found "cache.ttl" not set/,
    ],
    [
      'one that is off',
      { factories: [when(onProperty('cache.enabled'), caching)] },
      /caching +property "cache.enabled" is not set/,
    ],
    [
      'one beside a provider that is off',
      { factories: [caching], providers: [needing(Warmer), when(onProperty('a'), Warmer)] },
      /is off:\n.*"a".*\n.*\n +caching/,
    ],
    [
      'what a condition of your own found',
      { providers: [needing(Warmer), when(({ property }) => !!property('a'), Warmer)] },
      /it found "a" not set/,
    ],
  ])('names %s', async (_cause, reader, message) => {
    const error = await errorWith(reader);
    expect([error.name, error.message]).toEqual(['WiringError', expect.stringMatching(message)]);
  });

  it('names an importWhen function that found a key unset', async () => {
    const imports = [
      importWhen(always, (config) => moduleNamed('Cache', { providers: caching(config), exports: caching(config) })),
    ];
    expect((await errorWith({}, { imports })).message).toMatch(/importWhen of Cache .* found "cache.ttl" not set/);
  });

  it.each([
    [
      'is out of sight',
      {},
      [moduleNamed('Feature', { imports: [ConditionalModule.forFeature({ factories: [caching] })] })],
    ],
    ['gave something, and lacked nothing', { factories: [() => value('other')] }, []],
  ])("is Nest's own where the factory %s", async (_case, reader, imports) => {
    expect((await errorWith(reader, { imports })).constructor.name).toBe('UnknownDependenciesException');
  });
});

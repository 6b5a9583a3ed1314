import { describe, expect, it } from '@jest/globals';
import { candidate, ConfigurationProperties, importWhen, qualified } from 'nestjs-conditional';
import { z } from 'zod';
import { always } from '../conditions/holds.js';
import { byCondition, outcomeOf, quietly, read } from '../environment/reading.js';
import { classNamed, moduleNamed } from '../setup.js';

/** A factory that provides what `ask` makes of its context. */
const asking = (ask) => ({
  factories: [async (config, context) => ({ provide: 'got', useValue: { value: await ask(context, config) } })],
  resultOf: (app) => app.get('got').value,
});
const answerTo = async (ask, setting = {}) => (await read(asking(ask), setting)).result;

@ConfigurationProperties('shards')
class Shard {
  url!: string;
  poolSize = 5;
  tags: string[] = [];
}

describe('value()', () => {
  it.each([
    [undefined, '60', '60'],
    [{ default: 1 }, '60', 60],
    [{ default: true }, 'off', false],
    [{ type: 'duration' }, '1m', 60_000],
    [{ default: [0] }, '1,2', [1, 2]],
    [{ type: 'size', default: '1KB' }, undefined, 1024],
    [{ type: 'number', default: null }, undefined, null],
    [{ default: undefined }, undefined, undefined],
  ])('with %j reads %p as %j', async (options, CACHE_TTL, expected) => {
    expect(await answerTo(({ value }) => value('cache.ttl', options), { env: { CACHE_TTL } })).toEqual(expected);
  });

  it.each([
    [{}, undefined, /value\('cache.ttl'\) needs the property "cache.ttl", which is not set/],
    [{ type: 'number' }, 'hunter2', /"cache.ttl", which is not a number. Correct CACHE_TTL/],
    [{ defaults: 1 }, '1', /value\('cache.ttl'\): there is no option "defaults"/],
  ])('with %j refuses %p', (options, CACHE_TTL, message) =>
    expect(answerTo(({ value }) => value('cache.ttl', options), { env: { CACHE_TTL } })).rejects.toThrow(message),
  );
});

describe('bind()', () => {
  it('binds a class under its own prefix, or another', async () => {
    const setting = { load: { shards: { url: 'a' } }, env: { BACKUP_URL: 'b', BACKUP_POOL_SIZE: '1' } };
    const [own, other] = await answerTo(({ bind }) => Promise.all([bind(Shard), bind(Shard, 'backup')]), setting);
    expect([own, other]).toEqual([
      { url: 'a', poolSize: 5, tags: [] },
      { url: 'b', poolSize: 1, tags: [] },
    ]);
    expect(own).toBeInstanceOf(Shard);
  });

  it('validates it', () =>
    expect(answerTo(({ bind }) => bind(Shard, 'db'))).rejects.toThrow(
      /Shard cannot be bound from "db":\n.*"db.url" is not set/,
    ));

  it('refuses any other class', () =>
    expect(answerTo(({ bind }) => bind(classNamed('Plain')))).rejects.toThrow(
      /bind\(Plain\): .*@ConfigurationProperties/,
    ));

  it('serves a condition and an importWhen function too', async () => {
    const isLarge = async ({ bind }) => (await bind(Shard)).poolSize > 5;
    const imports = [
      importWhen(always, async (_config, { bind }) =>
        moduleNamed('Db', { providers: [{ provide: 'url', useValue: (await bind(Shard)).url }] }),
      ),
    ];
    const { app, result } = await read(byCondition(isLarge), { imports, load: { shards: { url: 'a', poolSize: 6 } } });
    expect([result, app.get('url')]).toEqual([true, 'a']);
  });

  it('stops the start if a provider changes what it read', async () => {
    const late = { provide: 'late', useFactory: () => (process.env.SHARDS_POOL_SIZE = '9') };
    const reader = { ...asking(({ bind }) => bind(Shard)), providers: [late] };
    await expect(read(reader, { env: { SHARDS_URL: 'a' } })).rejects.toThrow(
      /"shards.poolSize" was loaded or changed too late/,
    );
  });
});

describe('bindEach()', () => {
  const each = (type = Shard) =>
    asking(async ({ bindEach }) => [...(await bindEach(type))].map(([name, shard]) => [name, { ...shard }]));
  const shard = (url, more = {}) => ({ url, poolSize: 5, tags: [], ...more });

  it('takes no entry from the variables that Kubernetes adds for a service', async () => {
    @ConfigurationProperties('db')
    class Db {
      port = 5432;
    }
    expect(await outcomeOf(each(Db as any), { env: { DB_PORT_5432_TCP_PORT: '5432' } })).toEqual(quietly([]));
  });

  it.each([
    ['nothing', {}, []],
    [
      'sections',
      { load: { shards: { us: { url: 'a' }, eu: { url: 'b' }, enabled: true, none: {} } } },
      [
        ['us', shard('a')],
        ['eu', shard('b')],
      ],
    ],
    ['keys with dots', { load: { 'shards.eu.url': 'a' } }, [['eu', shard('a')]]],
    ['a section under a key with dots', { load: { 'shards.eu': { url: 'a' } } }, [['eu', shard('a')]]],
    ['a name with a dot', { load: { shards: { 'example.com': { url: 'a' } } } }, [['example.com', shard('a')]]],
    ['a list', { load: { shards: [{ url: 'a' }] } }, [['0', shard('a')]]],
    [
      'variables',
      {
        env: {
          SHARDS_READ_ONLY_URL: 'a',
          SHARDS_READ_ONLY_POOL_SIZE: '1',
          SHARDS_EU_URL: 'b',
          SHARDS_EU_TAGS_0: 't',
          SHARDS_DEFAULT_NAME: 'eu',
        },
      },
      [
        ['eu', shard('b', { tags: ['t'] })],
        ['read-only', shard('a', { poolSize: 1 })],
      ],
    ],
    [
      'both',
      { load: { shards: { readOnly: { url: 'a' } } }, env: { SHARDS_READ_ONLY_POOL_SIZE: '1' } },
      [['readOnly', shard('a', { poolSize: 1 })]],
    ],
    [
      'names that begin alike',
      { env: { SHARDS_EU_URL: 'a', SHARDS_EU_WEST_URL: 'b' } },
      [
        ['eu', shard('a')],
        ['eu-west', shard('b')],
      ],
    ],
  ])('finds entries in %s', async (_source, setting, entries) => {
    expect(await outcomeOf(each(), setting)).toEqual(quietly(entries));
  });

  it('knows the fields of a schema', async () => {
    @ConfigurationProperties('queues', {
      schema: z.object({ url: z.string(), retry: z.object({ maxTries: z.number() }) }),
    })
    class Queue {}
    const env = { QUEUES_BULK_MAIL_URL: 'a', QUEUES_BULK_MAIL_RETRY_MAX_TRIES: '2' };
    expect(await outcomeOf(each(Queue as any), { env })).toEqual(
      quietly([['bulk-mail', { url: 'a', retry: { maxTries: 2 } }]]),
    );
  });

  describe('with a variable that can be split in two ways', () => {
    @ConfigurationProperties('pools')
    class Pool {
      size = 1;
      maxSize = 1;
    }

    it('is refused', () =>
      expect(read(each(Pool as any), { env: { POOLS_EU_MAX_SIZE: '2' } })).rejects.toThrow(
        /POOLS_EU_MAX_SIZE can be read as "pools.eu.maxSize" or as "pools.eu-max.size"/,
      ));

    it('takes two underscores for the end of the name', async () => {
      expect(await outcomeOf(each(Pool as any), { env: { POOLS_EU__MAX_SIZE: '2' } })).toEqual(
        quietly([['eu', { size: 1, maxSize: 2 }]]),
      );
      expect(
        await outcomeOf(each(Pool as any), { env: { POOLS_EU__MAX_SIZE: undefined, POOLS_EU_MAX__SIZE: '2' } }),
      ).toEqual(quietly([['eu-max', { size: 2, maxSize: 1 }]]));
    });
  });

  it('names the entry that cannot be bound', () =>
    expect(read(each(), { env: { SHARDS_EU_POOL_SIZE: '1' } })).rejects.toThrow('"shards.eu.url" is not set'));

  it('warns of a variable whose field is misspelt', async () => {
    expect(await outcomeOf(each(), { env: { SHARDS_EU_ULR: 'a' } })).toEqual({
      result: [],
      warnings: [expect.stringContaining('SHARDS_EU_ULR')],
    });
  });

  it('gives a qualified provider for each entry', async () => {
    const shards = async (_config, { bindEach }) =>
      [...(await bindEach(Shard))].map(([qualifier, { url }]) =>
        candidate({ provide: 'db', useValue: url }, { qualifier }),
      );
    const { app } = await read({ factories: [shards] }, { env: { SHARDS_EU_URL: 'a', SHARDS_US_URL: 'b' } });
    expect(['eu', 'us'].map((name) => app.get(qualified('db', name)))).toEqual(['a', 'b']);
  });
});

describe('a config.get() that finds nothing where another spelling is set', () => {
  const env = { QUEUE_URL: 'amqp://hunter2' };
  const warning = [
    expect.stringMatching(/^The property "queue.url" is set as QUEUE_URL, which config.get\(\) does not try/),
  ];

  it.each([
    ['a factory', asking((_, config) => config.get('queue.url')), []],
    ['a factory that gives a default', asking((_, config) => config.get('queue.url', 'local')), []],
    ['a condition', byCondition(({ config }) => !!config.get('queue.url')), []],
    [
      'an importWhen function',
      {},
      [importWhen(always, (config) => moduleNamed(`Queue${config.get('queue.url')}`, {}))],
    ],
  ])('is warned of in %s', async (_where, reader, imports) => {
    expect((await read(reader, { env, imports })).warnings).toEqual(warning);
  });

  it('is not where the function tries that spelling too', async () => {
    expect(
      (
        await read(
          asking((_, config) => config.get('queue.url') ?? config.get('QUEUE_URL')),
          { env },
        )
      ).warnings,
    ).toEqual([]);
  });
});

it.each([
  ['an item of a list', 'k3y-one,k3y-two', (text) => text.split(',')[1]],
  ['a value as JSON', 'k3y"one', JSON.stringify],
  ['a value as part of a URL', 'k3y/one', encodeURIComponent],
  ["a URL's password", 'amqp://user:k3y-one@queue', (text) => new URL(text).password],
])("a factory's error does not show %s", async (_form, NOTE, formOf) => {
  const failing = ({ value }) => Promise.reject(new Error(`cannot use ${formOf(value('note'))}`));
  await expect(answerTo(failing, { env: { NOTE } })).rejects.toThrow(/cannot use "?\*\*\*"?$/);
});

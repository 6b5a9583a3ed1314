import { describe, expect, it, jest } from '@jest/globals';
import fc from 'fast-check';
import {
  allOf,
  candidate,
  ConditionalOnProperty,
  ConfigurationProperties,
  importWhen,
  onProperty,
  qualified,
  when,
} from 'nestjs-conditional';
import { always } from '../conditions/holds.js';
import { seeded, tally } from '../order/seeded.js';
import { boot, moduleNamed } from '../setup.js';
import { brokenIf, needing, value, verify } from '../verify/applications.js';

const withFactories = (factories, more = {}, options?) => verify({ options: { factories }, ...more }, options);
const propertiesIn = ({ problems }) => problems.map(({ properties }) => properties);

describe('verifyWiring varies what a function reads', () => {
  const broken = () => needing('absent');

  it('and finds that a provider is needed where its key is unset', async () => {
    const caching = (config) => (config.get('cache.ttl') ? [value('warmer')] : []);
    const result = await withFactories([caching], { config: { cache: { ttl: 60 } }, providers: [needing('warmer')] });
    expect(result).toMatchObject({
      ok: false,
      notVaried: [],
      problems: [{ message: expect.stringMatching(/caching .* gave nothing/) }],
    });
    expect(propertiesIn(result)).toStrictEqual([{ 'cache.ttl': undefined }]);
  });

  it.each(['true', 'false', 'yes', 'off', '1', '0', true, false])('up to the boolean word %p', async (word) => {
    expect(propertiesIn(await withFactories([(config) => config.get('flag') === word && broken()]))).toEqual([
      { flag: word },
    ]);
  });

  it.each([
    ['property()', (_, { property }) => !!property('a') && broken(), { a: 'true' }],
    ['value() of a number', (_, context) => context.value('a', { default: 0 }) > 0 && broken(), { a: '1' }],
    ['value() of a boolean', (_, context) => !context.value('a', { default: true }) && broken(), { a: 'false' }],
    [
      'reads that only a new combination brings',
      (config) => !!(config.get('a') && config.get('b') && config.get('c')) && broken(),
      { a: 'true', b: 'true', c: 'true' },
    ],
    [
      'two keys that are both false',
      (config) => config.get('a') === 'false' && config.get('b') === 'false' && broken(),
      { a: 'false', b: 'false' },
    ],
    [
      'two numbers that are both 0',
      (_, context) => context.value('a', { default: 5 }) + context.value('b', { default: 5 }) === 0 && broken(),
      { a: '0', b: '0' },
    ],
    [
      'the conditions of what it gives',
      (config) => !!config.get('a') && brokenIf(onProperty('b')),
      { a: 'true', b: 'true' },
    ],
  ])('through %s', async (_how, factory, properties) => {
    const result = await withFactories([factory]);
    expect([propertiesIn(result), result.notVaried]).toEqual([[properties], []]);
  });

  it('in a condition of your own, with the profiles that it names', async () => {
    const result = await verify({
      providers: brokenIf(({ property, acceptsProfiles }) => acceptsProfiles('eu') && property('a') === 'true'),
    });
    expect(result).toMatchObject({ problems: [{ properties: { a: 'true' }, profiles: ['eu'] }], notVaried: [] });
  });

  it('in an importWhen function', async () => {
    const [Sound, Broken] = [moduleNamed('Sound', {}), moduleNamed('Broken', { providers: [broken()] })];
    const result = await verify({
      imports: [importWhen(onProperty('a'), (config) => (config.get('b') ? Broken : Sound))],
    });
    expect([propertiesIn(result), result.notVaried]).toEqual([[{ a: 'true', b: 'true' }], []]);
  });

  it('together with another function whose providers meet its own', async () => {
    const store = (key) => (config) => !!config.get(key) && candidate({ provide: 'store', useValue: key });
    const result = await withFactories([store('a'), store('b')], {
      providers: [when(onProperty('a'), needing('store'))],
    });
    expect(result.problems).toMatchObject([
      { message: expect.stringContaining('ambiguous'), properties: { a: 'true', b: 'true' } },
    ]);
  });

  it('with the values that are listed', async () => {
    const result = await withFactories(
      [(config) => config.get('mode') === 'redis' && broken()],
      {},
      { values: { mode: ['memory', 'redis'] } },
    );
    expect(propertiesIn(result)).toEqual([{ mode: 'redis' }]);
  });

  it('in the fields of bound classes and of their entries', async () => {
    @ConfigurationProperties('shards')
    class Shard {
      url!: string;
      size = 1;
    }
    const shards = async (_, { bindEach }) =>
      [...(await bindEach(Shard))].map(([qualifier]) => candidate(value('db'), { qualifier }));
    const result = await withFactories([shards], {
      config: { shards: { eu: { url: 'a' } } },
      providers: [needing(qualified('db', 'eu'))],
    });
    expect([propertiesIn(result), result.notVaried]).toStrictEqual([[{ 'shards.eu.url': undefined }], []]);
  });

  it.each(['shards.us.url', 'SHARDS_US_URL'])('with a listed %s that adds an entry', async (key) => {
    @ConfigurationProperties('shards')
    class Shard {
      url!: string;
    }
    const shards = async (_, { bindEach }) => (await bindEach(Shard)).has('us') && broken();
    const [config, values] = [{ shards: { eu: { url: 'a' } } }, { [key]: [undefined, 'b'] }];
    expect(propertiesIn(await withFactories([shards], { config }, { values }))).toEqual([{ [key]: 'b' }]);
  });

  it('and varies independent ones apart, calling each only when its keys change', async () => {
    const factories = Array.from({ length: 20 }, (_, index) =>
      jest.fn((config: any) => !!config.get(`key${index}x`) && value(`token${index}`)),
    );
    expect(await withFactories(factories)).toEqual({ ok: true, checked: 21, problems: [], notVaried: [] });
    expect(new Set(factories.map(({ mock }) => mock.calls.length)).size).toBe(1);
    expect(factories[0].mock.calls.length).toBeLessThan(21);
  });
});

describe('verifyWiring names by its key what it cannot vary:', () => {
  it.each([
    [
      'a made-up value that is thrown on',
      {},
      (config) => value(new URL(config.get('db.url', 'pg://db')).protocol),
      /^"db.url" is not covered, .* made-up value: Invalid URL.* values: \{ 'db.url'/,
    ],
    [
      'a section that is read whole',
      { cache: { ttl: 1 } },
      (config) => !!config.get('cache')?.ttl && value('a'),
      /^"cache" is read as a whole/,
    ],
    [
      'a list that is read whole',
      { ids: ['a'] },
      (config) => config.get('ids', []).map(value),
      /^"ids" is read as a whole/,
    ],
    ['the list of profiles', {}, (_, { profiles }) => profiles.map(value), /^"profiles.active" is read as a list/],
  ])('%s', async (_case, config, factory, note) => {
    expect(await withFactories([factory], { config })).toMatchObject({
      ok: true,
      notVaried: [expect.stringMatching(note)],
    });
  });

  it('a key whose values never change the answer of a condition', async () => {
    const providers = brokenIf(({ property }) => property('region') === 'eu');
    expect((await verify({ providers })).notVaried).toEqual([
      expect.stringMatching(/^"region" is read by .* values: \{ 'region'/),
    ]);
  });

  it('a required property that a function reads only behind a switch', async () => {
    @ConfigurationProperties('redis')
    class Redis {
      url!: string;
    }
    const factories = [
      (_, context) => context.value('cache.enabled', { default: false }) && value(context.value('cache.url')),
      async (_, context) =>
        context.value('redis.enabled', { default: false }) && value((await context.bind(Redis)).url),
    ];
    expect((await withFactories(factories)).notVaried).toEqual([
      expect.stringContaining('needs a value for "cache.url"'),
      expect.stringContaining('needs a value for "redis.url"'),
    ]);
  });

  it('the required fields of a properties class that can be on', async () => {
    @ConfigurationProperties('mail')
    @ConditionalOnProperty('mail.host')
    class Mail {
      host!: string;
      password!: string;
      port = 25;
    }
    expect(await verify({ providers: [Mail] })).toMatchObject({
      ok: true,
      notVaried: [expect.stringMatching(/^Mail needs a value for "mail.password"/)],
    });
  });
});

it('verifyWiring finds a value that two patterns match at once', async () => {
  const matching = (pattern) => onProperty('db.url', { matching: pattern });
  const providers = brokenIf(allOf(matching(/^postgres:/), matching(/^\w+:\/\/localhost/)));
  expect(propertiesIn(await verify({ providers }))).toEqual([{ 'db.url': 'postgres://localhost' }]);
});

it('verifyWiring still finds an unknown export beside an importWhen', async () => {
  const Feature = moduleNamed('Feature', {
    imports: [importWhen(always, () => moduleNamed('Queue', {}))],
    exports: ['nothing'],
  });
  expect((await verify({ imports: [Feature] })).problems).toMatchObject([
    { message: expect.stringContaining('cannot export') },
  ]);
});

it('verifyWiring finds a problem with random factories exactly when some configuration fails to boot', async () => {
  const [KEYS, TOKENS] = [
    ['a', 'b', 'c'],
    ['x', 'y', 'z'],
  ];
  const providers = fc.uniqueArray(
    fc.record({
      token: fc.constantFrom(...TOKENS),
      needs: fc.option(fc.constantFrom(...TOKENS), { freq: 2 }),
      flag: fc.option(fc.constantFrom(...KEYS), { freq: 2 }),
    }),
    { maxLength: 2, selector: ({ token }) => token },
  );
  const branch = (leaf) => fc.record({ key: fc.constantFrom(...KEYS), set: leaf, unset: leaf });
  const trees = fc.array(branch(fc.oneof(providers, branch(providers))), { minLength: 1, maxLength: 3 });
  const provider = ({ token, needs, flag }) => {
    const made = candidate({ provide: token, useFactory: () => token, inject: needs && needs > token ? [needs] : [] });
    return flag ? when(allOf(onProperty(flag)), made) : made;
  };
  const factoryOf = (tree) => (config) => {
    let node = tree;
    while (!Array.isArray(node)) node = config.get(node.key) ? node.set : node.unset;
    return node.map(provider);
  };
  const configs = KEYS.reduce(
    (all, key) => all.flatMap((config) => ['true', 'false', undefined].map((each) => ({ ...config, [key]: each }))),
    [{}],
  );
  const { count, kinds } = tally();
  await fc.assert(
    fc.asyncProperty(trees, async (described) => {
      const options = { factories: described.map(factoryOf) };
      const fails = (config) =>
        boot({ config, options }).then(
          () => false,
          () => true,
        );
      let anyFails = false;
      for (const config of configs) anyFails ||= await fails(config);
      const { ok, problems, notVaried } = await verify({ options });
      expect([ok, notVaried]).toEqual([!anyFails, []]);
      for (const { properties } of problems) expect(await fails(properties)).toBe(true);
      count(ok ? 'sound' : 'broken');
    }),
    seeded(40),
  );
  expect(kinds()).toEqual(['broken', 'sound']);
});

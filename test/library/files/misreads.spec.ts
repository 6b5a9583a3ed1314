import { describe, expect, it } from '@jest/globals';
import { ConfigurationProperties, onProfile, onProperty } from 'nestjs-conditional';
import { z } from 'zod';
import { byClass, byCondition, byProfiles, byValue, quietly } from '../environment/reading.js';
import { startOn, valueOfA } from './folders.js';

const outcomeOn = (files, reader = {}, env = {}) =>
  startOn(typeof files === 'string' ? { 'application.yml': files } : files, { reader, env }).then(
    ({ result, warnings }) => ({ result, warnings }),
  );
const warningsOn = async (files, reader = {}, env = {}) => (await outcomeOn(files, reader, env)).warnings;
const text = (name) => byValue(name, { type: 'string' });

describe('a file that configFiles() passes over', () => {
  const beside = (file, env = {}) => warningsOn({ 'application.yml': 'a: 1', [file]: 'a: 2' }, {}, env);

  it.each([
    'application.properties',
    'application.toml',
    'application.yml.txt',
    'application-production.properties',
    'production.yml',
    'production.json5',
    'application.production.yml',
    'application_production.yaml',
    'production.application.json',
    'production/application.yml',
  ])('gets a warning as %s', async (file) => {
    expect(await beside(file, { NODE_ENV: 'production' })).toEqual([expect.stringContaining(`"${file}" is not read`)]);
  });

  it.each([
    'production.yml',
    'application-production.toml',
    'application.ts',
    'application.yml.example',
    'openapi.yml',
  ])('gets none as %s, which is not for this start', async (file) =>
    expect(await beside(file, { NODE_ENV: 'staging' })).toEqual([]),
  );
});

describe("Spring's profile settings", () => {
  it('include profiles before the active ones, and activate the members of a group', async () => {
    const files = {
      'application.yml': 'profiles: { include: [audit], group.eu: [gdpr] }',
      'application-audit.yml': 'a: audit',
      'application-gdpr.yml': 'a: gdpr',
    };
    expect(await outcomeOn(files, byProfiles(onProfile('eu')), { PROFILES_ACTIVE: 'eu' })).toEqual(
      quietly(['audit', 'eu', 'gdpr']),
    );
    expect(await outcomeOn(files, text('a'), { PROFILES_ACTIVE: 'eu' })).toEqual(quietly('gdpr'));
    expect(await outcomeOn(files, text('a'), { PROFILES_ACTIVE: undefined })).toEqual(quietly('audit'));
  });

  it('are left to an application that has other data under their keys', async () => {
    expect(await outcomeOn('profiles: { include: { avatar: true }, group: 3 }', byProfiles(onProfile('eu')))).toEqual(
      quietly(['default']),
    );
  });

  it.each([
    ['spring.profiles.active: eu', {}],
    ['spring.profiles.include: [eu]', {}],
    ['spring.profiles.group.world: eu', { PROFILES_ACTIVE: 'world' }],
    ['a: 1', { SPRING_PROFILES_ACTIVE: 'eu' }],
  ])('get a warning with the prefix "spring", as in %j with %j', async (yaml, env) => {
    expect(await warningsOn(yaml, byCondition(onProfile('eu')), env)).toEqual([
      expect.stringContaining('so the profile "eu" is not active'),
    ]);
    expect(await warningsOn(yaml, byCondition(onProfile('us')), env)).toEqual([]);
  });
});

describe('a key that embeds its own variable', () => {
  it.each([
    ['db.url: ${DB_URL}?ssl=true', 'pg://h?ssl=true'],
    ['db.url: ${db.url}?ssl=true', 'pg://h?ssl=true'],
    ['base: ${DB_URL}\ndb.url: ${base}/shop', 'pg://h/shop'],
    ['db.url: ${OTHER:${DB_URL}/shop}', 'pg://h/shop'],
    ['db.url: ${DB_URL:pg://local}', 'pg://h'],
    ['db.url: ${OTHER:pg://local}/shop', 'pg://h'],
  ])('gives for %j the value %s', async (yaml, expected) => {
    expect(await outcomeOn(yaml, text('db.url'), { DB_URL: 'pg://h' })).toEqual(quietly(expected));
  });

  it('keeps the other items of its list', async () => {
    expect(await valueOfA('a: [first, "${A}"]', { A: 'second' })).toEqual(['first', 'second']);
  });
});

describe("another tool's placeholder", () => {
  it.each([
    '${env:API_KEY}',
    '${env:TOKEN:-x}',
    '${file:/run/secrets/key}',
    '${file:${DIR}/key}',
    '${ssm:/shop/key}',
    '${vault:key}',
    '${env.TOKEN:x}',
    'x${DIR:+/sub}',
  ])('gets a warning as %s, unless a variable overrides its key', async (placeholder) => {
    const warnings = await warningsOn(`a: 1\nb: ${placeholder}`, {}, { DIR: '/d' });
    expect(warnings).toEqual([expect.stringMatching(/^A placeholder of "b" in application.yml:2 /)]);
    expect(await warningsOn(`b: ${placeholder}`, {}, { DIR: '/d', B: 'given' })).toEqual([]);
  });

  it.each(['${env:dev}', '${env:PROD}', '${file:app.log}', '${dir:/tmp}', '${OFFSET:+02:00}', '${secret:changeme}'])(
    'is not suspected in %s',
    async (placeholder) => expect(await warningsOn(`b: ${placeholder}`)).toEqual([]),
  );

  it('is not made of a doubled backslash', async () => {
    expect(await valueOfA("a: 'CORP\\\\${ACCOUNT} \\${kept} \\\\x'", { ACCOUNT: 'svc' })).toBe(
      'CORP\\svc ${kept} \\\\x',
    );
  });
});

describe('a number such as 1.10, where text is wanted,', () => {
  const YAML = 'v: 1.10\napi: { path: "/v${v}", same: "${v}", versions: [1.9, 1.10], copy: "${api.versions}" }';

  it.each([
    ['in a placeholder', text('api.path'), '/v1.10'],
    ['behind a placeholder', text('api.same'), '1.10'],
    ['in a list', byValue('api.versions', { default: ['1'] }), ['1.9', '1.10']],
    ['in a list behind a placeholder', byValue('api.copy', { default: ['1'] }), ['1.9', '1.10']],
    ['as a list of one', byValue('v', { default: ['1'] }), ['1.10']],
    ['in a field', byClass('api', () => ({ copy: ['1'] })), { copy: ['1.9', '1.10'] }],
    [
      'in a schema',
      byClass('api', () => ({}), { schema: z.object({ same: z.coerce.string(), versions: z.array(z.string()) }) }),
      { same: '1.10', versions: ['1.9', '1.10'] },
    ],
    ['for containing', byCondition(onProperty('api.versions', { containing: '1.10' })), true],
    ['and not for another text', byCondition(onProperty('api.versions', { containing: '1.1' })), false],
    ['and not where numbers are', byValue('api.versions', { default: [1] }), [1.9, 1.1]],
  ])('keeps its digits %s', async (_, reader, expected) => {
    expect(await outcomeOn(YAML, reader)).toEqual(quietly(expected));
  });

  it('keeps its digits in a variable that overrides a list', async () => {
    const reader = byClass('api', () => ({ versions: ['1'] }));
    expect(await outcomeOn(YAML, reader, { API_VERSIONS: '2.10,2.2' })).toEqual(quietly({ versions: ['2.10', '2.2'] }));
  });
});

describe('a variable that cannot change a section', () => {
  const LIST = 'bus.clusters: [{ name: a }]';
  const list = () => byValue('bus.clusters', { type: 'list' });

  it.each(['BUS_CLUSTERS_1_NAME', 'BUS_CLUSTERS_0_PORT'])('gets a warning as %s', async (variable) => {
    expect(await warningsOn(LIST, list(), { [variable]: 'b' })).toEqual([
      expect.stringContaining(`${variable} is ignored`),
    ]);
  });

  it('gets none where it replaces a key of an item, or where binding adds the item', async () => {
    expect(await outcomeOn(LIST, list(), { BUS_CLUSTERS_0_NAME: 'b' })).toEqual(quietly([{ name: 'b' }]));
    const bound = byClass('bus', () => ({ clusters: [{ name: '' }] }));
    expect(await outcomeOn(LIST, bound, { BUS_CLUSTERS_0_NAME: undefined, BUS_CLUSTERS_1_NAME: 'b' })).toEqual(
      quietly({ clusters: [{ name: 'a' }, { name: 'b' }] }),
    );
  });

  it.each([
    ['a class', () => byClass('rate', () => ({ limits: { free: 0 } }))],
    ['a value', () => byValue('rate.limits.free', { type: 'number' })],
  ])('gets a warning if it has JSON that disagrees with what %s reads', async (_, reader) => {
    const warningsFor = (json) => warningsOn('rate.limits.free: 1', reader(), { RATE_LIMITS: json });
    expect(await warningsFor('{"free":9}')).toEqual([expect.stringContaining('RATE_LIMITS has JSON for a section')]);
    expect(await warningsFor('{"free":1}')).toEqual([]);
  });
});

describe('YAML', () => {
  it('names entries by their hosts', async () => {
    @ConfigurationProperties('sites')
    class Site {
      theme = 'plain';
    }
    const factory = async (_, { bindEach }) => ({ provide: 'sites', useValue: await bindEach(Site) });
    const reader = {
      factories: [factory],
      resultOf: (app) => [...app.get('sites')].map(([name, { theme }]) => `${name} ${theme}`),
    };
    const yaml =
      'sites:\n  eu.shop.example: { theme: a }\n  eu.shop.example.org: { theme: b }\n  main: { theme: c, extra.theme: d }';
    expect((await outcomeOn(yaml, reader)).result.sort()).toEqual([
      'eu.shop.example a',
      'eu.shop.example.org b',
      'main c',
    ]);
  });

  it('lets a key replace a merged one in another word style', async () => {
    expect(await valueOfA('b: &b { max-size: 1, c: 1 }\na: { <<: *b, maxSize: 2 }')).toEqual({
      'max-size': 2,
      maxSize: 2,
      c: 1,
    });
  });

  it.each(['!!omap [x: 1]', '!!pairs [x: 1]', '!!set { x }'])('is refused with %s', async (value) => {
    await expect(valueOfA(`a: ${value}`)).rejects.toThrow(/application.yml:1: the tags .* are not supported/);
  });
});

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, jest } from '@jest/globals';
import { ConfigModule, ConfigService } from '@nestjs/config';
import { allOf, ConditionalModule, ConditionReport, onProfile, onProperty, when } from 'nestjs-conditional';
import { configFiles } from 'nestjs-conditional/files';
import { ApplicationContextRunner, verifyWiring } from 'nestjs-conditional/testing';
import { probe } from '../conditions/holds.js';
import { byCondition, read } from '../environment/reading.js';
import { setVariables } from '../environment/surroundings.js';
import { moduleNamed, start } from '../setup.js';
import { needing, value } from '../verify/applications.js';
import { folderWith, startOn, valueIn } from './folders.js';

const files = {
  'application.yml': 'from: base',
  'application-eu.yaml': 'from: eu',
  'application-production.json': '{ "from": "production" }',
};
const loading = (given, ...more) =>
  ConfigModule.forRoot({
    isGlobal: true,
    ignoreEnvFile: true,
    load: [configFiles({ dir: folderWith(given) }), ...more],
  });

describe('the file that wins is that of the last profile', () => {
  const eu = () => ({ profiles: { active: 'eu' } });

  it.each([
    ['with none', {}, 'base'],
    ['with one that has no file', { env: { PROFILES_ACTIVE: 'us' } }, 'base'],
    ['from a variable', { env: { PROFILES_ACTIVE: 'production,eu' } }, 'eu'],
    ['from a variable, the other way round', { env: { PROFILES_ACTIVE: 'eu,production' } }, 'production'],
    ['from NODE_ENV', { env: { NODE_ENV: 'production' } }, 'production'],
    ['with NODE_ENV first', { env: { NODE_ENV: 'production', PROFILES_ACTIVE: 'eu' } }, 'eu'],
    ['with NODE_ENV left out', { env: { NODE_ENV: 'production' }, options: { profiles: { nodeEnv: false } } }, 'base'],
    ['from forRoot()', { options: eu() }, 'eu'],
    ['from a default', { options: { profiles: { default: 'eu' } } }, 'eu'],
    ['from a group', { options: { profiles: { active: 'paris', groups: { paris: ['eu'] } } } }, 'eu'],
    ['from an earlier loader', { before: [eu] }, 'eu'],
    [
      'from a later loader that is slow',
      { after: [() => new Promise((resolve) => setTimeout(resolve, 5, eu()))] },
      'eu',
    ],
  ])('%s', async (_source, setting, from) => {
    expect(await valueIn(files, 'from', setting)).toBe(from);
  });

  it.each([
    ['profiles.active: eu', {}, 'eu'],
    ['profiles.active: eu', { PROFILES_ACTIVE: 'production' }, 'production'],
    ['profiles:\n  active: ${REGION:eu}', {}, 'eu'],
    ['profiles.groups.paris: [eu]', { PROFILES_ACTIVE: 'paris' }, 'eu'],
  ])('from a base file with %j and %j', async (base, env, from) => {
    const { app, warnings } = await startOn({ ...files, 'application.yml': base }, { env });
    expect([app.get(ConfigService).get('from'), app.get(ConditionReport).toJSON().profiles.at(-1), warnings]).toEqual([
      from,
      from,
      [],
    ]);
  });

  it('from the runner, in runs at the same time', async () => {
    const runner = new ApplicationContextRunner().withModules(loading(files));
    const runners = [
      runner.withProfiles('eu'),
      runner.withProperties('profiles.active=production'),
      runner.withEnv({ PROFILES_ACTIVE: 'eu' }),
      runner,
    ];
    const results = runners.map((each) => each.run((context) => context.get(ConfigService).get('from')));
    expect(await Promise.all(results)).toEqual(['eu', 'production', 'eu', 'base']);
  });

  it('without forRoot()', async () => {
    setVariables({ PROFILES_ACTIVE: 'eu' });
    expect((await start(moduleNamed('Root', { imports: [loading(files)] }))).get(ConfigService).get('from')).toBe('eu');
  });

  it('in a loader that calls it', async () => {
    const loader = configFiles({ dir: folderWith(files) });
    const { app } = await read({}, { options: eu(), config: { load: [() => ({ ...loader() })] } });
    expect(app.get(ConfigService).get('from')).toBe('eu');
  });

  it('or else the start is refused', async () => {
    const loader = configFiles({ dir: folderWith(files) });
    await expect(read({}, { config: { load: [() => ({ ...loader(), ...eu() })] } })).rejects.toThrow(
      /read the files of the profiles \[\], but .*\[eu\]/,
    );
  });
});

describe('files', () => {
  it('merge their sections, replace their lists, and take keys with dots for paths', async () => {
    const given = {
      'application.yml':
        'db:\n  poolSize: 1\n  hosts: [a, b]\n  tls: { on: true, ca: x }\n  log: { level: 1 }\n  user: a',
      'application-eu.yml':
        'db.pool-size: 2\ndb:\n  hosts: [c]\n  tls.ca: y\n  log:\n  user: null\n"db.zones[0]": z\ndb.[example.com]: 1',
    };
    expect(await valueIn(given, 'db', { env: { PROFILES_ACTIVE: 'eu' } })).toEqual({
      poolSize: 2,
      hosts: ['c'],
      tls: { on: true, ca: 'y' },
      log: { level: 1 },
      user: null,
      zones: ['z'],
      'example.com': 1,
    });
  });

  it('may have another name', async () => {
    const load = [configFiles({ dir: folderWith({ ...files, 'shop.yml': 'from: shop' }), name: 'shop' })];
    expect((await read({}, { config: { load } })).app.get(ConfigService).get('from')).toBe('shop');
  });

  it('are not looked for outside their folder', async () => {
    const dir = folderWith(files);
    writeFileSync(join(dir, '../outside.yml'), 'from: outside');
    const { app } = await read(
      {},
      { env: { PROFILES_ACTIVE: '/../../outside' }, config: { load: [configFiles({ dir })] } },
    );
    expect(app.get(ConfigService).get('from')).toBe('base');
  });

  it.each([
    [
      'two formats of one',
      { 'application.yml': '', 'application.json': '{}' },
      /both application.json and application.yml/,
    ],
    [
      "a profile's that chooses profiles",
      { 'application-eu.yml': '\nprofiles.active: us' },
      /^application-eu.yml:2: .*cannot choose/,
    ],
  ])('are refused as %s', (_case, given, message) =>
    expect(startOn(given, { env: { PROFILES_ACTIVE: 'eu' } })).rejects.toThrow(message),
  );

  it('are refused without their folder', () =>
    expect(read({}, { config: { load: [configFiles({ dir: join(folderWith({}), 'absent') })] } })).rejects.toThrow(
      /absent of configFiles\(\) does not exist/,
    ));

  it.each([{ folder: 'a' }, { dir: '' }, { name: 'application.yml' }, { name: '../a' }])(
    'refuse the options %j',
    (options) => {
      expect(() => configFiles(options as any)).toThrow(/^configFiles\(\): /);
    },
  );

  it.each([
    [{ 'application-Production.yml': '' }, /application-Production.yml, which is for "Production", is not read/],
    [{ 'aplication.yml': '' }, /No file .* is named application/],
  ])('are warned of as %j', async (given, message) => {
    expect((await startOn(given, { env: { NODE_ENV: 'production' } })).warnings).toEqual([
      expect.stringMatching(message),
    ]);
  });
});

describe('the report says that a property came', () => {
  const given = {
    'application.yml': 'cache:\n  enabled: true',
    'application-eu.yml': '# eu\n\ncache:\n  enabled: ${CACHING:false}',
  };

  it.each([
    [{}, '(from application.yml:2) is "true"'],
    [{ env: { PROFILES_ACTIVE: 'eu' } }, '(from application-eu.yml:4) is "false"'],
    [{ env: { PROFILES_ACTIVE: 'eu', CACHING: 'on' } }, '(from CACHING in application-eu.yml:4) is "true"'],
    [{ env: { CACHE_ENABLED: 'no' } }, '(from CACHE_ENABLED) is "false"'],
    [{ after: [() => ({ cache: { enabled: false } })] }, '"cache.enabled" is "false"'],
  ])('with %j: %s', async (setting, text) => {
    const { app, warnings } = await startOn(given, { reader: byCondition(onProperty('cache.enabled')), ...setting });
    expect([app.get(ConditionReport).explain('probe'), warnings]).toEqual([expect.stringContaining(text), []]);
  });
});

describe('verifyWiring', () => {
  const mailing = [when(onProperty('smtp.url'), value('mailer')), when(onProfile('production'), needing('mailer'))];
  const verifyOn = (given, providers, options = {}, ...loaders) =>
    verifyWiring(
      moduleNamed('Root', { imports: [loading(given, ...loaders), ConditionalModule.forRoot()], providers }),
      options,
    );

  it("checks production against production's file", async () => {
    expect((await verifyOn({ 'application-production.yml': 'smtp.url: a' }, mailing)).problems).toEqual([]);
    expect((await verifyOn({ 'application-production.yml': 'smtp.uri: a' }, mailing)).problems).toMatchObject([
      { profiles: ['production'], properties: {} },
    ]);
  });

  it('tries a profile that only a file names', async () => {
    const providers = [
      when(
        allOf(onProperty('a'), ({ property }) => property('b') === 1),
        needing('absent'),
      ),
    ];
    const { problems } = await verifyOn({ 'application-eu.yml': 'a: true\nb: 1' }, providers);
    expect(problems).toMatchObject([{ profiles: ['eu'], properties: {} }]);
  });

  it('finds a file that cannot be loaded, and takes fixed properties for its placeholders', async () => {
    const given = { 'application-production.yml': 'smtp.url: ${MAIL_SERVER}' };
    expect((await verifyOn(given, mailing)).problems).toMatchObject([
      { profiles: ['production'], message: expect.stringMatching(/^application-production.yml:1: nothing fills/) },
    ]);
    expect((await verifyOn(given, mailing, { fixed: { MAIL_SERVER: 'a' } })).problems).toEqual([]);
  });

  it("warns of a doubt in a profile's file", async () => {
    const { warnings } = await verifyOn({ 'application-eu.yml': 'seeding.enabled: flase' }, [
      probe(onProperty('seeding.enabled')),
    ]);
    expect(warnings).toEqual([expect.stringContaining('(from application-eu.yml:1)')]);
  });

  it('runs the loaders once for each choice of files', async () => {
    const loader = jest.fn(() => ({}));
    await verifyOn(
      { 'application-production.yml': 'smtp.url: a' },
      [...mailing, probe(onProfile('worker'))],
      {},
      loader,
    );
    expect(loader).toHaveBeenCalledTimes(2);
  });
});

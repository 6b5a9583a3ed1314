import { describe, expect, it, jest } from '@jest/globals';
import { Global } from '@nestjs/common';
import { ConfigModule, ConfigService, registerAs } from '@nestjs/config';
import { NestFactory } from '@nestjs/core';
import { ConditionalModule, ConfigurationProperties, onProperty } from 'nestjs-conditional';
import { configFiles } from 'nestjs-conditional/files';
import { ApplicationContextRunner } from 'nestjs-conditional/testing';
import { probe } from '../conditions/holds.js';
import { folderWith } from '../files/folders.js';
import { appModule, boot, closing, has, moduleNamed, start, testingModule } from '../setup.js';
import { byClass, byCondition, outcomeOf, quietly, read } from './reading.js';
import { setVariables } from './surroundings.js';

describe('an object in the configuration', () => {
  it.each([
    ['a condition', () => byCondition(onProperty('search.enabled')), false],
    ['a class of properties', () => byClass('search', () => ({ limit: 20 })), { limit: 20 }],
  ])('has no getter called when %s reads another key', async (_, reader, result) => {
    const get = jest.fn(() => 'token');
    const vault = Object.defineProperty({}, 'token', { get, enumerable: true });

    expect(await outcomeOf(reader(), { load: { vault } })).toEqual(quietly(result));
    expect(get).not.toHaveBeenCalled();
  });

  it('may be a proxy that refuses to list its keys', async () => {
    const ownKeys = () => {
      throw new Error('sealed');
    };

    expect(
      await outcomeOf(byCondition(onProperty('search.enabled')), { load: { vault: new Proxy({}, { ownKeys }) } }),
    ).toEqual(quietly(false));
  });

  it('is not taken for a misspelt field if it is a list that another field reads', async () => {
    const reader = byClass('db', () => ({ host: 'local', hosts: [] }));

    expect(await outcomeOf(reader, { load: { db: { hosts: ['a'] } } })).toEqual(
      quietly({ host: 'local', hosts: ['a'] }),
    );
  });

  it('is not visited once for each path to it, where objects link to each other', async () => {
    class Station {}
    let visits = 0;
    const ownKeys = (target) => (visits++, Reflect.ownKeys(target));
    const stations: any[] = Array.from({ length: 8 }, () => new Proxy(new Station(), { ownKeys }));
    for (const station of stations) station.lines = stations.filter((other) => other !== station);
    const reader = byClass('search', () => ({ limit: 20 }));

    expect(await outcomeOf(reader, { load: { network: { hub: stations[0] } } })).toEqual(quietly({ limit: 20 }));
    // There are 13,700 paths.
    expect(visits).toBeLessThan(200);
  });
});

describe('bindEach', () => {
  @ConfigurationProperties('mirrors')
  class Mirror {
    url = 'none';
    weight = 1;
  }
  const factories = [async (_config, { bindEach }) => ({ provide: 'mirrors', useValue: await bindEach(Mirror) })];
  const options = { factories, strict: true };
  const weightsIn = (app) => Object.fromEntries([...app.get('mirrors')].map(([name, { weight }]) => [name, weight]));
  const tree = { mirrors: { north: { weight: 7 }, south: { weight: 9 } } };
  const get = (key) => key.split('.').reduce((section, part) => section?.[part], tree);
  const startOn = (source) => start(moduleNamed('Root', { imports: [source, ConditionalModule.forRoot(options)] }));

  it('finds the entries of a section that validate() gives', async () => {
    const app = await startOn(ConfigModule.forRoot({ isGlobal: true, ignoreEnvFile: true, validate: () => tree }));

    expect(weightsIn(app)).toEqual({ north: 7, south: 9 });
  });

  it('finds the entries of a ConfigService of your own', async () => {
    class Remote extends ConfigService {
      override get(key): any {
        return get(key);
      }
    }
    const providers = [{ provide: ConfigService, useFactory: () => new Remote() }];
    const app = await startOn(moduleNamed('Settings', { providers, exports: [ConfigService] }, Global()));

    expect(weightsIn(app)).toEqual({ north: 7, south: 9 });
  });

  it('finds the entries of a mock with nothing but get()', async () => {
    const module = await testingModule({ options }).overrideProvider(ConfigService).useValue({ get }).compile();

    expect(weightsIn(closing(module))).toEqual({ north: 7, south: 9 });
  });

  it('keeps the entries eu-1-1 and eu-11 apart', async () => {
    const app = await boot({ options, config: { mirrors: { 'eu-1-1': { weight: 4 }, 'eu-11': { weight: 6 } } } });

    expect(weightsIn(app)).toEqual({ 'eu-1-1': 4, 'eu-11': 6 });
  });

  it('keeps them apart in variables too, without a warning', async () => {
    setVariables({ MIRRORS_EU_1_1_WEIGHT: '4', MIRRORS_EU_11_WEIGHT: '6' });

    expect(weightsIn(await boot({ options }))).toEqual({ 'eu-1-1': 4, 'eu-11': 6 });
  });

  it("keeps them apart in the runner's properties", () =>
    new ApplicationContextRunner()
      .withModules(ConditionalModule.forRoot(options))
      .withProperties('mirrors.eu-1-1.weight=4', 'mirrors.eu-11.weight=6')
      .run((context) => expect(weightsIn(context)).toEqual({ 'eu-1-1': 4, 'eu-11': 6 })));

  it('finds the entries of a section beside a key with dots that is below it', async () => {
    const app = await boot({ options, config: { ...tree, 'mirrors.west.weight': 2 } });

    expect(weightsIn(app)).toEqual({ north: 7, south: 9, west: 2 });
  });

  it('finds the entries that validate() gives beside a loaded section', async () => {
    const validate = () => ({ mirrors: { west: { weight: 2 } } });
    const app = await startOn(
      ConfigModule.forRoot({ isGlobal: true, ignoreEnvFile: true, load: [() => tree], validate }),
    );

    expect(weightsIn(app)).toEqual({ north: 7, south: 9, west: 2 });
  });

  it('takes two word styles of a name for one entry', async () => {
    const app = await boot({ options, config: { mirrors: { 'read-only': { url: 'a' }, readOnly: { weight: 3 } } } });

    expect(weightsIn(app)).toEqual({ 'read-only': 3 });
  });
});

describe('many variables', () => {
  const nameOf = (index) =>
    String(index)
      .padStart(4, '0')
      .replace(/\d/g, (digit) => 'BDFHKMPRTW'[digit]);
  const variables = (count, keyOf) =>
    Object.fromEntries(Array.from({ length: count }, (_, index) => [keyOf(nameOf(index)), '3']));

  /** Boots with these further variables, and counts how often `process.env` is asked for a name or a value. */
  async function visitsOf(description, more) {
    const original = process.env;
    let visits = 0;
    process.env = new Proxy(
      { ...original, ...more },
      {
        get: (target, key) => (visits++, Reflect.get(target, key)),
        ownKeys: (target) => ((visits += Object.keys(target).length), Reflect.ownKeys(target)),
      },
    );
    try {
      return { app: await boot(description), visits };
    } finally {
      process.env = original;
    }
  }

  it('are not gone through again for each entry of bindEach', async () => {
    @ConfigurationProperties('pools')
    class Pool {
      size = 1;
    }
    const factories = [async (_config, { bindEach }) => ({ provide: 'pools', useValue: await bindEach(Pool) })];
    const withEntries = (count) =>
      visitsOf(
        { options: { factories } },
        variables(count, (name) => `POOLS_${name}_SIZE`),
      );
    const [few, many] = [await withEntries(100), await withEntries(400)];

    expect([...many.app.get('pools').values()].map(({ size }) => size)).toEqual(Array(400).fill(3));
    expect(many.visits).toBeLessThan(few.visits * 5);
  });

  it('are not gone through again for each condition of your own', async () => {
    const unrelated = variables(1000, (name) => `PEER_${name}_WEIGHT`);
    const withConditions = (length) =>
      visitsOf({ providers: Array.from({ length }, () => probe(() => true)) }, unrelated);
    const [one, many] = [await withConditions(1), await withConditions(30)];

    expect(has(many.app, 'probe')).toBe(true);
    expect(many.visits - one.visits).toBeLessThan(1000);
  });
});

describe('two configFiles() loaders', () => {
  it.each([
    ['before', ['limits', 'stage']],
    ['after', ['stage', 'limits']],
  ])('share the profiles that one names, with the other listed %s it', async (_, names) => {
    const dir = folderWith({
      'limits.yml': 'quota: 10',
      'limits-canary.yml': 'quota: 50',
      'stage.yml': 'profiles.active: canary',
    });
    const { app } = await read({}, { config: { load: names.map((name) => configFiles({ dir, name })) } });

    expect(app.get(ConfigService).get('quota')).toBe(50);
  });
});

describe('the stock ConfigService', () => {
  // @nestjs/config takes a symbol from version 4 on, which also brought skipProcessEnv.
  const itWithSymbols = 'skipProcessEnv' in ConfigService.prototype ? it : it.skip;

  itWithSymbols('may have a namespace that is a symbol, with no warning', async () => {
    const theme = registerAs(Symbol('theme') as any, () => ({ columns: 3 }));
    const setting = { config: { load: [theme] }, env: { REVIEWS_ENABLED: 'true' }, options: { strict: true } };
    const { app, ...outcome } = await read(byCondition(onProperty('reviews.enabled')), setting);

    expect(outcome).toEqual(quietly(true));
    expect(app.get(theme.KEY)).toEqual({ columns: 3 });
  });

  it("is known as such behind the proxy of Nest's instrument option", async () => {
    const bound = (target, key) =>
      key !== 'constructor' && typeof target[key] === 'function' ? target[key].bind(target) : target[key];
    const instanceDecorator = (made) => (made instanceof ConfigService ? new Proxy(made, { get: bound }) : made);
    const options = { logger: false as const, abortOnError: false, instrument: { instanceDecorator } };
    setVariables({ CONDITIONAL_EXCLUDE: 'Stranger' });

    // A ConfigService of another kind would not be asked, since nothing here reads a property.
    await expect(NestFactory.createApplicationContext(appModule(), options)).rejects.toThrow('conditional.exclude');
  });
});

import { afterEach, beforeEach, describe, expect, it, jest } from '@jest/globals';
import { Logger } from '@nestjs/common';
import { ConfigModule, ConfigService } from '@nestjs/config';
import { parse } from 'yaml';
import { ConditionalModule, ConditionReport, onProfile, onProperty, when } from 'nestjs-conditional';
import { holds, probe } from '../conditions/holds.js';
import { boot, has, moduleNamed, start } from '../setup.js';
import { fileWith, setVariables } from './surroundings.js';

const names = ['app.my-flag', 'app.myFlag', 'app.my_flag'];
const is = (name, havingValue) => onProperty(name, { havingValue });

describe.each(names)('the property %s', (name) => {
  it.each(['my-flag', 'myFlag', 'my_flag', 'myflag'])('is found under the key %s', async (key) => {
    expect(await holds(onProperty(name), { app: { [key]: true } })).toBe(true);
  });

  it.each(['APP_MYFLAG', 'APP_MY_FLAG', 'app_myflag', 'app_my_flag'])(
    'is found in the variable %s',
    async (variable) => {
      setVariables({ [variable]: 'true' });
      expect(await holds(onProperty(name))).toBe(true);
    },
  );
});

describe('a property', () => {
  it('is found when each segment has its own word style', async () => {
    expect(await holds(onProperty('my-app.read-cache.max-size'), { myApp: { read_cache: { 'max-size': 1 } } })).toBe(
      true,
    );
  });

  it.each([
    ['s3.useSSL', 'S3_USE_SSL'],
    ['oauth2Client.id', 'OAUTH2_CLIENT_ID'],
    ['servers[0].host', 'SERVERS_0_HOST'],
    ['REDIS_URL', 'REDIS_URL'],
  ])('named %s is found in %s', async (name, variable) => {
    setVariables({ [variable]: 'set' });
    expect(await holds(onProperty(name))).toBe(true);
  });

  it.each([[{ app: { flag: true } }], [{ app: { my: { flag: true } } }], [{ myFlag: true }]])(
    'is not found in %j',
    async (config) => {
      expect(await holds(onProperty('app.my-flag'), config)).toBe(false);
    },
  );

  it.each([
    ['as written', { 'my-flag': 'other', myFlag: 'wins' }, { APP_MY_FLAG: 'other' }],
    ['in another word style', { myFlag: ' ', my_flag: 'wins' }, { APP_MYFLAG: 'other' }],
    ['from the variable without word breaks', { myFlag: null }, { APP_MYFLAG: 'wins', APP_MY_FLAG: 'other' }],
    ['from an upper-case variable', {}, { APP_MYFLAG: '', APP_MY_FLAG: 'wins', app_myflag: 'other' }],
  ])('is taken first %s', async (_source, app, variables) => {
    setVariables(variables);
    expect(await holds(is('app.myFlag', 'wins'), { app })).toBe(true);
  });

  it('is false if it is false as written, whatever the other spellings say', async () => {
    setVariables({ APP_MY_FLAG: 'true' });
    expect(await holds(onProperty('app.myFlag'), { app: { myFlag: false, my_flag: true } })).toBe(false);
  });

  it('is what services get when a loader and the environment both have its key', async () => {
    setVariables({ MODE: 'variable' });
    const providers = ['variable', 'loader'].map((mode) => when(is('MODE', mode), { provide: 'mode', useValue: mode }));
    const app = await boot({ providers, config: { MODE: 'loader' } });
    expect(app.get('mode')).toBe(app.get(ConfigService).get('MODE'));
  });

  it.each(['app.myFlag', 'APP_MY_FLAG'])('is found as %s by a mock that has only get()', async (key) => {
    const config = { provide: ConfigService, useValue: { get: (asked) => (asked === key ? 'on' : undefined) } };
    const Root = moduleNamed('Root', {
      imports: [ConditionalModule.forRoot()],
      providers: [config, probe(onProperty('app.my-flag'))],
    });
    expect(has(await start(Root), 'probe')).toBe(true);
  });

  it('is reported with the spelling that set it', async () => {
    setVariables({ APP_MY_FLAG: 'off' });
    const app = await boot({ providers: [probe(onProperty('app.myFlag'))] });
    expect(app.get(ConditionReport).explain('probe')).toContain('property "app.myFlag" (from APP_MY_FLAG) is "off"');
  });
});

describe('a variable that loses', () => {
  let warn;
  beforeEach(() => void (warn = jest.spyOn(Logger.prototype, 'warn')));
  afterEach(() => warn.mockRestore());
  // Nest 10 has warnings of its own on a slow machine.
  const warnings = () => warn.mock.calls.flat().filter((message) => message.includes('is ignored'));

  it('is warned of once, without either value', async () => {
    setVariables({ DB_URL: 'postgres://production' });
    await boot({
      providers: [probe(onProperty('db.url')), probe(onProperty('db.url'))],
      config: { db: { url: 'file:local' } },
    });
    expect(warnings()).toEqual([expect.stringMatching(/variable DB_URL is ignored, because "db.url" is set/)]);
    expect(warnings()[0]).not.toMatch(/production|local/);
  });

  it('is warned of when it loses to another variable', async () => {
    setVariables({ APP_MYFLAG: 'true', APP_MY_FLAG: 'false' });
    await holds(onProperty('app.my-flag'));
    expect(warnings()).toEqual([expect.stringContaining('APP_MY_FLAG is ignored')]);
  });

  it.each([
    ['text', { config: { profiles: { active: 'development' } } }],
    ['a list', { config: { profiles: { active: ['development'] } } }],
    ['the option', { options: { profiles: { active: 'development' } } }],
  ])('is warned of when it names profiles and loses to %s', async (_winner, description) => {
    setVariables({ PROFILES_ACTIVE: 'production' });
    await boot({ ...description, providers: [probe(onProfile('production'))] });
    expect(warnings()).toEqual([expect.stringContaining('PROFILES_ACTIVE is ignored')]);
  });

  it.each([
    [true, 'YES'],
    [8080, '8080'],
    ['redis', ' redis '],
    ['redis', ''],
    [['a', 'b'], 'a,b'],
  ])('is not warned of when %p meets %p', async (mode, APP_MODE) => {
    setVariables({ APP_MODE });
    await holds(onProperty('app.mode'), { app: { mode } });
    expect(warnings()).toEqual([]);
  });
});

describe('configuration as people save it', () => {
  const conditions = {
    cache: is('cache.enabled', true),
    mail: onProperty('mail.enabled', { matchIfMissing: true }),
    redis: is('store', 'redis'),
    queue: onProperty('queue.url'),
    worker: onProfile('eu & worker'),
  };
  const clean = ['cache', 'redis', 'worker'];

  async function decidedBy(options) {
    const providers = Object.entries(conditions).map(([provide, condition]) =>
      when(condition, { provide, useValue: 1 }),
    );
    const app = await start(
      moduleNamed('Root', { imports: [ConfigModule.forRoot(options), ConditionalModule.forRoot()], providers }),
    );
    return Object.keys(conditions).filter((token) => has(app, token));
  }

  const dotenv = 'CACHE_ENABLED=true\nMAIL_ENABLED=false\nSTORE=redis\nPROFILES_ACTIVE=eu,worker\n';
  const yaml = 'cache:\n  enabled: true\nmail:\n  enabled: false\nstore: redis\nprofiles:\n  active: eu,worker\n';
  const habits = (separator): [string, (text: string) => string][] => {
    const values = (change) => (text) =>
      text.replace(new RegExp(`${separator}(\\S+)`, 'g'), (_, value) => separator + change(value));
    return [
      ['nothing unusual', (text) => text],
      ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
      ['a byte-order mark', (text) => `\uFEFF${text}`],
      ['no last newline', (text) => text.trimEnd()],
      ['double quotes', values((value) => `"${value}"`)],
      ['single quotes', values((value) => `'${value}'`)],
      ['stray spaces', values((value) => `  ${value.replace(',', ' , ')} \t`)],
      ['spaces inside quotes', values((value) => `" ${value} "`)],
      ['comments', values((value) => `${value} # for now`)],
      ['capitals', (text) => text.replace(/true|false|redis/g, (word) => word.toUpperCase())],
      ['1 and 0', (text) => text.replace('true', '1').replace('false', '0')],
      ['on and off', (text) => text.replace('true', 'on').replace('false', 'off')],
      ['Yes and No', (text) => text.replace('true', 'Yes').replace('false', 'No')],
    ];
  };

  it.each([
    ...habits('='),
    ['an empty value', (text) => `${text}QUEUE_URL=\n`],
    ['empty quotes', (text) => `${text}QUEUE_URL=""\n`],
    ['export', (text) => text.replace(/^\w/gm, 'export $&')],
  ])('decides alike in a .env file with %s', async (_habit, save: any) => {
    expect(await decidedBy({ envFilePath: fileWith(save(dotenv)) })).toEqual(clean);
  });

  it.each([
    ...habits(': '),
    ['an empty value', (text) => `${text}queue:\n  url:\n`],
    ['an empty section', (text) => `${text}queue:\n`],
    ['a list', (text) => text.replace('eu,worker', '[eu, worker]')],
  ])('decides alike in YAML with %s', async (_habit, save: any) => {
    expect(await decidedBy({ ignoreEnvFile: true, load: [() => parse(save(yaml))] })).toEqual(clean);
  });

  describe('passed on unparsed, as by docker run --env-file', () => {
    const variables = {
      CACHE_ENABLED: 'true\r',
      MAIL_ENABLED: 'false\r',
      STORE: 'redis\r',
      PROFILES_ACTIVE: 'eu,worker\r',
    };

    it('decides alike with carriage returns', async () => {
      setVariables(variables);
      expect(await decidedBy({ ignoreEnvFile: true })).toEqual(clean);
    });

    it.each([
      ['MAIL_ENABLED', '"false"', /quotes or a comment .* Remove them from MAIL_ENABLED/],
      ['MAIL_ENABLED', 'false # for now', /quotes or a comment/],
      ['MAIL_ENABLED', '“false”', /quotes or a comment/],
      ['CACHE_ENABLED', "'true'", /quotes or a comment/],
      ['STORE', '"redis"', /quotes or a comment/],
      ['QUEUE_URL', '""', /quotes or a comment/],
      ['PROFILES_ACTIVE', '"eu,worker"', /A name has no quotes/],
    ])('names the cause for %s=%s', async (name, value, message) => {
      setVariables({ ...variables, [name]: value });
      await expect(decidedBy({ ignoreEnvFile: true })).rejects.toThrow(message);
    });
  });
});

import { describe, expect, it } from '@jest/globals';
import { ConfigModule, ConfigService, registerAs } from '@nestjs/config';
import { loadSecrets, onProfile, onProperty } from 'nestjs-conditional';
import { folderWith, startOn } from '../files/folders.js';
import { byCondition, byFactory, byValue, outcomeOf, quietly, read } from './reading.js';
import { fileWith } from './surroundings.js';

const withDotenv = (content, config = {}, env = {}) => ({
  env,
  config: { ignoreEnvFile: false, envFilePath: fileWith(content), ...config },
});
const password = () => byValue('db.password', { default: '' });
/** Declares a test that runs if this version of `ConfigModule` has an option. */
const itWith = (option) => (String(ConfigModule).includes(`options.${option}`) ? it : it.skip);

describe('a value that dotenv cuts short', () => {
  it.each([
    ['DB_PASSWORD=hunter#2', {}, 'at a "#"'],
    ['DB_PASSWORD=#hunter2', {}, 'at a "#"'],
    ['export DB_PASSWORD = hunter2#\r\n', {}, 'at a "#"'],
    ['DB_PASSWORD=hunter$two', { expandVariables: true }, 'at a "$"'],
    ['DB_PASSWORD=-----BEGIN KEY-----\nhunter2=\n-----END KEY-----', {}, 'at the end of its first line'],
    ['DB_PASSWORD={\n  "hunter": 2\n}', {}, 'at the end of its first line'],
    ['DB_PASSWORD=hunter\\\ntwo', {}, 'at the end of its first line'],
  ])('gets a warning in %j, if it is used', async (content, config, place) => {
    const { warnings } = await outcomeOf(password(), withDotenv(content, config));
    expect(warnings).toEqual([expect.stringContaining(`DB_PASSWORD in .env is cut short ${place}`)]);
    expect(warnings[0]).not.toContain('hunter');
  });

  it.each([
    ['DB_PASSWORD="a#b"', {}, {}],
    ['DB_PASSWORD=a # comment', {}, {}],
    ['DB_PASSWORD= #later', {}, {}],
    ['DB_PASSWORD=a#b\nDB_PASSWORD=c', {}, {}],
    ['DB_PASSWORD=a#b', {}, { DB_PASSWORD: 'real' }],
    ['OTHER=a#b', {}, {}],
    ['DB_PASSWORD=a$b', {}, {}],
    ['HALF=b\nDB_PASSWORD=a$HALF', { expandVariables: true }, {}],
    ['DB_PASSWORD=a\\$b', { expandVariables: true }, {}],
    ['DB_PASSWORD="-----BEGIN KEY-----\nAAAA\n-----END KEY-----"', {}, {}],
    ['DB_PASSWORD=a\n[section]', {}, {}],
  ])('is not suspected in %j with %j and %j', async (content, config, env) => {
    expect((await outcomeOf(password(), withDotenv(content, config, env))).warnings).toEqual([]);
  });

  it('gets a warning if a config loader reads it', async () => {
    const load = [() => ({ db: { secret: process.env.DB_PASSWORD } })];
    expect((await outcomeOf({}, withDotenv('DB_PASSWORD=a#b', { load }))).warnings).toHaveLength(1);
  });
});

describe('the options of ConfigModule', () => {
  itWith('skipProcessEnv')("skipProcessEnv leaves the library's own variables in force", async () => {
    const config = { skipProcessEnv: true };
    const env = { PROFILES_ACTIVE: 'production', CACHE_ENABLED: 'true' };
    expect(await outcomeOf(byCondition(onProfile('!production')), { env, config })).toEqual(quietly(false));
    expect(await outcomeOf(byCondition(onProperty('cache.enabled')), { env, config })).toEqual(quietly(false));
    const strict = { env: { CONDITIONAL_STRICT: 'true' }, config, load: { a: { enabled: 'flase' } } };
    await expect(read(byCondition(onProperty('a.enabled')), strict)).rejects.toThrow('"strict" is on');
  });

  itWith('skipProcessEnv')('skipProcessEnv gets a warning where it keeps a secret from its reader', async () => {
    loadSecrets({ dir: folderWith({ 'db.password': 'hunter2' }) });
    const { warnings } = await outcomeOf(password(), { config: { skipProcessEnv: true } });
    expect(warnings).toEqual([expect.stringContaining('does not reach DB_PASSWORD')]);
  });

  it('expandVariables gets a warning where it changes a secret', async () => {
    loadSecrets({ dir: folderWith({ token: 'hunter$two' }) });
    const { result, warnings } = await outcomeOf(
      password(),
      withDotenv('DB_PASSWORD=x${TOKEN}', { expandVariables: true }),
    );
    expect(warnings).toEqual(result === 'xhunter$two' ? [] : [expect.stringContaining('does not reach DB_PASSWORD')]);
  });

  itWith('override')('override lets the file be judged, and not the variable', async () => {
    const validate = (env) => ({ A_ENABLED: Boolean(env.A_ENABLED) });
    const setting = withDotenv('A_ENABLED=false', { validate, override: true }, { A_ENABLED: 'true' });
    expect((await read(byCondition(onProperty('a.enabled')), setting)).warnings).toEqual([
      expect.stringContaining('makes it true'),
    ]);
  });

  itWith('parser')('parser keeps its files from being judged by the rules of dotenv', async () => {
    const parser = (bytes) => Object.fromEntries([bytes.toString().split('=')]);
    expect(await outcomeOf(password(), withDotenv('DB_PASSWORD=a#b', { parser }))).toEqual(quietly('a#b'));
  });

  it('validate is judged by the last line for a variable', async () => {
    const validate = (env) => ({ A_ENABLED: env.A_ENABLED === 'true' });
    const setting = withDotenv('A_ENABLED=false\nA_ENABLED=true', { validate });
    expect(await outcomeOf(byCondition(onProperty('a.enabled')), setting)).toEqual(quietly(true));
  });

  it('load gets a warning where one namespace replaces another that has dots', async () => {
    const load = [registerAs('app.signup', () => ({ enabled: true })), registerAs('app', () => ({ name: 'shop' }))];
    const { result, warnings } = await outcomeOf(byCondition(onProperty('app.signup.enabled')), { config: { load } });
    expect(warnings).toEqual(result ? [] : [expect.stringContaining('another one replaces')]);
  });
});

describe("a variable that is not the application's", () => {
  const LINKS = { REDIS_PORT: 'tcp://10.0.0.1:6379', REDIS_SERVICE_HOST: '10.0.0.1' };

  it('does not set a port under its exact name, if Kubernetes has set it', async () => {
    expect(await outcomeOf(byValue('REDIS_PORT', { default: 6379 }), { env: LINKS })).toEqual(quietly(6379));
    const own = { REDIS_SERVICE_HOST: undefined };
    expect((await outcomeOf(byFactory('REDIS_PORT'), { env: own })).result).toBe(LINKS.REDIS_PORT);
  });

  it.each(['express:*', '*', 'app:db,-app:http', 'nest,typeorm'])(
    'does not switch debug on as DEBUG=%s',
    async (DEBUG) => {
      const env = { DEBUG };
      for (const reader of [
        byCondition(onProperty('debug')),
        byCondition(onProperty('DEBUG', { havingValue: true })),
        byValue('DEBUG', { default: false }),
      ])
        expect(await outcomeOf(reader, { env })).toEqual(quietly(false));
      const files = { 'application.yml': 'debug: false\nverbose: ${DEBUG:false}\nfilter: ${DEBUG}' };
      const config = (await startOn(files, { env })).app.get(ConfigService);
      expect(['debug', 'verbose', 'filter'].map((key) => config.get(key))).toEqual([false, false, DEBUG]);
      expect((await outcomeOf(byValue('DEBUG', { type: 'string' }), { env })).result).toBe(DEBUG);
    },
  );

  it('is not suspected in DEBUG=true', async () => {
    expect(await outcomeOf(byCondition(onProperty('debug')), { env: { DEBUG: 'true' } })).toEqual(quietly(true));
  });
});

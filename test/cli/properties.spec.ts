import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { parseEnv } from 'node:util';
import { afterEach, beforeAll, describe, expect, it } from '@jest/globals';
import { Ajv, type ValidateFunction } from 'ajv';
import { parse } from 'yaml';
import { cli, write } from './setup.js';

const APP = 'esm/properties.module.js';
const urlOf = (name: string): string => pathToFileURL(createRequire(import.meta.url).resolve(name)).href;

function list(line: string, env = {}) {
  const { status, stdout, stderr } = cli(`properties ${line} --json`, env);
  if (status !== 0) throw new Error(stderr);
  return { stdout, stderr, byName: Object.fromEntries(JSON.parse(stdout).map((each) => [each.name, each])) };
}

/** Writes an application with one provider, `Settings`, which `code` declares. */
function appWith(code: string): string {
  write(
    'esm/own.js',
    `import { Module } from '@nestjs/common';
     import { ConditionalModule, ConfigurationProperties } from 'nestjs-conditional';
     const factories = [];
     ${code}
     export class AppModule {}
     Module({ imports: [ConditionalModule.forRoot({ factories })], providers: [Settings] })(AppModule);`,
  );
  return 'esm/own.js';
}

let plain: ReturnType<typeof list>;
beforeAll(() => void (plain = list(APP)));
afterEach(() => write('.env', ''));

describe('the list', () => {
  it.each([
    ['mail.enabled', 'MAIL_ENABLED', 'boolean', undefined, false, 'on MailModule'],
    ['mail.host', 'MAIL_HOST', 'any', undefined, true, 'MailProperties'],
    ['mail.maxSize', 'MAIL_MAX_SIZE', 'number', 10, false, 'MailProperties'],
    ['mail.timeout', 'MAIL_TIMEOUT', 'duration', '5s', false, 'MailProperties'],
    ['mail.ports', 'MAIL_PORTS', 'list of number', [], false, 'MailProperties'],
    ['mail.tls.enabled', 'MAIL_TLS_ENABLED', 'boolean', false, false, 'MailProperties'],
    ['mail.relays.<n>.port', 'MAIL_RELAYS_<N>_PORT', 'number', undefined, false, 'MailProperties'],
    ['mail.clientId', 'MAIL_CLIENT_ID', 'string', undefined, false, 'MailProperties'],
    ['mail.token', 'MAIL_TOKEN', 'string', 'anonymous', false, 'Mailer'],
    ['reports.formats', 'REPORTS_FORMATS', 'list', undefined, false, 'holds if it is not set'],
    ['store.kind', 'STORE_KIND', 'string', undefined, false, 'Store'],
    ['queue.size', 'QUEUE_SIZE', 'number', undefined, true, 'Queue'],
    ['beta.group', 'BETA_GROUP', 'any', undefined, false, 'isBeta'],
    ['shards.<name>.weight', 'SHARDS_<NAME>_WEIGHT', 'number', 1, false, 'caches'],
    ['cache.url', 'CACHE_URL', 'string', undefined, true, 'caches'],
    ['cache.replica', 'CACHE_REPLICA', 'string', undefined, false, 'caches'],
    ['cache.ttl', 'CACHE_TTL', 'number', 60, false, 'caches'],
    ['CACHE_KEY', 'CACHE_KEY', 'any', undefined, true, 'caches'],
    ['cache.mode', null, 'string', 'plain', false, 'caches'],
    ['profiles.active', 'PROFILES_ACTIVE', 'list', undefined, false, 'Seeder'],
  ])('has %s', (name, variable, type, fallback, required, reader) => {
    const found = plain.byName[name];
    expect([found.variable, found.type, found.default, found.required]).toEqual([variable, type, fallback, required]);
    expect(found.readers[0].by).toContain(reader);
  });

  it('names an importWhen once, by the module that it gives', () => {
    expect(plain.byName['queue.url'].readers).toMatchObject([{ by: expect.stringContaining('on QueueModule') }]);
  });

  it('is the same under any variables and .env file, and in CommonJS', () => {
    write('.env', 'FALLBACK_TOKEN=hunter2\nCACHE_URL=hunter3');
    const env = { SMTP_PASSWORD: 'hunter4', CACHE_ENABLED: 'true', MAIL_ENABLED: 'maybe' };
    expect(list('commonjs/properties.module.js', env).stdout).toBe(plain.stdout);
  });

  it('is the same when validation refuses the configuration', () => {
    write('.env', 'BROKEN=hunter2');
    const { stdout, stderr } = list(APP);
    expect(stdout).toBe(plain.stdout);
    expect(stderr).toContain('An import of AppModule');
    expect(stderr).not.toContain('hunter2');
  });

  it('says what it could not see, and tries a value of --set without showing it', () => {
    expect(plain.stderr).toMatch(/caches .* other values of .*"cache.mode"/);
    expect(plain.stderr).toContain('What the validation of ConfigModule reads');
    expect(plain.stderr).toMatch(/process\.env itself.*: FALLBACK_TOKEN, SMTP_PASSWORD\./);
    expect(plain.byName['cache.nodes']).toBeUndefined();
    const { byName, stdout, stderr } = list(`${APP} --set cache.mode=cluster --set cache.url=hunter2`);
    expect(byName['cache.nodes'].type).toBe('list');
    expect(stdout + stderr).not.toContain('hunter2');
  });

  it('shows no default of an application that cannot be loaded without a variable, and names a factory that throws', () => {
    const file = appWith(`const key = process.env.KEY.trim();
      class Settings { key = key; }
      ConfigurationProperties('api')(Settings);
      factories.push(function urls(_, { value }) { return [new URL(value('api.url'))]; });`);
    const { byName, stdout, stderr } = list(file, { KEY: 'hunter2' });
    expect(byName['api.key'].computedDefault).toBe(true);
    expect(stdout + stderr).not.toContain('hunter2');
    expect(stderr).toContain('cannot be loaded without its variables');
    expect(stderr).toMatch(/What urls .* reads after it throws/);
  });

  it('has the fields, types and defaults of a Zod schema', () => {
    const { byName } = list(
      appWith(`import { z } from '${urlOf('zod')}';
        class Settings { url; size = 10; }
        const schema = z.object({ url: z.url(), size: z.int(), log: z.object({ level: z.enum(['a', 'b']).default('a') }) });
        ConfigurationProperties('pool', { schema })(Settings);`),
    );
    expect(byName).toMatchObject({
      'pool.url': { type: 'string', required: true },
      'pool.size': { type: 'number', required: false, default: 10 },
      'pool.log.level': { required: false, default: 'a', values: ['a', 'b'] },
    });
  });

  it('has the fields of a Valibot schema, and says that their types are not seen', () => {
    const { byName, stderr } = list(
      appWith(`import * as v from '${urlOf('valibot')}';
        class Settings {}
        ConfigurationProperties('pool', { schema: v.object({ url: v.string(), size: v.optional(v.number()) }) })(Settings);`),
    );
    expect(byName).toMatchObject({ 'pool.url': { required: true }, 'pool.size': { required: false } });
    expect(stderr).toContain('The schema of Settings');
  });
});

describe('the formats', () => {
  it('is text unless one is given', () => {
    expect(cli(`properties ${APP}`).stdout).toContain(
      'mail.maxSize (MAIL_MAX_SIZE)\n  number, optional, default 10\n  read by MailProperties (in MailModule)\n',
    );
  });

  it('writes a .env.example that sets nothing, with the required variables first', () => {
    const { stdout } = cli(`properties ${APP} --format env`);
    expect(parseEnv(stdout)).toEqual({});
    expect(stdout).toMatch(/REQUIRED[^]*\n# MAIL_HOST=\n[^]*Optional[^]*\n# MAIL_MAX_SIZE=10\n/);
  });

  it('writes a table with one row of six cells for each property', () => {
    const rows = cli(`properties ${APP} --format markdown`).stdout.trimEnd().split('\n').slice(2);
    expect(rows.map((row) => row.split(/(?<!\\)\|/).length - 2)).toEqual(Object.keys(plain.byName).map(() => 6));
  });

  it.each([
    ['--format xml', 'There is no format "xml"'],
    ['--format env --json', 'not both'],
    ['--profile staging', 'takes no --profile'],
  ])('refuses %s', (options, message) => {
    const { status, stderr } = cli(`properties ${APP} ${options}`);
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});

describe('the JSON schema', () => {
  let validate: ValidateFunction;
  beforeAll(() => {
    validate = new Ajv({ strict: true }).compile(JSON.parse(cli(`properties ${APP} --format json-schema`).stdout));
  });

  it.each([
    '',
    'other: { key: 1 }',
    'mail:',
    'mail: { max-size: "12", timeout: 1m30s, enabled: disabled, token: 5, other: x, tls: { enabled: Yes } }',
    'mail.maxSize: ${SIZE:5}',
    'mail: { ports: "1,2", relays: [{ port: "25" }] }',
    'shards: { eu: { weight: 2 } }',
    'store: { kind: memory }',
  ])('accepts %j', (yaml) => expect(validate(parse(yaml))).toBe(true));

  it.each([
    'mail: { maxSize: many }',
    'Mail: { max_size: true }',
    'mail.tls.enabled: maybe',
    'mail: { timeout: soon }',
    'mail: { token: { a: 1 } }',
    'mail: { ports: [a] }',
    'mail: { relays: [{ port: a }] }',
    'mail: 5',
    'shards: { eu: { weight: heavy } }',
  ])('refuses %j', (yaml) => expect(validate(parse(yaml))).toBe(false));
});

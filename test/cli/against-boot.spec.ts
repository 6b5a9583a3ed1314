import { spawnSync } from 'node:child_process';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from '@jest/globals';
import { SHORT_LIVED } from '../jest/short-lived.js';
import { fileWith } from '../library/environment/surroundings.js';
import { cli, write } from './setup.js';

/** Writes `app.mjs`, whose root module has these lists. Returns a function that boots it with the given variables. */
function application(lists: string, imports = '') {
  const source = `${imports}
    import { Module } from '@nestjs/common';
    import { ConfigModule, registerAs } from '@nestjs/config';
    import { ConditionalModule, importWhen, onProperty, when } from 'nestjs-conditional';
    export class AppModule {}
    Module({ ${lists} })(AppModule);`;
  write('app.mjs', source);

  return (env = {}, print = "''") => {
    const main = `${source}
      import { NestFactory } from '@nestjs/core';
      const app = await NestFactory.createApplicationContext(AppModule, { logger: false, abortOnError: false });
      process.stdout.write(${print});
      await app.close();`;
    const options = { cwd: fileURLToPath(new URL('../..', import.meta.url)), env, input: main, timeout: 25_000 };
    return spawnSync(process.execPath, [...SHORT_LIVED, '--input-type=module'], { ...options, encoding: 'utf8' });
  };
}

const failing = (message) => ({ status: 1, stderr: expect.stringMatching(message) });

describe('the command and a boot', () => {
  it('both fill a placeholder with a key that --set or a variable gives', () => {
    const dir = dirname(fileWith('target: disk\nupload.to: ${target}\n', 'application.yml'));
    const boot = application(
      `imports: [ConfigModule.forRoot({ ignoreEnvFile: true, load: [configFiles(${JSON.stringify({ dir })})] }), ConditionalModule.forRoot()],
      providers: [when(onProperty('upload.to', { havingValue: 'bucket' }), { provide: 'uploads', useFactory() {}, inject: ['credentials'] })]`,
      "import { configFiles } from 'nestjs-conditional/files';",
    );

    expect([cli('explain app.mjs').status, boot().status]).toEqual([0, 0]);
    expect(cli('explain app.mjs --set target=bucket')).toMatchObject(failing(/credentials/));
    expect(boot({ TARGET: 'bucket' })).toMatchObject(failing(/credentials/));
  });

  it('both show a value from --set or a variable to validation, and to code that runs on import', () => {
    const boot = application(
      `imports: [ConfigModule.forRoot({ ignoreEnvFile: true, validate }), ConditionalModule.forRoot()],
      providers: process.env.UPLOAD_TO === 'bucket' ? [{ provide: 'uploads', useFactory() {}, inject: ['credentials'] }] : []`,
      `const validate = (env) => { if (!env.UPLOAD_TO) throw new Error('a target is required'); return env; };`,
    );

    expect([cli('explain app.mjs --set upload.to=disk').status, boot({ UPLOAD_TO: 'disk' }).status]).toEqual([0, 0]);
    expect(cli('explain app.mjs --set upload.to=bucket')).toMatchObject(failing(/credentials/));
    expect(boot({ UPLOAD_TO: 'bucket' })).toMatchObject(failing(/credentials/));
  });

  it('both leave it to a loader what its variable means', () => {
    const boot = application(
      `imports: [ConfigModule.forRoot({ ignoreEnvFile: true, load: [cache] }), ConditionalModule.forRoot()],
      providers: [when(onProperty('cache.enabled'), { provide: 'cache', useFactory() {}, inject: ['redis'] })]`,
      `const cache = registerAs('cache', () => ({ enabled: process.env.CACHE_ENABLED === '1' }));`,
    );

    expect([cli('explain app.mjs --set CACHE_ENABLED=true').status, boot({ CACHE_ENABLED: 'true' }).status]).toEqual([
      0, 0,
    ]);
    expect(cli('explain app.mjs --set CACHE_ENABLED=1')).toMatchObject(failing(/redis/));
  });

  it('both refuse a condition on a namespace that arrives too late', () => {
    const boot = application(
      `imports: [
        ConfigModule.forRoot({ ignoreEnvFile: true }),
        ConditionalModule.forRoot(),
        when(onProperty('search'), ConfigModule.forFeature(registerAs('index', () => ({ fuzzy: true })))),
      ],
      providers: [when(onProperty('index.fuzzy'), { provide: 'speller', useValue: true })]`,
    );
    write('search.env', 'SEARCH=true');

    expect(cli('explain app.mjs --env-file search.env')).toMatchObject(failing(/"index.fuzzy".*too late/));
    expect(boot({ SEARCH: 'true' })).toMatchObject(failing(/"index.fuzzy".*too late/));
  });

  it('both have the jobs of a scheduler behind importWhen', () => {
    const boot = application(
      `imports: [ConditionalModule.forRoot(), importWhen(onProperty('timers'), () => ScheduleModule.forRoot())],
      providers: [Digest]`,
      `import { Cron, ScheduleModule, SchedulerRegistry } from '@nestjs/schedule';
      class Digest { send() {} }
      Cron('0 7 * * 1', { name: 'digest' })(Digest.prototype, 'send', Object.getOwnPropertyDescriptor(Digest.prototype, 'send'));`,
    );
    write('web.env', '');
    write('timers.env', 'TIMERS=true');

    expect(cli('diff app.mjs --from web.env --to timers.env').stdout).toContain('Jobs:\n  + Digest.send');
    expect(boot({ TIMERS: 'true' }, '[...app.get(SchedulerRegistry).getCronJobs().keys()].join()').stdout).toBe(
      'digest',
    );
  });
});

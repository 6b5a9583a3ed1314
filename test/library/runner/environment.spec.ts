import { afterEach, describe, expect, it } from '@jest/globals';
import { ConfigModule, ConfigService, registerAs } from '@nestjs/config';
import { ConditionalModule, ConditionalOnProperty, ConfigurationProperties } from 'nestjs-conditional';
import { ApplicationContextRunner } from 'nestjs-conditional/testing';
import { appModule, classNamed, moduleNamed } from '../setup.js';

const runner = new ApplicationContextRunner();
const Feature = classNamed('Feature', ConditionalOnProperty('feature.enabled'));
const hasFeature = (context) => context.has(Feature);
const profiles = (context) => context.report.toJSON().profiles;

afterEach(() => {
  for (const name of ['FEATURE_ENABLED', 'PROFILES_ACTIVE', 'LEAKED']) delete process.env[name];
});

describe('a variable of the shell', () => {
  it.each([
    ['a few classes', () => []],
    ['a forRoot() with no ConfigModule', () => [ConditionalModule.forRoot()]],
    ['a bare ConfigModule', () => [ConfigModule]],
    ['a namespace', () => [ConfigModule.forFeature(registerAs('mail', () => ({})))]],
  ])('is hidden from %s', (_, modules) => {
    process.env.FEATURE_ENABLED = 'true';
    return runner
      .withModules(...modules())
      .withProviders(Feature)
      .run((context) => {
        expect(context.has(Feature)).toBe(false);
        expect(context.get(ConfigService).get('FEATURE_ENABLED')).toBeUndefined();
      });
  });

  it('is hidden from a bound class', () => {
    @ConfigurationProperties('feature')
    class FeatureProperties {
      enabled = false;
    }
    process.env.FEATURE_ENABLED = 'true';
    return runner
      .withProviders(FeatureProperties)
      .run((context) => expect(context.get(FeatureProperties).enabled).toBe(false));
  });

  it('is hidden from registerWhen', async () => {
    process.env.FEATURE_ENABLED = 'true';
    const Worker = classNamed('Worker');
    const module = moduleNamed('WorkerModule', { providers: [Worker] });
    const registered = runner.withModules(
      ConditionalModule.registerWhen(module, (env) => env.FEATURE_ENABLED === 'true'),
    );

    expect(await registered.run((context) => context.has(Worker))).toBe(false);
    expect(await registered.withEnv({ FEATURE_ENABLED: true }).run((context) => context.has(Worker))).toBe(true);
  });

  it('is seen by an application with its own ConfigModule, unless the runner removes it', async () => {
    process.env.FEATURE_ENABLED = 'true';
    const application = runner.withModules(appModule({ providers: [Feature] }));

    expect(await application.run(hasFeature)).toBe(true);
    expect(await application.withEnv({ FEATURE_ENABLED: undefined }).run(hasFeature)).toBe(false);
  });
});

describe('withEnv()', () => {
  it('sets a variable for conditions, even to what the shell has', async () => {
    process.env.FEATURE_ENABLED = 'true';
    expect(await runner.withProviders(Feature).withEnv({ FEATURE_ENABLED: true }).run(hasFeature)).toBe(true);
  });

  it('sets it as text for load factories, providers and the callback, the later call winning', () => {
    const seen = () => process.env.PORT;
    return runner
      .withModules(ConfigModule.forRoot({ ignoreEnvFile: true, load: [() => ({ loaded: seen() })] }))
      .withProviders({ provide: 'built', useFactory: seen })
      .withEnv({ PORT: 1 })
      .withEnv({ PORT: 2 })
      .run((context) =>
        expect([context.get(ConfigService).get('loaded'), context.get('built'), seen()]).toEqual(['2', '2', '2']),
      );
  });

  it('wins over the value that validation saw', async () => {
    const config = ConfigModule.forRoot({ ignoreEnvFile: true, validate: () => ({ FEATURE_ENABLED: true }) });
    await config;
    const application = runner.withModules(config).withProviders(Feature);

    expect(await application.run(hasFeature)).toBe(true);
    expect(await application.withEnv({ FEATURE_ENABLED: false }).run(hasFeature)).toBe(false);
  });

  it('removes only the variable, and not a loaded value of that name', () =>
    runner
      .withModules(appModule({ config: { PORT: 80 } }))
      .withEnv({ PORT: undefined })
      .run((context) => expect(context.get(ConfigService).get('PORT')).toBe(80)));

  it('is seen while a request is served', () =>
    runner.withEnv({ REGION: 'north' }).runHttp(async ({ app }) => {
      const server = app.getHttpServer();
      server.removeAllListeners('request').on('request', (_, response) => response.end(process.env.REGION));
      await app.listen(0, '127.0.0.1');
      expect(await (await fetch(await app.getUrl())).text()).toBe('north');
    }));
});

describe('process.env is left as it was found', () => {
  const meddle = () => {
    process.env.LEAKED = 'yes';
    delete process.env.NODE_ENV;
  };
  const fail = () => {
    meddle();
    throw new Error('failed');
  };
  const changed = runner.withEnv({ FEATURE_ENABLED: true, PATH: undefined });

  it.each([
    ['a run', () => changed.run(meddle)],
    ['ConfigService.set()', () => changed.run((context) => context.get(ConfigService).set('LEAKED', 'yes'))],
    ['a failed callback', () => changed.run(fail)],
    ['a failed start', () => changed.withProviders({ provide: 'broken', useFactory: fail }).run(() => {})],
    ['a run within a run', () => changed.run(() => changed.run(meddle))],
    ['a callback that replaces it', () => changed.run(() => (process.env = { LEAKED: 'yes' }))],
  ])('after %s', async (_, run) => {
    const object = process.env;
    const before = { ...object };

    await Promise.allSettled([run()]);

    expect(process.env).toBe(object);
    expect({ ...process.env }).toEqual(before);
  });
});

describe('runs at the same time', () => {
  const tenant = registerAs('tenant', async () => ({ region: await Promise.resolve().then(() => process.env.REGION) }));
  const application = runner.withModules(
    appModule({ imports: [ConfigModule.forFeature(tenant)], providers: [Feature] }),
  );

  const cases = [0, 1, 2, 3];
  let arrived = 0;
  let release;
  const allStarted = new Promise((resolve) => (release = resolve));

  it.concurrent.each(cases)('each have their own properties, variables and profiles (%i)', (index) =>
    application
      .withProperties({ 'feature.enabled': index % 2 === 0 })
      .withEnv({ REGION: index })
      .withProfiles(`p${index}`)
      .run(async (context) => {
        process.env.WRITTEN = `${index}`;
        if (++arrived === cases.length) release();
        await allStarted;

        expect(context.has(Feature)).toBe(index % 2 === 0);
        expect(context.get(tenant.KEY)).toEqual({ region: `${index}` });
        expect([process.env.REGION, process.env.WRITTEN]).toEqual([`${index}`, `${index}`]);
        expect(profiles(context)).toEqual([`p${index}`]);
      }),
  );
});

it('keeps the variables of a run from the code beside it', async () => {
  let finish;
  const finished = new Promise((resolve) => (finish = resolve));
  let start;
  const started = new Promise((resolve) => (start = resolve));
  const run = runner.withEnv({ REGION: 'north' }).run(() => {
    start();
    return finished;
  });
  await started;

  const seen = process.env.REGION;
  finish();
  await run;

  expect(seen).toBeUndefined();
});

describe('profiles', () => {
  const groups = { cloud: ['aws'] };
  const noNodeEnv = runner.withEnv({ NODE_ENV: undefined });

  it.each([
    ['none of the shell, for a few classes', noNodeEnv, ['default']],
    ['exactly the given ones', runner.withProfiles('a', 'b'), ['a', 'b']],
    ['none for an empty call', runner.withProfiles(), []],
    ['those of the later call', runner.withProfiles('a').withProfiles('b'), ['b']],
    ['those of the property', noNodeEnv.withProperties('profiles.active=a,b'), ['a', 'b']],
    ['the given ones before the property', runner.withProfiles('a').withProperties('profiles.active=b'), ['a']],
    ['a NODE_ENV that is given', runner.withEnv({ NODE_ENV: 'staging' }), ['default', 'staging']],
    ['those of the shell, for a whole application', runner.withModules(appModule()), ['shell', 'test']],
    [
      'the given ones before those of forRoot(), with its groups',
      runner.withModules(appModule({ options: { profiles: { active: 'own', groups } } })).withProfiles('cloud'),
      ['cloud', 'aws'],
    ],
  ])('are %s', async (_, configured, expected) => {
    process.env.PROFILES_ACTIVE = 'shell';
    expect(await configured.run(profiles)).toEqual(expected);
  });

  it('must be names', () =>
    expect(async () => runner.withProfiles('!production').run(() => {})).rejects.toThrow(/withProfiles/));
});

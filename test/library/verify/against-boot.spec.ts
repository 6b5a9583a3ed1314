import { describe, expect, it } from '@jest/globals';
import { Inject, Injectable } from '@nestjs/common';
import { ConfigModule, ConfigService, registerAs } from '@nestjs/config';
import {
  allCandidates,
  AutoConfiguration,
  ConditionalModule,
  ConditionalOnProperty,
  importWhen,
  onProperty,
  when,
} from 'nestjs-conditional';
import { configFiles } from 'nestjs-conditional/files';
import { ApplicationContextRunner, verifyWiring } from 'nestjs-conditional/testing';
import { probe } from '../conditions/holds.js';
import { setVariables } from '../environment/surroundings.js';
import { folderWith } from '../files/folders.js';
import { bootHttp, classNamed, has, moduleNamed, start } from '../setup.js';
import { brokenIf, needing, value, verify } from './applications.js';

const containing = (text) => expect.stringContaining(text);
const rootOn = (loader, { factories = [], providers = [] }: any = {}) =>
  moduleNamed('Root', {
    imports: [
      ConfigModule.forRoot({ isGlobal: true, ignoreEnvFile: true, load: [loader] }),
      ConditionalModule.forRoot({ factories }),
    ],
    providers,
  });

describe('verifyWiring and a boot', () => {
  const exporting = (name, ...decorators) =>
    moduleNamed(name, { providers: [{ provide: 'clock', useValue: name }], exports: ['clock'] }, ...decorators);

  it.each<[string, () => any, Record<string, string>, RegExp]>([
    [
      'a condition on the namespace of a conditional module',
      () => {
        const imports = [ConfigModule.forFeature(registerAs('index', () => ({ fuzzy: true })))];
        const providers = [probe(onProperty('index.fuzzy'))];
        return { imports: [moduleNamed('Search', { imports, providers }, ConditionalOnProperty('search'))] };
      },
      { search: 'true' },
      /"index.fuzzy".*too late/,
    ],
    [
      'a parameter whose type a circular import left undefined',
      () => {
        const untyped = Reflect.metadata('design:paramtypes', [undefined]);
        return { providers: [classNamed('Invoices', Injectable(), untyped, ConditionalOnProperty('invoices'))] };
      },
      { invoices: 'true' },
      /Invoices/,
    ],
    [
      'a plain provider that injects its own token',
      () => {
        const useClass = classNamed('FrozenClock', Injectable(), (type) => Inject('clock')(type, undefined, 0));
        return {
          imports: [exporting('System')],
          providers: [when(onProperty('frozen'), { provide: 'clock', useClass })],
        };
      },
      { frozen: 'true' },
      /clock/,
    ],
    [
      'an ambiguity that only a list behind a second switch brings',
      () => {
        const providers = [{ provide: 'drift', useFactory: () => 0, inject: [allCandidates('clock')] }];
        const Monitor = moduleNamed('Monitor', { providers }, ConditionalOnProperty('monitor'));
        return {
          imports: [exporting('System'), exporting('Atomic', ConditionalOnProperty('atomic')), Monitor],
          providers: [needing('clock')],
        };
      },
      { atomic: 'true', monitor: 'true' },
      /ambiguous/,
    ],
    [
      'a factory that gives a list with a hole',
      () => {
        const tracing = (_config, context) => (context.value('tracing', { default: false }) ? [undefined] : []);
        return { options: { factories: [tracing] } };
      },
      { tracing: 'true' },
      /tracing.*undefined/s,
    ],
    [
      'an importWhen whose package is gone',
      () => {
        const file = 'no-such-archive';
        return { imports: [importWhen(onProperty('archive', { havingValue: true }), () => import(file))] };
      },
      { archive: 'true' },
      /no-such-archive/,
    ],
  ])('both find %s, which a switch hides', async (_, description, properties, message) => {
    expect(await verify(description())).toMatchObject({
      ok: false,
      problems: [{ properties, message: expect.stringMatching(message) }],
    });
    await expect(bootHttp(description())).resolves.toBeDefined();
    await expect(bootHttp({ ...description(), config: properties })).rejects.toThrow(message);
  });

  it('both refuse a name in conditional.exclude that nothing has', async () => {
    const description = { options: { autoConfigurations: [moduleNamed('Metrics', {}, AutoConfiguration())] } };
    setVariables({ CONDITIONAL_EXCLUDE: 'Metrcs' });

    expect((await verify(description)).problems).toMatchObject([{ message: containing('conditional.exclude') }]);
    await expect(bootHttp(description)).rejects.toThrow('conditional.exclude');
  });

  it('both refuse a controller that lacks @Controller()', async () => {
    const description = { controllers: [classNamed('Baskets')] };

    expect((await verify(description)).problems).toMatchObject([{ message: containing('Baskets') }]);
    await expect(bootHttp(description)).rejects.toThrow('Baskets');
  });

  it('both fail on a factory that throws with the values as configured', async () => {
    const regional = (config) => {
      if (config.get('region') === 'moon') throw new Error('no data centre there');
      return [];
    };
    const description = { config: { region: 'moon' }, options: { factories: [regional] } };
    const { problems } = await verify(description);

    expect(problems).toEqual([expect.objectContaining({ message: containing('no data centre'), properties: {} })]);
    await expect(bootHttp(description)).rejects.toThrow('no data centre');
  });

  it('both fail on a factory that reads nothing and throws once it is on', async () => {
    const unfinished = () => {
      throw new Error('not written yet');
    };
    const imports = [when(onProperty('beta'), ConditionalModule.forFeature({ factories: [unfinished] }))];

    expect((await verify({ imports })).problems).toMatchObject([
      { message: containing('not written yet'), properties: { beta: 'true' } },
    ]);
    await expect(bootHttp({ imports, config: { beta: true } })).rejects.toThrow('not written yet');
  });
});

describe.each([
  [
    'a placeholder in a file',
    () => configFiles({ dir: folderWith({ 'application.yml': 'upload.to: ${TARGET:disk}' }) }),
  ],
  ['a loader that reads process.env', () => () => ({ upload: { to: process.env.TARGET ?? 'disk' } })],
])('a variable behind %s', (_, loader) => {
  const uploads = (_config, { property }) => (property('upload.to') === 'bucket' ? needing('credentials') : []);
  const root = () => rootOn(loader(), { factories: [uploads] });

  it('takes each of "values", and fails where a boot does', async () => {
    const { problems } = await verifyWiring(root(), { values: { TARGET: ['disk', 'bucket'] } });

    expect(problems).toMatchObject([{ message: containing('credentials'), properties: { TARGET: 'bucket' } }]);
    expect(process.env.TARGET).toBeUndefined();
    await expect(start(root())).resolves.toBeDefined();
    setVariables({ TARGET: 'bucket' });
    await expect(start(root())).rejects.toThrow('credentials');
  });

  it('takes the value in "fixed", and fails as a boot does', async () => {
    const { problems } = await verifyWiring(root(), { fixed: { TARGET: 'bucket' } });

    expect(problems).toMatchObject([{ message: containing('credentials') }]);
    expect(process.env.TARGET).toBeUndefined();
    setVariables({ TARGET: 'bucket' });
    await expect(start(root())).rejects.toThrow('credentials');
  });

  it('takes the value in "fixed" over that of the shell', async () => {
    setVariables({ TARGET: 'bucket' });

    expect((await verifyWiring(root(), { fixed: { TARGET: 'disk' } })).problems).toEqual([]);
    expect(process.env.TARGET).toBe('bucket');
  });
});

describe('what verifyWiring cannot judge', () => {
  it('lists a loader that fails on a made-up value, and has no problem', async () => {
    const loader = () => ({ proxyHost: process.env.UPSTREAM && new URL(process.env.UPSTREAM).host });
    const root = () => rootOn(loader, { providers: [probe(onProperty('UPSTREAM'))] });

    expect(await verifyWiring(root())).toMatchObject({ ok: true, problems: [], notVaried: [containing('UPSTREAM')] });
    setVariables({ UPSTREAM: 'https://gateway.example' });
    expect(has(await start(root()), 'probe')).toBe(true);
  });

  it('lists a key in "values" that nothing reads', async () => {
    const providers = [...brokenIf(onProperty('ledger')), value('absent')];
    const result = await verify(
      { providers },
      { values: { ledger: [true, false], 'colour.scheme': ['dark', 'light'] } },
    );

    expect(result).toMatchObject({ ok: true, notVaried: [containing('colour.scheme')] });
  });
});

describe('the runner and a boot', () => {
  // @nestjs/config 3 has no such option, and reads the variable.
  const skips = 'skipProcessEnv' in ConfigService.prototype;

  it('decide alike on a variable under skipProcessEnv', async () => {
    const options = { isGlobal: true, ignoreEnvFile: true, skipProcessEnv: true };
    const root = () =>
      moduleNamed('Root', {
        imports: [ConfigModule.forRoot(options), ConditionalModule.forRoot()],
        providers: [probe(onProperty('reviews.enabled'))],
      });
    const runner = new ApplicationContextRunner().withModules(root()).withEnv({ REVIEWS_ENABLED: 'true' });
    const inRunner = await runner.run((context) => context.has('probe'));
    setVariables({ REVIEWS_ENABLED: 'true' });

    expect([inRunner, has(await start(root()), 'probe')]).toEqual([!skips, !skips]);
  });
});

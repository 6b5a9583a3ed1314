import { describe, expect, it, jest } from '@jest/globals';
import { Global, Injectable } from '@nestjs/common';
import { ConfigModule, ConfigService, registerAs } from '@nestjs/config';
import { LazyModuleLoader } from '@nestjs/core';
import { Conditional, ConditionalModule, ConditionalOnProperty, ConditionReport } from 'nestjs-conditional';
import { importWhen, onConfiguration, onMissingProvider, onProperty, onProvider, when } from 'nestjs-conditional';
import { always, never, probe } from '../conditions/holds.js';
import { boot, classNamed, has, moduleNamed } from '../setup.js';

const value = (provide) => ({ provide, useValue: provide });
const exporting = (token) => ({ providers: [value(token)], exports: [token] });
const needing = (token, provide = 'consumer') => ({ provide, useFactory: (given) => [given], inject: [token] });
const load = (app, entry) => app.get(LazyModuleLoader).load(() => entry, { logger: false });

describe('a lazy module', () => {
  it('is planned by the configuration of its application', async () => {
    const Lazy = moduleNamed('Lazy', { providers: [probe(onProperty('feature'))] });
    expect(has(await load(await boot({ config: { feature: true } }), Lazy), 'probe')).toBe(true);
    expect(has(await load(await boot(), Lazy), 'probe')).toBe(false);
  });

  it('may be dynamic, and hold conditional imports and factories', async () => {
    const imports = [
      when(never, moduleNamed('Off', exporting('off'))),
      importWhen(always, async () => moduleNamed('Loaded', exporting('loaded'))),
      ConditionalModule.forFeature({ factories: [() => value('made')] }),
    ];
    const providers = [needing('loaded', 'a'), needing('made', 'b')];
    const app = await boot();
    const lazy = await load(app, { module: moduleNamed('Lazy', {}), imports, providers });
    expect([lazy.get('a'), lazy.get('b')]).toEqual([['loaded'], ['made']]);
    expect(() => lazy.get('off', { strict: false })).toThrow(/could not find/);
  });

  it('injects and sees the global providers of the application', async () => {
    const Lazy = moduleNamed('Lazy', { providers: [needing('global'), probe(onProvider('global'))] });
    const lazy = await load(await boot({ options: { providers: [value('global')] } }), Lazy);
    expect([lazy.get('consumer'), has(lazy, 'probe')]).toEqual([['global'], true]);
  });

  it('changes no earlier decision', async () => {
    const Lazy = moduleNamed('Lazy', exporting('cache'), Global());
    const fallback = when(onMissingProvider('cache'), value('fallback'));
    const app = await boot({ providers: [fallback, probe(onConfiguration(Lazy))] });
    await load(app, Lazy);
    expect([has(app, 'fallback'), has(app, 'probe')]).toEqual([true, false]);
  });

  it('joins the report', async () => {
    const app = await boot();
    await load(app, moduleNamed('Lazy', { providers: [classNamed('Exporter', ConditionalOnProperty('export'))] }));
    expect(app.get(ConditionReport).toJSON().entries).toContainEqual(
      expect.objectContaining({ name: 'Exporter', module: 'Lazy', active: false }),
    );
  });

  it('gives the module itself if the application has it already', async () => {
    const Eager = moduleNamed('Eager', { providers: [{ provide: 'object', useFactory: () => ({}) }] });
    const app = await boot({ imports: [Eager] });
    expect((await load(app, Eager)).get('object')).toBe(app.get('object'));
  });

  it('loads though an import of it was off at startup', async () => {
    const Feature = moduleNamed('Feature', { providers: [probe(always)] });
    expect(has(await load(await boot({ imports: [when(never, Feature)] }), Feature), 'probe')).toBe(true);
  });

  it('is the dynamic module that was given, and not a like one that was off at startup', async () => {
    const Client = moduleNamed('Client', {});
    const client = (url) => ({ module: Client, providers: [{ provide: 'url', useFactory: () => url }] });
    const app = await boot({ imports: [when(never, client('off'))] });
    expect((await load(app, client('lazy'))).get('url')).toBe('lazy');
  });

  it('may be given in a when(), again and again', async () => {
    const [app, Lazy] = [await boot(), moduleNamed('Lazy', exporting('service'))];
    const first = await load(app, when(always, Lazy));
    expect(first.get('service')).toBe('service');
    expect(await load(app, when(always, Lazy))).toBe(first);
    await expect(load(app, when(never, Lazy))).rejects.toThrow(/is off/);
  });
});

describe('loading a module that is off', () => {
  const Reports = moduleNamed('Reports', exporting('reports'), ConditionalOnProperty('reports'));

  it.each([
    ['is new', []],
    ['was off at startup', [Reports]],
  ])('rejects with the reason, each time, if it %s', async (_case, imports) => {
    const app = await boot({ imports });
    for (const _attempt of [1, 2]) {
      await expect(load(app, Reports)).rejects.toThrow(
        /Reports.* cannot be loaded, because it is off:.*"reports" is not set/s,
      );
    }
  });

  it('rejects if it is excluded', async () => {
    const Lazy = moduleNamed('Lazy', {});
    await expect(load(await boot({ options: { exclude: [Lazy] } }), Lazy)).rejects.toThrow(/excluded/);
  });
});

describe('after a load that failed', () => {
  const fail = () => {
    throw new Error('broken');
  };

  it.each([
    ['is off', moduleNamed('Bad', {}, Conditional(never))],
    ['has a failing condition', moduleNamed('Bad', { providers: [probe(fail)] })],
    ['has a failing provider', moduleNamed('Bad', { providers: [{ provide: 'bad', useFactory: fail }] })],
    ['has a failing factory', ConditionalModule.forFeature({ factories: [fail] })],
    [
      'has a failing config loader',
      moduleNamed('Bad', { imports: [ConfigModule.forFeature(registerAs('bad', fail))] }),
    ],
    ['needs what is off', moduleNamed('Bad', { providers: [probe(never), needing('probe')] })],
    ['is declared wrongly', moduleNamed('Bad', { exports: [when(always, value('bad'))] })],
  ])('because the module %s, others still load', async (_cause, Bad) => {
    const app = await boot();
    await expect(load(app, Bad)).rejects.toThrow();
    expect(has(await load(app, moduleNamed('Good', { providers: [probe(always)] })), 'probe')).toBe(true);
  });

  it('a wrong declaration is refused again', async () => {
    const Bad = moduleNamed('Bad', { providers: [value('a')], exports: [when(never, value('a'))] });
    const app = await boot();
    await expect(load(app, Bad)).rejects.toThrow(/no effect/);
    await expect(load(app, Bad)).rejects.toThrow(/no effect/);
  });

  it('an importWhen() is tried again', async () => {
    const importer = jest.fn(() => moduleNamed('Inner', exporting('inner'))).mockImplementationOnce(fail);
    const Lazy = moduleNamed('Lazy', { imports: [importWhen(always, importer)], providers: [needing('inner')] });
    const app = await boot();
    await expect(load(app, Lazy)).rejects.toThrow(/broken/);
    expect((await load(app, Lazy)).get('consumer')).toEqual(['inner']);
  });

  it('a config loader is tried again', async () => {
    const reports = registerAs('reports', jest.fn(() => ({ enabled: true })).mockImplementationOnce(fail));
    const Lazy = moduleNamed('Lazy', {
      imports: [ConfigModule.forFeature(reports)],
      providers: [needing(reports.KEY)],
    });
    const app = await boot();
    await expect(load(app, Lazy)).rejects.toThrow(/broken/);
    expect((await load(app, Lazy)).get('consumer')).toEqual([{ enabled: true }]);
  });

  it('a module that it shared with another is built for that one', async () => {
    const Shared = moduleNamed('Shared', {
      providers: [{ provide: 'shared', useFactory: () => 'built' }],
      exports: ['shared'],
    });
    const app = await boot();
    await expect(load(app, moduleNamed('Bad', { imports: [Shared], providers: [probe(fail)] }))).rejects.toThrow();
    const good = await load(app, moduleNamed('Good', { imports: [Shared], providers: [needing('shared')] }));
    expect(good.get('consumer')).toEqual(['built']);
  });
});

describe('the namespace of a lazy module', () => {
  it('decides its conditions, and is loaded once', async () => {
    const loader = jest.fn(async () => ({ enabled: true }));
    const reports = registerAs('reports', loader);
    const Lazy = moduleNamed('Lazy', {
      imports: [ConfigModule.forFeature(reports)],
      providers: [probe(onProperty('reports.enabled')), needing(reports.KEY)],
    });
    const app = await boot();
    const lazy = await load(app, Lazy);
    expect([has(lazy, 'probe'), lazy.get('consumer')]).toEqual([true, [{ enabled: true }]]);
    expect(app.get(ConfigService).get('reports.enabled')).toBe(true);
    expect(loader).toHaveBeenCalledTimes(1);
  });

  it('is not loaded if the module is off', async () => {
    const loader = jest.fn(() => ({}));
    const Lazy = moduleNamed(
      'Lazy',
      { imports: [ConfigModule.forFeature(registerAs('off', loader))] },
      Conditional(never),
    );
    await expect(load(await boot(), Lazy)).rejects.toThrow(/is off/);
    expect(loader).not.toHaveBeenCalled();
  });
});

describe('loads at the same time', () => {
  it('of one module ask its conditions once', async () => {
    const condition = jest.fn(async () => true);
    const Lazy = moduleNamed('Lazy', { providers: [probe(condition)] });
    const app = await boot();
    const loaded = await Promise.all([load(app, Lazy), load(app, Lazy)]);
    expect(loaded.map((module) => module.get('probe'))).toEqual([true, true]);
    expect(condition).toHaveBeenCalledTimes(1);
  });

  it('of several modules build what they share once, and fail one by one', async () => {
    const useFactory = jest.fn(async () => 'shared');
    const Shared = moduleNamed('Shared', { providers: [{ provide: 'shared', useFactory }], exports: ['shared'] });
    const lazy = (condition) =>
      moduleNamed('Lazy', { imports: [Shared], providers: [needing('shared')] }, Conditional(condition));
    const app = await boot();
    const consumers = [always, never, always].map((condition) =>
      load(app, lazy(condition)).then(
        (module) => module.get('consumer'),
        () => 'rejected',
      ),
    );
    expect(await Promise.all(consumers)).toEqual([['shared'], 'rejected', ['shared']]);
    expect(useFactory).toHaveBeenCalledTimes(1);
  });
});

describe('a load during the boot', () => {
  const Lazy = moduleNamed('Lazy', { providers: [needing('global'), probe(never)] });
  const options = { providers: [{ provide: 'global', useFactory: async () => 'global' }] };

  it('works from a factory', async () => {
    const useFactory = async (loader) => ({ lazy: await loader.load(() => Lazy) });
    const app = await boot({ options, providers: [{ provide: 'plugin', useFactory, inject: [LazyModuleLoader] }] });
    const { lazy } = app.get('plugin');
    expect([lazy.get('consumer'), has(lazy, 'probe')]).toEqual([['global'], false]);
  });

  it('works from a lifecycle hook', async () => {
    @Injectable()
    class Plugins {
      lazy;
      constructor(readonly loader: LazyModuleLoader) {}
      async onModuleInit() {
        this.lazy = await this.loader.load(() => Lazy);
      }
    }
    const { lazy } = (await boot({ options, providers: [Plugins] })).get(Plugins);
    expect([lazy.get('consumer'), has(lazy, 'probe')]).toEqual([['global'], false]);
  });

  it('works from a provider of another lazy module', async () => {
    const useFactory = async (loader) => (await loader.load(() => Lazy)).get('consumer');
    const Outer = moduleNamed('Outer', { providers: [{ provide: 'inner', useFactory, inject: [LazyModuleLoader] }] });
    expect((await load(await boot({ options }), Outer)).get('inner')).toEqual(['global']);
  });
});

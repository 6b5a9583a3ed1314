import { describe, expect, it, jest } from '@jest/globals';
import { Inject, Injectable, Optional, Scope } from '@nestjs/common';
import { ConfigModule, ConfigService, registerAs } from '@nestjs/config';
import { Test } from '@nestjs/testing';
import { z } from 'zod';
import { Conditional, ConditionalModule, importWhen, onProperty, when } from 'nestjs-conditional';
import { always, never, probe } from '../conditions/holds.js';
import { classNamed, closing, configOf, has, moduleNamed, start } from '../setup.js';
import { enabled, isOn, loading, on, rootWith, within } from './roots.js';
import { fileWith, setVariables } from './surroundings.js';

describe('conditions read', () => {
  it.each([
    ['a .env file', () => [ConfigModule.forRoot({ envFilePath: fileWith('FEATURE_ENABLED=true') })]],
    [
      'expanded variables',
      () => [ConfigModule.forRoot({ envFilePath: fileWith('ALL=on\nFEATURE_ENABLED=${ALL}'), expandVariables: true })],
    ],
    ['a load factory', () => [loading(() => on)]],
    ['an async load factory', () => [loading(() => new Promise((resolve) => setImmediate(resolve, on)))]],
    ['a cached configuration', () => [ConfigModule.forRoot({ ignoreEnvFile: true, cache: true, load: [() => on] })]],
    ['a ConfigModule deep in the graph', () => [within(within(loading(() => on)))]],
    ['the second of two forRoot() calls', () => [loading(() => ({ a: 1 })), within(loading(async () => on))]],
    ['a namespace of forRoot()', () => [loading(registerAs('feature', () => on.feature))]],
    [
      'a namespace of another module',
      () => [loading(), within(ConfigModule.forFeature(registerAs('feature', async () => on.feature)))],
    ],
    ['a namespace without any forRoot()', () => [ConfigModule.forFeature(registerAs('feature', () => on.feature))]],
    [
      'a ConfigModule among the members of forRoot()',
      () => [ConditionalModule.forRoot({ imports: [loading(() => on)] })],
    ],
  ])('%s', async (_source, imports) => {
    expect(await isOn(imports())).toBe(true);
  });

  it('the defaults and conversions of validation', async () => {
    setVariables({ MODE: 'quick' });
    const schema = z.object({ FEATURE_ENABLED: z.boolean().default(true), MODE: z.string().transform(() => 'fast') });
    const imports = [ConfigModule.forRoot({ ignoreEnvFile: true, validate: (env) => schema.parse(env) })];
    expect(await isOn(imports)).toBe(true);
    expect(await isOn(imports, [], onProperty('mode', { havingValue: 'fast' }))).toBe(true);
  });

  it('a ConfigModule that is imported after the module that asks', async () => {
    const Early = moduleNamed('Early', { providers: [probe(enabled)] });
    const Root = moduleNamed('Root', { imports: [Early, ConditionalModule.forRoot(), loading(async () => on)] });
    expect(has(await start(Root), 'probe')).toBe(true);
  });

  it('process.env as it is at the boot, when there is no ConfigService, and add none', async () => {
    const Root = rootWith([]);
    expect(has(await start(Root), 'probe')).toBe(false);
    setVariables({ FEATURE_ENABLED: 'yes' });
    const app = await start(Root);
    expect([has(app, 'probe'), has(app, ConfigService)]).toEqual([true, false]);
  });
});

describe('a config loader', () => {
  it('runs once, and the application gets what it gave', async () => {
    const loader = jest.fn(async () => ({ enabled: true }));
    const feature = registerAs('feature', loader);
    const consumer = { provide: 'consumer', useFactory: (...given) => given, inject: [feature.KEY, ConfigService] };
    const app = await start(rootWith([loading(feature), importWhen(enabled, () => within())], [consumer]));
    const [namespace, config] = app.get('consumer');
    expect(namespace).toBe(await loader.mock.results[0].value);
    expect(config.get('feature.enabled')).toBe(true);
    expect(loader).toHaveBeenCalledTimes(1);
  });

  it('of a conditional module runs only if that is on', async () => {
    const loader = jest.fn(() => ({ url: 'amqp://queue' }));
    const queue = within(ConfigModule.forFeature(registerAs('queue', loader)));
    await start(rootWith([loading(), when(never, queue)]));
    expect(loader).not.toHaveBeenCalled();
    expect((await start(rootWith([loading(), when(always, queue)]))).get(ConfigService).get('queue.url')).toBe(
      'amqp://queue',
    );
    expect(loader).toHaveBeenCalledTimes(1);
  });
});

describe('a ConfigService of your own', () => {
  const answering = (values) => ({ get: (key) => values[key] });
  const custom = answering({ 'feature.enabled': true });
  const providing = (provider, name = 'Settings') =>
    moduleNamed(name, { providers: [{ provide: ConfigService, ...provider }], exports: [ConfigService] });

  class Subclass extends ConfigService {
    get = custom.get as any;
  }

  it.each([
    ['a value', { useValue: custom }],
    ['a frozen value', { useValue: Object.freeze({ ...custom }) }],
    ['a promised value', { useValue: Promise.resolve(custom) }],
    ['an async factory', { useFactory: async () => custom }],
    ['a subclass', { useClass: Subclass }],
  ])('may be %s', async (_form, provider) => {
    expect(await isOn([providing(provider)])).toBe(true);
  });

  it('is built once with what it injects, and nothing else of its module is built early', async () => {
    const events = [];
    @Injectable()
    class Vault {
      constructor(@Inject('address') readonly address) {
        events.push('vault');
      }
      onModuleInit() {
        events.push('init');
      }
    }
    @Injectable()
    class VaultConfig {
      @Inject(Vault) vault: Vault;
      constructor(@Optional() @Inject('absent') readonly absent) {
        events.push('config');
      }
      get(key) {
        return key === 'feature.enabled' ? this.vault.address : undefined;
      }
    }
    const Settings = moduleNamed('Settings', {
      imports: [
        moduleNamed('Address', {
          providers: [{ provide: 'address', useFactory: async () => 'vault' }],
          exports: ['address'],
        }),
      ],
      providers: [
        Vault,
        VaultConfig,
        { provide: ConfigService, useExisting: VaultConfig },
        { provide: 'other', useFactory: () => events.push('other') },
      ],
      exports: [ConfigService],
    });
    const condition = ({ property }) => events.push('condition') > 0 && property('feature.enabled') === 'vault';
    const app = await start(rootWith([Settings], [], condition));
    expect(has(app, 'probe')).toBe(true);
    expect(app.get(ConfigService)).toBe(app.get(VaultConfig));
    expect(app.get(VaultConfig).vault).toBe(app.get(Vault));
    expect(events).toEqual(['vault', 'config', 'condition', 'other', 'init']);
  });

  it('may wrap the stock one, whose loaders have then finished', async () => {
    const Settings = moduleNamed('Settings', {
      imports: [
        moduleNamed('Stock', {
          imports: [loading(async () => on)],
          providers: [{ provide: 'stock', useExisting: ConfigService }],
          exports: ['stock'],
        }),
      ],
      providers: [
        {
          provide: ConfigService,
          useFactory: (stock) => answering({ 'feature.enabled': stock.get('feature.enabled') }),
          inject: ['stock'],
        },
      ],
      exports: [ConfigService],
    });
    expect(await isOn([Settings])).toBe(true);
  });

  describe('among several', () => {
    const seen = { provide: 'seen', useFactory: (config) => ({ config }), inject: [ConfigService] };
    const off = { useValue: answering({}) };

    it.each([
      ['its own before an imported one', [providing(off)], [{ provide: ConfigService, useValue: custom }]],
      ['an imported one before a hidden one', [within(providing(off)), providing({ useValue: custom })], []],
      [
        'a global one before a hidden one',
        [within(providing(off)), within({ module: providing({ useValue: custom }), global: true })],
        [],
      ],
    ])('is the one that the root module sees: %s', async (_case, imports, providers) => {
      const app = await start(rootWith(imports, [seen, ...providers]));
      expect(app.get('seen').config).toBe(custom);
      expect(has(app, 'probe')).toBe(true);
    });

    it.each(['first', 'last'])('is the one that the root module injects, if yours is imported %s', async (place) => {
      const imports = [providing({ useValue: custom }), configOf({})];
      const app = await start(rootWith(place === 'first' ? imports : imports.toReversed(), [seen]));
      expect(has(app, 'probe')).toBe(app.get('seen').config === custom);
    });

    it('is not guessed when the root module sees none', async () => {
      const imports = [within(within(providing(off, 'First'))), within(within(providing(off, 'Second')))];
      await expect(isOn(imports)).rejects.toThrow(/cannot tell which ConfigService.*First.*Second/);
    });
  });

  it.each([
    ['has a condition', classNamed('Vault', Conditional(always)), /needs Vault, which depends on a condition/],
    ['is request-scoped', classNamed('Vault', Injectable({ scope: Scope.REQUEST })), /Vault is request-scoped/],
  ])('is refused when what it injects %s', async (_case, type, message) => {
    const config = { provide: ConfigService, useFactory: () => custom, inject: [type] };
    await expect(isOn([], [config, type])).rejects.toThrow(message);
  });

  it('is refused without a get()', async () => {
    await expect(isOn([providing({ useValue: {} })])).rejects.toThrow(/has no get\(\) method/);
  });

  it.each([
    ['useValue', custom],
    ['useClass', Subclass],
    ['useFactory', { factory: async () => custom }],
  ])('may come from overrideProvider().%s()', async (use, replacement) => {
    const builder = Test.createTestingModule({ imports: [rootWith([configOf({})])] });
    expect(has(closing(await builder.overrideProvider(ConfigService)[use](replacement).compile()), 'probe')).toBe(true);
  });
});

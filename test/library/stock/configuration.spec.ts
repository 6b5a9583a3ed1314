import { describe, expect, it } from '@jest/globals';
import { forwardRef, Global, Scope } from '@nestjs/common';
import { ConfigModule, ConfigService, registerAs } from '@nestjs/config';
import { DiscoveryModule, DiscoveryService, LazyModuleLoader, ModuleRef } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { ConditionalModule, when } from 'nestjs-conditional';
import { always } from '../conditions/holds.js';
import { closing, configOf, moduleNamed, start } from '../setup.js';
import { asOnNestAlone, injecting } from './compare.js';

const startWith = (imports, providers = []) => start(moduleNamed('Root', { imports, providers }));

describe('of two config loaders that set one key, the same wins as on Nest alone', () => {
  const namespace = (name) => ConfigModule.forFeature(registerAs('db', () => ({ host: name })));
  const feature = () => moduleNamed('Feature', { imports: [namespace('feature')] });
  const root = () => configOf({ db: { host: 'root' } });
  const hostWith = async (imports) => (await startWith(imports)).get(ConfigService).get('db.host');

  describe.each([
    ['first', (entry) => [entry, root()]],
    ['last', (entry) => [root(), entry]],
  ])('when a feature is listed %s', (_place, around) => {
    it('and has no condition', async () => {
      expect(await asOnNestAlone((library) => hostWith([...around(feature()), library]))).toMatch(/^(root|feature)$/);
    });

    it('and has a condition that holds', async () => {
      const host = await hostWith([...around(when(always, feature())), ConditionalModule.forRoot()]);
      expect(host).toBe(await hostWith(around(feature())));
    });
  });
});

it('a namespace whose loader gives nothing is injected as on Nest alone', async () => {
  const tls = registerAs('tls', () => undefined);
  const User = injecting('User', [tls.KEY]);
  const args = await asOnNestAlone(async (library) => {
    const config = ConfigModule.forRoot({ isGlobal: true, ignoreEnvFile: true, load: [tls] });
    return (await startWith([config, library], [User])).get(User).args;
  });
  expect(args).toEqual([undefined]);
});

describe('as on Nest alone, a ConfigService of your own', () => {
  const ownConfig = (tokens, methods = {}) => ({
    provide: ConfigService,
    useClass: injecting('OwnConfig', tokens, { get: () => undefined, ...methods }),
  });
  const hooks = (name, events) => ({
    onModuleInit: () => new Promise((resolve) => setImmediate(() => resolve(events.push(`start ${name}`)))),
    onModuleDestroy: () => events.push(`stop ${name}`),
  });

  it.each([
    ['singleton', Scope.DEFAULT],
    ['transient provider', Scope.TRANSIENT],
  ])('has its hooks called in turn with those of a %s that it injects', async (_kind, scope) => {
    const events = await asOnNestAlone(async (library) => {
      const called = [];
      const Vault = injecting('Vault', [], hooks('vault', called), { scope });
      await (await startWith([library], [Vault, ownConfig([Vault], hooks('config', called))])).close();
      return [...called];
    });
    expect(events.toSorted()).toEqual(['start config', 'start vault', 'stop config', 'stop vault']);
  });

  it('gets a ModuleRef that finds what is built after it', async () => {
    const found = await asOnNestAlone(async (library) => {
      const Feature = moduleNamed('Feature', { providers: [{ provide: 'far', useFactory: () => 'far' }] });
      const near = { provide: 'near', useFactory: () => 'near' };
      const app = await startWith([library, Feature], [ownConfig([ModuleRef]), near]);
      const [moduleRef] = (app.get(ConfigService) as any).args;
      return [moduleRef.get('near'), moduleRef.get('far', { strict: false })];
    });
    expect(found).toEqual(['near', 'far']);
  });

  it('may be part of a forwardRef cycle', async () => {
    const links = await asOnNestAlone(async (library) => {
      const Log = injecting('Log', [forwardRef(() => ConfigService)]);
      const app = await startWith([library], [Log, ownConfig([forwardRef(() => Log)])]);
      const [log, config]: any[] = [app.get(Log), app.get(ConfigService)];
      return [log.args[0] === config, config.args[0] === log];
    });
    expect(links).toEqual([true, true]);
  });

  it("shares a mocker's mock with the test", async () => {
    const isShared = await asOnNestAlone(async (library) => {
      const builder = Test.createTestingModule({ imports: [library], providers: [ownConfig(['vault'])] });
      const app = closing(await builder.useMocker(() => ({})).compile());
      return app.get(ConfigService).args[0] === app.get('vault');
    });
    expect(isShared).toBe(true);
  });

  it('and what it injects are discovered with their classes', async () => {
    const names = await asOnNestAlone(async (library) => {
      const Tagged = DiscoveryService.createDecorator();
      const Vault = injecting('Vault');
      Tagged()(Vault);
      const app = await startWith([DiscoveryModule, library], [Vault, ownConfig([Vault])]);
      const wrappers = app.get(DiscoveryService).getProviders({ metadataKey: Tagged.KEY });
      return wrappers.map(({ metatype, instance }) => [metatype.name, instance === app.get(Vault)]);
    });
    expect(names).toEqual([['Vault', true]]);
  });

  it('may inject a provider whose other use… keys are undefined', async () => {
    const address = { provide: 'address', useClass: undefined, useFactory: () => 'vault', useExisting: undefined };
    const args = await asOnNestAlone(
      async (library) =>
        ((await startWith([library], [address, ownConfig(['address'])])).get(ConfigService) as any).args,
    );
    expect(args).toEqual(['vault']);
  });

  it("in a lazy module gets the application's pool, and no second one", async () => {
    const pools = await asOnNestAlone(async (library) => {
      let opened = 0;
      const pool = { provide: 'pool', useFactory: () => ({ number: ++opened }) };
      const app = await startWith([moduleNamed('Database', { providers: [pool], exports: [pool] }, Global()), library]);
      const lazy = await app
        .get(LazyModuleLoader)
        .load(() => moduleNamed('Lazy', { providers: [ownConfig(['pool'])] }));
      return [opened, lazy.get(ConfigService).args];
    });
    expect(pools).toEqual([1, [{ number: 1 }]]);
  });
});

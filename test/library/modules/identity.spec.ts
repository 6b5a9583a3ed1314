import { describe, expect, it, jest } from '@jest/globals';
import { Controller, forwardRef, Get, Global, Injectable, Module } from '@nestjs/common';
import { ConfigModule, ConfigService } from '@nestjs/config';
import { APP_GUARD, ModulesContainer, NestFactory, RouterModule } from '@nestjs/core';
import fc from 'fast-check';
import request from 'supertest';
import { Conditional, ConditionalModule, ConditionReport, importWhen, onProperty, when } from 'nestjs-conditional';
import { always, never, probe } from '../conditions/holds.js';
import { appModule, boot, bootHttp, classNamed, closing, configOf, has, moduleNamed, start } from '../setup.js';

const feature = onProperty('feature');

describe('a module keeps its identity', () => {
  const Service = classNamed('Service');
  const Static = moduleNamed('Static', { providers: [Service, probe(never)] }, Conditional(always));
  const dynamic = { module: moduleNamed('Dynamic', {}), providers: [Service, probe(never)] };

  it.each([
    ['a class', Static, Static],
    ['a class in when()', when(always, Static), Static],
    ['a dynamic module in when()', when(always, dynamic), dynamic],
    ['a promised dynamic module', when(always, Promise.resolve(dynamic)), dynamic],
    ['what importWhen() gave', importWhen(always, () => dynamic), dynamic],
    ['an import of forFeature()', ConditionalModule.forFeature({ imports: [dynamic] }), dynamic],
  ])('for select(), as %s', async (_form, entry, selected) => {
    const app = await boot({ imports: [entry] });
    expect(app.select(selected).get(Service, { strict: true })).toBeInstanceOf(Service);
  });

  it('for select(), as the root', async () => {
    const Root = appModule({ providers: [Service] });
    const app = await start(Root);
    expect(app.select(Root).get(Service, { strict: true })).toBe(app.get(Service));
  });

  it('for whatever walks the modules', async () => {
    const modules = (await boot({ imports: [when(always, Static), dynamic] })).get(ModulesContainer);
    expect([...modules.values()].map(({ metatype }) => metatype)).toEqual(
      expect.arrayContaining([Static, dynamic.module]),
    );
  });

  it('for RouterModule, which may also name a module that is off', async () => {
    @Controller('ping')
    class Ping {
      @Get() get() {}
    }
    const Admin = moduleNamed('Admin', { controllers: [Ping] });
    const Debug = moduleNamed('Debug', { controllers: [Ping] }, Conditional(never));
    const router = RouterModule.register([
      { path: 'admin', module: Admin, children: [{ path: 'debug', module: Debug }] },
    ]);
    const server = (await bootHttp({ imports: [when(always, Admin), Debug, router] })).getHttpServer();
    await request(server).get('/admin/ping').expect(200);
    await request(server).get('/admin/debug/ping').expect(404);
  });
});

describe('a boot', () => {
  it('changes no class, metadata or module object', async () => {
    const frozen = <T>(...items: T[]) => Object.freeze(items.map((item) => Object.freeze(item))) as T[];
    const [On, Off] = [classNamed('On', Conditional(always)), classNamed('Off', Conditional(never))];
    const guard = { provide: APP_GUARD, useClass: Off };
    const lists = {
      providers: frozen(On, Off, guard, when(always, { provide: 'a', useValue: 1 })),
      exports: frozen(On, Off),
    };
    const Feature = moduleNamed('Feature', lists);
    const dynamic = { module: Feature, ...lists };
    const Root = appModule({
      imports: [Feature, when(always, dynamic)],
      options: Object.freeze({ providers: lists.providers }),
    });
    const snapshot = () =>
      [On, Off, Feature, Root].map((type) => ({
        members: [Object.getOwnPropertyNames(type), Reflect.ownKeys(type.prototype)],
        metadata: Reflect.getOwnMetadataKeys(type).map((key) => [key, [Reflect.getOwnMetadata(key, type)].flat()]),
      }));
    const before = snapshot();
    await start(Root);
    expect(snapshot()).toEqual(before);
    expect(Object.entries(dynamic)).toEqual(Object.entries({ module: Feature, ...lists }));
  });

  it('leaves ConfigService as it found it', async () => {
    const keysAfter = async (providers) => Reflect.ownKeys((await boot({ providers })).get(ConfigService));
    expect(await keysAfter([probe(async ({ config }) => !config.get('a'))])).toEqual(await keysAfter([]));
  });
});

describe('one root module', () => {
  const configs = [];
  const Root = moduleNamed('Root', {
    imports: [
      ConfigModule.forRoot({ ignoreEnvFile: true, load: [async () => configs.shift()] }),
      ConditionalModule.forRoot({ factories: [(config) => ({ provide: 'name', useValue: config.get('name') })] }),
      importWhen(feature, async () => moduleNamed('Loaded', { providers: [{ provide: 'loaded', useValue: 1 }] })),
    ],
    providers: [probe(feature)],
  });
  const wiringOf = (app) => [app.get('name'), has(app, 'probe'), has(app, 'loaded')];

  it('boots again by another configuration, and the first application stays as it was', async () => {
    configs.push({ name: 'on', feature: true }, { name: 'off' });
    const apps = [await start(Root), await start(Root)];
    expect(apps.map(wiringOf)).toEqual([
      ['on', true, true],
      ['off', false, false],
    ]);
    expect(apps[0].get(ConditionReport)).not.toBe(apps[1].get(ConditionReport));
  });

  it('boots many times at once, each by its own configuration', async () => {
    const flags = [true, false, false, true, false, true];
    configs.push(...flags.map((flag) => ({ name: flag, feature: flag })));
    const apps = await Promise.all(flags.map(() => start(Root)));
    expect(apps.map(wiringOf)).toEqual(flags.map((flag) => [flag, flag, flag]));
  });

  it('boots beside an attempt that fails', async () => {
    configs.push(Promise.reject(new Error('vault is down')), { name: 'on', feature: true });
    configs[0].catch(() => undefined);
    const outcomes = await Promise.allSettled([start(Root), start(Root)]);
    expect(outcomes.map(({ status }) => status)).toEqual(['rejected', 'fulfilled']);
  });
});

describe('what is on behaves as the same modules do on Nest alone', () => {
  const size = 6;
  const edge = fc.record({
    to: fc.nat(size - 1),
    on: fc.boolean(),
    direct: fc.boolean(),
    ofObject: fc.boolean(),
  });
  const graphs = fc.array(
    fc.record({
      kind: fc.constantFrom('static', 'static', 'dynamic', 'global'),
      edges: fc.array(edge, { maxLength: 4 }),
    }),
    { minLength: size, maxLength: size },
  );

  /** Boots the graph with conditions, or without the library and without what is off, and lists what happens. */
  async function eventsOf(graph, conditional) {
    const events = [];
    const traced = (name, ...decorators) => {
      const type = classNamed(name, ...decorators);
      for (const hook of ['onModuleInit', 'onApplicationBootstrap', 'onModuleDestroy', 'onApplicationShutdown'])
        type.prototype[hook] = () => void events.push(`${hook} ${name}`);
      return type;
    };
    const gated = (on, entry) => (conditional ? [when(on ? always : never, entry)] : on ? [entry] : []);
    const types = graph.map(({ kind }, index) => traced(`M${index}`, ...(kind === 'global' ? [Global()] : [])));
    const entries = graph.map(({ kind }, index) => (kind === 'dynamic' ? { module: types[index] } : types[index]));
    // Nest 10 takes no forwardRef to a dynamic module, so those are the ones that come as promises.
    const deferred = (to) =>
      graph[to].kind === 'dynamic' ? Promise.resolve(entries[to]) : forwardRef(() => entries[to]);
    const entryOf = ({ to, on, direct }, from) => gated(on, direct && to > from ? entries[to] : deferred(to));
    graph.forEach(({ kind, edges }, index) => {
      const usable = edges.filter(({ to }) => to > index || (to < index && graph[to].kind !== 'dynamic'));
      const imports = (inObject) =>
        usable
          .filter(({ ofObject }) => (ofObject && kind === 'dynamic') === inObject)
          .flatMap((item) => entryOf(item, index));
      const providers = [
        ...gated(false, traced(`Off${index}`)),
        ...gated(true, traced(`P${index}`)),
        traced(`Q${index}`),
      ];
      Module({ imports: imports(false), providers, controllers: gated(true, traced(`C${index}`, Controller())) })(
        types[index],
      );
      if (kind === 'dynamic') entries[index].imports = imports(true);
    });
    const toolkit = conditional ? ConditionalModule.forRoot() : { module: classNamed('Empty'), global: true };
    const app = await start(moduleNamed('Root', { imports: [toolkit, entries[0], entries[3]] }));
    // Routes are registered in this order.
    for (const { controllers } of app.get(ModulesContainer).values())
      for (const { name } of controllers.values()) events.push(`routes ${name}`);
    await app.close();
    return [...events];
  }

  it('in the order of hooks and of routes', () =>
    fc.assert(
      fc.asyncProperty(graphs, async (graph) => {
        expect(await eventsOf(graph, true)).toEqual(await eventsOf(graph, false));
      }),
      { seed: 20, numRuns: 40 },
    ));

  it('in that order, when a cycle passes through a promised module', async () => {
    const graph = [[3], [], [0, 1], [2, 4], []].map((targets, index) => ({
      kind: index === 3 ? 'dynamic' : 'static',
      edges: targets.map((to) => ({ to, on: true, direct: false, ofObject: false })),
    }));
    expect(await eventsOf(graph, true)).toEqual(await eventsOf(graph, false));
  });

  it('in which of two equal routes answers', async () => {
    const serving = (text) => {
      @Controller()
      class Routes {
        @Get() get() {
          return text;
        }
      }
      return moduleNamed(text, { controllers: [Routes] });
    };
    const imports = [{ module: moduleNamed('Outer', { imports: [serving('class')] }), imports: [serving('object')] }];
    const stock = closing(await NestFactory.create(moduleNamed('Root', { imports }), { logger: false }));
    const { text } = await request((await stock.init()).getHttpServer()).get('/');
    await request((await bootHttp({ imports })).getHttpServer())
      .get('/')
      .expect(200, text);
  });
});

describe('preview mode', () => {
  it('runs the config loaders, plans, and builds nothing else', async () => {
    const [loader, built] = [jest.fn(() => ({ feature: true })), jest.fn()];
    @Injectable()
    @Conditional(feature)
    class Service {
      constructor() {
        built();
      }
    }
    const Root = moduleNamed('Root', {
      imports: [ConfigModule.forRoot({ ignoreEnvFile: true, load: [loader] }), ConditionalModule.forRoot()],
      providers: [Service, probe(never)],
    });
    const app = await NestFactory.createApplicationContext(Root, { preview: true, logger: false, abortOnError: false });
    expect([has(app, Service), has(app, 'probe')]).toEqual([true, false]);
    expect([loader.mock.calls.length, built.mock.calls.length]).toEqual([1, 0]);
  });

  it('finds a dependency that is off', async () => {
    const Root = appModule({ providers: [probe(never), { provide: 'user', useFactory: () => 1, inject: ['probe'] }] });
    await expect(NestFactory.create(Root, { preview: true, logger: false, abortOnError: false })).rejects.toThrow(
      /every provider of it is off/,
    );
  });
});

it('plans an application that takes a snapshot of its graph', async () => {
  const Root = moduleNamed('Root', {
    imports: [configOf({ feature: true }), ConditionalModule.forRoot(), ConditionalModule.forFeature({})],
    providers: [probe(feature), when(never, { provide: 'off', useValue: 1 })],
  });
  const app = closing(await NestFactory.create(Root, { snapshot: true, logger: false, abortOnError: false }));
  expect([has(app, 'probe'), has(app, 'off')]).toEqual([true, false]);
});

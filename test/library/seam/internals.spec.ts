import { afterEach, describe, expect, it, jest } from '@jest/globals';
import { Controller, forwardRef, Get, Global, Inject, Injectable, Module, Scope, UseGuards } from '@nestjs/common';
import { ApplicationConfig, LazyModuleLoader, ModuleRef, ModulesContainer } from '@nestjs/core';
import { NestContainer, NestFactory } from '@nestjs/core';
import { Injector } from '@nestjs/core/injector/injector.js';
import { InstanceLinksHost } from '@nestjs/core/injector/instance-links-host.js';
import { InstanceLoader } from '@nestjs/core/injector/instance-loader.js';
import { Module as NestModule } from '@nestjs/core/injector/module.js';
import { RoutesMapper } from '@nestjs/core/middleware/routes-mapper.js';
import { DependenciesScanner } from '@nestjs/core/scanner.js';
import { Test } from '@nestjs/testing';
import { countOf, isUnknownDependency, isUnknownElement } from '../../../lib/nest/core/context.js';
import { middlewareClassOf } from '../../../lib/nest/metadata/enhancers.js';
import { isCoreToken } from '../../../lib/nest/core/core-tokens.js';
import { closing, moduleNamed, start } from '../setup.js';

// Nothing here uses a declaration, so this is Nest alone: what the seam counts on it to do.

const spy = ({ prototype }, method): any => jest.spyOn(prototype, method);
const firstCallOf = ({ mock }) => mock.invocationCallOrder[0];
const moduleOf = (app, type) => [...app.container.getModules().values()].find(({ metatype }) => metatype === type);

afterEach(() => void jest.restoreAllMocks());

class Guard {
  canActivate = () => true;
}
@Injectable()
class Service {
  constructor(@Inject(forwardRef(() => 'name')) readonly name) {}
}
@Controller()
@UseGuards(Guard)
class Routes {
  @Get() get() {}
}
const name = { provide: 'name', useValue: 'value' };
const Root = moduleNamed('Root', { providers: [Service, name], controllers: [Routes] });
const compile = async (builder) => closing(await builder.compile());

describe.each([
  ['NestFactory', () => start(Root)],
  ['a testing module', () => compile(Test.createTestingModule({ imports: [Root] }))],
])('the boot by %s', (_how, boot) => {
  it('calls scan, createInstancesOfDependencies and applyApplicationProviders in turn, on one container', async () => {
    const steps = [
      spy(DependenciesScanner, 'scan'),
      spy(InstanceLoader, 'createInstancesOfDependencies'),
      spy(DependenciesScanner, 'applyApplicationProviders'),
    ];
    const app = await boot();
    expect(steps.map(firstCallOf)).toEqual(steps.map(firstCallOf).sort((a, b) => a - b));
    for (const { mock } of steps)
      expect(mock.contexts.map(({ container }) => container === app.container)).toEqual([true]);
  });
});

describe('the scanner', () => {
  it.each(['imports', 'providers', 'controllers', 'exports'])(
    'reads %s through reflectMetadata and getDynamicMetadataByToken',
    async (list) => {
      const [reflect, dynamic] = [
        spy(DependenciesScanner, 'reflectMetadata'),
        spy(NestContainer, 'getDynamicMetadataByToken'),
      ];
      const app = await start(Root);
      expect(reflect).toHaveBeenCalledWith(list, Root);
      expect(dynamic).toHaveBeenCalledWith(moduleOf(app, Root).token, list);
    },
  );

  it('gives a lazy module to scanForModules, and only the new modules to the loader', async () => {
    const app = await start(Root);
    const [scan, create] = [
      spy(DependenciesScanner, 'scanForModules'),
      spy(InstanceLoader, 'createInstancesOfDependencies'),
    ];
    const Lazy = moduleNamed('Lazy', {});
    await app.get(LazyModuleLoader).load(() => Lazy);
    expect(scan.mock.calls[0][0].moduleDefinition).toBe(Lazy);
    expect(scan.mock.contexts[0].container === app.container).toBe(true);
    expect([...create.mock.calls[0][0].values()].map(({ metatype }) => metatype)).toEqual([Lazy]);
  });
});

describe('a testing module', () => {
  it('passes overrideModule to scan', async () => {
    const scan = spy(DependenciesScanner, 'scan');
    const newModule = moduleNamed('Fake', {});
    await compile(
      Test.createTestingModule({ imports: [Root] })
        .overrideModule(Root)
        .useModule(newModule),
    );
    expect(scan.mock.calls[0][1].overrides).toEqual([{ moduleToReplace: Root, newModule }]);
  });

  it('calls replace between the scan and the loader', async () => {
    const [scan, replace] = [spy(DependenciesScanner, 'scan'), spy(NestContainer, 'replace')];
    const create = spy(InstanceLoader, 'createInstancesOfDependencies');
    const builder = Test.createTestingModule({ imports: [Root] });
    await compile(builder.overrideProvider('name').useValue('fake').overrideGuard(Guard).useClass(Guard));
    expect(replace.mock.calls).toEqual([
      ['name', { isProvider: true, useValue: 'fake' }],
      [Guard, { isProvider: false, useClass: Guard }],
    ]);
    expect(firstCallOf(replace)).toBeGreaterThan(firstCallOf(scan));
    expect(firstCallOf(replace)).toBeLessThan(firstCallOf(create));
  });

  it('alone has an injector with setMocker, which holds the mocker', async () => {
    const create = spy(InstanceLoader, 'createInstancesOfDependencies');
    const mocker = () => ({});
    await start(Root);
    await compile(Test.createTestingModule({}).useMocker(mocker));
    expect(create.mock.contexts.map(({ injector }) => [typeof injector.setMocker, injector.mocker])).toEqual([
      ['undefined', undefined],
      ['function', mocker],
    ]);
  });
});

describe('the container', () => {
  it('keeps each module under the token that its one compiler gives', async () => {
    const dynamic = { module: Root, global: true };
    const { container }: any = await start(moduleNamed('Outer', { imports: [dynamic] }));
    const { token, type, dynamicMetadata } = await container.getModuleCompiler().compile(dynamic);
    expect([type, dynamicMetadata.global]).toEqual([Root, true]);
    expect(container.getModules().get(token).metatype).toBe(Root);
    expect(container.getModuleCompiler()).toBe(container.getModuleCompiler());
  });

  it("keeps a dynamic module's symbol keys, and tells two apart by an id", async () => {
    const key = Symbol('key');
    const compiler: any = new NestContainer().getModuleCompiler();
    const [a, b] = await Promise.all(['a', 'b'].map((id) => compiler.compile({ module: Root, id, [key]: id })));
    expect([a.dynamicMetadata[key], a.token === b.token]).toEqual(['a', false]);
  });

  it('adds one module of its own, and three providers to each', async () => {
    const app: any = await start(Root);
    expect(app.container.getModules().size).toBe(2);
    expect(new Set(moduleOf(app, Root).providers.keys())).toEqual(
      new Set([Root, ModuleRef, ApplicationConfig, Service, 'name']),
    );
  });

  it('tells which tokens it provides everywhere, without a boot', async () => {
    const { exports: core } = ((await start(Root)) as any).container.getInternalCoreModuleRef();
    expect([...core, ModuleRef, ApplicationConfig].filter((token) => !isCoreToken(token))).toEqual([]);
    expect([core.has(LazyModuleLoader), isCoreToken(Service)]).toEqual([true, false]);
  });
});

describe('a module', () => {
  it('has an id, its container, and wrappers by token', async () => {
    const app: any = await start(Root);
    const { id, container, providers, controllers, injectables } = moduleOf(app, Root);
    expect([typeof id, container === app.container]).toEqual(['string', true]);
    for (const [wrappers, type] of [
      [providers, Service],
      [controllers, Routes],
      [injectables, Guard],
    ]) {
      const { token, metatype, instance } = wrappers.get(type);
      expect([token, metatype, instance]).toEqual([type, type, expect.any(type)]);
    }
  });

  it('has wrappers that know their scope', async () => {
    const scopes = [Scope.DEFAULT, Scope.TRANSIENT, Scope.REQUEST];
    const Scoped = moduleNamed('Scoped', {
      providers: scopes.map((scope) => ({ provide: `${scope}`, useFactory: () => 1, scope })),
    });
    const { providers } = moduleOf(await start(Scoped), Scoped);
    const wrappers = scopes.map((scope) => providers.get(`${scope}`));
    expect(wrappers.map(({ isTransient }) => isTransient)).toEqual([false, true, false]);
    expect(wrappers.map((wrapper) => wrapper.isDependencyTreeStatic())).toEqual([true, true, false]);
  });

  it('takes a provider through addProvider while it is being built', async () => {
    const resolve = (Injector.prototype as any).resolveSingleParam;
    spy(Injector, 'resolveSingleParam').mockImplementation(function (wrapper, param, context, module, ...rest) {
      if (wrapper.token === Service) module.addProvider({ provide: 'added', useFactory: () => 'added' });
      return resolve.call(this, wrapper, wrapper.token === Service ? 'added' : param, context, module, ...rest);
    });
    expect((await start(Root)).get(Service).name).toBe('added');
  });
});

describe('the injector', () => {
  it('resolves parameters and properties through resolveSingleParam, with tokens that resolveParamToken reads', async () => {
    class Both {
      @Inject('name') property;
      constructor(@Inject(forwardRef(() => Service)) readonly parameter) {}
    }
    const resolve = spy(Injector, 'resolveSingleParam');
    const Host = moduleNamed('Host', { providers: [Both, Service, name] });
    await start(Host);
    const asked = resolve.mock.calls
      .filter(([wrapper]) => wrapper.token === Both)
      .map(([wrapper, param, , module]) => [
        resolve.mock.contexts[0].resolveParamToken(wrapper, param),
        module.metatype,
      ]);
    expect(asked).toEqual([
      [Service, Host],
      ['name', Host],
    ]);
  });

  it.each([
    ['applied plainly', (applied) => applied],
    ['with excluded routes', (applied) => applied.exclude('health')],
  ])('builds middleware %s through loadMiddleware', async (_how, narrow) => {
    class Audit {
      use() {}
    }
    @Module({})
    class Audited {
      configure(consumer) {
        narrow(consumer.apply(Audit)).forRoutes('products');
      }
    }
    const load = spy(Injector, 'loadMiddleware');
    await closing(await NestFactory.create(Audited, { logger: false })).init();
    expect(
      load.mock.calls.map(([wrapper, , module]) => [middlewareClassOf(wrapper.metatype), module.metatype]),
    ).toEqual([[Audit, Audited]]);
  });

  it('reports a missing dependency by an error of its own', async () => {
    expect(
      isUnknownDependency(await start(moduleNamed('Needy', { providers: [Service] })).catch((error) => error)),
    ).toBe(true);
  });
});

describe('lookups', () => {
  it.each([
    ['get', (app) => app.get(Service), false],
    ['resolve', (app) => app.resolve(Service), false],
    ['a strict get', (app) => app.select(Root).get(Service, { strict: true }), true],
    ['ModuleRef.get', (app) => moduleOf(app, Root).providers.get(ModuleRef).instance.get(Service), true],
  ])('by %s go through InstanceLinksHost.get, which gives a link', async (_call, lookUp, strict) => {
    const app: any = await start(Root);
    const { id, providers } = moduleOf(app, Root);
    const get = spy(InstanceLinksHost, 'get');
    await lookUp(app);
    expect([get.mock.calls[0][0], get.mock.calls[0][1]?.moduleId]).toEqual([Service, strict ? id : undefined]);
    expect(get.mock.contexts[0].container === app.container).toBe(true);
    const { token, moduleId, wrapperRef, collection } = get.mock.results[0].value;
    expect([token, moduleId, wrapperRef === providers.get(Service), collection === providers]).toEqual([
      Service,
      id,
      true,
      true,
    ]);
  });

  it('need no more of a static wrapper than its instance and its scope', async () => {
    const app = await start(Root);
    const wrapperRef = { instance: 'listed', isTransient: false, isDependencyTreeStatic: () => true };
    spy(InstanceLinksHost, 'get').mockReturnValue({ token: 'list', wrapperRef, collection: new Map(), moduleId: '' });
    expect([app.get('list'), await app.resolve('list')]).toEqual(['listed', 'listed']);
  });

  it('count every provider of a token, and fail on an unknown one by an error of their own', async () => {
    const app = await start(moduleNamed('Outer', { imports: [Root], providers: [name] }));
    expect([Service, 'name', 'nothing'].map((token) => countOf(app, token))).toEqual([1, 2, 0]);
    expect(isUnknownElement(await app.resolve('nothing').catch((error) => error))).toBe(true);
  });
});

describe('what the configuration is built early with', () => {
  const Shared = moduleNamed('Shared', { providers: [name], exports: ['name'] }, Global());
  const Host = moduleNamed('Host', { imports: [Shared, moduleNamed('Routed', { controllers: [Routes] })] });

  it('is called by a scan: registerCoreModule, then scanForModules, then scanModulesForDependencies', async () => {
    const steps = ['registerCoreModule', 'scanForModules', 'scanModulesForDependencies'].map((method) =>
      spy(DependenciesScanner, method),
    );
    const app: any = await start(Host);
    expect(steps.map(firstCallOf)).toEqual(steps.map(firstCallOf).sort((a, b) => a - b));
    expect(app.container.getInternalCoreModuleRef()).toBe([...app.container.getModules().values()][0]);
  });

  it('registers enhancers only through reflectDynamicMetadata, and notes them on their controller', async () => {
    const guardsOf = async () => {
      const [routed] = [...(await start(Host)).get(ModulesContainer).values()].filter(({ name }) => name === 'Routed');
      return [routed.injectables.size, routed.controllers.get(Routes).getEnhancersMetadata()?.length ?? 0];
    };
    expect(await guardsOf()).toEqual([1, 1]);
    spy(DependenciesScanner, 'reflectDynamicMetadata').mockImplementation(() => undefined);
    expect(await guardsOf()).toEqual([0, 0]);
  });

  it('keeps modules, global modules and the compiler in fields of the container', async () => {
    const app: any = await start(Host);
    const { modules, globalModules, moduleCompiler } = app.container;
    expect([modules === app.container.getModules(), moduleCompiler === app.container.getModuleCompiler()]).toEqual([
      true,
      true,
    ]);
    expect([Shared, Host].map((type) => globalModules.has(moduleOf(app, type)))).toEqual([true, false]);
  });

  it('binds global modules to each module through bindGlobalsToImports', async () => {
    const Outer = moduleNamed('Outer', { imports: [Shared, moduleNamed('Needy', { providers: [Service] })] });
    await start(Outer);
    spy(NestContainer, 'bindGlobalsToImports').mockImplementation(() => undefined);
    expect(isUnknownDependency(await start(Outer).catch((error) => error))).toBe(true);
  });

  it('gives each class a prototype in createPrototypes, and a time of its own to each provider that it builds', async () => {
    const [prototypes, load] = [spy(InstanceLoader, 'createPrototypes'), spy(Injector, 'loadProvider')];
    const { providers } = moduleOf(await start(Root), Root);
    expect(firstCallOf(prototypes)).toBeLessThan(firstCallOf(load));
    expect([typeof providers.get(Service).initTime, providers.get('name').initTime]).toEqual(['number', undefined]);
  });

  it('builds a module in preview mode if it has initOnPreview', async () => {
    const useFactory = jest.fn();
    const Previewed = moduleNamed('Previewed', { providers: [{ provide: 'built', useFactory }] });
    const preview = () => NestFactory.createApplicationContext(Previewed, { preview: true, logger: false });
    await preview();
    expect(useFactory).not.toHaveBeenCalled();
    const { createPrototypes } = InstanceLoader.prototype as any;
    spy(InstanceLoader, 'createPrototypes').mockImplementation(function (modules) {
      for (const module of modules.values()) module.initOnPreview = true;
      createPrototypes.call(this, modules);
    });
    await preview();
    expect(useFactory).toHaveBeenCalledTimes(1);
  });

  it("keeps a ModuleRef's index of providers in _instanceLinksHost", async () => {
    const moduleRef = moduleOf(await start(Root), Root).providers.get(ModuleRef).instance;
    moduleRef.get(Service);
    expect(moduleRef._instanceLinksHost).toBeInstanceOf(InstanceLinksHost);
  });

  it('overrides a provider of one module through its replace', async () => {
    const replace = spy(NestModule, 'replace');
    await compile(
      Test.createTestingModule({ imports: [Root] })
        .overrideProvider('name')
        .useValue('fake'),
    );
    expect(replace).toHaveBeenCalledWith('name', expect.objectContaining({ isProvider: true, useValue: 'fake' }));
  });
});

describe('what an off method is hidden with', () => {
  it.each(['init', 'close'])('takes the modules for the hooks of %s from getModulesToTriggerHooksOn', async (step) => {
    const hook = jest.fn();
    const useValue = { onModuleInit: hook, onModuleDestroy: hook };
    const app: any = await Test.createTestingModule({ providers: [{ provide: 'hooked', useValue }] }).compile();
    app.getModulesToTriggerHooksOn = jest.fn(() => []);
    await app[step]();
    expect([app.getModulesToTriggerHooksOn.mock.calls.length > 0, hook.mock.calls]).toEqual([true, []]);
  });

  it("constructs a wrapper's class before instantiateClass awaits anything", async () => {
    const events = [];
    const { instantiateClass } = Injector.prototype as any;
    spy(Injector, 'instantiateClass').mockImplementation(function (this: unknown, ...args) {
      const result = instantiateClass.apply(this, args);
      if (args[1].name === 'Built') events.push(`returned in ${args[1].host.name}`);
      return result;
    });
    class Built {
      constructor() {
        events.push('constructed');
      }
    }
    await start(moduleNamed('Root', { providers: [Built] }));
    expect(events).toEqual(['constructed', 'returned in Root']);
  });

  it("lists a class's methods through the scanner's metadataScanner", async () => {
    const reflect = spy(DependenciesScanner, 'reflectDynamicMetadata');
    const app = await start(Root);
    expect(reflect.mock.calls.map((call) => call.slice(0, 2))).toContainEqual([Routes, moduleOf(app, Root).token]);
    expect(reflect.mock.contexts[0].metadataScanner.getAllMethodNames(Routes.prototype)).toEqual(['get']);
  });

  it("finds a controller's routes for middleware through a RoutesMapper of the application's container", async () => {
    const map = spy(RoutesMapper, 'mapRouteToRouteInfo');
    @Module({})
    class Audited {
      configure(consumer) {
        consumer.apply(() => undefined).forRoutes(Routes);
      }
    }
    const app = await closing(await NestFactory.create(Audited, { logger: false })).init();
    expect([map.mock.calls[0], map.mock.contexts[0].container === app.container]).toEqual([[Routes], true]);
  });
});

it.each(['onModuleDestroy', 'beforeApplicationShutdown', 'onApplicationShutdown'])(
  'closing calls %s of the modules at an infinite distance before and after all others, and waits for each',
  async (hook) => {
    const events = [];
    const hooked = (event) => {
      const useValue = { [hook]: () => new Promise((resolve) => setImmediate(() => resolve(events.push(event)))) };
      return moduleNamed(event, { providers: [{ provide: 'hooked', useValue }] });
    };
    const imports = ['end', 'other', 'end', 'other'].map(hooked);
    const app = closing(await Test.createTestingModule({ imports }).compile());
    moduleOf(app, imports[0]).distance = Infinity;
    moduleOf(app, imports[2]).distance = -Infinity;
    await app.close();
    expect(events).toEqual(['end', 'other', 'other', 'end']);
  },
);

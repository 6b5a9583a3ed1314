import { afterEach, beforeEach, describe, expect, it, jest } from '@jest/globals';
import { Module } from '@nestjs/common';
import { LazyModuleLoader, NestApplicationContext, NestContainer, NestFactory } from '@nestjs/core';
import { ModuleCompiler } from '@nestjs/core/injector/compiler.js';
import { Injector } from '@nestjs/core/injector/injector.js';
import { InstanceLinksHost } from '@nestjs/core/injector/instance-links-host.js';
import { InstanceLoader } from '@nestjs/core/injector/instance-loader.js';
import { Module as ModuleHost } from '@nestjs/core/injector/module.js';
import { RoutesMapper } from '@nestjs/core/middleware/routes-mapper.js';
import { DependenciesScanner } from '@nestjs/core/scanner.js';
import { Test } from '@nestjs/testing';
import { ConditionalModule, onProperty, Profile, Provides, when } from 'nestjs-conditional';

const types = {
  DependenciesScanner,
  InstanceLoader,
  NestContainer,
  ModuleCompiler,
  Injector,
  InstanceLinksHost,
  Module: ModuleHost,
  NestApplicationContext,
  RoutesMapper,
};
const prototypes = Object.values(types).map(({ prototype }) => prototype);
const stock = new Map(prototypes.map((prototype) => [prototype, Object.getOwnPropertyDescriptors(prototype)]));

// Each test installs the seam on a Nest of its own making, so the mark of an installed seam has to be removable.
beforeEach(() => {
  const { defineProperty } = Object;
  jest
    .spyOn(Object, 'defineProperty')
    .mockImplementation((target, key, descriptor) =>
      defineProperty(target, key, stock.has(target as never) ? { ...descriptor, configurable: true } : descriptor),
    );
});

afterEach(() => {
  jest.restoreAllMocks();
  for (const [prototype, descriptors] of stock) {
    for (const key of Object.getOwnPropertySymbols(prototype)) Reflect.deleteProperty(prototype, key);
    Object.defineProperties(prototype, descriptors as never);
  }
});

function memberOf(name): [prototype: object, method: string] {
  const [type, method] = name.split('.');
  return [types[type].prototype, method];
}

const remove = (name) => Reflect.deleteProperty(...memberOf(name));

/** The method is there, but Nest goes on calling its own, whatever is put in its place. */
function bypass(name) {
  const [prototype, method] = memberOf(name);
  const original = prototype[method];
  Object.defineProperty(prototype, method, { get: () => original, set() {} });
}

function moduleOf(metadata, ...decorators) {
  class Feature {}
  for (const decorate of [Module(metadata), ...decorators]) decorate(Feature);
  return Feature;
}

function application() {
  class Service {}
  class Candidate {}
  Profile('never')(Service);
  Provides('store')(Candidate);
  const consumer = {
    provide: 'consumer',
    useFactory: (store) => [store],
    inject: [{ token: 'store', optional: true }],
  };
  return moduleOf({ imports: [ConditionalModule.forRoot()], providers: [Service, Candidate, consumer] });
}

const start = (root) => NestFactory.createApplicationContext(root, { logger: false, abortOnError: false });
const refusal = /version of @nestjs\/core/;

it('boots this application while nothing has moved', async () => {
  expect((await start(application())).get('consumer')).toEqual([expect.anything()]);
});

describe('a method that is gone', () => {
  it.each([
    'DependenciesScanner.scanForModules',
    'DependenciesScanner.reflectMetadata',
    'DependenciesScanner.applyApplicationProviders',
    'InstanceLoader.createInstancesOfDependencies',
    'NestContainer.getModules',
    'NestContainer.getModuleCompiler',
    'NestContainer.getDynamicMetadataByToken',
    'NestContainer.replace',
    'ModuleCompiler.compile',
    'Injector.resolveParamToken',
    'Injector.resolveSingleParam',
    'Injector.loadMiddleware',
    'InstanceLinksHost.get',
    'Module.addProvider',
    'Module.replace',
    'DependenciesScanner.registerCoreModule',
    'DependenciesScanner.scanModulesForDependencies',
    'DependenciesScanner.reflectDynamicMetadata',
    'InstanceLoader.createPrototypes',
    'NestContainer.getInternalCoreModuleRef',
    'NestContainer.bindGlobalsToImports',
    'Injector.loadProvider',
    'Injector.instantiateClass',
    'NestContainer.addProvider',
    'NestContainer.addController',
    'RoutesMapper.mapRouteToRouteInfo',
  ])('refuses the boot, by name: %s', async (name) => {
    remove(name);
    await expect(async () => start(application())).rejects.toThrow(`it has no ${name}`);
  });

  it('refuses the declaration when no step of the boot is left to wrap', () => {
    ['DependenciesScanner.scan', 'InstanceLoader.createInstancesOfDependencies'].forEach(remove);
    expect(application).toThrow(/it has no DependenciesScanner.scan, InstanceLoader/);
  });

  it('does not stop an application that declares nothing', async () => {
    remove('Injector.loadMiddleware');
    application();
    await expect(start(moduleOf({}))).resolves.toBeDefined();
  });
});

describe('a method that is there, but through which Nest no longer goes', () => {
  describe.each([
    ['NestFactory', start],
    ['a testing module', (root) => Test.createTestingModule({ imports: [root] }).compile()],
  ])('refuses the boot of %s', (_how, boot) => {
    it.each([
      'DependenciesScanner.scan',
      'DependenciesScanner.reflectMetadata',
      'InstanceLoader.createInstancesOfDependencies',
      'NestContainer.getDynamicMetadataByToken',
      'ModuleCompiler.compile',
      'Injector.resolveSingleParam',
    ])('%s', async (name) => {
      bypass(name);
      await expect(boot(application())).rejects.toThrow(refusal);
    });
  });

  it('refuses the boot when only the providers are read past the plan', async () => {
    const scanner: any = DependenciesScanner.prototype;
    const { reflectProviders } = scanner;
    scanner.reflectProviders = function (type, token) {
      for (const provider of Reflect.getMetadata('providers', type) ?? []) this.insertProvider(provider, token);
      reflectProviders.call(this, type, token);
    };
    await expect(start(application())).rejects.toThrow(/did not fill Feature as planned/);
  });

  it('refuses a test whose overrides pass unseen', async () => {
    bypass('NestContainer.replace');
    const builder = Test.createTestingModule({ imports: [application()] });
    await expect(builder.overrideProvider('store').useValue('fake').compile()).rejects.toThrow(refusal);
  });

  it.each([
    ['is off', () => moduleOf({}, Profile('never'))],
    ['has a provider that is off', () => moduleOf({ providers: [when(onProperty('never'), class Service {})] })],
  ])('refuses a lazy module that %s, when it is scanned without a plan', async (_case, lazy) => {
    bypass('DependenciesScanner.scanForModules');
    const load = async () => (await start(application())).get(LazyModuleLoader).load(lazy);
    await expect(load()).rejects.toThrow(refusal);
  });
});

describe('an application with an off hook', () => {
  function withOffHook(calls) {
    class Cache {
      @Profile('never') onModuleInit() {
        calls.push('init');
      }
    }
    return moduleOf({ imports: [ConditionalModule.forRoot()], providers: [Cache] });
  }
  const context: any = NestApplicationContext.prototype;

  it('does not depend on the order in which Nest goes through a module', async () => {
    const calls = [];
    context.callInitHook = async function () {
      for (const module of this.getModulesToTriggerHooksOn()) {
        const lists = [module.injectables, module.providers, module.controllers, module.getNonAliasProviders()];
        for (const [, { instance }] of lists.flatMap((list) => [...list])) instance?.onModuleInit?.();
        if (module.name === 'Feature') calls.push('done');
      }
    };
    await start(withOffHook(calls));
    expect(calls).toEqual(['done']);
  });

  it('is refused if Nest takes its modules from elsewhere', async () => {
    context.callBootstrapHook = async () => undefined;
    await expect(start(withOffHook([]))).rejects.toThrow(/callBootstrapHook does not use getModulesToTriggerHooksOn/);
  });
});

import { describe, expect, it } from '@jest/globals';
import { Catch, Controller, forwardRef, Get, Global, Inject, Injectable, Optional, Param, Scope } from '@nestjs/common';
import { UseFilters, UseGuards, UseInterceptors, UsePipes } from '@nestjs/common';
import { ConfigModule, ConfigService, registerAs } from '@nestjs/config';
import { APP_FILTER, APP_GUARD, APP_INTERCEPTOR, APP_PIPE, ModulesContainer } from '@nestjs/core';
import { configCallOf, watchConfigCalls } from '../../../lib/nest/config-calls.js';
import * as config from '../../../lib/nest/config.js';
import { enhancersOf } from '../../../lib/nest/metadata/enhancers.js';
import {
  dependenciesOf,
  hasNestDecoratorOnMethodParameter,
  ownInjectionsOf,
  propertyType,
} from '../../../lib/nest/metadata/injections.js';
import * as metadata from '../../../lib/nest/metadata/metadata.js';
import { scopeOf } from '../../../lib/nest/metadata/providers.js';
import { isCoreToken, isGlobalEnhancerToken } from '../../../lib/nest/core/core-tokens.js';
import { classNamed, moduleNamed, start } from '../setup.js';

describe("what Nest's decorators write is read back", () => {
  it.each(metadata.MODULE_LISTS)('the %s of a module, and of its subclass', (list) => {
    const entries = [classNamed('Entry')];
    const type = moduleNamed('Feature', { [list]: entries });
    expect([metadata.moduleList(type, list), metadata.moduleList(class extends type {}, list)]).toEqual([
      entries,
      entries,
    ]);
    expect([metadata.isModule(type), metadata.isModule(entries[0])]).toEqual([true, false]);
  });

  it.each([
    ['@Global()', Global(), metadata.isGlobalModule],
    ['@Controller()', Controller(), metadata.isController],
    ['@Controller(), which cannot be imported', Controller(), metadata.isComponent],
    ['@Injectable(), which cannot be imported', Injectable(), metadata.isComponent],
    ['@Catch(), which cannot be imported', Catch(), metadata.isComponent],
  ])('%s', (_name, decorator, isMarked) => {
    expect([isMarked(classNamed('Marked', decorator)), isMarked(classNamed('Plain'))]).toEqual([true, false]);
  });

  it('a scope', () => {
    const useClass = classNamed('Scoped', Injectable({ scope: Scope.REQUEST }));
    const providers = [useClass, { provide: 'a', useClass }, { provide: 'a', useClass, scope: Scope.TRANSIENT }];
    expect(providers.map(scopeOf)).toEqual([Scope.REQUEST, Scope.REQUEST, Scope.TRANSIENT]);
  });

  class Typed {}
  @Injectable()
  class Consumer {
    @Inject() typed: Typed;
    @Optional() @Inject('extra') extra;
    constructor(_typed: Typed, @Optional() @Inject('named') _named, @Inject(forwardRef(() => 'later')) _later) {}
  }

  it('the dependencies of a class', () => {
    expect(dependenciesOf(Consumer)).toEqual([
      { token: Typed, optional: false, deferred: false },
      { token: 'named', optional: true, deferred: false },
      { token: 'later', optional: false, deferred: true },
      { token: Typed, optional: false, deferred: false, property: 'typed' },
      { token: 'extra', optional: true, deferred: false, property: 'extra' },
    ]);
    expect(propertyType(Consumer.prototype, 'typed')).toBe(Typed);
  });

  it('the injections that a subclass adds', () => {
    class Child extends Consumer {
      @Inject('own') own;
    }
    expect(ownInjectionsOf(Child)).toEqual([['own', 'own']]);
  });

  it.each([Inject('token'), Optional()])('a decorator on a parameter of a method (%#)', (decorate) => {
    const type = classNamed('Factory');
    expect(hasNestDecoratorOnMethodParameter(Consumer)).toBe(false);
    decorate(type.prototype, 'make', 0);
    expect(hasNestDecoratorOnMethodParameter(type)).toBe(true);
  });

  it('the enhancers of a class, its methods and their parameters', () => {
    const enhancers = ['Guard', 'Filter', 'Interceptor', 'Pipe', 'ParameterPipe'].map((name) => classNamed(name));
    @UseGuards(enhancers[0])
    @UseFilters(enhancers[1])
    class Routes {
      @Get() @UseInterceptors(enhancers[2]) @UsePipes(enhancers[3]) get(@Param('id', enhancers[4]) _id) {}
    }
    for (const type of [Routes, class extends Routes {}])
      expect(new Set(enhancersOf(type))).toEqual(new Set(enhancers));
  });
});

describe("Nest's own tokens are known", () => {
  it('for global enhancers', () => {
    const tokens = [APP_FILTER, APP_GUARD, APP_INTERCEPTOR, APP_PIPE];
    expect([...tokens, 'other'].filter(isGlobalEnhancerToken)).toEqual(tokens);
  });

  it('for all that a module can inject without an import', async () => {
    const Root = moduleNamed('Root', {});
    const [core, root] = (await start(Root)).get(ModulesContainer).values();
    const tokens = [...core.exports, ...root.providers.keys()];
    expect(tokens.filter((token) => !isCoreToken(token))).toEqual([Root]);
  });
});

describe('@nestjs/config', () => {
  it('provides a namespace under a token that holds its name', () => {
    expect([registerAs('cache.redis', () => ({})).KEY, 'cache'].map(config.namespaceOf)).toEqual([
      'cache.redis',
      undefined,
    ]);
  });

  it('keeps what the loaders gave apart from the validated variables', async () => {
    const load = [() => ({ port: 80 }), registerAs('cache', () => ({ ttl: 5 }))];
    const imports = [ConfigModule.forRoot({ ignoreEnvFile: true, load, validate: () => ({ VALIDATED: [] }) })];
    const service = (await start(moduleNamed('Root', { imports }))).get(ConfigService);
    expect(config.loadedTreeOf(service)).toEqual({ port: 80, cache: { ttl: 5 } });
  });

  it('has top-level keys that can be listed, the validated ones too', async () => {
    const imports = [
      ConfigModule.forRoot({
        ignoreEnvFile: true,
        load: [() => ({ cache: { ttl: 5 } })],
        validate: () => ({ HOSTS: [] }),
      }),
    ];
    const service = (await start(moduleNamed('Root', { imports }))).get(ConfigService);
    expect(config.canListKeys(service)).toBe(true);
    expect(Object.keys(config.loadedTreeOf(service))).toEqual(['cache']);
    expect(config.validatedValuesOf(service)).toEqual([{ HOSTS: [] }]);
    expect(config.isStockService(new (class extends ConfigService {})())).toBe(false);
  });

  it('tells a service that skips process.env, in the versions that have the option', async () => {
    const imports = [ConfigModule.forRoot({ ignoreEnvFile: true, skipProcessEnv: true } as object)];
    const service = (await start(moduleNamed('Root', { imports }))).get(ConfigService);
    expect(config.ignoresVariables(service)).toBe(service.get('PATH') === undefined);
  });

  it('has a forRoot() that can be repeated to get the validated values', async () => {
    watchConfigCalls();
    const definition = ConfigModule.forRoot({ ignoreEnvFile: true });
    const call = configCallOf([{ wrappers: [], definition }]);
    expect(await call.repeat({ ignoreEnvFile: true, validate: () => ({ HOSTS: [] }) })).toEqual({ HOSTS: [] });
    delete process.env.HOSTS;
  });

  it('has a ConfigModule whose second copy can be recognised', () => {
    const copy = Object.setPrototypeOf(classNamed('ConfigModule'), ConfigModule);
    const types = [ConfigModule, copy, classNamed('ConfigModule')];
    expect(types.map(config.isConfigModule)).toEqual([true, false, false]);
    expect(types.map(config.isForeignConfigModule)).toEqual([false, true, false]);
  });

  it('has the key "global" in what forRoot() gives, and not in what forFeature() gives', async () => {
    const modules = [await ConfigModule.forRoot({ ignoreEnvFile: true }), ConfigModule.forFeature(() => ({}))];
    expect(modules.map((module) => 'global' in module)).toEqual([true, false]);
  });
});

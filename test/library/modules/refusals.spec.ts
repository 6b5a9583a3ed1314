import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Injectable, Module, Param, Scope } from '@nestjs/common';
import { UseFilters, UseGuards, UseInterceptors, UsePipes } from '@nestjs/common';
import { APP_GUARD, LazyModuleLoader, NestFactory } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import request from 'supertest';
import { Conditional, ConditionalError, ConditionalModule, ConditionalOnProperty } from 'nestjs-conditional';
import { importWhen, onProperty, Provides, Value, when } from 'nestjs-conditional';
import { always, failureOf, never, probe } from '../conditions/holds.js';
import { appModule, boot, bootHttp, classNamed, closing, has, moduleNamed, start, testingModule } from '../setup.js';

const Off = classNamed('Off', Injectable(), ConditionalOnProperty('feature'));
const Plain = moduleNamed('Plain', {});
const missingRoot = /ConditionalModule\.forRoot\(\)/;

/** A controller with one route, and a decorator on the class, the method or its parameter. */
function controllerWith(decorator, place = 'class') {
  @Controller()
  class Routes {
    @Get(':id') get(@Param('id') _id) {}
  }
  if (place === 'class') decorator(Routes);
  else
    decorator(
      Routes.prototype,
      'get',
      place === 'method' ? Object.getOwnPropertyDescriptor(Routes.prototype, 'get') : 1,
    );
  return Routes;
}

function applying(...middleware) {
  @Module({ controllers: [controllerWith(() => undefined)] })
  class Audited {
    configure(consumer) {
      consumer.apply(...middleware).forRoutes(':id');
    }
  }
  return Audited;
}

const init = async (root) => closing(await NestFactory.create(root, { logger: false, abortOnError: false })).init();

describe('without forRoot()', () => {
  const declarations = [
    ['a conditional provider', { providers: [Off] }],
    ['a condition that holds', { providers: [classNamed('On', Conditional(always))] }],
    ['a class behind useClass', { providers: [{ provide: APP_GUARD, useClass: Off }] }],
    ['a conditional controller', { controllers: [classNamed('Routes', Controller(), Conditional(never))] }],
    ['a conditional guard', { controllers: [controllerWith(UseGuards(Off))] }],
    [
      'a conditional guard instance',
      { controllers: [controllerWith(UseGuards(Object.assign(new Off(), { canActivate: always })))] },
    ],
    ['a conditional module', { imports: [moduleNamed('Feature', {}, Conditional(never))] }],
    ['when() among the providers', { providers: [probe(never)] }],
    ['when() among the controllers', { controllers: [when(never, classNamed('Routes', Controller()))] }],
    ['when() among the imports', { imports: [when(never, Plain)] }],
    ['importWhen()', { imports: [importWhen(never, () => Plain)] }],
    ['forFeature()', { imports: [ConditionalModule.forFeature({})] }],
    ['registerWhen() with a condition', { imports: [ConditionalModule.registerWhen(Plain, onProperty('feature'))] }],
    ['a candidate', { providers: [classNamed('Candidate', Provides('token'))] }],
  ] as const;

  it.each(declarations)('%s refuses the boot', async (_what, metadata) => {
    const error = await failureOf(start(moduleNamed('Root', metadata)));
    expect(error).toBeInstanceOf(ConditionalError);
    expect(error.message).toMatch(missingRoot);
  });

  it.each(declarations)('%s refuses a lazy load', async (_what, metadata) => {
    const loader = (await start(moduleNamed('Root', {}))).get(LazyModuleLoader);
    await expect(loader.load(() => moduleNamed('Lazy', metadata))).rejects.toThrow(missingRoot);
  });

  it('the error names the class and its module', async () => {
    await expect(start(moduleNamed('Root', { providers: [Off] }))).rejects.toThrow(/^Off \(in Root\)/);
  });

  it('conditional middleware is refused', async () => {
    await expect(init(applying(Off))).rejects.toThrow(missingRoot);
  });

  it('a forRoot() behind a condition does not count', async () => {
    const Root = moduleNamed('Root', { imports: [when(always, ConditionalModule.forRoot())], providers: [Off] });
    await expect(start(Root)).rejects.toThrow(/not behind a condition/);
  });

  it('registerWhen() does not stand in for it', async () => {
    const imports = [ConditionalModule.registerWhen(moduleNamed('Feature', { providers: [Off] }), 'FEATURE')];
    await expect(start(moduleNamed('Root', { imports }))).rejects.toThrow(missingRoot);
  });
});

describe('a generated unit test, which has no forRoot()', () => {
  const compile = async (metadata) => closing(await Test.createTestingModule(metadata).compile());

  it('gets the providers and controllers that it lists, whatever their conditions', async () => {
    const Routes = classNamed('Routes', Controller(), Conditional(never));
    const app = await compile({ providers: [Off], controllers: [Routes] });
    expect([app.get(Off), app.get(Routes)]).toEqual([expect.any(Off), expect.any(Routes)]);
  });

  it('can mock such a class', async () => {
    expect((await compile({ providers: [{ provide: Off, useValue: 'mock' }] })).get(Off)).toBe('mock');
    const builder = Test.createTestingModule({ providers: [Off] });
    expect(closing(await builder.overrideProvider(Off).useValue('mock').compile()).get(Off)).toBe('mock');
  });

  class Reader {
    @Value('port') port: number;
  }

  it.each([
    ['a class in an imported module', { imports: [moduleNamed('Feature', { providers: [Off] })] }],
    ['a conditional module', { imports: [moduleNamed('Feature', {}, Conditional(never))] }],
    ['when()', { providers: [probe(always)] }],
    [
      '@Provides in an imported module',
      { imports: [moduleNamed('Feature', { providers: [classNamed('Candidate', Provides('token'))] })] },
    ],
    ['@Value in an imported module', { imports: [moduleNamed('Feature', { providers: [Reader] })] }],
  ])('is refused for %s', async (_what, metadata) => {
    await expect(compile(metadata)).rejects.toThrow(missingRoot);
  });

  it('has the conditions honoured once it imports forRoot()', async () => {
    expect(has(await compile({ imports: [ConditionalModule.forRoot()], providers: [Off] }), Off)).toBe(false);
  });
});

describe('a condition where it has no effect is refused', () => {
  it.each([
    ['a provider', (type) => ({ providers: [type] })],
    ['a module', (type) => ({ imports: [{ module: type }] })],
    ['a guard', (type) => ({ controllers: [controllerWith(UseGuards(type))] })],
  ])('on a method of %s', async (_role, listing) => {
    class Jobs {
      @Conditional(never) run() {}
    }
    await expect(boot(listing(Jobs))).rejects.toThrow(/Jobs\.run have no effect/);
  });

  it.each([
    ['exports', () => ({ imports: [moduleNamed('Feature', { imports: [Plain], exports: [when(never, Plain)] })] })],
    ['useClass', () => ({ providers: [{ provide: 'token', useClass: when(never, classNamed('Service')) }] })],
    ['@UseGuards', () => ({ controllers: [controllerWith(UseGuards(when(never, classNamed('Guard'))))] })],
    ['consumer.apply', () => ({ imports: [applying(when(never, classNamed('Audit')))] })],
  ])('as a when() in %s', async (_place, listing) => {
    await expect(init(appModule(listing()))).rejects.toThrow(/when\(.*has no effect here/);
  });
});

it.each([
  ['applied plainly', (applied) => applied],
  ['with excluded routes', (applied) => applied.exclude('health')],
])('middleware that is off is refused though its parent has the same name, %s', async (_how, narrow) => {
  const vendor = {
    Auth: class {
      use() {}
    },
  };
  @Conditional(never)
  class Auth extends vendor.Auth {}
  @Module({})
  class Secured {
    configure(consumer) {
      narrow(consumer.apply(Auth)).forRoutes('products');
    }
  }
  await expect(init(appModule({ imports: [Secured] }))).rejects.toThrow(/middleware Auth, but that is off/);
});

describe('an enhancer that is off', () => {
  const reason = /Routes \(in AppModule\) uses Off, but that is off:\n.*"feature" is not set/;

  it.each([
    ['@UseGuards', 'class', UseGuards(Off)],
    ['@UseGuards', 'method', UseGuards(Off)],
    ['@UseInterceptors', 'class', UseInterceptors(Off)],
    ['@UseInterceptors', 'method', UseInterceptors(Off)],
    ['@UsePipes', 'method', UsePipes(Off)],
    ['@UseFilters', 'class', UseFilters(Off)],
    ['@Param', 'parameter', Param('id', Off)],
    ['an instance in @UseGuards', 'class', UseGuards(Object.assign(new Off(), { canActivate: always }))],
  ])('refuses the boot when named by %s on a %s', async (_name, place, decorator) => {
    const controllers = [controllerWith(decorator, place)];
    await expect(boot({ controllers })).rejects.toThrow(reason);
    await expect(boot({ controllers, config: { feature: true } })).resolves.toBeDefined();
  });

  const Guard = classNamed('Guard');
  it.each([
    ['exclude', { options: { exclude: [Guard] } }],
    ['a when() around its listing', { providers: [when(never, Guard)] }],
  ])('refuses the boot when it is off by %s', async (_how, description) => {
    await expect(boot({ ...description, controllers: [controllerWith(UseGuards(Guard))] })).rejects.toThrow(
      /uses Guard, but that is off/,
    );
  });

  it('refuses the boot when a provider names it, as gateways and resolvers do', async () => {
    await expect(boot({ providers: [classNamed('Gateway', UseGuards(Off))] })).rejects.toThrow(/Gateway.* uses Off/);
  });

  it('may be named by a controller that is off too', async () => {
    const Routes = controllerWith(UseGuards(Off));
    expect(has(await boot({ controllers: [when(never, Routes)] }), Off)).toBe(false);
  });

  it('is refused in a lazy module', async () => {
    const Lazy = moduleNamed('Lazy', { providers: [classNamed('Gateway', UseGuards(Off))] });
    await expect((await boot()).get(LazyModuleLoader).load(() => Lazy)).rejects.toThrow(/uses Off/);
  });

  it('is replaced by overrideGuard while it is on', async () => {
    const builder = testingModule({ controllers: [controllerWith(UseGuards(Off))], config: { feature: true } });
    const module = await builder.overrideGuard(Off).useValue({ canActivate: never }).compile();
    const app = await closing(module.createNestApplication()).init();
    await request(app.getHttpServer()).get('/1').expect(403);
  });
});

describe('middleware', () => {
  class Teapot {
    use(_request, response) {
      response.sendStatus(418);
    }
  }
  @ConditionalOnProperty('feature')
  class Audit extends Teapot {}
  @Injectable({ scope: Scope.REQUEST })
  class ScopedAudit extends Audit {}

  it.each([Audit, ScopedAudit])('%p runs while on, and refuses the start while off', async (type) => {
    const imports = [applying(type)];
    await request((await bootHttp({ imports, config: { feature: true } })).getHttpServer())
      .get('/1')
      .expect(418);
    await expect(bootHttp({ imports })).rejects.toThrow(/applies the middleware \w*Audit, but that is off/);
  });

  it.each([
    ['exclude', { options: { exclude: [Teapot] } }],
    ['a when() around its listing', { providers: [when(never, Teapot)] }],
  ])('refuses the start when it is off by %s', async (_how, description) => {
    await expect(bootHttp({ ...description, imports: [applying(Teapot)] })).rejects.toThrow(/Teapot, but that is off/);
  });

  it('is not applied by a module that is off', async () => {
    const app = await bootHttp({
      imports: [when(never, applying(Audit))],
      controllers: [controllerWith(() => undefined)],
    });
    await request(app.getHttpServer()).get('/1').expect(200);
  });

  it('runs as a plain function', async () => {
    const app = await bootHttp({ imports: [applying((_request, response) => response.sendStatus(418))] });
    await request(app.getHttpServer()).get('/1').expect(418);
  });
});

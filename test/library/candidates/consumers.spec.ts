import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Inject, Injectable, Module, Scope, UseGuards, UseInterceptors } from '@nestjs/common';
import { APP_GUARD, ModuleRef } from '@nestjs/core';
import { allCandidates, InjectAll, Provides, qualified, Qualifier } from 'nestjs-conditional';
import request from 'supertest';
import { boot, bootHttp, moduleNamed } from '../setup.js';
import { consumer, injections, nameOf, namesOf, store, Store } from './fixtures.js';

const stores = [store('Disk', { qualifier: 'disk' }), store('Memory', { primary: true })];

describe('candidates reach', () => {
  @Injectable()
  class Asking {
    @InjectAll(Store) readonly all: Store[];
    constructor(
      readonly bare: Store,
      @Qualifier('disk') readonly disk: Store,
    ) {}
    answer(response) {
      response.setHeader('stores', namesOf([this.bare, this.disk, ...this.all]).join());
    }
  }
  class Guard extends Asking {
    canActivate(context) {
      this.answer(context.switchToHttp().getResponse());
      return true;
    }
  }
  class Interceptor extends Asking {
    intercept(context, next) {
      this.answer(context.switchToHttp().getResponse());
      return next.handle();
    }
  }
  class Middleware extends Asking {
    use(_, response, next) {
      this.answer(response);
      next();
    }
  }
  function controller(...decorators) {
    @Controller()
    class HomeController {
      @Get() home() {}
    }
    for (const decorate of decorators) decorate(HomeController);
    return HomeController;
  }
  @Module({})
  class WithMiddleware {
    configure(middleware) {
      middleware.apply(Middleware).forRoutes('/');
    }
  }

  it.each([
    ['a guard', { controllers: [controller(UseGuards(Guard))] }],
    ['an interceptor', { controllers: [controller(UseInterceptors(Interceptor))] }],
    ['a global guard', { controllers: [controller()], providers: [{ provide: APP_GUARD, useClass: Guard }] }],
    ['middleware', { controllers: [controller()], imports: [WithMiddleware] }],
  ])('%s', async (_, lists) => {
    const app = await bootHttp({ ...lists, options: { providers: stores } });
    expect((await request(app.getHttpServer()).get('/')).headers.stores).toBe('Memory,Disk,Disk,Memory');
  });

  it('the constructor of a module', async () => {
    const Feature = consumer(Qualifier('disk', Store));
    class FeatureModule extends Feature {}
    const app = await boot({ imports: [{ module: FeatureModule, providers: stores }] });
    expect(nameOf(app.get(FeatureModule).got)).toBe('Disk');
  });
});

describe('ModuleRef', () => {
  async function refOf(lists, application = {}) {
    const Holder = consumer(Inject(ModuleRef));
    const Feature = moduleNamed('Feature', { ...lists, providers: [Holder, ...(lists.providers ?? [])] });
    return (await boot({ ...application, imports: [Feature] })).get(Holder).got;
  }

  it('gets the winner, a qualified candidate and the list of its own module', async () => {
    const ref = await refOf({ providers: stores }, { providers: [store('Root')] });
    expect(namesOf([ref.get(Store), ref.get(qualified(Store, 'disk'))])).toEqual(['Memory', 'Disk']);
    expect(namesOf(ref.get(allCandidates(Store)))).toEqual(['Disk', 'Memory']);
  });

  it('looks beyond its module only when it is not strict, as in Nest', async () => {
    const ref = await refOf({}, { providers: stores });
    expect(() => ref.get(Store)).toThrow('could not find Store');
    expect(nameOf(ref.get(Store, { strict: false }))).toBe('Memory');
  });

  it('resolves a transient winner anew each time', async () => {
    const Transient = store('Transient', { primary: true }, Injectable({ scope: Scope.TRANSIENT }));
    const ref = await refOf({ providers: [Transient, store('Other')] });
    expect(await ref.resolve(Store)).toBeInstanceOf(Transient);
    expect(await ref.resolve(Store)).not.toBe(await ref.resolve(Store));
  });

  it('resolves singletons to the instances that exist', async () => {
    const ref = await refOf({ providers: stores });
    expect(await ref.resolve(Store)).toBe(ref.get(Store));
    expect(namesOf(await ref.resolve(allCandidates(Store)))).toEqual(['Disk', 'Memory']);
  });

  describe.each(injections)('creates an unlisted class that asks in %s', (_, consumer) => {
    it.each([
      ['the winner', Inject(Store), ['Memory']],
      ['a qualified candidate', Qualifier('disk', Store), ['Disk']],
      ['the list', InjectAll(Store), ['Disk', 'Memory']],
    ])('for %s', async (_, inject, names) => {
      const ref = await refOf({ providers: stores });
      expect(namesOf([(await ref.create(consumer(inject))).got].flat())).toEqual(names);
    });

    it('and is refused when there is no winner', async () => {
      const ref = await refOf({ providers: [store('A'), store('B')] });
      await expect(ref.create(consumer())).rejects.toThrow('ambiguous');
    });
  });

  it('creates another instance of a wrapper around the same inner candidate', async () => {
    const Wrapper = consumer(Inject(Store), Provides(Store, { primary: true }));
    const ref = await refOf({ providers: [Wrapper, store('Inner')] });
    expect(nameOf((await ref.create(Wrapper)).got)).toBe('Inner');
  });
});

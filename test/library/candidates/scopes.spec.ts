import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Inject, Injectable, Scope } from '@nestjs/common';
import { ContextIdFactory, INQUIRER, LazyModuleLoader, ModuleRef, REQUEST } from '@nestjs/core';
import { allCandidates, candidate, InjectAll, Provides, qualified, Qualifier, Value } from 'nestjs-conditional';
import request from 'supertest';
import { boot, bootHttp, classNamed, moduleNamed } from '../setup.js';
import { consumer, injections, nameOf, namesOf, store, Store } from './fixtures.js';

const scoped = (name, scope, options = {}) => store(name, options, Injectable({ scope }));

describe.each(injections)('a consumer through %s', (_, consumer) => {
  it('stays a singleton when only a loser is request-scoped', async () => {
    const Consumer = consumer();
    const app = await boot({ providers: [Consumer, scoped('Loser', Scope.REQUEST, { fallback: true }), store('A')] });
    expect(nameOf(app.get(Consumer).got)).toBe('A');
  });

  it.each([
    ['the winner', Inject(Store)],
    ['a qualified candidate', Qualifier('a', Store)],
    ['a candidate in its list', InjectAll(Store)],
  ])('becomes request-scoped with %s', async (_, inject) => {
    const Consumer = consumer(inject);
    const PerRequest = scoped('PerRequest', Scope.REQUEST, { qualifier: 'a', primary: true });
    const app = await boot({ providers: [Consumer, PerRequest, store('Other')] });
    const resolved = async () => [(await app.resolve(Consumer)).got].flat()[0];
    expect(await resolved()).toBeInstanceOf(PerRequest);
    expect(await resolved()).not.toBe(await resolved());
  });

  it.each([
    ['the bare token', Inject(Store)],
    ['a qualifier', Qualifier('a', Store)],
    ['a list', InjectAll(Store)],
  ])('gets a transient candidate of its own by %s', async (_, inject) => {
    const consumers = [consumer(inject), consumer(inject)];
    const Transient = scoped('Transient', Scope.TRANSIENT, { qualifier: 'a' });
    const app = await boot({ providers: [...consumers, Transient] });
    const [first, second] = consumers.flatMap((each) => app.get(each).got);
    expect(namesOf([first, second])).toEqual(['Transient', 'Transient']);
    expect(first).not.toBe(second);
  });
});

describe('a request-scoped candidate', () => {
  it('is one instance under all its names in a request, and another in the next', async () => {
    @Injectable({ scope: Scope.REQUEST })
    @Provides(Store, { qualifier: 'tenant', primary: true, order: 1 })
    class TenantStore {
      constructor(@Inject(REQUEST) readonly request) {}
    }
    @Controller()
    class TenantController {
      @Qualifier('tenant') readonly named: Store;
      constructor(
        readonly own: TenantStore,
        readonly bare: Store,
        @InjectAll(Store) readonly all: Store[],
      ) {}
      @Get(':tenant') get() {
        return [this.own.request.params.tenant, new Set([this.own, this.bare, this.named, this.all[0]]).size];
      }
    }
    const app = await bootHttp({ controllers: [TenantController], providers: [TenantStore, store('Other')] });
    for (const tenant of ['a', 'b'])
      expect((await request(app.getHttpServer()).get(`/${tenant}`)).body).toEqual([tenant, 1]);
  });

  it.each([
    ['a class', scoped('PerRequest', Scope.REQUEST, { qualifier: 'a', primary: true })],
    [
      'a factory',
      candidate({ provide: Store, useFactory: () => ({}), scope: Scope.REQUEST }, { qualifier: 'a', primary: true }),
    ],
  ])('that is %s is resolved once for a context, by any name', async (_, provider) => {
    const app = await boot({ providers: [provider, store('Other')] });
    const context = ContextIdFactory.create();
    const bare = await app.resolve(Store, context);
    expect(await app.resolve(qualified(Store, 'a'), context)).toBe(bare);
    expect((await app.resolve(allCandidates(Store), context))[0]).toBe(bare);
    expect(await app.resolve(Store)).not.toBe(bare);
  });

  it('gets its list and its values in a lazy module, and when ModuleRef creates it', async () => {
    @Injectable({ scope: Scope.REQUEST })
    class Handler {
      @Value('retries', { default: 0 }) readonly retries: number;
      constructor(@InjectAll(Store) readonly all: Store[]) {}
    }
    const app = await boot({ options: { providers: [store('Disk')] } });
    const created = await app.get(ModuleRef).create(Handler, ContextIdFactory.create());
    const lazy = await app.get(LazyModuleLoader).load(() => moduleNamed('Lazy', { providers: [Handler] }));
    for (const { retries, all } of [created, await lazy.resolve(Handler)])
      expect([retries, namesOf(all)]).toEqual([0, ['Disk']]);
  });

  it('is refused by get(), as in Nest', async () => {
    const app = await boot({ providers: [scoped('PerRequest', Scope.REQUEST, { qualifier: 'a' })] });
    for (const token of [Store, qualified(Store, 'a'), allCandidates(Store)])
      expect(() => app.get(token)).toThrow('scoped');
  });

  it('keeps its scope behind candidate() and useExisting', async () => {
    const PerRequest = classNamed('PerRequest', Injectable({ scope: Scope.REQUEST }));
    const app = await boot({ providers: [PerRequest, candidate({ provide: Store, useExisting: PerRequest })] });
    const context = ContextIdFactory.create();
    expect(await app.resolve(Store, context)).toBe(await app.resolve(PerRequest, context));
    expect(app.get(ModuleRef).introspect(Store).scope).toBe(Scope.REQUEST);
  });

  it('is shared by the requests of a tenant when it is durable', async () => {
    const Durable = store('Durable', { primary: true }, Injectable({ scope: Scope.REQUEST, durable: true }));
    const consumers = [consumer(), consumer(InjectAll(Store))];
    const app = await boot({ providers: [...consumers, Durable, store('Other')] });
    const tenant = ContextIdFactory.create();
    const inRequest = (Consumer) => {
      const own = ContextIdFactory.create();
      return app.resolve(Consumer, { ...own, getParent: ({ isTreeDurable }) => (isTreeDurable ? tenant : own) });
    };
    for (const Consumer of consumers) expect(await inRequest(Consumer)).toBe(await inRequest(Consumer));
  });
});

describe('a transient candidate', () => {
  const Transient = consumer(Inject(INQUIRER), Provides(Store), Injectable({ scope: Scope.TRANSIENT }));

  it('is told who injects it', async () => {
    const Consumer = consumer();
    const app = await boot({ providers: [Consumer, Transient] });
    expect(app.get(Consumer).got.got).toBeInstanceOf(Consumer);
  });

  it('is new in the list of each instance of a transient consumer', async () => {
    const Lister = consumer(InjectAll(Store), Injectable({ scope: Scope.TRANSIENT }));
    const owners = [consumer(Inject(Lister)), consumer(Inject(Lister))];
    const app = await boot({ providers: [...owners, Lister, scoped('Transient', Scope.TRANSIENT)] });
    const [first, second] = owners.map((owner) => app.get(owner).got.got);
    expect(namesOf([...first, ...second])).toEqual(['Transient', 'Transient']);
    expect(first[0]).not.toBe(second[0]);
  });

  it('is built with its dependencies for a list', async () => {
    const Consumer = consumer(InjectAll(Store));
    const Sized = consumer(Inject('size'), Provides(Store), Injectable({ scope: Scope.TRANSIENT }));
    const app = await boot({ providers: [Consumer, Sized, { provide: 'size', useValue: 5 }] });
    expect(app.get(Consumer).got[0].got).toBe(5);
    expect((await app.resolve<any>(allCandidates(Store)))[0].got).toBe(5);
  });
});

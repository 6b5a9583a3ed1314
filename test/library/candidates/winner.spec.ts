import { describe, expect, it } from '@jest/globals';
import { Inject, Injectable, Optional } from '@nestjs/common';
import fc from 'fast-check';
import {
  candidate,
  ConditionalError,
  ConditionalOnProperty,
  Fallback,
  Primary,
  Provides,
  qualified,
  Qualifier,
} from 'nestjs-conditional';
import { boot, classNamed, has } from '../setup.js';
import { consumer, injections, nameOf, store, Store } from './fixtures.js';

const primary = { primary: true };
const fallback = { fallback: true };
const storesOf = (options) => Object.entries(options).map(([name, each]) => store(name, each));

describe.each(injections)('the bare token in %s', (_, consumer) => {
  it.each([
    ['the only candidate', { Winner: {} }],
    ['the only candidate, though it is a fallback', { Winner: fallback }],
    ['the only candidate, though it has a qualifier', { Winner: { qualifier: 'a' } }],
    ['the primary', { A: {}, Winner: primary, B: fallback }],
    ['the one that is not a fallback', { A: fallback, Winner: {}, B: fallback }],
    ['a primary that is also a fallback', { A: {}, Winner: { ...primary, ...fallback } }],
  ])('gives %s', async (_, options) => {
    const Consumer = consumer();
    const app = await boot({ providers: [Consumer, ...storesOf(options)] });
    expect(nameOf(app.get(Consumer).got)).toBe('Winner');
    expect(app.get(Store)).toBe(app.get(Consumer).got);
  });

  it.each([
    ['two ordinary candidates', { Disk: {}, Memory: {} }],
    ['two primaries', { Disk: primary, Memory: primary, Other: {} }],
    ['two fallbacks', { Disk: fallback, Memory: fallback }],
    ['two that differ only in order', { Disk: { order: 1 }, Memory: { order: 2 } }],
  ])('fails at startup between %s, and lists them', async (_, options) => {
    const booting = boot({ providers: [consumer(), ...storesOf(options)] });
    await expect(booting).rejects.toThrow(ConditionalError);
    await expect(booting).rejects.toThrow(/Consumer \(in AppModule\) needs one Store[^]*Disk[^]*Memory[^]*@Primary/);
  });

  it('is not excused from a tie by @Optional', async () => {
    const optional = (...target: [any, any, any]) => [Optional(), Inject(Store)].forEach((each) => each(...target));
    await expect(boot({ providers: [consumer(optional), store('A'), store('B')] })).rejects.toThrow('ambiguous');
  });

  it('is undefined under @Optional when every candidate is off', async () => {
    const optional = (...target: [any, any, any]) => [Optional(), Inject(Store)].forEach((each) => each(...target));
    const Consumer = consumer(optional);
    const app = await boot({ providers: [Consumer, store('Off', {}, ConditionalOnProperty('on'))] });
    expect(app.get(Consumer).got).toBeUndefined();
  });
});

describe('the winner', () => {
  it.each([
    ['a string', 'STORE'],
    ['a symbol', Symbol('store')],
  ])('is chosen for %s as for a class', async (_, token) => {
    const Consumer = consumer(Inject(token));
    const providers = [classNamed('Winner', Provides(token), Primary()), classNamed('Other', Provides(token))];
    expect(nameOf((await boot({ providers: [Consumer, ...providers] })).get(Consumer).got)).toBe('Winner');
  });

  it('is injected by its declared type, and stays injectable as itself', async () => {
    @Provides(Store)
    class DiskStore {}
    @Injectable()
    class Service {
      constructor(
        readonly store: Store,
        readonly disk: DiskStore,
      ) {}
    }
    const service = (await boot({ providers: [Service, DiskStore] })).get(Service);
    expect(service.store).toBeInstanceOf(DiskStore);
    expect(service.store).toBe(service.disk);
  });

  it('is ranked by decorators in any order', async () => {
    const providers = [
      classNamed('Last', Fallback(), Provides(Store)),
      classNamed('Winner', Primary(), Provides(Store), Qualifier('a')),
      classNamed('Other', Provides(Store)),
    ];
    expect(nameOf((await boot({ providers })).get(Store))).toBe('Winner');
  });

  it.each([
    [true, 'Preferred'],
    [false, 'Regular'],
  ])('is chosen among those that are on (preferred: %s)', async (preferred, name) => {
    const providers = [store('Regular'), store('Preferred', primary, ConditionalOnProperty('preferred'))];
    expect(nameOf((await boot({ config: { preferred }, providers })).get(Store))).toBe(name);
  });

  it('is not needed while nothing injects the bare token', async () => {
    const Disk = store('Disk');
    const app = await boot({ providers: [Disk, store('Memory')] });
    expect(app.get(Disk)).toBeInstanceOf(Disk);
    expect(() => app.get(Store)).toThrow(/Disk[^]*Memory/);
  });

  it('does not exist when every candidate is off, and the consumer is told why', async () => {
    const Off = store('DiskStore', {}, ConditionalOnProperty('disk.path'));
    expect(has(await boot({ providers: [Off] }), Store)).toBe(false);
    await expect(boot({ providers: [Off, consumer()] })).rejects.toThrow(/needs Store[^]*DiskStore.*disk\.path/);
  });

  it('may be a concrete class that is itself the token', async () => {
    const Base = classNamed('Base', Injectable());
    const Consumer = consumer(Inject(Base));
    const app = await boot({ providers: [Consumer, classNamed('Better', Provides(Base), Primary()), Base] });
    expect(nameOf(app.get(Consumer).got)).toBe('Better');
  });

  it('may be a @Fallback class that is its own token, where nothing replaces it', async () => {
    const Clock = classNamed('Clock', Injectable(), Fallback());
    const Consumer = consumer(Inject(Clock));
    expect((await boot({ providers: [Consumer, Clock] })).get(Consumer).got).toBeInstanceOf(Clock);
  });

  it('is chosen for each token of a class on its own', async () => {
    const Both = classNamed('Both', Provides('reader', primary), Provides('writer', fallback));
    const others = [classNamed('Reader', Provides('reader')), classNamed('Writer', Provides('writer'))];
    const app = await boot({ providers: [Both, ...others] });
    expect([app.get('reader'), app.get('writer')].map(nameOf)).toEqual(['Both', 'Writer']);
  });

  it('does not tie with itself when it is listed twice', async () => {
    const Disk = store('Disk');
    expect((await boot({ providers: [Disk, Disk, consumer()] })).get(Store)).toBeInstanceOf(Disk);
  });

  it('does not tie with a useExisting alias of itself', async () => {
    const Disk = store('Disk');
    const app = await boot({ providers: [Disk, { provide: Store, useExisting: Disk }, consumer()] });
    expect(app.get(Store)).toBe(app.get(Disk));
  });

  it('is the same for every listing order', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.record({ primary: fc.boolean(), fallback: fc.boolean() }), { minLength: 1, maxLength: 4 }),
        async (marks) => {
          const all = marks.map((options, value) => ({ ...options, value }));
          const ranks = [all, all.filter((each) => each.primary)];
          if (ranks[1].length === 0) ranks.push(all.filter((each) => !each.fallback));
          const expected = ranks.find(({ length }) => length === 1)?.[0].value ?? 'tie';
          const providers = marks.map((options, useValue) => candidate({ provide: Store, useValue }, options));
          for (const listed of [providers, providers.toReversed()]) {
            const Consumer = consumer();
            const outcome = await boot({ providers: [Consumer, ...listed] }).then(
              (app) => app.get(Consumer).got,
              ({ message }) => (message.includes('ambiguous') ? 'tie' : message),
            );
            expect(outcome).toBe(expected);
          }
        },
      ),
      { seed: 2, numRuns: 20 },
    ));
});

describe('candidate()', () => {
  const Disk = classNamed('Disk', Injectable());

  it.each([
    ['useClass', { useClass: Disk }],
    ['useValue', { useValue: new Disk() }],
    ['useFactory', { useFactory: () => new Disk() }],
    ['an async useFactory', { useFactory: async (disk) => disk, inject: [Disk] }],
    ['useExisting', { useExisting: Disk }],
  ])('ranks and names a provider with %s', async (_, use) => {
    const Consumer = consumer();
    const chosen = candidate({ provide: Store, ...use }, { qualifier: 'disk', primary: true });
    const app = await boot({ providers: [Consumer, Disk, chosen, store('Other')] });
    expect(app.get(Consumer).got).toBeInstanceOf(Disk);
    expect(app.get(qualified(Store, 'disk'))).toBe(app.get(Consumer).got);
  });

  it.each([[0], [false], [''], [null]])('keeps the value %p', async (useValue) => {
    const Consumer = consumer();
    const app = await boot({ providers: [Consumer, candidate({ provide: Store, useValue }, primary), store('B')] });
    expect(app.get(Consumer).got).toBe(useValue);
  });

  it('leaves the provider object as it was, so that it can be listed under two names', async () => {
    const provider = Object.freeze({ provide: Store, useClass: Disk });
    const app = await boot({ providers: ['a', 'b'].map((qualifier) => candidate(provider, { qualifier })) });
    expect(app.get(qualified(Store, 'a'))).not.toBe(app.get(qualified(Store, 'b')));
  });

  it('honours the conditions of the class behind useClass', async () => {
    const useClass = classNamed('Off', ConditionalOnProperty('on'));
    const app = await boot({ providers: [candidate({ provide: Store, useClass }, primary), store('Regular')] });
    expect(nameOf(app.get(Store))).toBe('Regular');
  });
});

describe('a subclass', () => {
  it("is a candidate for its parent's token, without its parent's rank or name", async () => {
    const Parent = store('Parent', { qualifier: 'parent' }, Primary());
    class Child extends Parent {}
    expect((await boot({ providers: [Child] })).get(Store)).toBeInstanceOf(Child);
    const app = await boot({ providers: [Child, Parent] });
    expect([app.get(Store), app.get(qualified(Store, 'parent'))].map(nameOf)).toEqual(['Parent', 'Parent']);
  });

  it('may take a rank of its own', async () => {
    const Parent = store('Parent');
    @Primary()
    class Child extends Parent {}
    expect(nameOf((await boot({ providers: [Child, Parent] })).get(Store))).toBe('Child');
  });
});

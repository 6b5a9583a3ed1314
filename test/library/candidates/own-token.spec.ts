import { describe, expect, it } from '@jest/globals';
import { forwardRef, Inject, Injectable, Optional, Scope } from '@nestjs/common';
import { candidate, Configuration, InjectAll, Primary, Provides, qualified, Qualifier } from 'nestjs-conditional';
import { boot, moduleNamed } from '../setup.js';
import { consumer, injections, nameOf, namesOf, store, Store } from './fixtures.js';

const primary = Provides(Store, { primary: true });

describe.each(injections)('a candidate that asks for its own token in %s', (_, wrapper) => {
  it('gets the best of the others', async () => {
    const Wrapper = wrapper(Inject(Store), primary);
    const app = await boot({ providers: [Wrapper, store('Last', { fallback: true }), store('Regular')] });
    expect(app.get(Store)).toBeInstanceOf(Wrapper);
    expect(nameOf(app.get(Wrapper).got)).toBe('Regular');
  });

  it('is not in its own list, though it is in the list of others', async () => {
    const [Composite, Other] = [wrapper(InjectAll(Store), primary), consumer(InjectAll(Store))];
    const app = await boot({ providers: [Other, store('A'), Composite, store('B')] });
    expect(namesOf(app.get(Composite).got)).toEqual(['A', 'B']);
    expect(app.get(Other).got).toContain(app.get(Composite));
  });

  it.each([
    ['request', Scope.REQUEST],
    ['transient', Scope.TRANSIENT],
  ])('gets another in %s scope too', async (_, scope) => {
    const Wrapper = wrapper(Inject(Store), primary, Injectable({ scope }));
    const app = await boot({ providers: [Wrapper, store('Regular')] });
    expect(nameOf((await app.resolve(Store)).got)).toBe('Regular');
  });

  it('fails when there is no other', async () => {
    await expect(boot({ providers: [wrapper(Inject(Store), primary)] })).rejects.toThrow('nothing else provides it');
  });

  it('fails when the others tie', async () => {
    await expect(boot({ providers: [wrapper(Inject(Store), primary), store('A'), store('B')] })).rejects.toThrow(
      /ambiguous[^]*A \(in[^]*B \(in/,
    );
  });
});

describe('a wrapper', () => {
  it('may be a factory', async () => {
    const wrapper = candidate({ provide: Store, useFactory: (got) => ({ got }), inject: [Store] }, { primary: true });
    expect(nameOf((await boot({ providers: [wrapper, store('Regular')] })).get<any>(Store).got)).toBe('Regular');
  });

  it('may be a @Provides method', async () => {
    @Configuration()
    class StoreConfig {
      @Provides(Store) @Primary() cached(inner: Store) {
        return `cached ${inner as string}`;
      }
      @Provides(Store) disk() {
        return 'disk';
      }
    }
    expect((await boot({ providers: [StoreConfig] })).get(Store)).toBe('cached disk');
  });

  it('may be a plain provider over an imported candidate', async () => {
    const imports = [moduleNamed('StoreModule', { providers: [store('Imported')], exports: [Store] })];
    const app = await boot({ imports, providers: [{ provide: Store, useClass: consumer() }] });
    expect(nameOf(app.get<any>(Store).got)).toBe('Imported');
  });

  it('may do without an inner one under @Optional', async () => {
    @Provides(Store)
    class Wrapper {
      constructor(@Optional() readonly inner: Store) {}
    }
    expect((await boot({ providers: [Wrapper] })).get(Wrapper).inner).toBeUndefined();
  });

  it('may wrap another wrapper by its qualifier', async () => {
    const Inner = consumer(Qualifier('disk', Store), Provides(Store, { qualifier: 'inner' }));
    const Outer = consumer(Qualifier('inner', Store), primary);
    const app = await boot({ providers: [Outer, Inner, store('Disk', { qualifier: 'disk' })] });
    expect(nameOf(app.get<any>(Store).got.got)).toBe('Disk');
  });

  it('that wraps its own wrapper fails, and does not hang', async () => {
    const providers = [consumer(Inject(Store), primary), consumer(Inject(Store), Provides(Store))];
    await expect(boot({ providers })).rejects.toThrow('circular dependency');
  });
});

describe('forwardRef', () => {
  it.each([
    ['the bare token', () => Store],
    ['a qualified token', () => qualified(Store, 'disk')],
  ])('breaks a cycle through %s', async (_, token) => {
    const Service = consumer(Inject(forwardRef(token)));
    const Disk = consumer(Inject(forwardRef(() => Service)), Provides(Store, { qualifier: 'disk', primary: true }));
    const app = await boot({ providers: [Service, Disk, store('Other')] });
    expect(app.get(Service).got).toBe(app.get(Disk));
    expect(app.get(Disk).got).toBe(app.get(Service));
  });

  it('breaks a cycle between a list and a candidate in it', async () => {
    const Registry = consumer(InjectAll(Store));
    const Disk = consumer(Inject(forwardRef(() => Registry)), Provides(Store));
    const app = await boot({ providers: [Registry, Disk] });
    expect(app.get(Registry).got[0]).toBe(app.get(Disk));
    expect(app.get(Disk).got).toBe(app.get(Registry));
  });

  it('breaks a cycle through a class behind candidate()', async () => {
    const Service = consumer(Inject(forwardRef(() => Store)));
    const useClass = consumer(Inject(forwardRef(() => Service)));
    const providers = [Service, candidate({ provide: Store, useClass }, { primary: true }), store('Other')];
    const app = await boot({ providers });
    expect(app.get(Service).got.got).toBe(app.get(Service));
  });

  it('carries candidates between modules that import each other', async () => {
    const [InLeft, InRight] = [consumer(), consumer(Qualifier('left', Store))];
    const Left = moduleNamed('Left', {
      imports: [forwardRef(() => Right)],
      providers: [InLeft, store('OfLeft', { qualifier: 'left' })],
      exports: [Store],
    });
    const Right = moduleNamed('Right', {
      imports: [forwardRef(() => Left)],
      providers: [InRight, store('OfRight', { primary: true })],
      exports: [Store],
    });
    const app = await boot({ imports: [Left] });
    expect([app.get(InLeft).got, app.get(InRight).got].map(nameOf)).toEqual(['OfRight', 'OfLeft']);
  });
});

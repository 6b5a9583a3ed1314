import { describe, expect, it } from '@jest/globals';
import { allCandidates, candidate, ConditionalOnProperty, InjectAll, Order } from 'nestjs-conditional';
import { boot, classNamed, moduleNamed } from '../setup.js';
import { consumer, injections, namesOf, store, Store } from './fixtures.js';

describe.each(injections)('@InjectAll in %s', (_, consumer) => {
  async function listAmong(providers, imports = []) {
    const Consumer = consumer(InjectAll(Store));
    return (await boot({ imports, providers: [Consumer, ...providers] })).get(Consumer).got;
  }

  it('sorts by order, with the unordered last as they are listed', async () => {
    const providers = [
      store('Z'),
      store('Ten', { order: 10 }),
      store('Primary', { primary: true }),
      store('Two', {}, Order(2)),
      store('Negative', { order: -1, fallback: true }),
      store('Zero', { order: 0 }),
      store('AlsoTwo', { order: 2 }),
    ];
    expect(namesOf(await listAmong(providers))).toEqual(['Negative', 'Zero', 'Two', 'AlsoTwo', 'Ten', 'Z', 'Primary']);
  });

  it('leaves out what is off', async () => {
    expect(namesOf(await listAmong([store('On'), store('Off', {}, ConditionalOnProperty('on'))]))).toEqual(['On']);
  });

  it('gives an empty list when there is no candidate', async () => {
    expect(await listAmong([])).toEqual([]);
  });

  it('lists plain providers, of which Nest alone would keep the last', async () => {
    expect(await listAmong([1, 2, 3].map((useValue) => ({ provide: Store, useValue })))).toEqual([1, 2, 3]);
  });

  it('lists only what its module can see', async () => {
    const imports = [
      moduleNamed('Open', { providers: [store('Exported', { order: 1 })], exports: [Store] }),
      moduleNamed('Closed', { providers: [store('Private')] }),
    ];
    expect(namesOf(await listAmong([store('Own')], imports))).toEqual(['Exported', 'Own']);
  });
});

describe('the list of all candidates', () => {
  it('reaches a factory and get() through allCandidates()', async () => {
    const factory = { provide: 'names', useFactory: namesOf, inject: [allCandidates(Store)] };
    const app = await boot({ providers: [factory, store('B', { order: 2 }), store('A', { order: 1 })] });
    expect(app.get('names')).toEqual(['A', 'B']);
    expect(namesOf(app.get(allCandidates(Store)))).toEqual(['A', 'B']);
  });

  it('is given by get() though nothing injects it', async () => {
    const app = await boot({ providers: [store('A'), { provide: 'plain', useValue: 1 }] });
    expect(namesOf(app.get(allCandidates(Store)))).toEqual(['A']);
    expect(app.get(allCandidates('plain'))).toEqual([1]);
    expect(app.get(allCandidates('unknown'))).toEqual([]);
  });

  it('waits for async factories', async () => {
    const Consumer = consumer(InjectAll(Store));
    const providers = [2, 1].map((order) => candidate({ provide: Store, useFactory: async () => order }, { order }));
    expect((await boot({ providers: [Consumer, ...providers] })).get(Consumer).got).toEqual([1, 2]);
  });

  it('takes @Order from the class behind a plain useClass', async () => {
    const Consumer = consumer(InjectAll(Store));
    const providers = [2, 1].map((order) => ({ provide: Store, useClass: classNamed(`No${order}`, Order(order)) }));
    expect(namesOf((await boot({ providers: [Consumer, ...providers] })).get(Consumer).got)).toEqual(['No1', 'No2']);
  });

  it('has the candidates of several modules in the order of their imports', async () => {
    const imports = ['B', 'C', 'A'].map((name) => moduleNamed(name, { providers: [store(name)], exports: [Store] }));
    expect(namesOf((await boot({ imports })).get(allCandidates(Store)))).toEqual(['B', 'C', 'A']);
  });

  it('has a candidate once, though it arrives by two imports', async () => {
    const Shared = moduleNamed('Shared', { providers: [store('A')], exports: [Store] });
    const imports = ['Left', 'Right'].map((name) => moduleNamed(name, { imports: [Shared], exports: [Shared] }));
    const Consumer = consumer(InjectAll(Store));
    expect(namesOf((await boot({ imports, providers: [Consumer] })).get(Consumer).got)).toEqual(['A']);
  });

  it('has an instance once, though useExisting gives it a second name', async () => {
    const Disk = store('Disk');
    const alias = candidate({ provide: Store, useExisting: Disk }, { qualifier: 'archive' });
    const Consumer = consumer(InjectAll(Store));
    expect(namesOf((await boot({ providers: [Consumer, Disk, alias] })).get(Consumer).got)).toEqual(['Disk']);
  });

  it("is each consumer's own to change", async () => {
    const [First, Second] = [consumer(InjectAll(Store)), consumer(InjectAll(Store))];
    const app = await boot({ providers: [First, Second, store('A')] });
    app.get(First).got.pop();
    expect(app.get(Second).got).toHaveLength(1);
  });
});

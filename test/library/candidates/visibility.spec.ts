import { describe, expect, it } from '@jest/globals';
import { Global, Inject } from '@nestjs/common';
import { LazyModuleLoader } from '@nestjs/core';
import {
  ConditionalModule,
  ConditionalOnMissingProvider,
  ConditionReport,
  Configuration,
  InjectAll,
  onProperty,
  Provides,
  qualified,
  Qualifier,
  when,
} from 'nestjs-conditional';
import { boot, moduleNamed } from '../setup.js';
import { consumer, nameOf, namesOf, store, Store } from './fixtures.js';

const Disk = store('Disk', { qualifier: 'disk' });
const Memory = store('Memory', { qualifier: 'memory', primary: true });
const exporting = (exports, ...decorators) =>
  moduleNamed('StoreModule', { providers: [Disk, Memory], exports }, ...decorators);

/** What a class in a feature module with these lists is given. */
async function seenBy({ imports = [], providers = [] }, inject = Inject(Store), application: any = {}) {
  const Consumer = consumer(inject);
  const Feature = moduleNamed('Feature', { imports, providers: [Consumer, ...providers] });
  return (await boot({ ...application, imports: [...(application.imports ?? []), Feature] })).get(Consumer).got;
}

describe('exports', () => {
  it.each([
    ['the token', [Store], ['Disk', 'Memory']],
    ['one class', [Disk], ['Disk']],
    ['one qualified token', [qualified(Store, 'disk')], ['Disk']],
    ['nothing', [], []],
  ])('of %s show the importer just those candidates', async (_, exports, names) => {
    expect(namesOf(await seenBy({ imports: [exporting(exports)] }, InjectAll(Store)))).toEqual(names);
  });

  it('of the token carry its winner and its qualifiers', async () => {
    const imports = [exporting([Store])];
    expect(nameOf(await seenBy({ imports }))).toBe('Memory');
    expect(nameOf(await seenBy({ imports }, Qualifier('disk', Store)))).toBe('Disk');
  });

  it('of the token do not export the classes as themselves', async () => {
    await expect(seenBy({ imports: [exporting([Store])] }, Inject(Disk))).rejects.toThrow(/Disk/);
  });

  it('of a configuration class export all that it provides', async () => {
    @Configuration()
    class StoreConfig {
      @Provides(Store, { qualifier: 'disk' }) disk() {
        return 'disk';
      }
      @Provides('size') size() {
        return 5;
      }
    }
    const imports = [moduleNamed('StoreModule', { providers: [StoreConfig], exports: [StoreConfig] })];
    expect(await seenBy({ imports }, Qualifier('disk', Store))).toBe('disk');
    expect(await seenBy({ imports }, Inject('size'))).toBe(5);
  });

  it('of a dynamic module work alike', async () => {
    const dynamic = { module: moduleNamed('StoreModule', {}), providers: [Disk, Memory], exports: [Store] };
    expect(nameOf(await seenBy({ imports: [dynamic] }))).toBe('Memory');
  });

  it('pass through modules that export their import', async () => {
    const passOn = (inner) => moduleNamed('Between', { imports: [inner], exports: [inner] });
    expect(nameOf(await seenBy({ imports: [passOn(passOn(exporting([Store])))] }))).toBe('Memory');
  });

  it('stop at a module that does not, and the error says where the candidates are', async () => {
    const imports = [moduleNamed('Between', { imports: [exporting([Store])] })];
    await expect(seenBy({ imports })).rejects.toThrow(/needs Store[^]*StoreModule, which Feature does not import/);
  });

  it('that are missing are named as the cause', async () => {
    await expect(seenBy({ imports: [exporting([])] })).rejects.toThrow('Memory is private to StoreModule');
  });

  it('do not arrive through an import that is off, though the module is on elsewhere', async () => {
    const StoreModule = exporting([Store]);
    const lists = { imports: [when(onProperty('on'), StoreModule)], providers: [store('Own')] };
    expect(nameOf(await seenBy(lists, Inject(Store), { imports: [StoreModule] }))).toBe('Own');
  });
});

describe('a module chooses', () => {
  it.each([
    ['a @Global module', { imports: [exporting([Store], Global())] }],
    ['a global dynamic module', { imports: [{ module: exporting([Store]), global: true }] }],
    ['forRoot', { options: { providers: [Disk, Memory] } }],
  ])('among the candidates of %s', async (_, application) => {
    expect(nameOf(await seenBy({}, Inject(Store), application))).toBe('Memory');
  });

  it('among the members of its own forFeature, which no other module sees', async () => {
    const imports = [ConditionalModule.forFeature({ providers: [Disk, Memory] })];
    expect(nameOf(await seenBy({ imports }))).toBe('Memory');
    expect(await seenBy({}, InjectAll(Store), { imports })).toEqual([]);
  });

  it('an imported primary over a candidate of its own', async () => {
    expect(nameOf(await seenBy({ imports: [exporting([Store])], providers: [store('Own')] }))).toBe('Memory');
  });

  it('neither of a candidate of its own and an imported one', async () => {
    await expect(seenBy({ imports: [exporting([Disk])], providers: [store('Own')] })).rejects.toThrow('ambiguous');
  });

  it('a plain provider of its own over an imported primary', async () => {
    const providers = [{ provide: Store, useValue: 'own' }];
    expect(await seenBy({ imports: [exporting([Store])], providers })).toBe('own');
  });

  it('a primary of its own over a plain provider of its own', async () => {
    expect(nameOf(await seenBy({ providers: [Memory, { provide: Store, useValue: 'plain' }] }))).toBe('Memory');
  });

  it('an imported plain provider over a fallback of its own', async () => {
    const imports = [moduleNamed('Plain', { providers: [{ provide: Store, useValue: 'plain' }], exports: [Store] })];
    expect(await seenBy({ imports, providers: [store('Own', { fallback: true })] })).toBe('plain');
  });

  it('without regard to a primary that is private elsewhere', async () => {
    expect(nameOf(await seenBy({ providers: [store('Own')] }, Inject(Store), { imports: [exporting([])] }))).toBe(
      'Own',
    );
  });

  it('among what it sees when it is loaded lazily, and changes no earlier choice', async () => {
    const Consumer = consumer();
    const app = await boot({ options: { providers: [Disk] } });
    const lazy = await app.get(LazyModuleLoader).load(() => moduleNamed('Lazy', { providers: [Consumer, Memory] }));
    expect([lazy.get(Consumer).got, app.get(Store)].map(nameOf)).toEqual(['Memory', 'Disk']);
  });
});

describe('a provider that is private to another module', () => {
  it('makes no default back off, and the report points that out', async () => {
    const Default = store('Default', {}, ConditionalOnMissingProvider());
    const app = await boot({ imports: [exporting([])], providers: [Default] });
    expect(app.get(Store)).toBeInstanceOf(Default);
    expect(app.get(ConditionReport).explain(Default)).toMatch(/private to StoreModule/);
  });
});

describe('app.get', () => {
  it.each([
    ['before', (seen, hidden) => [hidden, seen]],
    ['after', (seen, hidden) => [seen, hidden]],
  ])('gives the winner that the root sees, with a private primary imported %s it', async (_, arrange) => {
    const hidden = moduleNamed('Hidden', { providers: [store('Private', { primary: true })] });
    expect(nameOf((await boot({ imports: arrange(exporting([Disk]), hidden) })).get(Store))).toBe('Disk');
  });

  it('looks through the whole application where the root sees none, as in Nest', async () => {
    const app = await boot({ imports: [moduleNamed('Between', { imports: [exporting([])] })] });
    expect([app.get(Store), app.get(qualified(Store, 'disk'))].map(nameOf)).toEqual(['Memory', 'Disk']);
  });

  it("gives a selected module's own winner when strict", async () => {
    const StoreModule = exporting([]);
    const app = await boot({ imports: [StoreModule], providers: [store('Root')] });
    expect(nameOf(app.select(StoreModule).get(Store, { strict: true }))).toBe('Memory');
  });

  it('gives every candidate with each', async () => {
    const app = await boot({ imports: [exporting([])], providers: [store('Root')] });
    expect(namesOf(app.get(Store, { each: true })).sort()).toEqual(['Disk', 'Memory', 'Root']);
  });
});

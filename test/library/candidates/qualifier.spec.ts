import { describe, expect, it } from '@jest/globals';
import { Injectable, Optional } from '@nestjs/common';
import {
  candidate,
  ConditionalOnProperty,
  ConditionalOnProvider,
  Provides,
  qualified,
  Qualifier,
} from 'nestjs-conditional';
import { boot, classNamed, has, moduleNamed } from '../setup.js';
import { consumer, injections, nameOf, store, Store } from './fixtures.js';

const Disk = store('Disk', { qualifier: 'disk' });
const Memory = store('Memory', { primary: true }, Qualifier('memory'));
const Cloud = store('Cloud', { qualifier: 'cloud' }, ConditionalOnProperty('cloud.url'));

describe.each(injections)('@Qualifier in %s', (_, consumer) => {
  it('injects the candidate of that name, and not the primary', async () => {
    const Consumer = consumer(Qualifier('disk', Store));
    const app = await boot({ providers: [Consumer, Disk, Memory] });
    expect(app.get(Consumer).got).toBe(app.get(Disk));
  });

  it('fails on a name that no candidate has, and lists the names', async () => {
    await expect(boot({ providers: [consumer(Qualifier('Disk', Store)), Disk, Memory] })).rejects.toThrow(
      /Consumer.*needs Store@Disk.*"disk".*"memory"/,
    );
  });

  it('never takes another candidate for one that is off', async () => {
    await expect(boot({ providers: [consumer(Qualifier('cloud', Store)), Cloud, Memory] })).rejects.toThrow(
      /needs Store@cloud[^]*cloud\.url/,
    );
  });
});

describe('@Qualifier', () => {
  it('takes the token from the declared type', async () => {
    @Injectable()
    class Service {
      @Qualifier('memory') readonly cache: Store;
      constructor(@Qualifier('disk') readonly store: Store) {}
    }
    const service = (await boot({ providers: [Service, Disk, Memory] })).get(Service);
    expect([service.store, service.cache].map(nameOf)).toEqual(['Disk', 'Memory']);
  });

  it('gives undefined under @Optional when that candidate is off', async () => {
    @Injectable()
    class Service {
      @Qualifier('cloud') @Optional() readonly property: Store;
      constructor(@Optional() @Qualifier('cloud') readonly parameter: Store) {}
    }
    const service = (await boot({ providers: [Service, Cloud, Memory] })).get(Service);
    expect([service.parameter, service.property]).toEqual([undefined, undefined]);
  });

  it('is inherited with the constructor', async () => {
    class Child extends consumer(Qualifier('disk', Store)) {}
    expect(nameOf((await boot({ providers: [Child, Disk, Memory] })).get(Child).got)).toBe('Disk');
  });

  it('keeps the same name apart for two tokens', async () => {
    const Queue = classNamed('Queue', Provides('queue', { qualifier: 'disk' }));
    const app = await boot({ providers: [Disk, Queue] });
    expect([qualified(Store, 'disk'), qualified('queue', 'disk')].map((token) => nameOf(app.get(token)))).toEqual([
      'Disk',
      'Queue',
    ]);
  });

  it('names a class behind a plain useClass', async () => {
    const providers = ['a', 'b'].map((name) => ({ provide: Store, useClass: classNamed(name, Qualifier(name)) }));
    expect(nameOf((await boot({ providers })).get(qualified(Store, 'a')))).toBe('a');
  });
});

describe('two candidates with one qualifier', () => {
  it('are an error even when nothing asks for it', async () => {
    await expect(boot({ providers: [Disk, store('Tape', { qualifier: 'disk', primary: true })] })).rejects.toThrow(
      /qualifier "disk"[^]*Disk[^]*Tape/,
    );
  });

  it('are an error when one module sees both', async () => {
    const imports = ['A', 'B'].map((name) =>
      moduleNamed(name, { providers: [store(name, { qualifier: 'disk' })], exports: [Store] }),
    );
    await expect(boot({ imports })).rejects.toThrow('qualifier "disk"');
  });

  it('may take turns by their conditions', async () => {
    const app = await boot({ providers: [Cloud, store('Fake', { qualifier: 'cloud' })] });
    expect(nameOf(app.get(qualified(Store, 'cloud')))).toBe('Fake');
  });

  it('may each be private to a module', async () => {
    const consumers = [consumer(Qualifier('own', Store)), consumer(Qualifier('own', Store))];
    const imports = ['A', 'B'].map((name, index) =>
      moduleNamed(name, { providers: [store(name, { qualifier: 'own' }), consumers[index]] }),
    );
    const app = await boot({ imports });
    expect(consumers.map((each) => nameOf(app.get(each).got))).toEqual(['A', 'B']);
  });
});

describe('qualified()', () => {
  it('gives the same token for the same arguments only', () => {
    expect(qualified(Store, 'a')).toBe(qualified(Store, 'a'));
    expect(qualified(Store, 'a')).not.toBe(qualified(Store, 'b'));
    expect(qualified(Store, 'a')).not.toBe(qualified('Store', 'a'));
    expect(qualified(Symbol('s'), 'a')).not.toBe(qualified(Symbol('s'), 'a'));
  });

  it('works in the inject list of a factory, optional or not', async () => {
    const inject = [qualified(Store, 'disk'), { token: qualified(Store, 'cloud'), optional: true }];
    const app = await boot({ providers: [Disk, Cloud, { provide: 'both', inject, useFactory: (...both) => both }] });
    expect(app.get('both')).toEqual([app.get(Disk), undefined]);
  });

  it('works behind useExisting', async () => {
    const app = await boot({ providers: [Disk, Memory, { provide: 'old', useExisting: qualified(Store, 'disk') }] });
    expect(app.get('old')).toBe(app.get(Disk));
  });

  it('makes a candidate of a provider object that it is the token of', async () => {
    const app = await boot({ providers: [{ provide: qualified(Store, 'tape'), useValue: 'tape' }] });
    expect([app.get(qualified(Store, 'tape')), app.get(Store)]).toEqual(['tape', 'tape']);
  });

  it('gives a second name to a candidate through candidate() and useExisting', async () => {
    const archive = candidate({ provide: Store, useExisting: qualified(Store, 'disk') }, { qualifier: 'archive' });
    const app = await boot({ providers: [archive, Disk, Memory] });
    expect(app.get(qualified(Store, 'archive'))).toBe(app.get(Disk));
  });

  it.each([
    ['disk', true],
    ['cloud', false],
  ])('lets a condition look for the candidate "%s"', async (name, expected) => {
    const Backup = classNamed('Backup', ConditionalOnProvider(qualified(Store, name)));
    const app = await boot({ providers: [Backup, Disk, Cloud] });
    expect([has(app, Backup), has(app, qualified(Store, name))]).toEqual([expected, expected]);
  });
});

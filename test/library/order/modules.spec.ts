import { Global } from '@nestjs/common';
import { describe, expect, it } from '@jest/globals';
import {
  Conditional,
  onConfiguration,
  onMissingProvider,
  onProperty,
  onProvider,
  Order,
  when,
} from 'nestjs-conditional';
import { boot, classNamed, moduleNamed } from '../setup.js';
import { onInEveryOrder, onlyIf, providing } from './orders.js';

const off = onProperty('never.set');
const exporting = (name, token, ...decorators) =>
  moduleNamed(name, { providers: [providing(token, `${name}Provider`)], exports: [token] }, ...decorators);
const passingOn = (name, module, ...decorators) =>
  moduleNamed(name, { imports: [module], exports: [module] }, ...decorators);

/** Gives the entry for `imports`. */
const ways = [
  ['on its class', (condition, module) => (Conditional(condition)(module), module)],
  ['on its import', (condition, module) => when(condition, module)],
] as const;

describe.each(ways)('a module with a condition on providers %s', (_, guarded) => {
  it('is on when the provider is there, and off when it is not', async () => {
    const Metrics = moduleNamed('Metrics', {});
    const entry = guarded(onProvider('db'), Metrics);
    const Db = exporting('Db', 'db', Global());

    expect(await onInEveryOrder({ imports: [entry, Db] }, [Metrics])).toEqual(['Metrics']);
    expect(await onInEveryOrder({ imports: [entry, when(off, Db)] }, [Metrics])).toEqual([]);
  });

  it('is a default for what it provides itself', async () => {
    const Memory = exporting('Memory', 'cache', Global());
    const Redis = exporting('Redis', 'cache', Global());
    const entry = guarded(onMissingProvider('cache'), Memory);

    expect(await onInEveryOrder({ imports: [entry, when(off, Redis)] }, [Memory, Redis])).toEqual(['Memory']);
    expect(await onInEveryOrder({ imports: [entry, Redis] }, [Memory, Redis])).toEqual(['Redis']);
  });

  it('is a default for what a module that only it imports provides', async () => {
    const Memory = exporting('Memory', 'cache');
    const Defaults = passingOn('Defaults', Memory);
    const imports = [guarded(onMissingProvider('cache'), Defaults)];

    expect(await onInEveryOrder({ imports }, [Defaults, Memory])).toEqual(['Defaults', 'Memory']);
  });

  it('is still that default when a module that is off imports the same one', async () => {
    const Memory = exporting('Memory', 'cache', Global());
    const Defaults = passingOn('Defaults', Memory);
    const imports = [guarded(onMissingProvider('cache'), Defaults), when(off, passingOn('Debug', Memory))];

    expect(await onInEveryOrder({ imports }, [Defaults, Memory])).toEqual(['Defaults', 'Memory']);
  });

  it('backs off when a module that is on imports the same one', async () => {
    const Memory = exporting('Memory', 'cache', Global());
    const Defaults = passingOn('Defaults', Memory);
    const imports = [guarded(onMissingProvider('cache'), Defaults), passingOn('Debug', Memory)];

    expect(await onInEveryOrder({ imports }, [Defaults, Memory])).toEqual(['Memory']);
  });

  it('is not switched on by what it would bring along', async () => {
    const Db = exporting('Db', 'db', Global());
    const Metrics = passingOn('Metrics', Db);

    expect(await onInEveryOrder({ imports: [guarded(onProvider('db'), Metrics)] }, [Metrics, Db])).toEqual([]);
  });

  it('competes with another by @Order', async () => {
    const modules = [exporting('Memory', 'cache', Global(), Order(2)), exporting('Disk', 'cache', Global(), Order(1))];
    const imports = modules.map((module) => guarded(onMissingProvider('cache'), module));

    expect(await onInEveryOrder({ imports }, modules)).toEqual(['Disk']);
  });

  it('competes by @Order with another that imports the same provider', async () => {
    const Memory = exporting('Memory', 'cache', Global());
    const modules = [passingOn('Small', Memory, Order(2)), passingOn('Large', Memory, Order(1))];
    const imports = modules.map((module) => guarded(onMissingProvider('cache'), module));

    expect(await onInEveryOrder({ imports }, modules)).toEqual(['Large']);
  });

  it('leaves no contradiction behind when it is off', async () => {
    const Chicken = onlyIf('Chicken', onMissingProvider('egg'));
    const Farm = moduleNamed('Farm', {
      providers: [Chicken, providing('egg', 'Egg', Conditional(onProvider(Chicken)))],
    });

    expect(await onInEveryOrder({ imports: [guarded(onProvider('land'), Farm)] }, [Farm])).toEqual([]);
  });
});

describe('where a condition looks from', () => {
  it('is the importing module for when(), and the module itself for its decorator', async () => {
    const ByImport = moduleNamed('ByImport', {});
    const ByClass = moduleNamed('ByClass', {}, Conditional(onProvider('db')));
    const imports = [when(onProvider('db'), ByImport), ByClass, exporting('Db', 'db')];

    expect(await onInEveryOrder({ imports }, [ByImport, ByClass])).toEqual(['ByImport']);
  });

  it('includes what the module imports, if that is there without it', async () => {
    const Db = exporting('Db', 'db');
    const Metrics = moduleNamed('Metrics', { imports: [Db] }, Conditional(onProvider('db')));

    expect(await onInEveryOrder({ imports: [Metrics, Db] }, [Metrics])).toEqual(['Metrics']);
  });
});

describe('a module that sees a provider through a module that only it imports', () => {
  it.each([
    [onProvider('db'), ['Metrics']],
    [onMissingProvider('db'), []],
  ])('counts that provider, if it is there without it (%#)', async (condition, expected) => {
    const Db = exporting('Db', 'db');
    const Metrics = moduleNamed('Metrics', { imports: [passingOn('Facade', Db)] }, Conditional(condition));

    expect(await onInEveryOrder({ imports: [Metrics, Db] }, [Metrics])).toEqual(expected);
  });
});

describe('a module reached only through another conditional one', () => {
  it.each([
    [{ outer: true, inner: true }, ['Outer', 'Inner', 'Follower']],
    [{ outer: true }, ['Outer', 'Default']],
    [{ inner: true }, ['Default']],
  ])('needs both conditions, as does whatever waits for it: %j', async (config, expected) => {
    const Inner = exporting('Inner', 'queue', Global(), Conditional(onProperty('inner')));
    const Outer = moduleNamed('Outer', { imports: [Inner] }, Conditional(onProperty('outer')));
    const Follower = moduleNamed('Follower', {}, Conditional(onConfiguration(Inner)));
    const Default = onlyIf('Default', onMissingProvider('queue'));
    const description = { config, imports: [Outer, Follower], providers: [Default] };

    expect(await onInEveryOrder(description, [Outer, Inner, Follower, Default])).toEqual(expected);
  });
});

describe('a chain of 10,000, each waiting for the one before and listed backwards', () => {
  function chain(first, linkTo) {
    const links = [first];
    while (links.length < 10_000) links.push(onlyIf(`Link${links.length}`, linkTo(links.at(-1))));
    return links.toReversed();
  }

  it('boots with all of them on', async () => {
    const providers = chain(classNamed('First'), onProvider);

    expect((await boot({ providers })).get(providers[0])).toBeInstanceOf(providers[0]);
  });

  it('names the first cause in a few lines when the last is needed and off', async () => {
    const providers = chain(onlyIf('First', off), onProvider);
    const user = { provide: 'user', useFactory: () => 1, inject: [providers[0]] };
    const error = await boot({ providers: [...providers, user] }).catch((failure) => failure);

    expect(error.message).toContain('First: property "never.set" is not set');
    expect(error.message.split('\n').length).toBeLessThan(15);
  });
});

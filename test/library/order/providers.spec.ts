import { Global } from '@nestjs/common';
import { describe, expect, it } from '@jest/globals';
import {
  allOf,
  anyOf,
  Conditional,
  ConditionalModule,
  ConditionalOnMissingProvider,
  Configuration,
  Fallback,
  not,
  onConfiguration,
  onMissingProvider,
  onProperty,
  onProvider,
  onSingleCandidate,
  Primary,
  Provides,
  qualified,
  Qualifier,
  when,
} from 'nestjs-conditional';
import { boot, classNamed, has, moduleNamed } from '../setup.js';
import { onInEveryOrder, onlyIf, providing } from './orders.js';

const off = onProperty('never.set');
const cache = { provide: 'cache', useValue: 'redis' };
const cacheModule = (...decorators) =>
  moduleNamed('CacheModule', { providers: [cache], exports: ['cache'] }, ...decorators);
const importing = (entry) => moduleNamed('CoreModule', { imports: [entry] });
const passingOn = (module, entry = module) => moduleNamed('CoreModule', { imports: [entry], exports: [module] });

describe('a condition on a provider', () => {
  const Cache = cacheModule();

  it.each([
    ['sees one in its own module', { providers: [cache] }, true],
    ['sees one that an import exports', { imports: [Cache] }, true],
    ['sees one that an import passes on', { imports: [passingOn(Cache)] }, true],
    ['sees one of a global module anywhere', { imports: [importing(cacheModule(Global()))] }, true],
    [
      'sees one that a global module passes on',
      { imports: [importing({ module: passingOn(Cache), global: true })] },
      true,
    ],
    ['sees one of forRoot', { options: { providers: [cache] } }, true],
    ['sees one of its own forFeature', { imports: [ConditionalModule.forFeature({ providers: [cache] })] }, true],
    ['sees one that a factory gives', { options: { factories: [() => cache] } }, true],
    ['misses one that nothing provides', {}, false],
    ['misses one that is off', { providers: [when(off, cache)] }, false],
    ['misses one that is not exported', { imports: [moduleNamed('CacheModule', { providers: [cache] })] }, false],
    ['misses one that an import keeps to itself', { imports: [importing(Cache)] }, false],
    ['misses one of a global module that is off', { imports: [when(off, cacheModule(Global()))] }, false],
    [
      'misses one whose module is on, but whose import here is off',
      { imports: [importing(Cache), when(off, Cache)] },
      false,
    ],
    [
      'misses one passed on by an import that is off',
      { imports: [importing(Cache), passingOn(Cache, when(off, Cache))] },
      false,
    ],
  ])('%s', async (_, description: any, isSeen) => {
    const With = onlyIf('With', onProvider('cache'));
    const Without = onlyIf('Without', onMissingProvider('cache'));
    const providers = [With, ...(description.providers ?? []), Without];

    expect(await onInEveryOrder({ ...description, providers }, [With, Without])).toEqual([isSeen ? 'With' : 'Without']);
  });

  it('does not see a provider of the module that imports its own', async () => {
    const Warmer = onlyIf('Warmer', onProvider('cache'));
    const app = await boot({ imports: [moduleNamed('WarmModule', { providers: [Warmer] })], providers: [cache] });

    expect(has(app, Warmer)).toBe(false);
  });

  it('waits for a provider that is itself waiting', async () => {
    const Client = onlyIf('Client', onProvider('cache'));
    const Health = onlyIf('Health', onProvider(Client));
    const Stub = onlyIf('Stub', onMissingProvider(Health));
    const classes = [Stub, Health, Client];

    expect(await onInEveryOrder({ imports: [Cache], providers: classes }, classes)).toEqual(['Health', 'Client']);
  });

  it('tells candidates apart by qualifier', async () => {
    const Regular = providing('storage', 'Regular', Qualifier('regular'));
    const classes = ['regular', 'mirror'].map((name) => onlyIf(name, onProvider(qualified('storage', name))));

    expect(await onInEveryOrder({ providers: [Regular, ...classes] }, classes)).toEqual(['regular']);
  });

  it.each([
    ['anyOf, by one of its parts', anyOf(off, onProvider('cache')), true],
    ['anyOf, by none of its parts', anyOf(off, onMissingProvider('cache')), false],
    ['not', not(onProvider('cache')), false],
    ['not, twice', not(not(onProvider('cache'))), true],
    ['a nest of all three', not(anyOf(off, allOf(onProvider('cache'), onProvider('queue')))), true],
  ])('waits inside %s', async (_, condition, isOn) => {
    const Subject = onlyIf('Subject', condition);
    const providers = [Subject, when(onMissingProvider('queue'), cache)];

    expect(await onInEveryOrder({ providers }, [Subject])).toEqual(isOn ? ['Subject'] : []);
  });

  it('does not count the provider that carries it', async () => {
    const Wrapper = providing('cache', 'Wrapper', Conditional(onProvider('cache')));
    const Default = providing('queue', 'Default', ConditionalOnMissingProvider());

    expect(await onInEveryOrder({ providers: [Wrapper, Default] }, [Wrapper, Default])).toEqual(['Default']);
  });

  it('does not count what the configuration class that carries it provides', async () => {
    @Configuration()
    @ConditionalOnMissingProvider('cache')
    class CacheDefaults {
      @Provides('cache')
      memory() {
        return 'memory';
      }
    }

    expect((await boot({ providers: [CacheDefaults] })).get('cache')).toBe('memory');
    expect((await boot({ providers: [CacheDefaults, cache] })).get('cache')).toBe('redis');
  });
});

describe('a condition on a single candidate', () => {
  it.each([
    ['none', [], false],
    ['one', [[]], true],
    ['one fallback', [[Fallback()]], true],
    ['two equals', [[], []], false],
    ['two, of which one is off', [[], [Conditional(off)]], true],
    ['two, of which one backs off', [[], [ConditionalOnMissingProvider()]], true],
    ['two, of which one is primary', [[], [Primary()]], true],
    ['two, of which one is a fallback', [[], [Fallback()]], true],
    ['two primaries', [[Primary()], [Primary()]], false],
    ['two fallbacks', [[Fallback()], [Fallback()]], false],
  ])('agrees with injection when there are %s', async (_, marks, isOn) => {
    const Template = onlyIf('Template', onSingleCandidate('db'));
    const candidates = marks.map((decorators, index) => providing('db', `Db${index}`, ...decorators));

    expect(await onInEveryOrder({ providers: [Template, ...candidates] }, [Template])).toEqual(
      isOn ? ['Template'] : [],
    );
  });

  it('counts a candidate once, though it arrives by two ways', async () => {
    const Db = moduleNamed('DbModule', { providers: [providing('db', 'Db')], exports: ['db'] });
    const Template = onlyIf('Template', onSingleCandidate('db'));

    expect(has(await boot({ imports: [Db, passingOn(Db)], providers: [Template] }), Template)).toBe(true);
  });
});

describe('a condition on a configuration', () => {
  it.each([
    ['is on', [], ['With']],
    ['is off', [Conditional(off)], ['Without']],
    ['waits for a provider', [Conditional(onMissingProvider('cache'))], ['With']],
  ])('follows a class that is private to another module and %s', async (_, decorators, expected) => {
    const Mirroring = classNamed('Mirroring', Configuration(), ...decorators);
    const classes = [onlyIf('With', onConfiguration(Mirroring)), onlyIf('Without', not(onConfiguration(Mirroring)))];
    const imports = [moduleNamed('Far', { providers: [Mirroring] }), moduleNamed('Near', { providers: classes })];

    expect(await onInEveryOrder({ imports }, classes)).toEqual(expected);
  });

  it.each([
    ['is imported', (Cache) => [importing(Cache)], true],
    ['is imported as a dynamic module', (Cache) => [{ module: Cache }], true],
    ['is imported twice, once with a condition that fails', (Cache) => [when(off, Cache), importing(Cache)], true],
    ['is imported by a module that is off', (Cache) => [when(off, importing(Cache))], false],
    ['is not imported', () => [], false],
  ])('follows a module that %s', async (_, importsOf, isOn) => {
    const Cache = cacheModule();
    const Warmer = onlyIf('Warmer', onConfiguration(Cache));
    const imports = [...importsOf(Cache), moduleNamed('WarmModule', { providers: [Warmer] })];

    expect(await onInEveryOrder({ imports }, [Warmer])).toEqual(isOn ? ['Warmer'] : []);
  });
});

import { describe, expect, it } from '@jest/globals';
import { Inject, Injectable, Scope } from '@nestjs/common';
import { LazyModuleLoader } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import {
  allCandidates,
  AutoConfiguration,
  candidate,
  ConditionalOnMissingProvider,
  ConditionalOnProperty,
  ConditionReport,
  Configuration,
  InjectAll,
  onProperty,
  Provides,
  qualified,
  when,
} from 'nestjs-conditional';
import { boot, classNamed, closing, moduleNamed, testingModule, withMethod } from '../setup.js';
import { needing, value, verify } from '../verify/applications.js';

const taking = (provide, token) => ({ provide, useFactory: (got) => ({ got }), inject: [token] });
const named = (qualifier, options = {}) =>
  candidate({ provide: 'probe', useValue: qualifier }, { qualifier, ...options });
const PROBES = allCandidates('probe');
const BY_NAME = allCandidates('probe', { as: 'map' });
const reportOf = (app) => app.get(ConditionReport).toJSON();

describe('a global candidate', () => {
  const feature = (...decorators) => {
    const Probe = classNamed(
      'Probe',
      (type) => Inject('private')(type, undefined, 0),
      Provides('probe', { global: true, qualifier: 'db' }),
    );
    return { Probe, Feature: moduleNamed('Feature', { providers: [Probe, value('private')] }, ...decorators) };
  };
  const other = (...providers) => moduleNamed('Other', { providers });

  it('is the winner, in the list and under its qualifier in a module that does not import it', async () => {
    const { Probe, Feature } = feature();
    const users = [taking('one', 'probe'), taking('all', PROBES), taking('named', qualified('probe', 'db'))];
    const app = await boot({ imports: [other(...users), Feature] });
    const probe = app.get(Probe);
    expect([app.get('one').got, ...app.get('all').got, app.get('named').got].map((each) => each === probe)).toEqual([
      true,
      true,
      true,
    ]);
  });

  it('makes nothing else of its module visible, not even its own class', async () => {
    const { Probe, Feature } = feature();
    await expect(boot({ imports: [other(needing('private')), Feature] })).rejects.toThrow(/private/);
    await expect(boot({ imports: [other(needing(Probe)), Feature] })).rejects.toThrow(/Probe/);
  });

  it('is off with its module, and verification finds where that matters', async () => {
    const imports = [other(needing('probe')), feature(ConditionalOnProperty('db', { matchIfMissing: true })).Feature];
    await expect(boot({ imports, config: { db: false } })).rejects.toThrow(
      /every provider of it is off:\n +Probe +its module Feature is off/,
    );
    expect((await verify({ imports })).problems).toMatchObject([{ properties: { db: 'false' } }]);
  });

  it('may come from a method, and is ambiguous beside a candidate of the same rank', async () => {
    const Probes = classNamed(
      'Probes',
      withMethod('probe', () => 1, Provides('probe', { global: true, inject: [] })),
      Configuration(),
    );
    const imports = [moduleNamed('Feature', { providers: [Probes] }), other(named('local'), needing('probe'))];
    await expect(boot({ imports })).rejects.toThrow('it is ambiguous');
  });

  it('is seen by a lazy module, and takes an override', async () => {
    const module = await testingModule({ imports: [feature().Feature, other(taking('one', 'probe'))] })
      .overrideProvider(qualified('probe', 'db'))
      .useValue('fake')
      .compile();
    const app = closing(module);
    const lazy = await app
      .get(LazyModuleLoader)
      .load(() => moduleNamed('Lazy', { providers: [taking('late', BY_NAME)] }));
    expect([app.get('one').got, lazy.get('late').got]).toEqual(['fake', new Map([['db', 'fake']])]);
  });
});

describe("an auto-configuration's default", () => {
  const starter = (options, ...decorators) =>
    classNamed(
      'Starter',
      withMethod('permissive', () => 'permissive', Provides('authorizer', { inject: [], ...options }), ...decorators),
      withMethod('gate', (authorizer) => authorizer, Provides('gate', { inject: ['authorizer'] })),
      AutoConfiguration(),
    );
  const DEFAULTS: [string, () => any][] = [
    ['backs off', () => starter({}, ConditionalOnMissingProvider())],
    ['is a fallback', () => starter({ fallback: true })],
  ];
  const bootWith = (Starter, options) =>
    boot({
      options: { autoConfigurations: [Starter] },
      providers: [candidate({ provide: 'authorizer', useValue: 'own' }, options)],
    });

  it.each(DEFAULTS)("that %s gives way to the root module's global candidate", async (_, Starter) => {
    const app = await bootWith(Starter(), { global: true });
    expect([app.get('gate'), reportOf(app).warnings]).toEqual(['own', []]);
  });

  it.each(DEFAULTS)('that %s gets a warning if it cannot see that candidate', async (_, Starter) => {
    const app = await bootWith(Starter(), {});
    expect([app.get('gate'), reportOf(app).warnings]).toEqual([
      'permissive',
      [expect.stringMatching(/^Starter\.permissive .* global: true/)],
    ]);
  });

  it.each([
    [['authorizer'], 1],
    [[], 0],
  ])('is compared with a module that the root module imports, which exports %j', async (exports, count) => {
    const feature = moduleNamed('Auth', { providers: [{ provide: 'authorizer', useValue: 'own' }], exports });
    const app = await boot({ imports: [feature], options: { autoConfigurations: [starter({ fallback: true })] } });
    expect([app.get('gate'), reportOf(app).warnings.length]).toEqual(['permissive', count]);
  });

  it('gets the warning in a module that only the auto-configuration imports', async () => {
    const providers = [candidate({ provide: 'authorizer', useValue: 'permissive' }, { fallback: true })];
    const Starter = moduleNamed('Starter', { imports: [moduleNamed('Inner', { providers })] });
    AutoConfiguration()(Starter);
    const app = await bootWith(Starter, {});
    expect(reportOf(app).warnings).toEqual([expect.stringMatching(/stays in use.*global: true/)]);
  });

  it('is not what a provider without such a condition is taken for', async () => {
    expect(reportOf(await bootWith(starter({}), {})).warnings).toEqual([]);
  });
});

it('notes a candidate that a list lacks only because it is not visible', async () => {
  const feature = moduleNamed('Feature', {
    providers: [named('hidden'), named('seen', { global: true }), when(onProperty('a'), named('off'))],
  });
  const app = await boot({ imports: [feature], providers: [taking('health', PROBES)], options: { strict: true } });
  expect(reportOf(app).notes).toEqual([
    expect.stringMatching(
      /^The list of probe in health \(in AppModule\) lacks probe@hidden \(in Feature\).*global: true/,
    ),
  ]);
  expect(app.get(ConditionReport).explain('probe')).toContain('Note: The list of probe');
});

describe('a map of candidates', () => {
  it('has each by its qualifier in list order, and an alias under both names', async () => {
    @Injectable()
    class Router {
      constructor(@InjectAll('probe', { as: 'map' }) readonly probes: ReadonlyMap<string, string>) {}
    }
    const alias = candidate({ provide: 'probe', useExisting: qualified('probe', 'b') }, { qualifier: 'usual' });
    const app = await boot({ providers: [Router, named('a'), named('b', { order: 1 }), alias] });
    const expected = [
      ['b', 'b'],
      ['a', 'a'],
      ['usual', 'b'],
    ];
    expect([[...app.get(Router).probes], [...app.get(BY_NAME)]]).toEqual([expected, expected]);
  });

  it('is empty without candidates, and follows the scope of a candidate', async () => {
    expect((await boot({ providers: [taking('router', BY_NAME)] })).get('router').got).toEqual(new Map());
    const scoped = candidate({ provide: 'probe', useFactory: () => 1, scope: Scope.REQUEST }, { qualifier: 'a' });
    const app = await boot({ providers: [scoped, taking('router', BY_NAME)] });
    expect([(await app.resolve('router')).got, await app.resolve(BY_NAME)]).toEqual([
      new Map([['a', 1]]),
      new Map([['a', 1]]),
    ]);
  });

  it('names a candidate without a qualifier, at the start and in verification', async () => {
    const providers = [
      named('a'),
      when(onProperty('plain'), classNamed('Plain', Provides('probe'))),
      taking('router', BY_NAME),
    ];
    await expect(boot({ providers, config: { plain: true } })).rejects.toThrow('Plain (in AppModule) has no qualifier');
    expect((await verify({ providers })).problems).toMatchObject([{ properties: { plain: 'true' } }]);
  });

  it('can be overridden whole, and given to a unit test', async () => {
    @Injectable()
    class Router {
      constructor(@InjectAll('probe', { as: 'map' }) readonly probes: ReadonlyMap<string, string>) {}
    }
    const fakes = new Map([['fake', 'x']]);
    const overridden = testingModule({ providers: [Router, value('probe')] })
      .overrideProvider(BY_NAME)
      .useValue(fakes);
    const unit = Test.createTestingModule({ providers: [Router, { provide: BY_NAME, useValue: fakes }] });
    for (const builder of [overridden, unit]) expect(closing(await builder.compile()).get(Router).probes).toBe(fakes);
  });

  it('refuses an unknown option, and not the index that Array.map() passes', () => {
    expect(() => allCandidates('probe', { as: 'set' } as any)).toThrow(`"as" must be 'list' or 'map'`);
    expect(() => InjectAll('probe', { map: true } as any)(classNamed('A'), undefined, 0)).toThrow(
      'there is no option "map"',
    );
    expect(['probe'].map(allCandidates)).toEqual([PROBES]);
  });
});

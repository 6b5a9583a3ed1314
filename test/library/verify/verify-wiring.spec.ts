import { Controller, UseGuards } from '@nestjs/common';
import { ConfigModule, ConfigService } from '@nestjs/config';
import { HttpAdapterHost, LazyModuleLoader, ModuleRef, Reflector, REQUEST } from '@nestjs/core';
import { describe, expect, it, jest } from '@jest/globals';
import {
  allOf,
  AsyncExecutor,
  Conditional,
  ConditionalModule,
  ConditionalOnMissingProvider,
  ConditionReport,
  not,
  onMissingPackage,
  onMissingProperty,
  onMissingProvider,
  onPackage,
  onProfile,
  onProperty,
  onProvider,
  Qualifier,
  Value,
  when,
} from 'nestjs-conditional';
import { verifyWiring } from 'nestjs-conditional/testing';
import { onlyIf, providing } from '../order/orders.js';
import { appModule, classNamed, moduleNamed, start } from '../setup.js';
import { brokenIf, needing, value, verify } from './applications.js';

const is = (name, havingValue) => onProperty(name, { havingValue });

describe('verifyWiring', () => {
  it('passes an application that starts in every combination', async () => {
    const providers = [
      when(onProperty('redis.url'), value('cache')),
      when(onMissingProvider(), value('cache')),
      needing('cache'),
    ];

    expect(await verify({ providers })).toEqual({ ok: true, checked: 2, problems: [], notVaried: [] });
  });

  it('finds the unset switch that leaves neither of two providers, in the words of the failed start', async () => {
    const providers = [when(is('left', true), value('side')), when(is('left', false), value('side')), needing('side')];
    const { ok, problems } = await verify({ config: { left: true }, providers });
    const { message } = await start(appModule({ providers })).catch((error) => error);

    expect(ok).toBe(false);
    expect(problems).toContainEqual({ message, properties: { left: undefined }, profiles: [] });
  });

  it.each([
    ['a property that is set', onProperty('a'), {}, { properties: { a: 'true' } }],
    ['a property that is unset', onMissingProperty('a'), { a: 'x' }, { properties: { a: undefined } }],
    ['a property that is false', not(onProperty('a', { matchIfMissing: true })), {}, { properties: { a: 'false' } }],
    ['a value named in the code', is('a', ['x', 'y']), {}, { properties: { a: 'x' } }],
    [
      'a value named nowhere',
      allOf(onProperty('a'), not(is('a', ['true', 'other']))),
      {},
      { properties: { a: expect.any(String) } },
    ],
    [
      'a variable that is unset',
      onMissingProperty('my-app.url'),
      { MY_APP_URL: 'x' },
      { properties: { 'my-app.url': undefined } },
    ],
    ['one property in two spellings', allOf(onProperty('my-flag'), onProperty('myFlag')), {}, {}],
    ['a property and its parent', allOf(onProperty('db'), onMissingProperty('db.url')), {}, {}],
    ['a child that is set beside another', allOf(onProperty('db.url'), onProperty('db.user')), {}, {}],
    [
      'profiles',
      onProfile('eu & worker & !demo'),
      {},
      { properties: {}, profiles: expect.arrayContaining(['eu', 'worker']) },
    ],
    [
      'a profile that is active now and forgotten later',
      onProfile('!eu'),
      { profiles: { active: 'eu' } },
      { profiles: [] },
    ],
    ['a package that is absent', onMissingPackage('semver'), {}, { packages: { semver: false } }],
    ['a package that is installed', onPackage('not-installed-here'), {}, { packages: { 'not-installed-here': true } }],
    ['the present configuration', onProperty('a'), { a: 'x' }, { properties: {}, profiles: [] }],
  ])('finds a fault that needs %s', async (_, condition, config, expected) => {
    expect((await verify({ config, providers: brokenIf(condition) })).problems).toMatchObject([expected]);
  });

  it.each([
    ['one property in two spellings', allOf(onProperty('my-flag'), not(onProperty('myFlag')))],
    ['a property and its variable', allOf(onProperty('MAIL_URL'), not(onProperty('mail.url')))],
    ['two values at once', allOf(is('a', 'x'), is('a', 'y'))],
    ['a profile without the rest of its group', onProfile('production & !metrics')],
  ])('invents no fault from %s', async (_, condition) => {
    const options = { profiles: { groups: { production: ['metrics'] } } };

    expect((await verify({ options, providers: brokenIf(condition) })).problems).toEqual([]);
  });

  it.each([
    ['one that another condition names', [onlyIf('Worker', onProfile('worker'))]],
    ['one that no condition names', []],
  ])('finds a fault that needs the default profile to be displaced by %s', async (_, others) => {
    const providers = [when(onProfile('dev'), value('db')), when(onProperty('a'), needing('db')), ...others];
    const { problems } = await verify({ options: { profiles: { default: ['dev'] } }, providers });

    expect(problems).toMatchObject([{ properties: { a: 'true' } }]);
  });

  it('takes for granted what Nest and the library provide', async () => {
    const inject = [
      ModuleRef,
      Reflector,
      REQUEST,
      HttpAdapterHost,
      LazyModuleLoader,
      ConfigService,
      ConditionReport,
      AsyncExecutor,
    ];

    expect(
      (await verify({ providers: [when(onProperty('a'), { provide: 'user', useFactory: () => 1, inject })] })).problems,
    ).toEqual([]);
  });

  it('finds a fault that needs a package of another version', async () => {
    const providers = brokenIf(allOf(onPackage('semver'), not(onPackage('semver', { version: '>=7' }))));
    const { problems, notVaried } = await verify({ providers });

    expect([...problems.map(() => 'semver'), ...notVaried].join()).toContain('semver');
  });

  const a = Conditional(onProperty('a'));
  const b = Conditional(onProperty('b'));
  const Guard = classNamed('Guard', Conditional(not(onProperty('b'))));

  it.each([
    [
      'ambiguity',
      { providers: [providing('db', 'A', a), providing('db', 'B', b), needing({ token: 'db', optional: true })] },
      /ambiguous/,
    ],
    ['a tie', { providers: [a, b].map((flag) => providing('db', 'Db', flag, ConditionalOnMissingProvider())) }, /tie/],
    [
      'a contradiction',
      {
        providers: [
          providing('x', 'X', a, Conditional(onProvider('y'))),
          providing('y', 'Y', b, Conditional(onMissingProvider('x'))),
        ],
      },
      /contradict/,
    ],
    [
      'one qualifier twice',
      { providers: [a, b].map((flag) => providing('db', 'Db', flag, Qualifier('main'))) },
      /qualifier "main"/,
    ],
    [
      'a guard that is off',
      { controllers: [classNamed('Admin', Controller(), UseGuards(Guard), a)], providers: [Guard] },
      /uses Guard/,
    ],
    [
      'an import that is off',
      {
        imports: [when(not(onProperty('b')), moduleNamed('Db', { providers: [value('db')], exports: ['db'] }))],
        providers: [when(onProperty('a'), needing('db'))],
      },
      /needs db/,
    ],
  ])('finds %s, with only the properties that matter', async (_, description: any, message) => {
    const providers = [...description.providers, onlyIf('Unrelated', onProperty('c'))];

    expect((await verify({ ...description, providers })).problems).toEqual([
      { message: expect.stringMatching(message), properties: { a: 'true', b: 'true' }, profiles: [] },
    ]);
  });

  it('tells apart the faults of two consumers that have the same name', async () => {
    const feature = (name) => ({ module: moduleNamed('Feature', {}), providers: brokenIf(onProperty(name)) });
    const { problems } = await verify({ imports: [feature('a'), feature('b')] });

    expect(problems.map(({ properties }) => properties)).toEqual([{ a: 'true' }, { b: 'true' }]);
  });

  it('finds a value that a provider needs and its own switch does not bring', async () => {
    const Mailer = onlyIf('Mailer', onProperty('mail.enabled'), (type) =>
      Value('mail.url', { type: 'string' })(type, undefined, 0),
    );
    const { problems, notVaried } = await verify({ providers: [Mailer] });

    expect([...problems.map(({ message }) => message), ...notVaried].join()).toContain('mail.url');
  });

  it('tries independent flags one by one', async () => {
    const providers = Array.from({ length: 60 }, (_, index) => onlyIf(`Feature${index}`, onProperty(`flag${index}`)));

    expect(await verify({ providers })).toMatchObject({ ok: true, checked: 61, notVaried: [] });
  });

  it('builds no provider, controller or module, and loads the configuration once', async () => {
    const built = jest.fn();
    const load = jest.fn(() => ({}));
    class Spy {
      constructor() {
        built();
      }
    }
    @Controller()
    class Routes extends Spy {}
    const root = moduleNamed('Root', {
      imports: [
        ConfigModule.forRoot({ ignoreEnvFile: true, load: [load] }),
        ConditionalModule.forRoot(),
        { module: class extends Spy {} },
      ],
      providers: [Spy, when(onProperty('a'), { provide: 'made', useFactory: built }), ...brokenIf(onProperty('b'))],
      controllers: [Routes],
    });

    expect((await verifyWiring(root)).problems).toHaveLength(1);
    expect(built).not.toHaveBeenCalled();
    expect(load).toHaveBeenCalledTimes(1);
  });

  it('leaves the variables and the modules as they were', async () => {
    const before = { ...process.env };
    const root = appModule({ providers: [...brokenIf(allOf(onProperty('a'), onProfile('eu'))), value('ready')] });

    expect(await verifyWiring(root)).toEqual(await verifyWiring(root));
    expect({ ...process.env }).toEqual(before);
    expect((await start(root)).get('ready')).toBe('ready');
  });
});

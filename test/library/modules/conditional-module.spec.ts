import { describe, expect, it, jest } from '@jest/globals';
import { Controller, Injectable } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { AutoConfiguration, Conditional, ConditionalModule, ConditionReport, when } from 'nestjs-conditional';
import { not, onConfiguration, onMissingProvider, onProfile, onProvider } from 'nestjs-conditional';
import { always, never, probe } from '../conditions/holds.js';
import { boot, classNamed, has, moduleNamed, start } from '../setup.js';

const value = (provide) => ({ provide, useValue: provide });
const exporting = (token) => ({ providers: [value(token)], exports: [token] });
const optionally = (token, provide = 'seen') => ({
  provide,
  useFactory: (seen) => [seen],
  inject: [{ token, optional: true }],
});

describe('forRoot', () => {
  it.each([
    ['providers', { providers: [value('service')] }],
    ['imports', { imports: [moduleNamed('Inner', exporting('service'))] }],
    ['factories', { factories: [() => value('service')] }],
  ])('makes its %s visible in every module', async (_member, options) => {
    const Elsewhere = moduleNamed('Elsewhere', { providers: [optionally('service')] });
    expect((await boot({ options, imports: [Elsewhere] })).get('seen')).toEqual(['service']);
  });

  it('works from a module that the root imports', async () => {
    const Core = moduleNamed('Core', { imports: [ConditionalModule.forRoot()] });
    const app = await start(moduleNamed('Root', { imports: [Core], providers: [probe(never)] }));
    expect(has(app, 'probe')).toBe(false);
  });

  it('adds up the members of several calls, and has one report', async () => {
    const imports = ['a', 'b'].map((token) => ConditionalModule.forRoot({ providers: [value(token)] }));
    const app = await boot({ imports });
    expect([app.get('a'), app.get('b')]).toEqual(['a', 'b']);
    expect(app.get(ConditionReport, { each: true })).toHaveLength(1);
  });

  it('adds up settings that agree', async () => {
    const [A, B] = [classNamed('A'), classNamed('B')];
    const app = await boot({
      options: { exclude: [A], profiles: { active: ['cloud'] }, debug: false },
      imports: [ConditionalModule.forRoot({ exclude: [B], profiles: { groups: { cloud: ['s3'] } }, debug: false })],
      providers: [A, B, probe(onProfile('s3'))],
    });
    expect([A, B, 'probe'].map((token) => has(app, token))).toEqual([false, false, true]);
  });

  it.each([
    ['debug', { debug: true }, { debug: false }],
    ['profiles.active', { profiles: { active: ['a'] } }, { profiles: { active: ['b'] } }],
    ['profiles.groups.g', { profiles: { groups: { g: ['a'] } } }, { profiles: { groups: { g: ['b'] } } }],
    ['async.concurrency', { async: { concurrency: 1 } }, { async: { concurrency: 2 } }],
  ])('refuses calls that disagree on %s', async (setting, options, other) => {
    await expect(boot({ options, imports: [ConditionalModule.forRoot(other)] })).rejects.toThrow(
      `disagree on the setting "${setting}"`,
    );
  });

  it('takes one profile for the same, with or without a list around it', async () => {
    const imports = [ConditionalModule.forRoot({ profiles: { active: ['cloud'] } })];
    const app = await boot({ options: { profiles: { active: 'cloud' } }, imports });
    expect(app.get(ConditionReport).toJSON().profiles).toContain('cloud');
  });

  it('refuses settings that stand behind a condition', async () => {
    const imports = [when(always, ConditionalModule.forRoot({ profiles: { active: 'late' } }))];
    await expect(boot({ imports })).rejects.toThrow(/has settings, but is behind a condition/);
  });

  it.each([
    [{ provider: [] }, 'there is no option "provider"'],
    [{ providers: {} }, '"providers" must be an array'],
    [{ exclude: [undefined] }, 'circular import'],
    [{ profiles: { activ: 'a' } }, 'there is no option "activ"'],
    [{ profiles: ['a'] }, 'profiles'],
    [{ debug: 'true' }, '"debug" must be true or false'],
  ])('refuses the options %j', (options: any, message) => {
    expect(() => ConditionalModule.forRoot(options)).toThrow(message);
  });
});

describe('forFeature', () => {
  it('exports what is on to the importing module only', async () => {
    const members = { providers: [when(always, value('on')), when(never, value('off'))] };
    const Feature = moduleNamed('Feature', {
      imports: [ConditionalModule.forFeature(members)],
      providers: [optionally('on', 'inside')],
    });
    const app = await boot({ imports: [Feature], providers: [optionally('on', 'outside')] });
    expect([app.get('inside'), app.get('outside'), has(app, 'off')]).toEqual([['on'], [undefined], false]);
  });

  it('is passed on by exporting ConditionalModule', async () => {
    const imports = [ConditionalModule.forFeature({ factories: [() => value('service')] })];
    const Feature = moduleNamed('Feature', { imports, exports: [ConditionalModule] });
    expect((await boot({ imports: [Feature], providers: [optionally('service')] })).get('seen')).toEqual(['service']);
  });

  it('keeps apart calls that differ only in a closure', async () => {
    const feature = (token) => ConditionalModule.forFeature({ factories: [() => value(token)] });
    const app = await boot({ imports: [feature('a'), feature('b')] });
    expect([app.get('a'), app.get('b')]).toEqual(['a', 'b']);
  });

  it('takes no settings', () => {
    expect(() => ConditionalModule.forFeature({ debug: true } as any)).toThrow(/forFeature.*no option "debug"/);
  });
});

describe('a factory', () => {
  const Service = classNamed('Service', Injectable());
  const Routes = classNamed('Routes', Controller());
  const Inner = moduleNamed('Inner', { providers: [Service] });
  const bootWith = (...factories) => boot({ options: { factories } });

  it('gets the real ConfigService and the context, once', async () => {
    const factory = jest.fn((config: any, context: any) => ({
      provide: 'seen',
      useValue: [config.get('cache.ttl'), context.property('cache.max-size'), context.acceptsProfiles('eu')],
    }));
    const config = { cache: { ttl: 5, maxSize: 9 }, profiles: { active: 'eu' } };
    const app = await boot({ options: { factories: [factory] }, config });
    expect(app.get('seen')).toEqual([5, 9, true]);
    expect(factory).toHaveBeenCalledTimes(1);
    expect(factory.mock.calls[0][0]).toBe(app.get(ConfigService));
  });

  it.each([
    ['a class', Service, [Service]],
    ['a provider object', value(Service), [Service]],
    ['a list', [Service, value('other')], [Service, 'other']],
    ['a promise', Promise.resolve([Service]), [Service]],
    [
      'module metadata',
      { imports: [Inner], providers: [value('other')], controllers: [Routes] },
      [Service, 'other', Routes],
    ],
    ['a dynamic module', { module: Inner, providers: [value('other')] }, [Service, 'other']],
    ['conditional entries', [when(never, Service), when(always, value('other'))], ['other']],
    ['another forFeature', ConditionalModule.forFeature({ factories: [() => Service] }), [Service]],
    ['undefined', undefined, []],
    ['null', null, []],
    ['false', false, []],
    ['an empty list', [], []],
  ])('may give %s', async (_form, result, tokens) => {
    const app = await bootWith(() => result);
    expect([Service, 'other', Routes].filter((token) => has(app, token))).toEqual(tokens);
  });

  it.each([['text'], [true], [[undefined]], [{ provider: [] }], [new Set([Service])]])(
    'may not give %p',
    async (result) => {
      await expect(
        bootWith(function caches() {
          return result;
        }),
      ).rejects.toThrow(/caches.*A factory returns a provider/s);
    },
  );

  it('is called only if its condition holds and its module is on', async () => {
    const factory = jest.fn(() => Service);
    const imports = [when(never, ConditionalModule.forFeature({ factories: [factory] }))];
    await boot({ options: { factories: [when(never, factory)] }, imports });
    expect(factory).not.toHaveBeenCalled();
    expect(has(await bootWith(when(always, factory)), Service)).toBe(true);
  });

  it('gives providers that other conditions see', async () => {
    const app = await boot({ options: { factories: [async () => Service] }, providers: [probe(onProvider(Service))] });
    expect(has(app, 'probe')).toBe(true);
  });

  it.each([
    ['onProvider', onProvider(Service)],
    ['onMissingProvider', onMissingProvider(Service)],
    ['onConfiguration', not(onConfiguration(Inner))],
  ])('refuses %s as its condition', async (name, condition) => {
    await expect(bootWith(when(condition, () => []))).rejects.toThrow(`cannot use ${name}`);
  });

  it('must be a function, and not a class', async () => {
    await expect(bootWith(Service)).rejects.toThrow(/Service in the factories .* List a provider in "providers"/);
  });

  it('is refused among the providers, where Nest would take it for a class', async () => {
    const providers = [when(always, () => [Service])];
    await expect(boot({ options: { providers } })).rejects.toThrow(/factories/);
  });
});

describe('exclude', () => {
  const Service = classNamed('Service', Conditional(always));
  const Plain = classNamed('Plain');
  const Routes = classNamed('Routes', Controller());
  const Feature = moduleNamed('Feature', exporting('feature'));

  it.each([
    ['a provider whose conditions hold', Service, { providers: [Service] }, Service],
    ['a provider without conditions', Plain, { providers: [Plain] }, Plain],
    ['the class behind useClass', Plain, { providers: [{ provide: 'token', useClass: Plain }] }, 'token'],
    ['a class that is the token of a factory', Plain, { providers: [{ provide: Plain, useFactory: () => 1 }] }, Plain],
    ['a controller', Routes, { controllers: [Routes] }, Routes],
    ['a module', Feature, { imports: [Feature] }, 'feature'],
    ['every dynamic form of a module', Feature, { imports: [{ module: Feature, providers: [Plain] }] }, Plain],
  ])('switches off %s', async (_what, excluded, lists, token) => {
    expect(has(await boot({ ...lists, options: { exclude: [excluded] } }), token)).toBe(false);
  });

  it('does not ask the conditions of what it excludes', async () => {
    const condition = jest.fn(always);
    const Asked = classNamed('Asked', Conditional(condition));
    await boot({ providers: [Asked], options: { exclude: [Asked] } });
    expect(condition).not.toHaveBeenCalled();
  });

  describe('as the property conditional.exclude', () => {
    const autoConfigurations = ['Mail', 'Cache'].map((name) => classNamed(name, AutoConfiguration()));
    const bootWithout = (exclude) =>
      boot({ options: { autoConfigurations }, providers: [Plain], config: { conditional: { exclude } } });

    it.each([
      ['Mail', [false, true]],
      ['Mail, Cache', [false, false]],
      [['Cache'], [true, false]],
      ['', [true, true]],
    ])('switches off the auto-configurations %j', async (names, expected) => {
      const app = await bootWithout(names);
      expect(autoConfigurations.map((type) => has(app, type))).toEqual(expected);
    });

    it.each(['Mial', 'Plain'])('refuses %s, which is no auto-configuration', async (name) => {
      await expect(bootWithout(name)).rejects.toThrow(`names "${name}", which is not an auto-configuration`);
    });
  });
});

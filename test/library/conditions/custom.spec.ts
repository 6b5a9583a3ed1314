import { dirname, join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it, jest } from '@jest/globals';
import { Controller, Injectable } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { allOf, anyOf, Conditional, ConditionalOnConfiguration, ConditionalOnResource } from 'nestjs-conditional';
import { ConditionReport, Configuration, importWhen, not, onConfiguration, onProperty } from 'nestjs-conditional';
import { onProvider, onResource, Provides, when } from 'nestjs-conditional';
import { fileWith } from '../environment/surroundings.js';
import { boot, classNamed, has, moduleNamed } from '../setup.js';
import { always, holds, never, probe } from './holds.js';

const [yes, no] = [onProperty('unset', { matchIfMissing: true }), onProperty('unset')];

async function outcomesOf(decorators, config = {}) {
  const app = await boot({ providers: [classNamed('Service', ...decorators)], config });
  return app
    .get(ConditionReport)
    .toJSON()
    .entries.find(({ name }) => name === 'Service').outcomes;
}

describe('a condition of your own', () => {
  class Fixed {
    constructor(readonly answer) {}
    matches() {
      return this.answer;
    }
  }

  it.each([
    ['a function', (answer) => () => answer],
    ['an async function', (answer) => async () => answer],
    ['a function that gives an outcome', (matched) => () => ({ matched, message: 'because' })],
    ['an object', (matched) => ({ matches: async () => ({ matched }) })],
    ['an instance', (answer) => new Fixed(answer)],
  ])('may be %s', async (_form, conditionOf) => {
    expect([await holds(conditionOf(true)), await holds(conditionOf(false))]).toEqual([true, false]);
  });

  it.each([
    [undefined],
    [null],
    ['false'],
    [1],
    [[]],
    [{}],
    [{ matched: 'yes' }],
    [{ matched: true, message: 1 }],
    [no],
  ])('may not give %j', async (result) => {
    const Service = classNamed(
      'Service',
      Conditional(async () => result as any),
    );
    await expect(boot({ providers: [Service] })).rejects.toThrow(/Service.*A condition returns a boolean/);
  });

  it('gets the configuration and the profiles', async () => {
    let seen;
    const condition = ({ config, property, profiles, acceptsProfiles }) => {
      const accepted = [acceptsProfiles('us', 'eu & !us'), acceptsProfiles('us')];
      seen = { config, values: [property('max-size'), property('blank')], profiles, accepted };
      return true;
    };
    const app = await boot({
      providers: [probe(condition)],
      config: { maxSize: 0, blank: ' ', profiles: { active: 'eu' } },
    });
    expect(seen.config).toBe(app.get(ConfigService));
    expect(seen).toMatchObject({ values: [0, undefined], profiles: ['eu', 'test'], accepted: [true, false] });
  });

  it('gets text trimmed from property(), as the built-in conditions do', async () => {
    expect(await holds(({ property }) => property('mode') === 'fast', { mode: 'fast \r' })).toBe(true);
  });

  it('is asked once in a boot', async () => {
    const condition = jest.fn(({ config }) => config.get('feature'));
    const imports = [importWhen(always, () => moduleNamed('Loaded', {}))];
    const Shared = moduleNamed('Shared', {}, Conditional(condition));
    await boot({
      imports: [Shared, ...imports, moduleNamed('Other', { imports: [Shared] })],
      config: { feature: true },
    });
    expect(condition).toHaveBeenCalledTimes(1);
  });

  it('has its name and message in the report, without the values that it read', async () => {
    const licensed = ({ config }) => ({ matched: false, message: `${config.get('licence')} has expired` });
    expect(await outcomesOf([Conditional(licensed)], { licence: 'AB-1234-XYZ' })).toEqual([
      { condition: 'licensed', matched: false, message: '*** has expired' },
    ]);
  });

  it.each([
    ['a decorator above', (own) => ({ providers: [classNamed('A', Conditional(own), Conditional(no))] })],
    ['a decorator below', (own) => ({ providers: [classNamed('A', Conditional(no), Conditional(own))] })],
    ['a later argument', (own) => ({ providers: [classNamed('A', Conditional(own, no))] })],
    ['an earlier condition of your own', (own) => ({ providers: [probe(allOf(never, own))] })],
    ['a condition on providers', (own) => ({ providers: [probe(allOf(own, onProvider('nothing')))] })],
    ['the when() around it', (own) => ({ providers: [when(no, classNamed('A', Conditional(own)))] })],
    ['its module', (own) => ({ imports: [when(no, moduleNamed('Off', { providers: [probe(own)] }))] })],
  ])('is not called once %s has failed', async (_what, descriptionOf) => {
    const own = jest.fn(always);
    await boot(descriptionOf(own));
    expect(own).not.toHaveBeenCalled();
  });
});

describe('combinators', () => {
  it.each([
    ['allOf(yes, yes)', allOf(yes, always), true],
    ['allOf(yes, no)', allOf(yes, no), false],
    ['allOf()', allOf(), true],
    ['anyOf(no, yes)', anyOf(no, async () => true), true],
    ['anyOf(no, no)', anyOf(never, no), false],
    ['anyOf()', anyOf(), false],
    ['not(yes)', not(async () => true), false],
    ['not(not(yes))', not(not(yes)), true],
    ['a nest of them', allOf(anyOf(no, not(allOf(yes, never))), not(anyOf(no, onProvider('nothing')))), true],
  ])('decide %s', async (_text, condition, expected) => {
    expect(await holds(condition)).toBe(expected);
  });

  it('do not hide a value that is not a boolean behind a branch that holds', async () => {
    await expect(holds(anyOf(yes, onProperty('a', { havingValue: true })), { a: 'ture' })).rejects.toThrow(
      /not a boolean/,
    );
  });
});

describe('several conditions on one class', () => {
  it('are all recorded, from the top down', async () => {
    const decorators = ['c', 'b', 'a'].map((name) => Conditional(onProperty(name)));
    expect(await outcomesOf(decorators, { b: true })).toMatchObject([
      { condition: 'onProperty("a")', matched: false },
      { condition: 'onProperty("b")', matched: true },
      { condition: 'onProperty("c")', matched: false },
    ]);
  });

  it("work on either side of Nest's decorators", async () => {
    const providers = [classNamed('A', Injectable(), Conditional(no)), classNamed('B', Conditional(no), Injectable())];
    const app = await boot({ providers });
    expect(providers.map((type) => has(app, type))).toEqual([false, false]);
  });

  it.each([
    [{ parent: true, child: true }, [true, true]],
    [{ parent: true }, [true, false]],
    [{ child: true }, [false, false]],
  ])('pass from parent to child, and not back: %j', async (config, expected) => {
    @Conditional(onProperty('parent'))
    class Parent {}
    class Between extends Parent {}
    @Conditional(onProperty('child'))
    class Child extends Between {}
    const app = await boot({ providers: [Parent, Child], config });
    expect([has(app, Parent), has(app, Child)]).toEqual(expected);
  });
});

describe('onConfiguration', () => {
  const feature = Conditional(onProperty('feature'));
  const Config = classNamed('Config', Configuration(), feature);
  const Routes = classNamed('Routes', Controller(), feature);
  const Feature = moduleNamed('Feature', {}, feature);
  const Inner = moduleNamed('Inner', {});

  it.each([
    ['a configuration class', Config, { providers: [Config] }],
    ['a class that is private to another module', Config, { imports: [moduleNamed('Far', { providers: [Config] })] }],
    ['a class behind useClass', Config, { providers: [{ provide: 'token', useClass: Config }] }],
    ['a controller', Routes, { controllers: [Routes] }],
    ['a module', Feature, { imports: [Feature] }],
    ['a dynamic module', Feature, { imports: [{ module: Feature }] }],
    ['a module that only a conditional one imports', Inner, { imports: [{ module: Feature, imports: [Inner] }] }],
    ['a module from importWhen()', Inner, { imports: [importWhen(onProperty('feature'), () => Inner)] }],
  ])('follows %s', async (_what, target, lists: any) => {
    const Follower = classNamed('Follower', ConditionalOnConfiguration(target));
    const description = { ...lists, providers: [Follower, ...(lists.providers ?? [])] };
    expect(has(await boot({ ...description, config: { feature: true } }), Follower)).toBe(true);
    expect(has(await boot(description), Follower)).toBe(false);
  });

  it('does not hold for a class that is listed nowhere, or is excluded', async () => {
    expect(await holds(onConfiguration(Config), { feature: true })).toBe(false);
    expect(await holds(onConfiguration(Config), { feature: true }, { providers: [Config], exclude: [Config] })).toBe(
      false,
    );
  });

  it('holds if one of several listings is on', async () => {
    expect(await holds(onConfiguration(Inner), {}, { imports: [when(no, { module: Inner }), Inner] })).toBe(true);
  });

  it('switches a @Provides method', async () => {
    @Configuration()
    class Storage {
      @Provides('mirror') @ConditionalOnConfiguration(Feature) mirror() {
        return 'mirror';
      }
    }
    const description = { imports: [Feature], providers: [Storage] };
    expect(has(await boot({ ...description, config: { feature: true } }), 'mirror')).toBe(true);
    expect(has(await boot(description), 'mirror')).toBe(false);
  });
});

describe('onResource', () => {
  it.each([
    ['an absolute path', (file) => file, true],
    ['a path from the working directory', (file) => relative(process.cwd(), file), true],
    ['a URL', (file) => pathToFileURL(file), true],
    ['the text of a URL', (file) => pathToFileURL(file).href, true],
    ['a folder', (file) => dirname(file), true],
    ['a file that is not there', (file) => `${file}.old`, false],
    ['a path through a file', (file) => join(file, 'inner'), false],
  ])('decides %s', async (_what, pathOf, expected) => {
    expect(await holds(onResource(pathOf(fileWith('', 'licence key.pem'))))).toBe(expected);
  });

  it('says where it looked', async () => {
    const [{ message }] = await outcomesOf([ConditionalOnResource('missing.pem')]);
    expect(message).toBe(`file "missing.pem" does not exist (at ${join(process.cwd(), 'missing.pem')})`);
  });
});

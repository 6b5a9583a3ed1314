import { describe, expect, it, jest } from '@jest/globals';
import { Module } from '@nestjs/common';
import {
  AutoConfiguration,
  ConditionalModule,
  ConditionalOnConfiguration,
  ConditionalOnMissingProvider,
  ConditionalOnProperty,
  ConditionReport,
  Configuration,
  onProperty,
  Order,
  Provides,
  when,
} from 'nestjs-conditional';
import { consumer, store, Store } from '../candidates/fixtures.js';
import { boot, classNamed, has, moduleNamed } from '../setup.js';

/** Each makes an auto-configuration whose default for {@link Store} is its own name. */
const forms = {
  class(name, options = {}, make = (): any => name) {
    @AutoConfiguration(options)
    class Auto {
      @Provides(Store) @ConditionalOnMissingProvider() store() {
        return make();
      }
    }
    return Object.defineProperty(Auto, 'name', { value: name });
  },
  module(name, options = {}, make = (): any => name) {
    @Configuration()
    class Defaults {
      @Provides(Store) @ConditionalOnMissingProvider() store() {
        return make();
      }
    }
    return moduleNamed(name, { providers: [Defaults], exports: [Store] }, AutoConfiguration(options));
  },
};

const applying = (autoConfigurations, { options = {}, ...rest }: any = {}) =>
  boot({ ...rest, options: { ...options, autoConfigurations } });

describe.each(Object.entries(forms))('an auto-configuration %s', (_, auto) => {
  async function winnerAmong(...listed) {
    const winners = [];
    for (const order of [listed, listed.toReversed()]) winners.push((await applying(order)).get(Store));
    return [...new Set(winners)].join(' or ');
  }

  it('is global', async () => {
    const Consumer = consumer();
    const app = await applying([auto('Starter')], { imports: [moduleNamed('Feature', { providers: [Consumer] })] });
    expect(app.get(Consumer).got).toBe('Starter');
  });

  it('is applied once, however often it is reached', async () => {
    const Starter = auto('Starter');
    const onModuleInit = (Starter.prototype.onModuleInit = jest.fn());
    const imports = [
      Starter,
      moduleNamed('Feature', { imports: [Starter] }),
      ConditionalModule.forRoot({ autoConfigurations: [Starter] }),
    ];
    expect((await applying([Starter, Starter], { imports })).get(Store)).toBe('Starter');
    expect(onModuleInit).toHaveBeenCalledTimes(1);
  });

  it("backs off for the application's own global provider", async () => {
    const make = jest.fn();
    const options = { providers: [{ provide: Store, useValue: 'own' }] };
    expect((await applying([auto('Starter', {}, make)], { options })).get(Store)).toBe('own');
    expect(make).not.toHaveBeenCalled();
  });

  it("yields to the application's own default, whatever their orders", async () => {
    const Own = store('Own', {}, ConditionalOnMissingProvider(), Order(100));
    const app = await applying([auto('Starter', { order: -100 })], { options: { providers: [Own] } });
    expect(app.get(Store)).toBeInstanceOf(Own);
  });

  it('comes before another by name', async () => {
    expect(await winnerAmong(auto('B'), auto('A'), auto('C'))).toBe('A');
  });

  it('comes before another by order, which is 0 unless given', async () => {
    expect(await winnerAmong(auto('A'), auto('B', { order: -1 }))).toBe('B');
    expect(await winnerAmong(auto('A', { order: 1 }), auto('B'))).toBe('B');
  });

  it('comes after those that it names, whatever their order', async () => {
    const B = auto('B', { order: 9 });
    expect(await winnerAmong(auto('A', { after: [B] }), B)).toBe('B');
  });

  it('comes before those that it names, whatever their order', async () => {
    const A = auto('A', { order: -9 });
    expect(await winnerAmong(A, auto('B', { before: [A] }))).toBe('B');
  });

  it('has its prerequisites pulled forward depth first, past the others', async () => {
    const Z = auto('Z');
    const Y = auto('Y', { after: [Z] });
    expect(await winnerAmong(auto('A', { after: [Y] }), auto('B'), Y, Z)).toBe('Z');
  });

  it('does not apply one that it only names', async () => {
    expect(await winnerAmong(auto('B', { after: [auto('A')] }))).toBe('B');
  });

  it('is refused in a cycle, which is shown', async () => {
    const A = auto('A');
    const B = auto('B', { after: [A] });
    await expect(applying([A, B, auto('C', { after: [B], before: [A] })])).rejects.toThrow(
      'cycle: A comes after C comes after B comes after A',
    );
  });

  it('is off by its own condition, and the next one applies', async () => {
    const A = auto('A');
    ConditionalOnProperty('a')(A);
    expect(await winnerAmong(A, auto('B'))).toBe('B');
  });

  it('is off by a when() around it', async () => {
    expect(await winnerAmong(when(onProperty('a'), auto('A')), auto('B'))).toBe('B');
  });

  it.each([
    ['the option', (A) => ({ options: { exclude: [A] } })],
    ['the property', () => ({ config: { conditional: { exclude: 'A' } } })],
    ['the property as a list', () => ({ config: { conditional: { exclude: ['A'] } } })],
    ['the variable', () => ({ config: { CONDITIONAL_EXCLUDE: ' A, ' } })],
  ])('is excluded by %s, with what depends on it', async (_, excluding) => {
    const A = auto('A');
    const Dependent = classNamed('Dependent', ConditionalOnConfiguration(A));
    const app = await applying([A, auto('B')], { providers: [Dependent], ...excluding(A) });
    expect([app.get(Store), has(app, Dependent)]).toEqual(['B', false]);
    expect(app.get(ConditionReport).explain(A)).toContain('excluded');
  });
});

describe('an auto-configuration', () => {
  it('that is a class is applied once, though modules list it as a provider', async () => {
    const make = jest.fn(() => 'default');
    const Starter = forms.class('Starter', {}, make);
    const imports = [moduleNamed('Feature', { providers: [Starter], exports: [Starter] })];
    expect((await applying([Starter], { imports, providers: [Starter, consumer()] })).get(Store)).toBe('default');
    expect(make).toHaveBeenCalledTimes(1);
  });

  it('that is a module keeps private what it does not export, with its decorators in either order', async () => {
    const lists = { providers: [store('Private')] };
    for (const decorators of [
      [Module(lists), AutoConfiguration()],
      [AutoConfiguration(), Module(lists)],
    ]) {
      await expect(applying([classNamed('Starter', ...decorators)], { providers: [consumer()] })).rejects.toThrow(
        'Private is private to Starter',
      );
    }
  });

  it('that is a dynamic module has the lists of its object', async () => {
    const module = moduleNamed('Starter', {}, AutoConfiguration());
    const Consumer = consumer();
    const dynamic = { module, providers: [{ provide: Store, useValue: 'dynamic' }], exports: [Store] };
    expect((await applying([dynamic], { providers: [Consumer] })).get(Consumer).got).toBe('dynamic');
  });

  it('is applied once when it is reached both as a class and as a dynamic module', async () => {
    const useFactory = jest.fn();
    const module = moduleNamed('Starter', { providers: [{ provide: 'client', useFactory }] }, AutoConfiguration());
    await applying([module], { imports: [{ module, providers: [{ provide: 'options', useValue: 1 }] }] });
    expect(useFactory).toHaveBeenCalledTimes(1);
  });

  it('keeps its place when it is ordered through one that is not applied', async () => {
    const Z = forms.class('Z');
    const Between = forms.class('Between', { after: [Z] });
    expect((await applying([forms.class('A', { after: [Between] }), Z])).get(Store)).toBe('Z');
  });

  it('that ties with a provider which it cannot see says how to make it back off', async () => {
    await expect(applying([forms.class('Starter')], { providers: [store('Own'), consumer()] })).rejects.toThrow(
      /Own is private to AppModule/,
    );
  });

  it('is ordered among those of the other form', async () => {
    const B = forms.module('B');
    expect((await applying([forms.class('A', { after: [B] }), B])).get(Store)).toBe('B');
  });
});

describe('the property conditional.exclude', () => {
  it.each([
    ['a misspelt name', 'Startr'],
    ['a class that is no auto-configuration', 'Own'],
  ])('refuses %s, and lists the known ones', async (_, exclude) => {
    const application = { config: { conditional: { exclude } }, providers: [store('Own')] };
    await expect(applying([forms.class('Starter')], application)).rejects.toThrow(/not an auto-configuration.*Starter/);
  });
});

describe('a declaration is refused', () => {
  it.each([
    [{ after: [undefined] }, /Starter.*"after".*circular import/],
    [{ before: Store }, /Starter.*"before" must be a list/],
    [{ order: '1' }, /Starter.*"order" must be a number/],
    [{ afterr: [] }, /Starter.*no option "afterr"/],
  ])('with the options %p', (options: any, message) => {
    expect(() => classNamed('Starter', AutoConfiguration(options))).toThrow(message);
  });

  it('when a class in autoConfigurations is not marked', () => {
    expect(() => applying([classNamed('Plain', Configuration())])).toThrow(/Plain.*not marked @AutoConfiguration/);
  });
});

import { describe, expect, it } from '@jest/globals';
import { Controller, Inject, Injectable, Module, Scope } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import {
  allCandidates,
  candidate,
  ConditionalError,
  Fallback,
  InjectAll,
  onProperty,
  Order,
  Primary,
  Provides,
  qualified,
  Qualifier,
  when,
} from 'nestjs-conditional';
import { boot, classNamed, moduleNamed, start } from '../setup.js';
import { consumer, injections, store, Store } from './fixtures.js';

const provider = { provide: Store, useValue: 1 };

describe('a class is refused by name', () => {
  it.each([
    ['for an undefined token', [Provides(undefined)], /circular import/],
    ['for a token that is an object', [Provides({} as any)], /a class, a string or a symbol/],
    ['for one token twice', [Provides(Store), Provides(Store)], /Store twice/],
    ['for a misspelt option', [Provides(Store, { primry: true } as any)], /no option "primry".*primary/],
    ['for a qualifier in place of the options', [Provides(Store, 'disk' as any)], /must be an object/],
    ['for an option of the wrong type', [Provides(Store, { primary: 'yes' } as any)], /true or false/],
    ['for an option that only methods take', [Provides(Store, { scope: Scope.REQUEST })], /"scope"/],
    ['for the token of a global enhancer', [Provides(APP_GUARD)], /useClass/],
    ['for a blank qualifier', [Qualifier(' ')], /must be a name/],
    ['for an undefined qualifier', [Qualifier(undefined)], /must be a name/],
    ['for a qualifier with a token', [Qualifier('disk', Store)], /@Provides\(token/],
    ['for two qualifiers', [Qualifier('a'), Qualifier('b')], /two values for "qualifier"/],
    ['for an order that is no number', [Order(NaN)], /must be a number/],
    ['for @InjectAll on itself', [InjectAll(Store)], /no effect/],
  ])('%s', (_, decorators, message) => {
    const declare = () => classNamed('DiskStore', ...decorators);
    expect(declare).toThrow(ConditionalError);
    expect(declare).toThrow('DiskStore');
    expect(declare).toThrow(message);
  });

  it('for a decorator that disagrees with an option', async () => {
    await expect(boot({ providers: [store('DiskStore', { order: 1 }, Order(2))] })).rejects.toThrow(
      'DiskStore has two values for "order"',
    );
  });

  it('in an application without forRoot()', async () => {
    await expect(start(moduleNamed('AppModule', { providers: [store('DiskStore')] }))).rejects.toThrow(
      /DiskStore.*forRoot\(\)/,
    );
  });

  it.each([
    ['a controller', 'controllers', [Controller(), Provides(Store)]],
    ['a module', 'imports', [Module({}), Primary()]],
  ])('for being a candidate while it is %s', async (role, list, decorators) => {
    await expect(boot({ [list]: [classNamed('Misfit', ...decorators)] })).rejects.toThrow(`Misfit is ${role}`);
  });

  it.each([
    ['@Primary', Primary()],
    ['@Qualifier', Qualifier('disk')],
  ])('for %s without @Provides, where it ranks nothing', async (_, decorator) => {
    @decorator
    class DiskStore extends Store {}
    await expect(boot({ providers: [DiskStore, store('Other'), consumer()] })).rejects.toThrow(/DiskStore.*@Provides/);
  });

  it('for a rank on a method that provides nothing', async () => {
    @Injectable()
    class Service {
      @Fallback() run() {}
    }
    await expect(boot({ providers: [Service] })).rejects.toThrow(/Service\.run.*not a @Provides method/);
  });
});

describe.each(injections)('an injection into %s is refused by name', (_, consumer) => {
  it.each([
    ['for a qualifier on an erased type', Qualifier('disk'), /Consumer.*interface.*@Qualifier\('disk', TOKEN\)/],
    ['for a qualifier with an undefined token', Qualifier('disk', undefined), /Consumer.*circular import/],
    ['for a blank qualifier', Qualifier('', Store), /Consumer.*must be a name/],
    ['for a list of an undefined token', InjectAll(undefined), /Consumer.*circular import/],
    ['for a list of a qualified token', InjectAll(qualified(Store, 'disk')), /Consumer.*Store@disk/],
    ['for a rank', Primary(), /Consumer.*no effect/],
  ])('%s', (_, inject, message) => {
    expect(() => consumer(inject)).toThrow(message);
  });

  it.each([
    ['before', [Inject(Store), Qualifier('disk', Store)]],
    ['after', [Qualifier('disk', Store), Inject(Store)]],
  ])('for @Inject %s @Qualifier', async (_, decorators) => {
    const both = (...target: [any, any, any]) => decorators.forEach((each) => each(...target));
    const declareAndBoot = async () => boot({ providers: [consumer(both), store('Disk', { qualifier: 'disk' })] });
    await expect(declareAndBoot()).rejects.toThrow(/Consumer.*two decorators that inject/);
  });
});

describe('a call is refused', () => {
  it.each([
    ['candidate() of a class', () => candidate(Store as any), /candidate\(Store\).*@Provides/],
    ['candidate() of nothing', () => candidate(undefined), /takes a provider object/],
    ['candidate() without a token', () => candidate({ provide: undefined, useValue: 1 }), /circular import/],
    ['candidate() with a bad option', () => candidate(provider, { order: '1' } as any), /Store.*"order"/],
    ['candidate() around when()', () => candidate(when(onProperty('a'), provider)), /when\(condition, candidate/],
    ['qualified() without a token', () => qualified(undefined, 'a'), /circular import/],
    ['qualified() without a name', () => qualified(Store, undefined), /must be a name/],
    ['allCandidates() without a token', () => allCandidates(undefined), /circular import/],
  ])('%s', (_, call, message) => {
    expect(call).toThrow(message);
  });

  it('candidate() whose class a circular import left undefined', async () => {
    const booting = async () => boot({ providers: [consumer(), candidate({ provide: Store, useClass: undefined })] });
    await expect(booting()).rejects.toThrow(/AppModule.*circular import/);
  });
});

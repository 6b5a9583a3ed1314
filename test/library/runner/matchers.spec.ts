import { describe, expect, it } from '@jest/globals';
import { Controller, Inject, Injectable, Scope } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { ConditionalOnProperty, Primary, Provides, Qualifier, candidate, qualified } from 'nestjs-conditional';
import { ApplicationContextRunner, conditionalMatchers } from 'nestjs-conditional/testing';
import { appModule, classNamed, moduleNamed } from '../setup.js';

expect.extend(conditionalMatchers);

abstract class Gateway {}
const Stripe = classNamed('Stripe', Provides(Gateway), Qualifier('stripe'), Primary(), ConditionalOnProperty('stripe'));
const Bank = classNamed('Bank', Provides(Gateway), ConditionalOnProperty('bank'));
const Unrelated = classNamed('Unrelated', ConditionalOnProperty('unrelated'));

@Injectable()
class Checkout {
  constructor(@Inject(Gateway) readonly gateway) {}
}

const runner = new ApplicationContextRunner();
const none = runner.withProviders(Stripe, Bank, Unrelated);
const one = none.withProperties('stripe=sk_secret');
const two = one.withProperties('bank=true');
const broken = none.withProviders(Checkout);

function messageOf(assertion) {
  try {
    assertion();
  } catch (error) {
    return error.message;
  }
  throw new Error('The assertion passed.');
}

describe('toHaveProvider and toHaveSingleProvider', () => {
  const Home = classNamed('HomeController', Controller());
  const Plain = classNamed('Plain');
  const Scoped = classNamed('Scoped', Injectable({ scope: Scope.REQUEST }));
  const inTwoModules = (type) =>
    runner.withModules(moduleNamed('A', { providers: [type] }), moduleNamed('B', { providers: [type] }));
  const shared = {};
  const sharedTwice = runner.withProviders(
    candidate({ provide: Gateway, useValue: shared }, { qualifier: 'a' }),
    candidate({ provide: Gateway, useValue: shared }, { qualifier: 'b' }),
  );

  it.each([
    ['a token whose candidates are off', none, Gateway, 0],
    ['a token that nothing declares', none, 'unknown', 0],
    ['a token with one candidate', one, Gateway, 1],
    ['a token with a primary and another', two, Gateway, 2],
    ['the class of a candidate', two, Stripe, 1],
    ['a qualified candidate', two, qualified(Gateway, 'stripe'), 1],
    ['a qualified candidate that is off', none, qualified(Gateway, 'stripe'), 0],
    ['two candidates with one value', sharedTwice, Gateway, 2],
    ['a controller', runner.withControllers(Home), Home, 1],
    ['a request-scoped provider', runner.withProviders(Scoped), Scoped, 1],
    ['a class that two modules list', inTwoModules(Plain), Plain, 2],
    ['a request-scoped class that two modules list', inTwoModules(Scoped), Scoped, 2],
    ['the ConfigService of a whole application', runner.withModules(appModule()), ConfigService, 1],
  ])('count %s', (_, configured, token, count) =>
    configured.run((context) => {
      (count > 0 ? expect(context) : expect(context).not).toHaveProvider(token);
      (count === 1 ? expect(context) : expect(context).not).toHaveSingleProvider(token);
    }),
  );

  it('say why each candidate is off, and nothing of the rest', () =>
    none.run((context) => {
      const message = messageOf(() => expect(context).toHaveProvider(Gateway));
      expect(message).toMatch(/^Expected the context to have a provider of Gateway, and it has none/);
      expect(message).toMatch(/Stripe[^]*"stripe" is not set/);
      expect(message).toMatch(/Bank[^]*"bank" is not set/);
      expect(message).not.toContain('Unrelated');
    }));

  it('say why a provider is on, without its value', () =>
    one.run((context) => {
      const message = messageOf(() => expect(context).not.toHaveProvider(Gateway));
      expect(message).toMatch(/^Expected the context not to have a provider of Gateway[^]*Stripe[^]*"stripe" is set/);
      expect(message).not.toContain('sk_secret');
    }));

  it('name the providers when there are too many', () =>
    two.run((context) =>
      expect(messageOf(() => expect(context).toHaveSingleProvider(Gateway))).toMatch(/it has 2[^]*Stripe[^]*Bank/),
    ));

  it('name the modules of a plain class that is there twice', () =>
    inTwoModules(Plain).run((context) =>
      expect(messageOf(() => expect(context).toHaveSingleProvider(Plain))).toMatch(/\bA\b[^]*\bB\b/),
    ));

  it.each(['toHaveProvider', 'toHaveSingleProvider'])('%s cannot pass under .not after a failed start', (matcher) =>
    expect(broken.run((context) => expect(context).not[matcher](Stripe))).rejects.toThrow('Checkout'),
  );

  it('refuse an undefined token, which a circular import gives', () =>
    none.run((context) => expect(() => expect(context).not.toHaveProvider(undefined)).toThrow(/undefined/)));
});

describe('toHaveFailedToStart', () => {
  it.each([undefined, 'needs Gateway', /checkout/gi])('passes on a failure that matches %p', (message) =>
    broken.run((context) => {
      expect(context).toHaveFailedToStart(message);
      expect(context).toHaveFailedToStart(message);
    }),
  );

  it('passes under .not after a good start', () => one.run((context) => expect(context).not.toHaveFailedToStart()));

  it('shows the report of a start that should have failed', () =>
    one.run((context) =>
      expect(messageOf(() => expect(context).toHaveFailedToStart())).toMatch(/but it started[^]*ON +Stripe/),
    ));

  it('shows a failure other than the expected one', () =>
    broken.run((context) =>
      expect(messageOf(() => expect(context).toHaveFailedToStart('timeout'))).toMatch(/"timeout"[^]*needs Gateway/),
    ));

  it('shows a failure that was not expected', () =>
    broken.run((context) =>
      expect(messageOf(() => expect(context).not.toHaveFailedToStart())).toMatch(/not to fail[^]*needs Gateway/),
    ));
});

it.each(Object.keys(conditionalMatchers))('%s says what it takes when given something else', (matcher) => {
  expect(() => expect(runner).not[matcher]('x')).toThrow('expect(context)');
});

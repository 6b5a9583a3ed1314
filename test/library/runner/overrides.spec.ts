import { describe, expect, it, jest } from '@jest/globals';
import { Controller, Get, Injectable, UseGuards } from '@nestjs/common';
import { ConfigModule, ConfigService, registerAs } from '@nestjs/config';
import { APP_GUARD } from '@nestjs/core';
import request from 'supertest';
import {
  ConditionalOnProperty,
  Configuration,
  Primary,
  Provides,
  Qualifier,
  allCandidates,
  qualified,
} from 'nestjs-conditional';
import { ApplicationContextRunner } from 'nestjs-conditional/testing';
import { appModule, classNamed, moduleNamed } from '../setup.js';

const runner = new ApplicationContextRunner();
const fake = { name: 'fake' };

abstract class Gateway {}

@Injectable()
class Checkout {
  constructor(readonly gateway: Gateway) {}
}

describe('withOverride()', () => {
  @Injectable()
  @Provides(Gateway, { qualifier: 'stripe' })
  @ConditionalOnProperty('stripe.key')
  class Stripe {
    constructor() {
      throw new Error('The real gateway was built.');
    }
  }
  const shop = runner.withProviders(Stripe, Checkout).withProperties('stripe.key=k');

  it.each([
    ['class', Stripe],
    ['token', Gateway],
    ['qualified token', qualified(Gateway, 'stripe')],
  ])('replaces a candidate by its %s, and never builds it', (_, token) =>
    shop.withOverride(token, fake).run((context) => {
      expect(context.get(Checkout).gateway).toBe(fake);
      expect(context.getAll(Gateway)).toEqual([fake]);
    }),
  );

  it('replaces the product of a method, which is never called', () => {
    const called = jest.fn();
    @Configuration()
    class GatewayConfig {
      @Provides(Gateway)
      gateway() {
        return called();
      }
    }
    return runner
      .withModules(appModule({ providers: [GatewayConfig, Checkout] }))
      .withOverride(Gateway, fake)
      .run((context) => {
        expect(context.get(Checkout).gateway).toBe(fake);
        expect(called).not.toHaveBeenCalled();
      });
  });

  it('lets the later of two win', () =>
    shop
      .withOverride(Gateway, {})
      .withOverride(Gateway, fake)
      .run((context) => expect(context.get(Gateway)).toBe(fake)));

  it('lets the later of two names for one candidate win', () =>
    shop
      .withOverride(Stripe, {})
      .withOverride(Gateway, fake)
      .run((context) => expect(context.get(Checkout).gateway).toBe(fake)));

  it('replaces only the winner among several', () => {
    const Bank = classNamed('Bank', Provides(Gateway), Qualifier('bank'));
    const Card = classNamed('Card', Provides(Gateway), Primary());
    return runner
      .withProviders(Bank, Card)
      .withOverride(Gateway, fake)
      .run((context) => expect(context.getAll(Gateway)).toEqual([expect.any(Bank), fake]));
  });

  it('replaces a list of candidates', () =>
    runner
      .withProviders(classNamed('Bank', Provides(Gateway)), {
        provide: 'all',
        useFactory: (all) => all,
        inject: [allCandidates(Gateway)],
      })
      .withOverride(allCandidates(Gateway), [fake])
      .run((context) => expect(context.get('all')).toEqual([fake])));

  it.each([0, '', false, null])('takes the value %p', (value) =>
    runner
      .withProviders({ provide: 'limit', useValue: 1 })
      .withOverride('limit', value)
      .run((context) => expect(context.get('limit')).toBe(value)),
  );

  const mail = registerAs('mail', () => ({ enabled: false }));

  it.each([
    ['ConfigService', [], ConfigService, new ConfigService({ mail: { enabled: true } })],
    ['a mock of ConfigService', [], ConfigService, { get: (key) => (key === 'mail.enabled' ? true : undefined) }],
    ['a namespace', [ConfigModule.forFeature(mail)], mail.KEY, { enabled: true }],
  ])('changes what is on through %s', (_, modules, token, value) => {
    const Mailer = classNamed('Mailer', ConditionalOnProperty('mail.enabled'));
    return runner
      .withModules(...modules)
      .withProviders(Mailer)
      .withOverride(token, value)
      .run((context) => expect(context.has(Mailer)).toBe(true));
  });

  it('leaves a mock of ConfigService usable as a mock', () => {
    const get = jest.fn((_key, fallback) => fallback);
    return runner.withOverride(ConfigService, { get }).run((context) => {
      expect(context.get(ConfigService).get('port', 80)).toBe(80);
      expect(get).toHaveBeenCalledWith('port', 80);
    });
  });
});

describe('withOverride() of a guard', () => {
  @Injectable()
  class Lock {
    canActivate() {
      return false;
    }
  }
  const controllerWith = (...guards) => {
    @Controller()
    @UseGuards(...guards)
    class HomeController {
      @Get()
      home() {}
    }
    return HomeController;
  };
  const open = runner.withOverride(Lock, { canActivate: () => true });
  const status = async ({ app }) => (await request(app.getHttpServer()).get('/')).status;

  it('replaces one that @UseGuards names', async () => {
    expect(await open.withControllers(controllerWith(Lock)).runHttp(status)).toBe(200);
  });

  it('replaces a global one behind useExisting', async () => {
    const guarded = open.withProviders(Lock, { provide: APP_GUARD, useExisting: Lock });
    expect(await guarded.withControllers(controllerWith()).runHttp(status)).toBe(200);
  });

  it('says how to reach a global one behind useClass', () =>
    expect(open.withProviders({ provide: APP_GUARD, useClass: Lock }).run(() => {})).rejects.toThrow(
      /Lock[^]*APP_GUARD/,
    ));
});

describe('an override that hits nothing fails the start', () => {
  const Stripe = classNamed('Stripe', Provides(Gateway), Qualifier('stripe'), ConditionalOnProperty('stripe.key'));
  const Bank = classNamed('Bank');
  const BankModule = moduleNamed('BankModule', { providers: [Bank] }, ConditionalOnProperty('bank.url'));
  const shop = runner.withProviders(Stripe).withModules(BankModule);

  it.each([
    ['a class that is off', shop, Stripe, /Stripe[^]*"stripe.key" is not set/],
    ['a token whose candidates are off', shop, Gateway, /Gateway[^]*"stripe.key" is not set/],
    ['a qualified candidate that is off', shop, qualified(Gateway, 'stripe'), /"stripe.key" is not set/],
    ['a provider of a module that is off', shop, Bank, /Bank[^]*"bank.url" is not set/],
    ['an excluded class', runner.withProviders(Bank).without(Bank), Bank, /Bank[^]*excluded/],
    ['a token that nothing provides', shop, 'nobody', /nobody/],
    ['a misspelt qualifier', shop.withProperties('stripe.key=k'), qualified(Gateway, 'strip'), /strip\b[^]*stripe/i],
  ])('for %s, and says why', (_, configured, token, message) =>
    expect(configured.withOverride(token, fake).run(() => {})).rejects.toThrow(message),
  );

  it('before anything is built', async () => {
    const useFactory = jest.fn();
    const run = runner
      .withProviders({ provide: 'pool', useFactory })
      .withOverride('poll', fake)
      .run(() => {});

    await expect(run).rejects.toThrow('poll');
    expect(useFactory).not.toHaveBeenCalled();
  });
});

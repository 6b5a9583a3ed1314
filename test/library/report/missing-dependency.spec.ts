import { Controller, Inject, Injectable, Optional } from '@nestjs/common';
import { describe, expect, it } from '@jest/globals';
import {
  Conditional,
  ConditionalError,
  ConditionalOnProperty,
  importWhen,
  onConfiguration,
  onMissingProvider,
  onProfile,
  onProperty,
  onProvider,
  Profile,
  qualified,
  Qualifier,
  when,
} from 'nestjs-conditional';
import { onlyIf, providing } from '../order/orders.js';
import { boot, classNamed, moduleNamed } from '../setup.js';
import { bootLogged } from './logged.js';

const off = onProperty('mail.url');
const needing = (token, name = 'user') => ({ provide: name, useFactory: () => 1, inject: [token] });
const failureOf = (description) =>
  boot(description).then(
    () => 'It started.',
    ({ message }) => message,
  );
const mailModule = (...decorators) =>
  moduleNamed('Mail', { providers: [{ provide: 'mailer', useValue: 1 }], exports: ['mailer'] }, ...decorators);

describe('a dependency that is off', () => {
  it('fails the start with who needs it, why each provider is off, and what to do', async () => {
    abstract class PaymentGateway {}
    @Injectable()
    class InvoiceService {
      constructor(readonly gateway: PaymentGateway) {}
    }
    const providers = [
      InvoiceService,
      providing(PaymentGateway, 'StripeGateway', ConditionalOnProperty('payments.stripe.key')),
      providing(PaymentGateway, 'FakeGateway', Profile('demo')),
    ];
    const error = await boot({ imports: [moduleNamed('BillingModule', { providers })] }).catch((failure) => failure);

    expect(error).toBeInstanceOf(ConditionalError);
    expect(error.message.split('\n')).toEqual([
      'InvoiceService (in BillingModule) needs PaymentGateway, but every provider of it is off:',
      '  StripeGateway   property "payments.stripe.key" is not set (also looked for PAYMENTS_STRIPE_KEY)',
      expect.stringMatching(/^ {2}FakeGateway {5}profile "demo" is not active \(active: .*\)$/),
      'Turn one on, or mark the dependency @Optional().',
    ]);
  });

  const byParameter = (type) => Inject('mailer')(type, undefined, 0);
  const byProperty = (type) => Inject('mailer')(type.prototype, 'mailer');

  it.each([
    ['a property', { providers: [classNamed('User', byProperty)] }],
    ['a controller', { controllers: [classNamed('User', byParameter, Controller())] }],
    ['a factory', { providers: [needing('mailer', 'User')] }],
    ['an alias', { providers: [{ provide: 'User', useExisting: 'mailer' }] }],
    ['the class of a module', { imports: [moduleNamed('User', {}, byParameter)] }],
  ])('is explained to %s', async (_, description) => {
    const options = { providers: [when(off, { provide: 'mailer', useValue: 1 })] };

    expect(await failureOf({ ...description, options })).toMatch(
      /^User.* needs mailer, but every provider of it is off:\n.*"mail\.url"/,
    );
  });

  it('is followed through providers, configurations and modules to the first cause', async () => {
    const Smtp = classNamed('Smtp');
    const Inner = moduleNamed('Inner', { providers: [Smtp] });
    const Outer = moduleNamed('Outer', { imports: [Inner] }, Conditional(off));
    const Transport = onlyIf('Transport', onConfiguration(Smtp));
    const Mailer = onlyIf('Mailer', onProvider(Transport));
    const message = await failureOf({ imports: [Outer], providers: [needing(Mailer), Mailer, Transport] });

    expect(message.match(/<- \w+/g)).toEqual(['<- Transport', '<- Smtp', '<- Inner', '<- Outer']);
    expect(message).toContain('<- Outer: property "mail.url" is not set');
  });

  it.each([
    ['its module is off', () => [mailModule(Conditional(off))]],
    ['its import is off', () => [when(off, mailModule())]],
    [
      'its import is off here and on elsewhere',
      (Mail = mailModule()) => [when(off, Mail), moduleNamed('Other', { imports: [Mail] })],
    ],
    [
      'an import on the way to it is off',
      (Mail = mailModule()) => [
        moduleNamed('Core', { imports: [when(off, Mail)], exports: [Mail] }),
        moduleNamed('Other', { imports: [Mail] }),
      ],
    ],
    ['its module was never loaded', () => [importWhen(off, () => mailModule())]],
  ])('names the property when %s', async (_, importsOf) => {
    expect(await failureOf({ imports: importsOf(), providers: [needing('mailer')] })).toMatch(
      /needs mailer[^]*"mail\.url" is not set/,
    );
  });

  it('names the provider that a needed default backed off for', async () => {
    const Memory = providing('cache', 'Memory', Conditional(onMissingProvider()));

    expect(await failureOf({ providers: [Memory, providing('cache', 'Redis'), needing(Memory)] })).toContain(
      'provided by Redis',
    );
  });

  it('names only the candidate that was asked for by qualifier', async () => {
    const providers = [
      providing('db', 'Main', Qualifier('main')),
      providing('db', 'Mirror', Qualifier('mirror'), Conditional(onProfile('eu'))),
      needing(qualified('db', 'mirror')),
    ];
    const message = await failureOf({ providers });

    expect(message).toMatch(/Mirror +profile "eu" is not active/);
    expect(message).not.toContain('Main');
  });

  it('is reported together with the others', async () => {
    const classes = [onlyIf('Mailer', off), onlyIf('Printer', off)];
    const message = await failureOf({
      providers: [...classes, ...classes.map((type) => needing(type, `${type.name}User`))],
    });

    expect(message.match(/needs \w+/g)).toEqual(['needs Mailer', 'needs Printer']);
  });

  it('stays quiet when it is optional', async () => {
    const Mailer = onlyIf('Mailer', off);
    @Injectable()
    class Signup {
      constructor(@Optional() @Inject(Mailer) readonly mailer) {}
    }
    const factory = { provide: 'given', useFactory: (mailer) => [mailer], inject: [{ token: Mailer, optional: true }] };
    const { app, log } = await bootLogged({ providers: [Mailer, Signup, factory] });

    expect([app.get(Signup).mailer, ...app.get('given')]).toEqual([undefined, undefined]);
    expect(log).not.toMatch(/mail/i);
  });
});

describe('an unset key', () => {
  const failureWith = (name, config) =>
    failureOf({ config, providers: [when(onProperty(name), { provide: 'gateway', useValue: 1 }), needing('gateway')] });

  it.each([
    ['payments.stripe.key', { payments: { strpie: { key: 'x' } } }, 'payments.strpie.key'],
    ['payments.stripe.key', { payment: { stripe: { key: 'x' } } }, 'payment.stripe.key'],
    ['payments.stripe.key', { PAYMENT_STRIPE_KEY: 'x' }, 'PAYMENT_STRIPE_KEY'],
    ['payments.stripe.key', { 'PAYMENTS-STRIPE-KEY': 'x' }, 'PAYMENTS-STRIPE-KEY'],
    ['cache.enabled', { cache: { enable: true } }, 'cache.enable'],
    ['payments.stripe', { payments: { strpie: { key: 'x' } } }, 'payments.strpie'],
  ])('%s suggests the near miss in %j', async (name, config, suggestion) => {
    expect(await failureWith(name, config)).toContain(`did you mean "${suggestion}"`);
  });

  it.each([
    ['an unrelated key', 'payments.stripe.key', { payments: { paypal: { key: 'x' } } }],
    ['a near miss that is blank', 'payments.stripe.key', { payment: { stripe: { key: ' ' } } }],
    ['a numbered sibling', 'database2.url', { database1: { url: 'x' } }],
    ['another short key', 'db.a', { db: { b: 'x' } }],
  ])('does not suggest %s', async (_, name, config) => {
    expect(await failureWith(name, config)).toMatch(/is not set \([^)]*\)\n/);
  });
});

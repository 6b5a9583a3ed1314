import { describe, expect, it } from '@jest/globals';
import { ConditionalOnMissingProvider, ConditionReport, onProperty } from 'nestjs-conditional';
import { onlyIf, providing } from '../order/orders.js';
import { bootLogged } from './logged.js';

const Mailer = onlyIf('Mailer', onProperty('mail.url'));

describe('the report at startup', () => {
  it.each([
    ['the option', { options: { debug: true } }],
    ['the property', { config: { conditional: { debug: true } } }],
    ['the variable', { config: { CONDITIONAL_DEBUG: 'on' } }],
  ])('is logged once by %s', async (_, description) => {
    const { app, log } = await bootLogged({ ...description, providers: [Mailer] });

    expect(log.split(String(app.get(ConditionReport)))).toHaveLength(2);
  });

  it.each([
    ['by default', {}],
    ['when the property is "false"', { config: { conditional: { debug: 'false' } } }],
  ])('is not logged %s', async (_, description) => {
    expect((await bootLogged({ ...description, providers: [Mailer] })).log).not.toContain('Mailer');
  });

  it.each([
    ['a dependency is off', [{ provide: 'user', useFactory: () => 1, inject: [Mailer] }]],
    ['a dependency is unknown', [{ provide: 'user', useFactory: () => 1, inject: ['nothing'] }]],
    ['defaults tie', ['A', 'B'].map((name) => providing('cache', name, ConditionalOnMissingProvider()))],
    ['a condition throws', [onlyIf('Broken', () => Promise.reject(new Error('boom')))]],
    ['a provider throws', [{ provide: 'user', useFactory: () => Promise.reject(new Error('boom')) }]],
  ])('is logged also when the start fails because %s', async (_, providers) => {
    const { error, log } = await bootLogged({ options: { debug: true }, providers: [Mailer, ...providers] });

    expect(error).toBeDefined();
    expect(log).toMatch(/OFF {2}Mailer .*\n.*"mail\.url" is not set/);
  });

  it('does not say of tied defaults that their module is off', async () => {
    const providers = ['A', 'B'].map((name) => providing('cache', name, ConditionalOnMissingProvider()));
    const { log } = await bootLogged({ options: { debug: true }, providers });

    expect(log).not.toContain('AppModule is off');
    expect(log).not.toContain('AppModule, which is off');
  });
});

import { describe, expect, it } from '@jest/globals';
import { Inject, Injectable } from '@nestjs/common';
import { ConfigModule, ConfigService, registerAs } from '@nestjs/config';
import {
  Conditional,
  ConditionalModule,
  ConditionalOnProperty,
  ConfigurationProperties,
  Value,
  importWhen,
  onProperty,
} from 'nestjs-conditional';
import { ApplicationContextRunner } from 'nestjs-conditional/testing';
import { classNamed, configOf, moduleNamed } from '../setup.js';

const runner = new ApplicationContextRunner();
const own = () => ({ host: 'own', port: 25 });
const mail = registerAs('mail', own);

const applicationOf = (config, metadata = {}) =>
  moduleNamed('AppModule', { imports: [config, ConditionalModule.forRoot()], ...metadata });
const configModule = (options) => ConfigModule.forRoot({ isGlobal: true, ignoreEnvFile: true, ...options });
const read = (key) => (context) => context.get(ConfigService).get(key);

@ConfigurationProperties('mail')
class MailProperties {
  host = 'default';
}

@Injectable()
@ConditionalOnProperty('mail.host', { havingValue: 'given' })
@Conditional((context) => context.config.get('mail.host') === 'given' && context.property('mail.host') === 'given')
class Mailer {
  readonly seen;

  constructor(@Value('mail.host') host: string, config: ConfigService, properties: MailProperties) {
    this.seen = [host, config.get('mail.host'), config.getOrThrow('mail').host, properties.host];
  }
}

class VaultConfig extends ConfigService {
  readonly #values = { 'mail.host': 'own', mail: own() };

  get(key) {
    return this.#values[key];
  }
}

describe('a given property wins for conditions, @Value, ConfigService and bound classes', () => {
  const providers = [Mailer, MailProperties];

  it.each([
    ['a load factory', () => configOf({ mail: own() })],
    ['an async load factory', () => configModule({ load: [async () => ({ mail: own() })] })],
    ['a namespace', () => configModule({ load: [mail] })],
    ['a forFeature namespace', () => ConfigModule.forFeature(mail)],
    ['a cached configuration', () => configModule({ cache: true, load: [mail] })],
    ['a ConfigModule that is not global', () => configModule({ isGlobal: false, load: [mail] })],
    ['a validated configuration', () => configModule({ validate: () => ({ mail: own() }) })],
    ['a bare ConfigModule', () => ConfigModule],
    [
      'a subclass of ConfigService',
      () =>
        moduleNamed('VaultModule', {
          providers: [{ provide: ConfigService, useFactory: () => new VaultConfig() }],
          exports: [ConfigService],
        }),
    ],
  ])('over %s', (_, config) =>
    runner
      .withModules(applicationOf(config(), { providers }))
      .withProperties('mail.host=given')
      .run((context) => expect(context.get(Mailer).seen).toEqual(['given', 'given', 'given', 'given'])),
  );

  it.each([
    ['text', 'mail.host=given'],
    ['a dotted name', { 'mail.host': 'given' }],
    ['a tree', { mail: { host: 'given' } }],
  ])('written as %s, with no ConfigModule', (_, properties) =>
    runner
      .withProviders(...providers)
      .withProperties(properties)
      .run((context) => expect(context.get(Mailer).seen).toEqual(['given', 'given', 'given', 'given'])),
  );

  it('over a variable', () =>
    runner
      .withProviders(...providers)
      .withProperties('mail.host=given')
      .withEnv({ MAIL_HOST: 'variable' })
      .run((context) => expect(context.get(Mailer).seen).toEqual(['given', 'given', 'given', 'given'])));

  it('over an overridden ConfigService', () =>
    runner
      .withModules(applicationOf(configOf({}), { providers }))
      .withOverride(ConfigService, new ConfigService({ mail: own() }))
      .withProperties('mail.host=given')
      .run((context) => expect(context.get(Mailer).seen).toEqual(['given', 'given', 'given', 'given'])));
});

describe('given properties', () => {
  it.each([
    ['load', () => configModule({ load: [mail] })],
    ['forFeature', () => ConfigModule.forFeature(mail)],
  ])('reach a namespace injected from %s, whose other values stay', (_, config) => {
    @Injectable()
    class Reader {
      constructor(@Inject(mail.KEY) readonly options) {}
    }
    return runner
      .withModules(applicationOf(config(), { providers: [Reader] }))
      .withProperties({ 'mail.host': 'given' })
      .run((context) => expect(context.get(Reader).options).toEqual({ host: 'given', port: 25 }));
  });

  it('take the type of the boolean or number that they replace', () => {
    const smtp = registerAs('smtp', () => ({ secure: true, port: 25 }));
    return runner
      .withModules(ConfigModule.forFeature(smtp))
      .withProperties('smtp.secure=false', 'smtp.port=26')
      .run((context) => expect(context.get(smtp.KEY)).toEqual({ secure: false, port: 26 }));
  });

  it('reach the namespace of a module that they switch on', () => {
    const imports = [ConfigModule.forFeature(mail)];
    return runner
      .withModules(moduleNamed('MailModule', { imports }, ConditionalOnProperty('features.mail')))
      .withProperties('features.mail=true', 'mail.host=given')
      .run((context) => expect(context.get(mail.KEY)).toEqual({ host: 'given', port: 25 }));
  });

  it('reach a module that injects ConfigService while the only ConfigModule is off', () => {
    const imports = [ConfigModule.forFeature(mail)];
    return runner
      .withModules(moduleNamed('MailModule', { imports }, ConditionalOnProperty('features.mail')))
      .withProviders({ provide: 'zone', useFactory: (config) => config.get('zone'), inject: [ConfigService] })
      .withProperties('zone=given')
      .run((context) => expect(context.get('zone')).toBe('given'));
  });

  it('reach a slice that relies on a global ConfigService, beside one that has a namespace', () => {
    const providers = [{ provide: 'zone', useFactory: (config) => config.get('zone'), inject: [ConfigService] }];
    return runner
      .withModules(
        moduleNamed('MailModule', { imports: [ConfigModule.forFeature(mail)] }),
        moduleNamed('ZoneModule', { providers }),
      )
      .withProperties('zone=given')
      .run((context) => expect(context.get('zone')).toBe('given'));
  });

  it('reach factories and importWhen', () => {
    const provide = (token, config) => [{ provide: token, useValue: config.get('mail.host') }];
    return runner
      .withModules(
        ConditionalModule.forRoot({ factories: [(config) => provide('factory', config)] }),
        importWhen(onProperty('mail.host'), (config) => moduleNamed('Late', { providers: provide('late', config) })),
      )
      .withProperties('mail.host=given')
      .run((context) => expect([context.get('factory'), context.get('late')]).toEqual(['given', 'given']));
  });

  it('reach the condition of registerWhen that names a variable', () => {
    const Worker = classNamed('Worker');
    return runner
      .withModules(ConditionalModule.registerWhen(moduleNamed('WorkerModule', { providers: [Worker] }), 'WORKER'))
      .withProperties('WORKER=false')
      .run((context) => expect(context.has(Worker)).toBe(false));
  });

  it.each([
    ['the later of two', ['a.b=1', 'a.b=2'], 'a.b', '2'],
    ['text after the first equals sign as it is', ['url=x?a=b, c'], 'url', 'x?a=b, c'],
    ['the type of a value in an object', [{ a: { b: 1, c: false } }], 'a', { b: 1, c: false }],
    ['two trees merged', [{ a: { b: 1 } }, { a: { c: 2 } }], 'a', { b: 1, c: 2 }],
    ['a list in the place of a longer one', [{ hosts: ['c'] }], 'hosts', ['c']],
    ['one item of a list', ['hosts.1=c'], 'hosts', ['a', 'c']],
    ['a value under its own spelling', ['pool.max-size=x'], 'pool.maxSize', 'x'],
    ['a value given as a variable', ['POOL_MAX_SIZE=x'], 'pool.maxSize', 'x'],
    ['a value given as a variable, in its parent', ['POOL_MAX_SIZE=x'], 'pool', { maxSize: 'x' }],
    ['nothing for undefined', [{ 'pool.maxSize': undefined }], 'pool.maxSize', undefined],
    ['nothing below an unset parent', [{ pool: undefined }], 'pool.maxSize', undefined],
    ['a date as it is', [{ since: new Date(0) }], 'since', new Date(0)],
  ])('give %s', async (_, properties, key, expected) => {
    const application = applicationOf(configOf({ hosts: ['a', 'b'], pool: { maxSize: 'own' } }));
    const value = await runner
      .withModules(application)
      .withProperties(...properties)
      .run(read(key));
    expect(value).toEqual(expected);
  });

  it('unset a property in every spelling', () => {
    const Feature = classNamed('Feature', ConditionalOnProperty('pool.max-size'));
    return runner
      .withModules(applicationOf(configOf({ pool: { maxSize: 1 } }), { providers: [Feature] }))
      .withEnv({ POOL_MAX_SIZE: 2 })
      .withProperties({ 'pool.max-size': undefined })
      .run((context) => expect(context.has(Feature)).toBe(false));
  });

  it('leave defaults and getOrThrow working', () =>
    runner.withProperties({ given: 0, unset: undefined }).run((context) => {
      const config = context.get(ConfigService);
      expect(config.get('given', 1)).toBe(0);
      expect(config.get('unset', 1)).toBe(1);
      expect(config.get('unset', { infer: true })).toBeUndefined();
      expect(config.getOrThrow('unset', 1)).toBe(1);
      expect(() => config.getOrThrow('unset')).toThrow('unset');
    }));

  it('leave the objects of the application unchanged', async () => {
    const tree = { mail: own() };
    const shared = new ConfigService(tree);
    const given = runner.withProperties('mail.host=given');

    await given.withModules(applicationOf(configOf(tree))).run(read('mail'));
    await given.withProviders({ provide: ConfigService, useValue: shared }).run(read('mail'));

    expect(tree).toEqual({ mail: own() });
    expect(shared.get('mail.host')).toBe('own');
  });

  it('are not changed by what an earlier run did to them', async () => {
    const given = runner.withProperties({ hosts: ['a'] });
    await given.run((context) => context.get(ConfigService).get('hosts').push('b'));
    expect(await given.run(read('hosts'))).toEqual(['a']);
  });
});

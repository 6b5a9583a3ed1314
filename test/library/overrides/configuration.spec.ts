import { describe, expect, it, jest } from '@jest/globals';
import { Inject, Injectable } from '@nestjs/common';
import { ConfigModule, ConfigService, registerAs } from '@nestjs/config';
import { Test } from '@nestjs/testing';
import {
  ConditionalModule,
  ConditionalOnProperty,
  ConfigurationProperties,
  importWhen,
  onProperty,
  Profile,
  Value,
} from 'nestjs-conditional';
import { consumer } from '../candidates/fixtures.js';
import { classNamed, has, moduleNamed, testingModule } from '../setup.js';
import { compile } from './fixtures.js';

@Injectable()
@ConditionalOnProperty('mail.host')
class Mailer {
  constructor(@Value('mail.host') readonly host: string) {}
}

@ConfigurationProperties('mail')
class MailProperties {
  host = 'localhost';
  pool = { max: 5 };
}

const waysToGive = (make) =>
  [
    ['value', (override, values) => override.useValue(make(values))],
    ['factory', (override, values) => override.useFactory({ factory: async () => make(values) })],
    [
      'class',
      (override, values) =>
        override.useClass(
          class {
            constructor() {
              Object.assign(this, make(values));
            }
          },
        ),
    ],
  ] as const;

describe.each(waysToGive((values) => ({ get: (key) => values[key] })))('a mock of ConfigService by %s', (_, use) => {
  const mocking = (values, description) =>
    compile(use(testingModule(description).overrideProvider(ConfigService), values));

  it('turns a provider on, and gives @Value and properties classes their values', async () => {
    const app = await mocking({ 'mail.host': 'fake', MAIL_POOL_MAX: '9' }, { providers: [Mailer, MailProperties] });
    expect(app.get(Mailer).host).toBe('fake');
    expect(app.get(MailProperties)).toEqual({ host: 'fake', pool: { max: 9 } });
  });

  it('turns off what the real configuration turns on', async () => {
    expect(has(await mocking({}, { config: { mail: { host: 'real' } }, providers: [Mailer] }), Mailer)).toBe(false);
  });

  it('chooses the profiles', async () => {
    const Seeder = classNamed('Seeder', Profile('demo'));
    expect(has(await mocking({ 'profiles.active': 'demo' }, { providers: [Seeder] }), Seeder)).toBe(true);
  });

  it('is the one instance that importWhen and providers get', async () => {
    const load = jest.fn((_config) => moduleNamed('MailModule', {}));
    const Consumer = consumer(Inject(ConfigService));
    const app = await mocking({ on: true }, { imports: [importWhen(onProperty('on'), load)], providers: [Consumer] });
    expect(load.mock.calls[0][0]).toBe(app.get(Consumer).got);
    expect(app.get(ConfigService)).toBe(app.get(Consumer).got);
  });
});

describe('an override of ConfigService', () => {
  it('may be a real one over other values', async () => {
    const builder = testingModule({ config: { mail: { pool: { max: 1 } } }, providers: [Mailer, MailProperties] });
    const config = new ConfigService({ mail: { host: 'fake' } });
    const app = await compile(builder.overrideProvider(ConfigService).useValue(config));
    expect([app.get(Mailer).host, app.get(MailProperties).pool.max]).toEqual(['fake', 5]);
  });

  it('may be a factory that injects another provider', async () => {
    const options = { providers: [{ provide: 'settings', useValue: { mail: { host: 'fake' } } }] };
    const builder = testingModule({ options, providers: [Mailer] }).overrideProvider(ConfigService);
    const app = await compile(builder.useFactory({ factory: (tree) => new ConfigService(tree), inject: ['settings'] }));
    expect(app.get(Mailer).host).toBe('fake');
  });
});

describe.each([
  ['forRoot', (mail) => [ConfigModule.forRoot({ ignoreEnvFile: true, load: [mail] })]],
  ['forFeature', (mail) => [ConfigModule.forRoot({ ignoreEnvFile: true }), ConfigModule.forFeature(mail)]],
])('an override of a namespace that %s loads', (_, importsOf) => {
  describe.each(waysToGive((values) => values))('by %s', (_, use) => {
    async function overriding(real, values) {
      const load = jest.fn(() => real);
      const mail = registerAs('mail', load);
      const builder = Test.createTestingModule({
        imports: [...importsOf(mail), ConditionalModule.forRoot()],
        providers: [Mailer],
      });
      return { app: await compile(use(builder.overrideProvider(mail.KEY), values)), load, mail };
    }

    it('turns a provider on, and the real loader never runs', async () => {
      const { app, load, mail } = await overriding({}, { host: 'fake' });
      expect([app.get(Mailer).host, app.get(mail.KEY).host]).toEqual(['fake', 'fake']);
      expect(load).not.toHaveBeenCalled();
    });

    it('turns a provider off', async () => {
      expect(has((await overriding({ host: 'real' }, { host: '' })).app, Mailer)).toBe(false);
    });
  });
});

describe('an override of what a config loader injects', () => {
  it('changes what is on', async () => {
    const useFactory = (vault) => new ConfigService({ mail: { host: vault.read() } });
    const providers = [
      { provide: 'vault', useFactory: () => Promise.reject(new Error('The real vault was opened.')) },
      { provide: ConfigService, useFactory, inject: ['vault'] },
      Mailer,
    ];
    const builder = Test.createTestingModule({ imports: [ConditionalModule.forRoot()], providers });
    const app = await compile(builder.overrideProvider('vault').useValue({ read: () => 'fake' }));
    expect(app.get(Mailer).host).toBe('fake');
  });
});

import { afterEach, describe, expect, it } from '@jest/globals';
import { Controller, Get, Injectable, Module, UseGuards } from '@nestjs/common';
import { ConfigModule, ConfigService } from '@nestjs/config';
import { Test } from '@nestjs/testing';
import {
  allCandidates,
  Async,
  AsyncExecutor,
  ConditionalOnProperty,
  Configuration,
  ConfigurationProperties,
  InjectAll,
} from 'nestjs-conditional';
import { Primary, Profile, Provides, qualified, Qualifier, Value } from 'nestjs-conditional';
import { closing, configOf } from '../setup.js';

const compile = async (metadata) => closing(await Test.createTestingModule(metadata).compile());

abstract class Mailer {}

@Injectable()
@Provides(Mailer)
@ConditionalOnProperty('smtp.url')
class SmtpMailer {
  constructor(@Value('smtp.port', { default: 25 }) readonly port: number) {}
}

afterEach(() => void Reflect.deleteProperty(process.env, 'SMTP_PORT'));

describe('a class that a testing module without forRoot() lists', () => {
  it('is on under all its tokens, with the default of its @Value whatever the shell says', async () => {
    process.env.SMTP_PORT = '1';
    const module = await compile({ providers: [SmtpMailer] });
    expect(module.get(SmtpMailer).port).toBe(25);
    expect(module.get(Mailer)).toBe(module.get(SmtpMailer));
  });

  it('is on behind useClass', async () => {
    const module = await compile({ providers: [{ provide: Mailer, useClass: SmtpMailer }] });
    expect(module.get(Mailer)).toBeInstanceOf(SmtpMailer);
  });

  const mock = { get: (key) => (key === 'smtp.port' ? '587' : undefined) };
  it.each([
    ['a mock', () => ({ providers: [{ provide: ConfigService, useValue: mock }] })],
    ['a factory', () => ({ providers: [{ provide: ConfigService, useFactory: () => mock }] })],
    [
      'an instance',
      () => ({ providers: [{ provide: ConfigService, useValue: new ConfigService({ smtp: { port: 587 } }) }] }),
    ],
    ['a loader', () => ({ imports: [configOf({ smtp: { port: 587 } })] })],
    ['a variable', () => ((process.env.SMTP_PORT = '587'), { imports: [ConfigModule] })],
    ['the bare class', () => ((process.env.SMTP_PORT = '587'), { providers: [ConfigService] })],
  ])("reads the module's ConfigService: %s", async (_, lists: () => any) => {
    const { imports, providers = [] } = lists();
    expect((await compile({ imports, providers: [SmtpMailer, ...providers] })).get(SmtpMailer).port).toBe(587);
  });

  it('leaves a mock of ConfigService alone if it has only conditions', async () => {
    @ConditionalOnProperty('smtp.url')
    class Job {}
    expect((await compile({ providers: [Job, { provide: ConfigService, useValue: {} }] })).get(Job)).toBeInstanceOf(
      Job,
    );
  });

  it('is told how to get a value that has no default', async () => {
    class Reader {
      @Value('smtp.port') port: number;
    }
    await expect(compile({ providers: [Reader] })).rejects.toThrow(/"smtp.port".*\n.*provide: ConfigService/);
  });

  @Injectable()
  @Provides(Mailer)
  @Primary()
  class Retrying {
    constructor(@Qualifier('smtp') readonly inner: Mailer) {}
  }

  it('gets a mock under a qualified token', async () => {
    const module = await compile({ providers: [Retrying, { provide: qualified(Mailer, 'smtp'), useValue: 'mock' }] });
    expect(module.get(Retrying).inner).toBe('mock');
  });

  it('gets a list that is provided for @InjectAll', async () => {
    @Injectable()
    class Broadcast {
      constructor(@InjectAll(Mailer) readonly all: Mailer[]) {}
    }
    const module = await compile({ providers: [Broadcast, { provide: allCandidates(Mailer), useValue: ['mock'] }] });
    expect(module.get(Broadcast).all).toEqual(['mock']);
  });

  it('gets what useMocker makes', async () => {
    const builder = Test.createTestingModule({ providers: [Retrying] }).useMocker(() => ({ isMock: true }));
    expect(closing(await builder.compile()).get(Retrying).inner).toEqual({ isMock: true });
  });

  it('may have a rank without rivals, or a list without items', async () => {
    @Primary()
    class Ranked {
      constructor(@InjectAll(Mailer) readonly all: Mailer[]) {}
    }
    expect((await compile({ providers: [Ranked] })).get(Ranked).all).toEqual([]);
  });

  it('has its properties bound and its @Provides methods called', async () => {
    @ConfigurationProperties('smtp')
    class SmtpProperties {
      port = 25;
    }
    @Configuration()
    class Mailing {
      @Provides('port') @Profile('production') port(properties: SmtpProperties) {
        return properties.port;
      }
    }
    const module = await compile({
      imports: [configOf({ smtp: { port: 587 } })],
      providers: [SmtpProperties, Mailing],
    });
    expect(module.get('port')).toBe(587);
  });

  it('has an executor for its @Async() methods', async () => {
    const done = [];
    class Sender {
      @Async() async send() {
        done.push('sent');
      }
    }
    const module = await compile({ providers: [Sender] });
    void module.get(Sender).send();
    await module.get(AsyncExecutor).whenIdle();
    expect(done).toEqual(['sent']);
  });

  it('keeps the guard that it names', async () => {
    @ConditionalOnProperty('auth.enabled')
    class Closed {
      canActivate = () => false;
    }
    @Controller()
    @UseGuards(Closed)
    class Orders {
      @Get() list() {}
    }
    expect((await compile({ controllers: [Orders] })).get(Closed)).toBeInstanceOf(Closed);
  });

  it('does not excuse the same class in an imported module', async () => {
    @Module({ providers: [SmtpMailer] })
    class Mailing {}
    await expect(compile({ imports: [Mailing], providers: [SmtpMailer] })).rejects.toThrow(
      'ConditionalModule.forRoot()',
    );
  });
});

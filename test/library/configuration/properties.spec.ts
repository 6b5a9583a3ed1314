import { describe, expect, it } from '@jest/globals';
import { Inject } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { ConditionalError, ConditionalOnProperty, ConfigurationProperties, Value } from 'nestjs-conditional';
import { consumer } from '../candidates/fixtures.js';
import { boot, classNamed, has } from '../setup.js';
import { bound, failureOf } from './fixtures.js';

class Retry {
  maxAttempts = 3;
  get once() {
    return this.maxAttempts === 1;
  }
}

@ConfigurationProperties('mail')
class MailProperties {
  host = 'localhost';
  smtpPort = 25;
  secure = true;
  recipients = ['root'];
  fallbackPorts = [2525];
  pool = { min: 1, max: 5 };
  retry = new Retry();
  relays = [{ host: 'relay', port: 25 }];

  get address() {
    return `${this.host}:${this.smtpPort}`;
  }
}

describe('@ConfigurationProperties without a schema', () => {
  it('keeps its initialisers when nothing is set', async () => {
    expect(await bound(MailProperties)).toStrictEqual(new MailProperties());
  });

  it.each([
    [
      'YAML',
      {
        yaml: `
          mail:
            host: 10
            smtp-port: "587"
            secure: off
            recipients: [a, b]
            fallback_ports: [1, "2"]
            pool: { max: 9 }
            retry: { max-attempts: 1 }
            relays:
              - { host: one, port: 1 }
              - { host: two, port: "2" }`,
      },
    ],
    [
      'variables alone',
      {
        variables: {
          MAIL_HOST: '10',
          MAIL_SMTP_PORT: '587',
          MAIL_SECURE: 'false',
          MAIL_RECIPIENTS: 'a, b',
          MAIL_FALLBACKPORTS_0: '1',
          MAIL_FALLBACKPORTS_1: '2',
          MAIL_POOL_MAX: '9',
          MAIL_RETRY_MAX_ATTEMPTS: '1',
          MAIL_RELAYS_0_HOST: 'one',
          MAIL_RELAYS_0_PORT: '1',
          MAIL_RELAYS_1_HOST: 'two',
          MAIL_RELAYS_1_PORT: '2',
        },
      },
    ],
  ])('binds scalars, nested objects and lists from %s', async (_, source) => {
    const mail = await bound(MailProperties, source);
    expect(mail).toEqual({
      host: '10',
      smtpPort: 587,
      secure: false,
      recipients: ['a', 'b'],
      fallbackPorts: [1, 2],
      pool: { min: 1, max: 9 },
      retry: { maxAttempts: 1 },
      relays: [
        { host: 'one', port: 1 },
        { host: 'two', port: 2 },
      ],
    });
    expect([mail.address, mail.retry.once]).toEqual(['10:587', true]);
  });

  it('fills from variables what the YAML leaves out', async () => {
    const source = { yaml: 'mail: { pool: { min: 2 } }', variables: { MAIL_POOL_MAX: '9' } };
    expect((await bound(MailProperties, source)).pool).toEqual({ min: 2, max: 9 });
  });

  it('ignores keys that are no field', async () => {
    const source = { yaml: 'mail: { enabled: "true", address: x }', variables: { MAIL_OTHER: '1' } };
    expect(await bound(MailProperties, source)).toStrictEqual(new MailProperties());
  });

  it('lists every bad field in one error, and shows no value', async () => {
    const yaml = `
      mail:
        host: { name: hunter1 }
        smtpPort: hunter2
        secure: hunter3
        fallbackPorts: [1, hunter4]
        pool: { max: hunter5 }
        retry: hunter6
        relays: [{ port: hunter7 }]`;
    const error = await failureOf(bound(MailProperties, { yaml }));
    expect(error).toBeInstanceOf(ConditionalError);
    expect(error.message).toContain('MailProperties');
    expect(error.message.match(/(?<="mail\.)[^"]+/g)).toEqual([
      'host',
      'smtpPort',
      'secure',
      'fallbackPorts.1',
      'pool.max',
      'retry',
      'relays.0.port',
    ]);
    expect(error.stack).not.toContain('hunter');
  });

  it('refuses a gap in a list of variables', async () => {
    const variables = { MAIL_RECIPIENTS_0: 'a', MAIL_RECIPIENTS_2: 'c' };
    await expect(bound(MailProperties, { variables })).rejects.toThrow(/"mail\.recipients\.1".*gap/);
  });

  it('is injected as one instance, and inherits fields under a prefix of its own', async () => {
    @ConfigurationProperties('backup.mail')
    class BackupProperties extends MailProperties {}
    const Consumer = consumer(Inject(BackupProperties));
    const config = { mail: { host: 'main' }, backup: { mail: { host: 'backup' } } };
    const app = await boot({ config, providers: [Consumer, MailProperties, BackupProperties] });
    expect(app.get(Consumer).got).toBe(app.get(BackupProperties));
    expect([app.get(MailProperties).host, app.get(BackupProperties).host]).toEqual(['main', 'backup']);
  });

  it('binds names with digits and capitals, and beside a variable that is the prefix itself', async () => {
    @ConfigurationProperties('upload')
    class UploadProperties {
      s3Bucket = '';
      useTLS = false;
      key = { length: 8 };
    }
    const variables = { UPLOAD: '/tmp', UPLOAD_S3_BUCKET: 'b', UPLOAD_USE_TLS: '1', UPLOAD_KEY_LENGTH: '12' };
    expect(await bound(UploadProperties, { variables })).toEqual({ s3Bucket: 'b', useTLS: true, key: { length: 12 } });
  });

  it('is bound behind useClass', async () => {
    const providers = [{ provide: 'mail', useClass: MailProperties }];
    expect((await boot({ config: { mail: { host: 'a' } }, providers })).get('mail').host).toBe('a');
  });

  it('is not bound when it is off', async () => {
    @ConditionalOnProperty('on')
    class Off extends MailProperties {}
    expect(has(await boot({ config: { mail: { smtpPort: 'bad' } }, providers: [Off] }), Off)).toBe(false);
  });

  it('leaves a shared default as it was', async () => {
    const limits = { max: 5 };
    @ConfigurationProperties('api')
    class ApiProperties {
      limits = limits;
    }
    expect((await bound(ApiProperties, { yaml: 'api: { limits: { max: 9 } }' })).limits).toEqual({ max: 9 });
    expect(limits).toEqual({ max: 5 });
  });

  it('does not take the variable of one field for a key of another', async () => {
    @ConfigurationProperties('db')
    class DatabaseProperties {
      pool = { min: 1 };
      poolSize = 5;
    }
    const database = await bound(DatabaseProperties, { variables: { DB_POOL_SIZE: '9' } });
    expect(database).toEqual({ pool: { min: 1 }, poolSize: 9 });
  });
});

describe('a properties class is refused', () => {
  it.each([
    ['without a prefix', ConfigurationProperties(undefined), /needs a prefix/],
    ['with a blank prefix', ConfigurationProperties(' '), /needs a prefix/],
    ['with a schema that is none', ConfigurationProperties('a', { schema: {} as any }), /Standard Schema/],
    ['with an unknown option', ConfigurationProperties('a', { validate: true } as any), /no option "validate"/],
  ])('%s', (_, decorator, message) => {
    expect(() => classNamed('MailProperties', decorator)).toThrow(message);
    expect(() => classNamed('MailProperties', decorator)).toThrow('MailProperties');
  });

  it('with a constructor that takes arguments', () => {
    expect(() => consumer(Inject(ConfigService), ConfigurationProperties('mail'))).toThrow(/Consumer.*no arguments/);
  });

  it('with a constructor argument that has a default', async () => {
    @ConfigurationProperties('mail')
    class Positional {
      constructor(readonly host = 'localhost') {}
    }
    await expect(bound(Positional)).rejects.toThrow(/Positional.*constructor/);
  });

  it('with a @Value, which would be ignored', async () => {
    const declareAndBind = async () => {
      @ConfigurationProperties('mail')
      class Mixed {
        @Value('app.name', { type: 'string' }) sender = 'nobody';
      }
      return bound(Mixed, { yaml: 'app: { name: shop }' });
    };
    expect((await failureOf(declareAndBind())).message).toMatch(/Mixed.*sender/);
  });
});

import { describe, expect, it } from '@jest/globals';
import { ConditionalError, ConfigurationProperties } from 'nestjs-conditional';
import * as v from 'valibot';
import { z } from 'zod';
import { classNamed } from '../setup.js';
import { bound, failureOf } from './fixtures.js';

const boundBy = (schema, source = {}) =>
  bound(classNamed('MailProperties', ConfigurationProperties('mail', { schema })), source);

const zod = z.object({
  host: z.string(),
  smtpPort: z.number().max(65535),
  secure: z.boolean(),
  mode: z.enum(['fast', 'safe']).default('safe'),
  note: z.string().optional(),
  ports: z.array(z.number()),
  auth: z.object({ userName: z.email(), pin: z.string() }),
  relays: z.array(z.object({ hostName: z.string(), port: z.number().default(25) })),
});
const valibot = v.object({
  host: v.string(),
  smtpPort: v.pipe(v.number(), v.maxValue(65535)),
  secure: v.boolean(),
  mode: v.optional(v.picklist(['fast', 'safe']), 'safe'),
  note: v.optional(v.string()),
  ports: v.array(v.number()),
  auth: v.object({ userName: v.pipe(v.string(), v.email()), pin: v.string() }),
  relays: v.array(v.object({ hostName: v.string(), port: v.optional(v.number(), 25) })),
});

const yaml = `
  mail:
    host: example.com
    smtp-port: 587
    secure: no
    ports: [1, "2"]
    auth: { user_name: me@example.com, pin: 1234 }
    relays:
      - { host-name: one, port: 1 }
      - { host-name: two }`;
const variables = {
  MAIL_HOST: 'example.com',
  MAIL_SMTP_PORT: '587',
  MAIL_SECURE: 'false',
  MAIL_PORTS: '1,2',
  MAIL_AUTH_USER_NAME: 'me@example.com',
  MAIL_AUTH_PIN: '1234',
  MAIL_RELAYS_0_HOST_NAME: 'one',
  MAIL_RELAYS_0_PORT: '1',
  MAIL_RELAYS_1_HOSTNAME: 'two',
};

describe.each([
  ['Zod', zod],
  ['Valibot', valibot],
])('@ConfigurationProperties with a schema of %s', (_, schema) => {
  it.each([
    ['YAML', { yaml }],
    ['variables alone', { variables }],
  ])('binds nested objects and lists from %s, each in the type that the schema wants', async (_, source) => {
    expect(await boundBy(schema, source)).toEqual({
      host: 'example.com',
      smtpPort: 587,
      secure: false,
      mode: 'safe',
      ports: [1, 2],
      auth: { userName: 'me@example.com', pin: '1234' },
      relays: [
        { hostName: 'one', port: 1 },
        { hostName: 'two', port: 25 },
      ],
    });
  });

  it('lists every bad field in one error, and shows no value', async () => {
    const bad = {
      MAIL_HOST: '',
      MAIL_SMTP_PORT: '99999',
      MAIL_SECURE: 'hunter1',
      MAIL_MODE: 'hunter2',
      MAIL_PORTS: '1,hunter3',
      MAIL_AUTH_USER_NAME: 'hunter4',
      MAIL_RELAYS_0_PORT: 'hunter5',
    };
    const error = await failureOf(boundBy(schema, { variables: { ...variables, ...bad } }));
    expect(error).toBeInstanceOf(ConditionalError);
    expect(error.message.match(/(?<=^ +"mail\.)[^"]+/gm)).toEqual([
      'host',
      'smtpPort',
      'secure',
      'mode',
      'ports.1',
      'auth.userName',
      'relays.0.port',
    ]);
    expect(error.message).toMatch(/MailProperties[^]*MAIL_HOST[^]*65535/);
    expect(error.message).not.toMatch(/hunter|99999/);
  });

  it('names the required fields of a nested object that is not set at all', async () => {
    await expect(boundBy(schema)).rejects.toThrow(/MAIL_AUTH_USER_NAME[^]*MAIL_AUTH_PIN/);
  });
});

describe('a schema', () => {
  const one = (field) => z.object({ setting: field });

  it.each([
    ['coerces', one(z.coerce.number()), '8', 8],
    ['transforms', one(z.string().transform((text) => text.length)), '1234', 4],
    ['makes a date', one(z.coerce.date()), '2020-01-02', new Date('2020-01-02')],
    ['validates asynchronously', one(z.number().refine(async (n) => n > 0)), '8', 8],
    ['takes one of some numbers', one(z.literal([25, 587])), '587', 587],
    ['takes a number or a word', one(z.union([z.number(), z.literal('auto')])), '8', 8],
    ['takes a boolean or any text', one(z.union([z.boolean(), z.string()])), 'false', false],
    ['takes the word "true", with a fallback', one(z.enum(['true', 'false']).catch('false')), 'true', 'true'],
    ['trims any text first', one(z.preprocess((text: string) => text.trim(), z.string())), 'true', 'true'],
    ['scales a number', one(z.coerce.number().transform((seconds) => seconds * 1000)), '5', 5000],
    ['takes a tuple', one(z.tuple([z.string(), z.number()])), 'a,1', ['a', 1]],
    ['takes a list of one', one(z.array(z.string())), 'a', ['a']],
    ['takes a list of booleans', one(z.array(z.boolean())), 'false,on', [false, true]],
    ['is strict', z.strictObject({ setting: z.number() }), '8', 8],
    ['is strict, in Valibot', v.strictObject({ setting: v.number() }), '8', 8],
    ['is loose', z.looseObject({ setting: z.number() }), '8', 8],
    ['has a fallback', one(z.number().catch(5)), '8', 8],
    ['has a fallback, in Valibot', v.object({ setting: v.fallback(v.boolean(), true) }), 'off', false],
  ])('that %s gets the variable in a form that it takes', async (_, schema, MAIL_SETTING, setting) => {
    expect(await boundBy(schema, { variables: { MAIL_SETTING } })).toEqual({ setting });
  });

  it('that coerces booleans never makes true of "false"', async () => {
    expect(await boundBy(one(z.coerce.boolean()), { variables: { MAIL_SETTING: 'false' } })).toEqual({
      setting: false,
    });
  });

  it('that coerces does not take the variable of a longer field for a value', async () => {
    const schema = z.object({ tls: z.coerce.boolean().default(false), tlsCert: z.string() });
    expect(await boundBy(schema, { variables: { MAIL_TLS_CERT: 'pem' } })).toEqual({ tls: false, tlsCert: 'pem' });
  });

  it('leaves out an optional object that is not set', async () => {
    const schema = z.object({ auth: z.object({ user: z.string() }).optional(), authMode: z.string() });
    expect(await boundBy(schema, { variables: { MAIL_AUTH_MODE: 'none' } })).toEqual({ authMode: 'none' });
  });

  it('refuses an optional object that is set in part', async () => {
    const schema = z.object({ auth: z.object({ user: z.string(), pin: z.string() }).optional() });
    await expect(boundBy(schema, { variables: { MAIL_AUTH_USER: 'me' } })).rejects.toThrow('MAIL_AUTH_PIN');
  });

  it('picks the branch of a discriminated union from variables', async () => {
    const schema = z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('file'), path: z.string() }),
      z.object({ kind: z.literal('smtp'), port: z.number() }),
    ]);
    expect(await boundBy(schema, { variables: { MAIL_KIND: 'smtp', MAIL_PORT: '25' } })).toEqual({
      kind: 'smtp',
      port: 25,
    });
  });

  it.each([
    ['words', { Gold: 1, 'free-tier': 2 }],
    ['dots', { 'example.com': 1 }],
  ])('gets a record whose keys have %s as the YAML has it', async (_, limits) => {
    const schema = z.object({ limits: z.record(z.string(), z.number()) });
    expect(await boundBy(schema, { yaml: JSON.stringify({ mail: { limits } }) })).toEqual({ limits });
  });

  it('gets a record from variables', async () => {
    const schema = z.object({ limits: z.record(z.string(), z.number()) });
    expect(await boundBy(schema, { variables: { MAIL_LIMITS_GOLD: '1' } })).toEqual({ limits: { gold: 1 } });
  });

  it('refuses a record of objects in variables, whose keys it cannot tell from their fields', async () => {
    const schema = z.object({ relays: z.record(z.string(), z.object({ port: z.number() })) });
    await expect(boundBy(schema, { variables: { MAIL_RELAYS_ONE_PORT: '1' } })).rejects.toThrow('"mail.relays.');
  });

  it('that coerces text makes none of a property that is not set', async () => {
    await expect(boundBy(one(z.coerce.string().min(12)))).rejects.toThrow('"mail.setting"');
  });

  it('gets an empty list as the YAML has it', async () => {
    const schema = z.object({ relays: z.array(z.string()) });
    expect(await boundBy(schema, { yaml: 'mail: { relays: [] }' })).toEqual({ relays: [] });
  });

  it('that is strict refuses a misspelt key', async () => {
    const schema = z.strictObject({ port: z.number().default(25) });
    await expect(boundBy(schema, { yaml: 'mail: { prot: 587 }' })).rejects.toThrow('prot');
  });

  it('may compare two fields', async () => {
    const schema = z
      .object({ min: z.number(), max: z.number() })
      .refine(({ min, max }) => min <= max, { message: 'is below min', path: ['max'] });
    await expect(boundBy(schema, { variables: { MAIL_MIN: '9', MAIL_MAX: '2' } })).rejects.toThrow(
      '"mail.max": is below min',
    );
  });

  it('takes initialisers as defaults, and leaves the fields that it does not know to them', async () => {
    @ConfigurationProperties('mail', { schema: z.object({ host: z.string(), port: z.number().min(1) }) })
    class MailProperties {
      host!: string;
      port = 25;
      secure = true;
    }
    const mail = await bound(MailProperties, { variables: { MAIL_HOST: 'a', MAIL_SECURE: 'off' } });
    expect(mail).toBeInstanceOf(MailProperties);
    expect(mail).toEqual({ host: 'a', port: 25, secure: false });
  });

  it('has its bad fields listed with those that it does not know', async () => {
    @ConfigurationProperties('mail', { schema: z.object({ port: z.number() }) })
    class MailProperties {
      secure = true;
    }
    await expect(bound(MailProperties, { yaml: 'mail: { port: x, secure: x }' })).rejects.toThrow(
      /mail\.port[^]*mail\.secure/,
    );
  });
});

describe('no value is shown', () => {
  const shout = ({ input }) => `bad: ${JSON.stringify(input)}`;

  it.each([
    ['by a message that quotes it', z.object({ dsn: z.string().refine(() => false, { error: shout }) }), 'hunter2'],
    [
      'by a message about the whole object',
      z.object({ dsn: z.string() }).refine(() => false, { error: shout }),
      'hunter2',
    ],
    [
      'after the schema has changed its case',
      v.object({ dsn: v.pipe(v.string(), v.toLowerCase(), v.url()) }),
      'Hunter2',
    ],
    [
      'by a message about another field',
      z.object({ dsn: z.string(), mode: z.string().optional() }).refine(() => false, { error: shout, path: ['mode'] }),
      'hunter2',
    ],
    ['after it was split into a list', v.object({ dsn: v.array(v.pipe(v.string(), v.url())) }), 'hunter2,hunter3'],
    ['by a transform that throws', z.object({ dsn: z.string().transform((text) => BigInt(text)) }), 'hunter2'],
  ])('%s', async (_, schema, dsn) => {
    const { message } = await failureOf(boundBy(schema, { yaml: `mail: { dsn: "${dsn}" }` }));
    expect(message).toContain('MailProperties');
    expect(message).not.toMatch(/hunter/i);
  });
});

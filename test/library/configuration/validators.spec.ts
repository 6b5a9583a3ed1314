import { describe, expect, it } from '@jest/globals';
import { Type } from 'class-transformer';
import {
  IsBoolean,
  IsDate,
  IsIn,
  IsInt,
  IsOptional,
  IsPort,
  Max,
  MinLength,
  ValidateIf,
  ValidateNested,
} from 'class-validator';
import Joi from 'joi';
import { ConfigurationProperties } from 'nestjs-conditional';
import * as yup from 'yup';
import { byClass, outcomeOf, quietly } from '../environment/reading.js';
import { testSchema } from './schema-suite.js';

describe('the constraints of class-validator', () => {
  class Tls {
    @IsBoolean()
    verify!: boolean;
  }

  class Relay {
    @Max(3)
    retries = 1;
  }

  @ConfigurationProperties('mail')
  class Mail {
    @Max(65535)
    port = 25;

    @MinLength(12, { message: 'The password $value is too short' })
    password!: string;

    @IsOptional()
    @IsInt()
    timeout;

    @IsOptional()
    @IsPort()
    proxyPort?: string;

    @IsIn(['smtp', 'log'])
    driver = 'log';

    @ValidateIf(({ driver }) => driver === 'smtp')
    @MinLength(1)
    host?: string;

    @IsOptional()
    @ValidateNested()
    tls?: Tls;

    @ValidateNested({ each: true })
    @Type(() => Relay)
    relays: Relay[] = [];

    fallback = new Relay();
  }

  const reader = { providers: [Mail], resultOf: (app) => app.get(Mail) };
  const bind = (env, load = {}) => outcomeOf(reader, { env: { MAIL_PASSWORD: '123456789012', ...env }, load });

  it('give a field without a default its type, and let an optional one stay unset', async () => {
    const defaults = { port: 25, password: '123456789012', driver: 'log', relays: [], fallback: { retries: 1 } };
    expect(await bind({})).toEqual(quietly(defaults));
    const { result } = await bind({
      MAIL_TIMEOUT: '5',
      MAIL_PROXY_PORT: '80',
      MAIL_TLS_VERIFY: 'no',
      MAIL_RELAYS_0_RETRIES: '2',
    });
    expect(result).toEqual({
      ...defaults,
      timeout: 5,
      proxyPort: '80',
      tls: { verify: false },
      relays: [{ retries: 2 }],
    });
    expect([result.tls.constructor, result.relays[0].constructor]).toEqual([Tls, Relay]);
  });

  it('are listed in one error with the fields that cannot be converted, and with no value', async () => {
    const env = {
      MAIL_PORT: '70000',
      MAIL_PASSWORD: 'hunter2',
      MAIL_DRIVER: 'smtp',
      MAIL_TIMEOUT: 'soon',
      MAIL_FALLBACK_RETRIES: '77',
    };
    const { message } = await bind(env, {
      mail: { tls: { other: 1 }, relays: [{ retries: 1 }, { retries: 88 }] },
    }).catch((error) => error);
    expect(message.split('\n').sort()).toEqual([
      '  "mail.fallback.retries": retries must not be greater than 3',
      '  "mail.host" is not set (also looked for MAIL_HOST)',
      '  "mail.password": The password *** is too short',
      '  "mail.port": port must not be greater than 65535',
      '  "mail.relays.1.retries": retries must not be greater than 3',
      '  "mail.timeout" is not a number',
      '  "mail.tls.verify" is not set (also looked for MAIL_TLS_VERIFY)',
      'Mail cannot be bound from "mail":',
    ]);
  });

  it('make a date of text', async () => {
    @ConfigurationProperties('sale')
    class Sale {
      @IsDate()
      end!: Date;
    }
    const bindDate = (SALE_END) =>
      outcomeOf({ providers: [Sale], resultOf: (app) => app.get(Sale).end }, { env: { SALE_END } });
    expect(await bindDate('2030-01-02')).toEqual(quietly(new Date('2030-01-02')));
    await expect(bindDate('soon')).rejects.toThrow('"sale.end": end must be a Date instance');
  });

  it('hold in a subclass, and for each entry of bindEach()', async () => {
    @ConfigurationProperties('relays')
    class NamedRelay extends Relay {}
    const factories = [async (_, { bindEach }) => ({ provide: 'all', useValue: await bindEach(NamedRelay) })];
    await expect(outcomeOf({ factories }, { env: { RELAYS_EU_RETRIES: '4' } })).rejects.toThrow(
      '"relays.eu.retries": retries must not',
    );
  });
});

const SCHEMAS = {
  Yup: yup.object({
    host: yup.string().required(),
    port: yup.number().max(65535).default(25),
    poolSize: yup.number().default(1),
    to: yup.array(yup.string()).default([]),
    tls: yup.object({ verify: yup.boolean().default(false) }),
    relays: yup.array(yup.object({ maxRetries: yup.number().required() })).default([]),
  }),
  Joi: Joi.object({
    host: Joi.string().required(),
    port: Joi.number().max(65535).default(25),
    poolSize: Joi.number().default(1),
    to: Joi.array().items(Joi.string()).default([]),
    tls: Joi.object({ verify: Joi.boolean().default(false) }).default(),
    relays: Joi.array()
      .items(Joi.object({ maxRetries: Joi.number().required() }))
      .default([]),
  }),
};

describe.each(Object.entries(SCHEMAS))('a schema of %s', testSchema);

describe('a schema that lists the keys of its input', () => {
  const bind = (schema, env) =>
    outcomeOf(
      byClass('mail', () => ({}), { schema }),
      { env },
    );

  it('gets the variables of a section that takes any key', async () => {
    const schema = Joi.object({ limits: Joi.object().pattern(Joi.string(), Joi.number()) });
    expect(await bind(schema, { MAIL_LIMITS_FREE: '1' })).toEqual(quietly({ limits: { free: 1 } }));
  });

  it('gets a nested variable although it cannot describe itself', async () => {
    const validate = (input) => ({ value: { tls: { verify: String({ ...input }.tls?.verify) === 'true' } } });
    expect(await bind({ '~standard': { validate } }, { MAIL_TLS_VERIFY: 'true' })).toEqual(
      quietly({ tls: { verify: true } }),
    );
  });
});

import { inspect } from 'node:util';
import { describe, expect, it } from '@jest/globals';
import {
  anyOf,
  ConditionalError,
  ConditionReport,
  Configuration,
  ConfigurationProperties,
  importWhen,
  not,
  onMissingProperty,
  onProperty,
  Provides,
  Value,
  when,
} from 'nestjs-conditional';
import { verifyWiring } from 'nestjs-conditional/testing';
import { z } from 'zod';
import { onlyIf } from '../order/orders.js';
import { appModule, classNamed } from '../setup.js';
import { bootLogged } from './logged.js';

const SECRET = 'hunter2-Zq81xv';
const config = {
  db: { login: SECRET, hosts: [SECRET], quoted: `"${SECRET}"`, dsn: `postgres://admin:${SECRET}@db/shop` },
  DB_LOGIN: `other-${SECRET}`,
};
const fail = (message) => {
  throw new Error(message);
};
const valued = (name, options) => classNamed('Subject', (type) => Value(name, options)(type, undefined, 0));
const conditional = (condition) => ({ providers: [onlyIf('Subject', condition)] });

function bound(schema) {
  @ConfigurationProperties('db', { schema })
  class Subject {
    login = 0;
  }
  return { providers: [Subject] };
}

function method(run) {
  class Subject {
    @Provides('pool')
    pool(@Value('db.login') login: string) {
      return run(login);
    }
  }
  Configuration()(Subject);
  return { providers: [Subject] };
}

describe('a secret in the configuration', () => {
  it.each([
    ['a property that is set', conditional(onProperty('db.login'))],
    ['a property that should be missing', conditional(onMissingProperty('db.login'))],
    ['a value that does not match', conditional(onProperty('db.login', { havingValue: 'guest' }))],
    ['an object or a list', conditional(onProperty(['db', 'db.hosts'], { havingValue: 'guest' }))],
    ['a combination', conditional(not(anyOf(onProperty('db.dsn'), onProperty('db.quoted'))))],
    ['a near miss', conditional(onProperty('db.logni'))],
    [
      'a message that quotes property()',
      conditional(({ property }) => ({ matched: true, message: `is ${property('db.login')}` })),
    ],
    [
      'a message that quotes config.get()',
      conditional(({ config }) => ({ matched: true, message: JSON.stringify(config.get('db')) })),
    ],
    ['a provided value', { providers: [when(onProperty('db.login'), { provide: 'Subject', useValue: SECRET })] }],
  ])('stays out of the report and the log, as %s', async (_, { providers }) => {
    const { app, log } = await bootLogged({ config, options: { debug: true }, providers });
    const report = app.get(ConditionReport);
    const shown = [
      log,
      report.explain(providers[0]),
      report.explain('Subject'),
      JSON.stringify(report),
      inspect(report, { depth: 20, showHidden: true }),
    ];

    expect(log).toContain('Subject');
    expect(shown.join()).not.toContain(SECRET);
  });

  it('stays out of the warning about a variable that lost', async () => {
    const { log } = await bootLogged({ config, ...conditional(onProperty('db.login')) });

    expect(log).toContain('DB_LOGIN is ignored');
    expect(log).not.toContain(SECRET);
  });

  const failures: [string, any][] = [
    ['it is not a boolean', conditional(onProperty('db.login', { havingValue: true }))],
    ['it is returned by a condition', conditional(({ property }) => property('db.login'))],
    ['it is not a number', { providers: [valued('db.login', { type: 'number' })] }],
    ['it is not text', { providers: [valued('db', { type: 'string' })] }],
    ['it does not fit a field', bound(undefined)],
    [
      'a schema quotes it',
      bound(z.object({ login: z.string().refine(() => false, { error: ({ input }) => `bad: ${String(input)}` }) })),
    ],
    ['a condition throws it', conditional(({ config }) => fail(`bad: ${config.get('db.login')}`))],
    ['a factory throws it', { options: { factories: [(config) => fail(`bad: ${config.get('db.login')}`)] } }],
    ['a factory returns it', { options: { factories: [(config) => config.get('db.login')] } }],
    [
      'an importWhen throws it',
      { imports: [importWhen(onProperty('db'), (config) => fail(`bad: ${config.get('db.dsn')}`))] },
    ],
    ['an importWhen returns it', { imports: [importWhen(onProperty('db'), (config) => config.get('db.login'))] }],
    ['a @Provides method throws it', method((login) => fail(`bad: ${login}`))],
  ];

  it.each(failures)('stays out of the error and the log when %s', async (_, description) => {
    const { error, log } = await bootLogged({
      ...description,
      config,
      options: { ...description.options, debug: true },
    });

    expect(error).toBeInstanceOf(ConditionalError);
    expect([error.message, error.stack, log].join()).not.toContain(SECRET);
  });

  it('stays out of what verification finds', async () => {
    const providers = [
      when(onProperty(['db.login', 'flag']), { provide: 'user', useFactory: () => 1, inject: ['pool'] }),
      when(onProperty('db.dsn', { havingValue: 'memory' }), { provide: 'pool', useValue: 1 }),
      onlyIf('Custom', ({ property }) => property('db.dsn') === undefined && fail(`bad: ${property('db.login')}`)),
    ];
    const result = await verifyWiring(appModule({ config, providers }));

    expect(result.problems).toHaveLength(1);
    expect(JSON.stringify(result)).not.toContain(SECRET);
  });
});

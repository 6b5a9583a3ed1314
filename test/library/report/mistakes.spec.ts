import { describe, expect, it } from '@jest/globals';
import { Controller, Injectable, Logger } from '@nestjs/common';
import { ReplContext } from '@nestjs/core/repl/repl-context.js';
import { ReplLogger } from '@nestjs/core/repl/repl-logger.js';
import { NestFactory } from '@nestjs/core';
import { ConditionalOnProperty, ConditionReport, Fallback, Provides, qualified } from 'nestjs-conditional';
import { verifyWiring } from 'nestjs-conditional/testing';
import { appModule, boot, classNamed, closing, moduleNamed } from '../setup.js';

abstract class Mailer {}

@Provides(Mailer)
@Fallback()
class LogMailer extends Mailer {}

@Provides(Mailer, { qualifier: 'smtp' })
@ConditionalOnProperty('smtp.url')
class SmtpMailer extends Mailer {}

function errorOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
}

describe('get() of something that is off', () => {
  const Routes = classNamed('Routes', Controller(), ConditionalOnProperty('smtp.url'));
  const Inner = classNamed('Inner');
  const Feature = moduleNamed('Feature', { providers: [Inner] }, ConditionalOnProperty('smtp.url'));
  const lists = { imports: [Feature], providers: [SmtpMailer], controllers: [Routes] };

  it.each([SmtpMailer, Mailer, qualified(Mailer, 'smtp'), Routes, Feature, Inner])(
    "throws Nest's exception, which says why: %p",
    async (token) => {
      const app = await boot(lists);
      const error = errorOf(() => app.get(token));
      expect(error.constructor.name).toBe('UnknownElementException');
      expect(error.message).toMatch(/^Nest could not find .* is off:\n.*"smtp.url" is not set/s);
      await expect(app.resolve(token)).rejects.toThrow('"smtp.url" is not set');
    },
  );

  it('adds nothing for a token that nothing has', async () => {
    const app = await boot(lists);
    expect(errorOf(() => app.get('unknown')).message).toMatch(/^Nest could not find[^\n]*$/);
  });
});

describe('a conditional class that extends a token and lacks @Provides', () => {
  @ConditionalOnProperty('ses.key')
  class SesMailer extends Mailer {}
  const warningsWith = async (...providers) =>
    (await boot({ config: { ses: { key: 'set' } }, providers })).get(ConditionReport).toJSON().warnings;

  it.each([LogMailer, SmtpMailer, { provide: Mailer, useClass: classNamed('Plain') }])(
    'gets a warning beside %p',
    async (rival) => {
      expect(await warningsWith(SesMailer, rival)).toEqual([
        expect.stringMatching(/^SesMailer .*Add @Provides\(Mailer\)/),
      ]);
    },
  );

  it.each([
    ['is injected', { provide: 'user', useFactory: () => 1, inject: [SesMailer] }],
    ['is behind an alias', { provide: 'alias', useExisting: SesMailer }],
    ['provides the token by useClass', { provide: Mailer, useClass: SesMailer }],
  ])('gets none if it %s', async (_, provider) => {
    expect(await warningsWith(SesMailer, LogMailer, provider)).toEqual([]);
  });

  it('gets none if its parent is a plain provider', async () => {
    expect(await warningsWith(SesMailer, Mailer)).toEqual([]);
  });
});

it.each([[['mail.driver=smtp']], [[['a', 'mail.driver = smtp']]], [['mail.driver', 'smtp']], [['mail.driver', true]]])(
  'a value among the arguments %j points to havingValue',
  (args) => {
    expect(() => (ConditionalOnProperty as any)(...args)(class {})).toThrow("('mail.driver', { havingValue:");
  },
);

it('an interface as an injected type is told as that', async () => {
  interface Transport {
    send(): void;
  }
  @Injectable()
  class Signup {
    constructor(readonly transport: Transport) {}
  }
  const { problems } = await verifyWiring(appModule({ providers: [Signup] }));
  expect(problems.map(({ message }) => message)).toEqual([
    expect.stringMatching(/^Signup .*such as an interface.*\n.*abstract class/),
  ]);
});

describe('an error points to the fix', () => {
  @Injectable()
  class Signup {
    constructor(readonly mailer: Mailer) {}
  }
  class Unmarked extends Mailer {}

  it('for a token that is exported, and that no class provides', async () => {
    const Mailing = moduleNamed('Mailing', { providers: [Unmarked], exports: [Mailer] });
    await expect(boot({ imports: [Mailing] })).rejects.toThrow('needs @Provides(Mailer)');
  });

  it('for a token that a class only extends', async () => {
    const { problems } = await verifyWiring(appModule({ providers: [Unmarked, Signup] }));
    expect(problems[0].message).toContain('needs @Provides(Mailer)');
  });

  it("for a factory's provider that needs a feature module", async () => {
    const Mailing = moduleNamed('Mailing', { providers: [LogMailer], exports: [Mailer] });
    await expect(boot({ imports: [Mailing], options: { factories: [() => [Signup]] } })).rejects.toThrow(
      'in the option "imports" of ConditionalModule.forRoot()',
    );
  });
});

it('the REPL knows a token that only candidates answer to', async () => {
  @Injectable()
  class Signup {
    constructor(readonly mailer: Mailer) {}
  }
  const logger = new ReplLogger();
  logger.log = () => undefined;
  const app = closing(
    await NestFactory.createApplicationContext(appModule({ providers: [LogMailer, SmtpMailer, Signup] }), { logger }),
  );
  Logger.overrideLogger(false);
  const { globalScope } = new ReplContext(await app.init()) as any;
  expect(globalScope.get(globalScope.Mailer)).toBe(app.get(Signup).mailer);
  expect(app.get(Mailer, { each: true })).toEqual([expect.any(LogMailer)]);
});

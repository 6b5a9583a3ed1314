import { describe, expect, it } from '@jest/globals';
import { Injectable, Module } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { ConditionalModule, Profile, Provides } from 'nestjs-conditional';
import { ApplicationContextRunner } from 'nestjs-conditional/testing';

abstract class Mailer {}

@Injectable()
@Provides(Mailer)
@Profile('!test')
class SmtpMailer implements Mailer {}

@Injectable()
@Provides(Mailer)
@Profile('test')
class FakeMailer implements Mailer {}

@Module({ providers: [SmtpMailer, FakeMailer], exports: [Mailer] })
class MailModule {}

describe('a fake for tests only', () => {
  const runner = new ApplicationContextRunner().withModules(MailModule);

  it.each([
    [['test'], FakeMailer],
    [['test', 'production'], FakeMailer],
    [['production'], SmtpMailer],
    [[], SmtpMailer],
  ])('has exactly one mailer under the profiles %j', (profiles, mailer) =>
    runner.withProfiles(...profiles).run((context) => {
      expect(context.getAll(Mailer)).toEqual([expect.any(mailer)]);
    }),
  );

  it('is the fake when a runner names no profile, since Jest sets NODE_ENV', () =>
    runner.run((context) => {
      expect(context.get(Mailer)).toBeInstanceOf(FakeMailer);
    }));

  it('is the fake in a stock testing module too', async () => {
    const module = await Test.createTestingModule({ imports: [ConditionalModule.forRoot(), MailModule] }).compile();

    expect(module.get(Mailer)).toBeInstanceOf(FakeMailer);
    await module.close();
  });
});

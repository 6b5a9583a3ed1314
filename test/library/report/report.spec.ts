import { Controller, Inject } from '@nestjs/common';
import { describe, expect, it } from '@jest/globals';
import {
  anyOf,
  Conditional,
  ConditionalOnMissingProvider,
  ConditionalOnProperty,
  ConditionReport,
  Configuration,
  Fallback,
  importWhen,
  not,
  onConfiguration,
  onMissingProperty,
  onProfile,
  onProperty,
  onProvider,
  onSingleCandidate,
  Primary,
  Provides,
  qualified,
  Qualifier,
  when,
} from 'nestjs-conditional';
import { onlyIf, providing } from '../order/orders.js';
import { boot, classNamed, moduleNamed } from '../setup.js';

const off = onProperty('mail.url');
const unset = 'property "mail.url" is not set (also looked for MAIL_URL)';
const reportOf = async (description) => (await boot(description)).get(ConditionReport);
const entryOf = async (name, description) =>
  (await reportOf(description)).toJSON().entries.find((entry) => entry.name === name);
const messagesOf = async (name, description) =>
  (await entryOf(name, description)).outcomes.map(({ message }) => message);

function injecting(token, name) {
  const type = classNamed(name);
  Inject(token)(type, undefined, 0);
  return type;
}

describe('the report', () => {
  const shop = {
    config: { cache: { enabled: true } },
    options: { profiles: { active: ['eu'] } },
    providers: [
      onlyIf('Mailer', off),
      providing('cache', 'Redis', ConditionalOnProperty('cache.enabled')),
      providing('cache', 'Memory', Fallback()),
      classNamed('Plain'),
    ],
  };

  it('reads as profiles, what is on, what is off, and who won', async () => {
    expect(String(await reportOf(shop)).split('\n')).toEqual([
      'Active profiles: eu, test',
      '',
      'ON   Redis (provider in AppModule)',
      '       + property "cache.enabled" is "true"',
      'ON   Memory (provider in AppModule)',
      '',
      'OFF  Mailer (provider in AppModule)',
      `       - ${unset}`,
      '',
      'cache in AppModule: Redis wins over Memory',
    ]);
  });

  it('is plain data as JSON', async () => {
    const { profiles, entries } = JSON.parse(JSON.stringify(await reportOf(shop)));

    expect(profiles).toContain('eu');
    expect(entries[0]).toEqual({
      name: 'Mailer',
      kind: 'provider',
      module: 'AppModule',
      active: false,
      outcomes: [{ condition: expect.stringMatching(/^onProperty\(.*mail\.url/), matched: false, message: unset }],
    });
  });

  it.each([
    ['controller', () => ({ controllers: [onlyIf('Subject', off, Controller())] })],
    ['configuration', () => ({ providers: [onlyIf('Subject', off, Configuration())] })],
    ['module', () => ({ imports: [moduleNamed('Subject', {}, Conditional(off))] })],
    ['module', () => ({ imports: [when(off, moduleNamed('Subject', {}))] })],
    ['module', () => ({ imports: [when(off, { module: moduleNamed('Subject', {}) })] })],
    ['provider', () => ({ providers: [when(off, { provide: 'Subject', useValue: 1 })] })],
  ])('gives the kind, place and reason of a %s that is off (%#)', async (kind, describeIt) => {
    expect(await entryOf('Subject', describeIt())).toMatchObject({
      kind,
      module: 'AppModule',
      active: false,
      outcomes: [{ matched: false, message: unset }],
    });
  });

  it('lists an importWhen and a factory that were never called', async () => {
    const { entries } = (
      await reportOf({
        imports: [importWhen(off, () => moduleNamed('Mail', {}))],
        options: { factories: [when(off, () => [])] },
      })
    ).toJSON();

    expect(entries.map(({ kind, active, outcomes }) => [kind, active, outcomes[0].message])).toEqual(
      expect.arrayContaining([
        ['module', false, unset],
        ['factory', false, unset],
      ]),
    );
  });

  it('records every outcome, also after one has failed', async () => {
    const Subject = classNamed('Subject', Conditional(off, onProfile('!eu'), onProvider('db')));
    const { outcomes } = await entryOf('Subject', { providers: [Subject] });

    expect(outcomes.map(({ matched }) => matched)).toEqual([false, true, false]);
  });

  it.each([
    [
      'a variable',
      onProperty('my-app.flag'),
      { MY_APP_FLAG: 'yes' },
      'property "my-app.flag" (from MY_APP_FLAG) is "yes"',
    ],
    ['another word style', onProperty('my-flag'), { myFlag: 'off' }, 'property "my-flag" (from myFlag) is "off"'],
    ['a match', onProperty('db', { havingValue: 'pg' }), { db: 'PG' }, 'property "db" is "pg"'],
    ['a mismatch', onProperty('db', { havingValue: ['pg', 'lite'] }), { db: 'x' }, 'is set, but not to "pg" or "lite"'],
    ['matchIfMissing', onProperty('db', { matchIfMissing: true }), {}, 'which counts as a match'],
    ['the one of two names that is unset', onProperty(['a.url', 'mail.url']), { a: { url: 'x' } }, unset],
    ['a property that should be missing', onMissingProperty('db'), { db: 'x' }, 'property "db" is set'],
    ['a profile', onProfile('eu'), { profiles: { active: 'us' } }, 'profile "eu" is not active (active: us, test)'],
    ['each part of anyOf', anyOf(off, onProvider('db')), {}, `${unset}; no other provider of db`],
    ['the inside of not', not(off), {}, unset],
    ['a class that is nowhere', onConfiguration(classNamed('Lost')), {}, 'Lost is not part of the application'],
    ['a custom message', () => ({ matched: false, message: 'it is Sunday' }), {}, 'it is Sunday'],
    [
      'the name of a custom condition',
      function isWeekday() {
        return false;
      },
      {},
      'isWeekday does not hold',
    ],
  ])('tells of %s', async (_, condition, config, message) => {
    expect(await messagesOf('Subject', { config, providers: [onlyIf('Subject', condition)] })).toEqual([
      expect.stringContaining(message),
    ]);
  });

  it('says what is off because its module or configuration class is', async () => {
    @Configuration()
    class MailConfig {
      @Provides('transport')
      smtp() {}
    }
    const Templates = moduleNamed('Templates', { providers: [classNamed('Renderer')] });
    const imports = [moduleNamed('Mail', { imports: [Templates], providers: [MailConfig] }, Conditional(off))];
    const text = String(await reportOf({ imports }));

    expect(text).toMatch(/OFF {2}Renderer .*\n +- its module Templates is off/);
    expect(text).toMatch(/OFF {2}Templates .*\n +- it is imported by Mail, which is off/);
    expect(text).toMatch(/OFF {2}MailConfig\.smtp.*\n +- its configuration MailConfig is off/);
  });

  it('says that a class is excluded', async () => {
    const Mailer = classNamed('Mailer');

    expect(await messagesOf('Mailer', { options: { exclude: [Mailer] }, providers: [Mailer] })).toEqual([
      expect.stringContaining('exclude'),
    ]);
  });

  it('shows an import that is off, though its module is on through another', async () => {
    const Mail = moduleNamed('Mail', {});
    const report = await reportOf({ imports: [Mail, moduleNamed('Shop', { imports: [when(off, Mail)] })] });

    expect(String(report)).toContain(unset);
  });

  it.each([
    ['the provider that it backed off for', { exports: ['cache'] }, 'cache is provided by Redis (in Library)'],
    ['a private provider that it did not back off for', {}, 'Redis is private to Library, which does not export it'],
  ])('names, for a default, %s', async (_, exported, message) => {
    const imports = [moduleNamed('Library', { providers: [providing('cache', 'Redis')], ...exported })];
    const providers = [providing('cache', 'Memory', ConditionalOnMissingProvider())];

    expect(await messagesOf('Memory', { imports, providers })).toEqual([expect.stringContaining(message)]);
  });

  it('says why there is no single candidate', async () => {
    const providers = [providing('db', 'Pg'), providing('db', 'Lite'), onlyIf('Subject', onSingleCandidate('db'))];

    expect(await messagesOf('Subject', { providers })).toEqual([expect.stringMatching(/Pg.*Lite.*none of them wins/)]);
  });

  it('says which candidate won where', async () => {
    const Library = moduleNamed('Library', {
      providers: [providing('db', 'Pg'), providing('db', 'Lite', Fallback()), injecting('db', 'Migrator')],
      exports: ['db'],
    });
    const report = await reportOf({
      imports: [Library],
      providers: [providing('db', 'Mirror', Primary()), injecting('db', 'Orders')],
    });

    expect(String(report)).toContain('db for Migrator in Library: Pg wins over Lite');
    expect(String(report)).toMatch(/db for Orders in AppModule: Mirror wins over (Pg, Lite|Lite, Pg)/);
  });

  it('does not list a private provider among those that the root module chose from', async () => {
    const Library = moduleNamed('Library', { providers: [providing('db', 'Hidden', Primary())] });
    const report = await reportOf({ imports: [Library], providers: [providing('db', 'Pg')] });

    expect(String(report)).not.toContain('Pg wins over Hidden');
  });

  it('keeps a name or message with a line break on one line', async () => {
    const providers = [onlyIf('A\nON   Forged', () => ({ matched: false, message: 'no\u001b[2J' }))];
    const report = await reportOf({ providers });

    expect(String(report)).not.toMatch(/^ON/m);
    expect(String(report)).not.toContain('\u001b');
  });
});

describe('explain', () => {
  const Transport = onlyIf('Transport', off);
  const Smtp = providing('mailer', 'Smtp', Conditional(onProvider(Transport)), Qualifier('smtp'));
  const Mail = moduleNamed('Mail', {}, Conditional(onProfile('eu')));
  const description = {
    imports: [Mail],
    providers: [Transport, Smtp, providing('mailer', 'Silent'), onlyIf('Other', off)],
  };

  it('gives every candidate of a token, follows each cause to its beginning, and leaves out the rest', async () => {
    const text = (await reportOf(description)).explain('mailer');

    expect(text).toMatch(
      /OFF {2}Smtp.*\n.*no other provider of Transport.*\n +<- Transport: property "mail.url" is not set/,
    );
    expect(text).toContain('ON   Silent');
    expect(text).not.toContain('Other');
  });

  it.each([
    ['a class', Smtp, /^OFF {2}Smtp/],
    ['a qualified token', qualified('mailer', 'smtp'), /^OFF {2}Smtp(?![^]*Silent)/],
    ['a module', Mail, /^OFF {2}Mail \(module in AppModule\)\n.*profile "eu" is not active/],
    ['a token that nothing provides', 'printer', /^Nothing in the application provides printer\.$/],
  ])('takes %s', async (_, token, expected) => {
    expect((await reportOf(description)).explain(token)).toMatch(expected);
  });

  it('points to code that was not loaded', async () => {
    const report = await reportOf({ imports: [importWhen(off, () => Mail)] });

    expect(report.explain('mailer')).toMatch(/not loaded[^]*"mail\.url" is not set/);
  });

  it('comes to an end for providers that only require each other', async () => {
    const providers = [
      providing('a', 'A', Conditional(onProvider('b'))),
      providing('b', 'B', Conditional(onProvider('a'))),
    ];

    expect((await reportOf({ providers })).explain('a')).toMatch(/^OFF {2}A.*\n.*\n +<- B: .*off: A\)$/);
  });
});

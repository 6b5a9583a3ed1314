import { describe, expect, it } from '@jest/globals';
import { ConditionalModule, onProperty, Value, when } from 'nestjs-conditional';
import { probe } from '../conditions/holds.js';
import { byClass, byCondition, byFactory, byValue, outcomeOf, quietly, read } from '../environment/reading.js';
import { startOn } from '../files/folders.js';
import { boot, classNamed } from '../setup.js';
import { brokenIf, needing, value, verify } from '../verify/applications.js';

const oneOf = { 'mail.driver': ['smtp', 'log'] };
const DRIVERS = { oneOf: ['smtp', 'log'], default: 'log' };
const driverIs = (havingValue) => onProperty('mail.driver', { havingValue });
const byCall = (options) => ({
  factories: [(_, context) => ({ provide: 'got', useValue: [context.value('mail.driver', options)] })],
  resultOf: (app) => app.get('got')[0],
});

/** Each way to declare the set, as a reader and the rest of an application. */
const DECLARATIONS: [string, () => [any, any]][] = [
  ['forRoot()', () => [byValue('mail.driver', { default: 'log' }), { options: { oneOf } }]],
  [
    'forFeature()',
    () => [byValue('mail.driver', { default: 'log' }), { imports: [ConditionalModule.forFeature({ oneOf })] }],
  ],
  ['@Value', () => [byValue('mail.driver', DRIVERS), {}]],
  ['value()', () => [byCall(DRIVERS), {}]],
];

describe.each(DECLARATIONS)('a closed set in %s', (_, declare) => {
  const startWith = (MAIL_DRIVER, providers = []) => {
    const [reader, setting] = declare();
    return outcomeOf(
      { ...reader, providers: [...(reader.providers ?? []), ...providers] },
      { ...setting, env: { MAIL_DRIVER } },
    );
  };

  it.each([
    ['smtp', 'smtp'],
    [' SMTP ', 'smtp'],
    ['', 'log'],
    [undefined, 'log'],
  ])('reads %j as %s', async (given, expected) => expect(await startWith(given)).toEqual(quietly(expected)));

  it('refuses another value once, with the allowed ones and not the given one', async () => {
    const { message } = await startWith('sendgrid', [when(driverIs('smtp'), value('mailer')), needing('mailer')]).catch(
      (error) => error,
    );
    expect(message).toMatch(
      /^The property "mail.driver" \(from MAIL_DRIVER\) has a value .* Set it to one of "smtp", "log"\.$/,
    );
    expect(message).not.toContain('sendgrid');
  });

  it('refuses a condition on another value, even one that is off', async () => {
    const off = when(onProperty('absent'), probe(driverIs(['smtp', 'ses'])));
    await expect(startWith('smtp', [off])).rejects.toThrow(
      /"smtp" \| "ses"\) of .* names a value that .* does not allow/,
    );
  });

  it('is verified with exactly its values and unset', async () => {
    const [{ providers = [], factories }, { options, imports }] = declare();
    const description = (more) => ({ options: { ...options, factories }, imports, providers: [...providers, ...more] });
    const mailers = [
      when(driverIs('smtp'), value('mailer')),
      when(onProperty('mail.driver', { havingValue: 'log', matchIfMissing: true }), value('mailer')),
    ];
    const sound = await verify(description([...mailers, needing('mailer')]));
    expect(sound).toMatchObject({ ok: true, notVaried: [] });
    // The set of a factory is known only after its first run, so one made-up value has been tried by then.
    expect(sound.checked).toBe(factories ? 4 : 3);
    expect((await verify(description(brokenIf(onProperty('mail.driver'))))).problems).toMatchObject([
      { properties: { 'mail.driver': 'smtp' } },
    ]);
    expect((await verify({ ...description([]), config: { mail: { driver: 'ses' } } })).problems).toMatchObject([
      { message: expect.stringContaining('Set it to one of'), properties: {} },
    ]);
    expect((await verify(description([probe(driverIs('ses'))]))).problems).toMatchObject([
      { message: expect.stringContaining('names a value that') },
    ]);
  });
});

describe('a closed set', () => {
  it('holds for a property that nothing else reads, and under the name of its variable', async () => {
    const setting = { options: { oneOf: { MAIL_DRIVER: ['smtp'] } }, env: { MAIL_DRIVER: 'ses' } };
    await expect(read({}, setting)).rejects.toThrow('Set it to one of "smtp".');
    await expect(read(byCondition(driverIs('log')), { ...setting, env: { MAIL_DRIVER: 'smtp' } })).rejects.toThrow(
      'names a value',
    );
  });

  it('refuses the default of a @Value that is not in it', async () => {
    await expect(read(byValue('mail.driver', { default: 'ses' }), { options: { oneOf } })).rejects.toThrow(
      'The default of Consumer',
    );
  });

  it('gives its spelling to a field and to property()', async () => {
    const setting = { options: { oneOf }, env: { MAIL_DRIVER: 'Smtp' } };
    expect(await outcomeOf(byFactory('mail.driver'), setting)).toEqual(quietly('smtp'));
    expect(
      await outcomeOf(
        byClass('mail', () => ({ driver: 'log' })),
        setting,
      ),
    ).toEqual(quietly({ driver: 'smtp' }));
  });

  it('may have numbers, booleans, and text that YAML reads as a number', async () => {
    const got = async (yaml, values) =>
      (await startOn({ 'application.yml': yaml }, { reader: byValue('a', { oneOf: values }) })).result;
    expect(await got('a: "2"', [1, 2])).toBe(2);
    expect(await got('a: off', [false, 'require'])).toBe(false);
    expect(await got('a: 1.10', ['1.1', '1.10'])).toBe('1.10');
    await expect(got('a: [x]', ['x'])).rejects.toThrow('does not allow');
  });

  it('does not hold while its module is off', async () => {
    const imports = [when(onProperty('mail.enabled'), ConditionalModule.forFeature({ oneOf }))];
    expect((await read({}, { imports, env: { MAIL_DRIVER: 'ses' } })).warnings).toEqual([]);
    await expect(read({}, { imports, env: { MAIL_ENABLED: 'true' } })).rejects.toThrow('forFeature() does not allow');
  });

  it('of a reader behind a condition does not restrict the other conditions', async () => {
    const Cloud = classNamed('Cloud', (type) => Value('mail.driver', { oneOf: ['ses', 'smtp'] })(type, undefined, 0));
    const providers = [when(driverIs(['ses', 'smtp']), Cloud), ...brokenIf(driverIs('log'))];
    await boot({ config: { mail: { driver: 'ses' } }, providers });
    expect((await verify({ providers })).problems).toMatchObject([{ properties: { 'mail.driver': 'log' } }]);
  });

  it('makes a problem of a factory that fails on one of its values', async () => {
    const factory = (_, context) => ({ log: () => [] })[context.value('mail.driver', DRIVERS)]();
    expect((await verify({ options: { factories: [factory] } })).problems).toMatchObject([
      { properties: { 'mail.driver': 'smtp' } },
    ]);
  });

  it.each([
    [{ oneOf: [] }, '"oneOf" must be a list'],
    [{ oneOf: ['a', null] }, '"oneOf" must be a list'],
    [{ oneOf: ['a'], default: 'b' }, 'its default is not among the values'],
    [{ oneOf: ['a'], type: 'list' }, 'its "type" is not that of the values'],
  ])('is refused as %j', (options, message) => expect(() => byValue('a', options)).toThrow(message));

  it('is refused in a module unless it names properties', () => {
    expect(() => ConditionalModule.forRoot({ oneOf: ['a'] as any })).toThrow('"oneOf" must be an object');
  });
});

import { describe, expect, it, jest } from '@jest/globals';
import { allOf, importWhen, not, onProfile, onProperty, onResource, when } from 'nestjs-conditional';
import { onlyIf } from '../order/orders.js';
import { moduleNamed } from '../setup.js';
import { brokenIf, needing, value, verify } from './applications.js';

const queueModule = (...providers) =>
  moduleNamed('Queue', { providers: [value('queue'), ...providers], exports: ['queue'] });
const url = onProperty('queue.url');

describe('what verifyWiring cannot vary', () => {
  const isWeekday = () => true;

  it.each([
    ['a custom condition', { providers: [onlyIf('Cron', isWeekday)] }, /isWeekday on Cron/],
    [
      'a custom condition inside another',
      { providers: [onlyIf('Cron', not(allOf(url, isWeekday)))] },
      /isWeekday on Cron/,
    ],
    ['a file', { providers: [onlyIf('Tls', onResource('no-such.pem'))] }, /no-such\.pem/],
    [
      'an importWhen that was never loaded',
      {
        imports: [
          importWhen(
            () => false,
            () => queueModule(),
          ),
        ],
      },
      /never loaded/,
    ],
    [
      'profiles that are fixed in the code',
      { options: { profiles: { active: ['eu'] } }, providers: brokenIf(onProfile('us')) },
      /profiles\.active/,
    ],
  ])('is listed when it is %s', async (_, description, note) => {
    expect(await verify(description)).toMatchObject({
      ok: true,
      notVaried: expect.arrayContaining([expect.stringMatching(note)]),
    });
  });

  it('is listed when it is a group past the limit, whose smallest combinations are still tried', async () => {
    const flags = Array.from({ length: 13 }, (_, index) => onProperty(`flag${index}`));
    const { problems, notVaried } = await verify({
      providers: brokenIf(allOf(flags[3], flags[12], not(allOf(...flags)))),
    });

    expect(notVaried).toEqual([expect.stringMatching(/"flag7".* interact in more than 4096 ways/)]);
    expect(problems).toMatchObject([{ properties: { flag3: 'true', flag12: 'true' } }]);
  });

  it('does not hide a fault beside it', async () => {
    const { problems } = await verify({ providers: brokenIf(allOf(isWeekday, url)) });

    expect(problems).toMatchObject([{ properties: { 'queue.url': 'true' } }]);
  });
});

describe('verifyWiring and importWhen', () => {
  it('loads the module once, and sees what it provides', async () => {
    const load = jest.fn(async () => queueModule());
    const providers = [when(allOf(url, onProperty('worker')), needing('queue'))];

    expect(await verify({ imports: [importWhen(url, load)], providers })).toMatchObject({ ok: true, notVaried: [] });
    expect(load).toHaveBeenCalledTimes(1);
  });

  it('finds that it is needed where it is off', async () => {
    const description = {
      config: { queue: { url: 'x' } },
      imports: [importWhen(url, () => queueModule())],
      providers: [needing('queue')],
    };

    expect((await verify(description)).problems.map(({ properties }) => properties)).toStrictEqual([
      { 'queue.url': undefined },
    ]);
  });

  it('varies the conditions inside it, and inside those that it loads in turn', async () => {
    const inner = importWhen(onProfile('worker'), () => queueModule(...brokenIf(onProperty('retry'))));
    const { problems } = await verify({ imports: [importWhen(url, () => moduleNamed('Outer', { imports: [inner] }))] });

    expect(problems).toMatchObject([{ properties: { 'queue.url': 'true', retry: 'true' }, profiles: ['worker'] }]);
  });

  it('does not take a made-up value that the function refuses for a fault, and uses a listed one', async () => {
    const load = (config) =>
      queueModule(value(new URL(config.get('queue.url')).protocol), ...brokenIf(onProperty('retry')));
    const description = { imports: [importWhen(url, load)] };

    expect(await verify(description)).toMatchObject({
      ok: true,
      notVaried: expect.arrayContaining([expect.stringContaining('made-up')]),
    });
    expect(
      (await verify(description, { values: { 'queue.url': [undefined, 'amqp://queue'] } })).problems,
    ).toMatchObject([{ properties: { 'queue.url': 'amqp://queue', retry: 'true' } }]);
  });

  it.each([
    ['the present configuration', { queue: { url: 'x' } }, {}],
    ['a value that the caller listed', {}, { values: { 'queue.url': [undefined, 'amqp://queue'] } }],
  ])('reports a function that fails under %s', async (_, config, options) => {
    const imports = [importWhen(url, () => Promise.reject(new Error('no driver')))];

    expect((await verify({ config, imports }, options)).problems).toMatchObject([
      { message: expect.stringContaining('no driver') },
    ]);
  });
});

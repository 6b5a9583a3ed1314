import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import {
  candidate,
  ConditionalOnProperty,
  ConditionReport,
  ConfigurationProperties,
  onProperty,
  Provides,
  when,
} from 'nestjs-conditional';
import { seeded } from '../order/seeded.js';
import { boot, classNamed, moduleNamed } from '../setup.js';
import { needing, value, verify } from './applications.js';

const names = Array.from({ length: 20 }, (_, index) => `features.${String.fromCharCode(97 + index).repeat(2)}`);
const BROKEN = { provide: 'broken', useExisting: 'absent' };

/** A factory that reads twenty switches, gives a provider for each that is on, and adds what `more` makes of them. */
const withSwitches = (more: (on: boolean[], context) => any[] = () => [], providers = []) => {
  const factory = (_config, context) => {
    const on = names.map((name) => context.value(name, { default: false }));
    return [...names.filter((_, index) => on[index]).map(value), ...more(on, context)];
  };
  return { options: { factories: [factory] }, providers };
};
const switchedOn = (...indexes) => Object.fromEntries(indexes.map((index) => [names[index], 'true']));
const settingsOfProblems = async (description) =>
  (await verify(description)).problems.map(({ properties }) => properties);

describe('a function with too many keys to try together', () => {
  it('has each key tried by itself, and is listed as not covered in full', async () => {
    expect(await verify(withSwitches())).toEqual({
      ok: true,
      checked: 21,
      problems: [],
      notVaried: [expect.stringContaining('reads 20 keys, which have too many combinations')],
    });
  });

  it('has any combination of up to three switches found that gives a broken provider', () =>
    fc.assert(
      fc.asyncProperty(
        fc.uniqueArray(fc.tuple(fc.nat(19), fc.boolean()), {
          minLength: 1,
          maxLength: 3,
          selector: ([index]) => index,
        }),
        async (terms) => {
          const description = withSwitches((on) =>
            terms.every(([index, wanted]) => on[index] === wanted) ? [BROKEN] : [],
          );
          expect(await settingsOfProblems(description)).toEqual([
            switchedOn(...terms.flatMap(([index, wanted]) => (wanted ? index : []))),
          ]);
        },
      ),
      seeded(15),
    ));

  it('has two of its providers tried together where one place in the wiring depends on both', async () => {
    const rivals = withSwitches(
      (on) => [3, 17].flatMap((index) => (on[index] ? candidate(value('store')) : [])),
      [{ provide: 'user', useFactory: () => 1, inject: [{ token: 'store', optional: true }] }],
    );
    expect(await settingsOfProblems(rivals)).toEqual([switchedOn(3, 17)]);
  });

  it('has a key tried together with the condition of a consumer', async () => {
    const description = withSwitches(
      (on) => (on[9] ? [] : [value('store')]),
      [when(onProperty('web'), needing('store'))],
    );
    expect(await settingsOfProblems(description)).toEqual([{ ...switchedOn(9), web: 'true' }]);
  });

  it('has a key tried that it reads only behind another, and a word that it compares by itself', async () => {
    const nested = withSwitches((on, { property }) => (on[4] && property('inner') ? [BROKEN] : []));
    expect(await settingsOfProblems(nested)).toEqual([{ ...switchedOn(4), inner: 'true' }]);
    const worded = withSwitches((_, { config }) => (config.get('LEGACY') === 'yes' ? [BROKEN] : []));
    expect(await settingsOfProblems(worded)).toEqual([{ LEGACY: 'yes' }]);
  });

  it('is tried under the condition that stands before it', async () => {
    const [factory] = withSwitches((on) => (on[1] && on[2] ? [BROKEN] : [])).options.factories;
    const options = { factories: [when(onProperty('web'), factory)] };
    expect(await settingsOfProblems({ options })).toEqual([{ ...switchedOn(1, 2), web: 'true' }]);
  });

  it('may give a provider that is different in every combination', async () => {
    const all = withSwitches((on) => [
      {
        provide: 'all',
        useFactory: () => 1,
        inject: [...names.filter((_, index) => on[index]), ...(on[7] ? ['absent'] : [])],
      },
    ]);
    expect(await settingsOfProblems(all)).toEqual([switchedOn(7)]);
  });

  it('may be a bindEach(), in which one field of one entry matters', async () => {
    @ConfigurationProperties('shards')
    class Shard {
      host = 'localhost';
      cached = false;
    }
    const factory = async (_, { bindEach }) =>
      [...(await bindEach(Shard))].flatMap(([name, { cached }]) => (cached && name === 'ee' ? BROKEN : []));
    const config = { shards: Object.fromEntries(names.slice(0, 8).map((name) => [name.slice(-2), { host: 'h' }])) };
    expect(await settingsOfProblems({ config, options: { factories: [factory] } })).toEqual([
      { 'shards.ee.cached': 'true' },
    ]);
  });
});

describe('a dynamic module that is registered twice', () => {
  const twice = (providers, exports = []) => {
    const module = classNamed('Blobs');
    const register = (id) => ({ module, providers, exports, id });
    return { imports: [register(1), moduleNamed('Feature', { imports: [register(2)], exports: [module] })] };
  };

  it('has each problem reported once', async () => {
    const Disk = classNamed('Disk', Provides('blobs'), ConditionalOnProperty('disk'));
    const { problems } = await verify(twice([Disk, needing('blobs')]));
    expect(problems.map(({ message }) => message.match(/Disk/g))).toEqual([['Disk']]);
  });

  it('has its second candidate named in the report', async () => {
    const report = (await boot(twice([classNamed('Disk', Provides('blobs'))]))).get(ConditionReport);
    expect(report.toString()).toMatch(/Disk wins over another Disk$/m);
  });
});

import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { outcomeOf } from './build-application.js';
import { oracle, winnerOf } from './oracle.js';
import { applications, TOKENS } from './random-applications.js';
import { seeded, tally } from './seeded.js';

const config = { yes: true, no: false };
const environment = fc.tuple(fc.constant('property'), fc.constantFrom('yes', 'no'));
const application = fc.oneof(
  applications({ environment, weight: 3, maxModules: 5, maxProviders: 6, tokens: ['A', 'B'] }),
  applications({ environment, weight: 1, maxModules: 3, maxProviders: 5, tokens: ['A'] }),
  applications({ environment, weight: 1, maxModules: 1, maxProviders: 7 }),
);
const shuffle = fc.noShrink(fc.integer({ min: 1, max: 2 ** 30 }));
const LONG = 600_000;

describe('a random application', () => {
  it(
    'comes to what trying every assignment gives, in whatever order it is written',
    async () => {
      const { count, kinds } = tally();
      const property = fc.asyncProperty(application, shuffle, async (described, seed) => {
        const expected = oracle(described, config);
        const outcomes = [await outcomeOf(described, config), await outcomeOf(described, config, seed)];
        count(expected.faults?.[0] ?? (expected.ranked ? 'settled by rank' : 'settled'));

        for (const { built, faults } of outcomes) {
          // Of several cycles that do not touch, the error shows one.
          expect(expected.faults ?? [undefined]).toContain(faults?.[0]);
          expect(built && Object.keys(built).sort()).toEqual(expected.on);
        }
      });
      await fc.assert(property, seeded(150));

      expect(kinds()).toEqual(['contradiction', 'settled', 'settled by rank', 'tie']);
    },
    LONG,
  );

  it(
    'injects the winner among what the asking module sees, or says why it cannot',
    async () => {
      const { count, kinds } = tally();
      const asked = fc.record({ at: fc.nat(4), token: fc.constantFrom(...TOKENS.slice(0, 2)), optional: fc.boolean() });
      const crowded = applications({ environment, weight: 12, maxModules: 4, maxProviders: 8, tokens: ['A', 'B'] });
      const property = fc.asyncProperty(crowded, asked, shuffle, async (described, { at, ...need }, seed) => {
        const { faults, on, candidatesFor } = oracle(described, config);
        fc.pre(!faults);
        const live = described.modules.filter(({ name }) => on.includes(name));
        const module = live[at % live.length].name;
        const candidates = candidatesFor(need.token, module);
        const winner = winnerOf(candidates)?.name ?? null;
        const fault = candidates.length > 0 ? !winner && 'ambiguous' : !need.optional && 'missing';
        count(fault || ['absent', 'alone', 'chosen'][Math.min(candidates.length, 2)]);

        const providers = [...described.providers, { name: 'Consumer', module, need }];
        expect(await outcomeOf({ ...described, providers }, config, seed)).toMatchObject(
          fault ? { faults: [fault] } : { built: { Consumer: winner } },
        );
      });
      await fc.assert(property, seeded(80));

      expect(kinds()).toEqual(['absent', 'alone', 'ambiguous', 'chosen', 'missing']);
    },
    LONG,
  );
});

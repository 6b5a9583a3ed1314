import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { verifyWiring } from 'nestjs-conditional/testing';
import { buildApplication, faultsIn, outcomeOf } from '../order/build-application.js';
import { applications } from '../order/random-applications.js';
import { seeded, tally } from '../order/seeded.js';

/** Every value that the conditions below can tell apart. */
const VALUES = { flag: [undefined, 'true', 'false'], mode: [undefined, 'x', 'y', 'z'], eu: [false, true] };

const environment = fc.constantFrom<any>(
  ['property', 'flag'],
  ['property', 'flag', { matchIfMissing: true }],
  ['unset', 'flag'],
  ['property', 'mode', { havingValue: 'x' }],
  ['property', 'mode', { havingValue: ['x', 'y'], matchIfMissing: true }],
  ['profile', 'eu'],
  ['profile', '!eu'],
);
const application = applications({
  environment,
  weight: 25,
  maxModules: 3,
  maxProviders: 5,
  tokens: ['A', 'B'],
  needy: 3,
});
const configured = fc.record({ flag: fc.constantFrom(...VALUES.flag), mode: fc.constantFrom(...VALUES.mode) });

const combinations = VALUES.flag.flatMap((flag) =>
  VALUES.mode.flatMap((mode) => VALUES.eu.map((eu) => ({ flag, mode, eu }))),
);
const configOf = ({ flag, mode, eu }) => ({ flag, mode, profiles: { active: eu ? 'eu' : 'none' } });

/** What tells one fault from another: its kind, and who needs what. */
const identitiesIn = (message = '') =>
  message.split('\n\n').map((part) => [faultsIn(part), /^.* needs (one )?\w+/.exec(part)?.[0]].join());

describe('verifyWiring, against booting a random application in every combination', () => {
  it('finds each fault that a boot shows and no other, with a smallest change that brings it out', async () => {
    const { count, kinds } = tally();
    const property = fc.asyncProperty(application, configured, async (described, config) => {
      const { root, built } = buildApplication(described, config);
      const { ok, problems, notVaried } = await verifyWiring(root);
      const failures = [];
      for (const combination of combinations) {
        const { message } = await outcomeOf(described, configOf(combination));
        const changes = Object.entries({ ...config, eu: false }).filter(([name, value]) => combination[name] !== value);
        if (message) failures.push({ size: changes.length, identities: identitiesIn(message) });
      }
      count(ok ? 'sound' : failures.length === combinations.length ? 'always broken' : 'sometimes broken');

      expect({ ok, built, notVaried }).toEqual({ ok: failures.length === 0, built: {}, notVaried: [] });
      const smallest = new Map();
      for (const { message, properties, profiles } of problems) {
        const [identity] = identitiesIn(message);
        const reproduced = await outcomeOf(
          described,
          configOf({ ...config, ...properties, eu: profiles.includes('eu') }),
        );
        count(faultsIn(message)[0]);

        expect(identitiesIn(reproduced.message)).toContain(identity);
        smallest.set(identity, Math.min(smallest.get(identity) ?? 3, Object.keys(properties).length + profiles.length));
      }
      for (const { size, identities } of failures)
        for (const identity of identities) expect(smallest.get(identity)).toBeLessThanOrEqual(size);
    });
    await fc.assert(property, seeded(18));

    expect(kinds()).toEqual(expect.arrayContaining(['sound', 'sometimes broken', 'missing', 'ambiguous']));
  }, 600_000);
});

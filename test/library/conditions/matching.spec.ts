import { describe, expect, it } from '@jest/globals';
import { allOf, ConditionReport, not, onProperty } from 'nestjs-conditional';
import { byCondition, outcomeOf, quietly, read } from '../environment/reading.js';
import { boot } from '../setup.js';
import { brokenIf, verify } from '../verify/applications.js';
import { holds, probe } from './holds.js';

const postgres = /^postgres(ql)?:/;
const explained = async (options, value) =>
  (await read(byCondition(onProperty('a', options)), { load: { a: value } })).app.get(ConditionReport).explain('probe');

describe('matching', () => {
  it.each([
    [postgres, ' postgresql://db ', true],
    [postgres, 'POSTGRES://db', false],
    [/^postgres/i, 'POSTGRES://db', true],
    [/^8\d+$/, 8080, true],
    [/false/, false, true],
    [/a/, ['a'], false],
    [/.*/, undefined, false],
  ])('%p against %p is %p', async (matching, url, expected) => {
    expect(await outcomeOf(byCondition(onProperty('url', { matching })), { load: { url } })).toEqual(quietly(expected));
  });

  it.each([/db/g, /db/y])('%p holds each time, and is left as it was', async (matching) => {
    const condition = onProperty('url', { matching });
    expect([
      await holds(condition, { url: 'pg://db' }),
      await holds(condition, { url: 'pg://db' }),
      matching.lastIndex,
    ]).toEqual([true, true, 0]);
  });

  it.each([
    ['postgres://hunter2', 'is set, and matches /^postgres(ql)?:/'],
    ['off', 'is set, but does not match /^postgres(ql)?:/'],
  ])('is explained without the value %p', async (value, text) => {
    expect((await explained({ matching: postgres }, value)).endsWith(text)).toBe(true);
  });

  it.each([postgres, /^(redis|rediss):\/\/[^/]+\.\w{2,}$/, /^(?<id>\d{3})-[A-F]+\b/, /^(?!file:)\S+$/, /\.EXAMPLE$/i])(
    '%p is verified with a value that matches',
    async (matching) => {
      const { problems, notVaried } = await verify({ providers: brokenIf(onProperty('url', { matching })) });
      expect([problems.map(({ properties }) => properties), notVaried]).toEqual([
        [{ url: expect.stringMatching(matching) }],
        [],
      ]);
    },
  );

  it('is verified with a value that is set and does not match', async () => {
    const { problems } = await verify({
      providers: brokenIf(allOf(onProperty('url'), not(onProperty('url', { matching: postgres })))),
    });
    expect(problems).toMatchObject([{ properties: { url: 'true' } }]);
  });

  it('is listed where no such value can be made up', async () => {
    const { notVaried } = await verify({ providers: brokenIf(onProperty('url', { matching: /^(x+)-\1$/ })) });
    expect(notVaried).toEqual([expect.stringMatching(/^"url" was given no value that matches/)]);
  });
});

describe('containing', () => {
  it.each([
    ['ldap', { env: { AUTH_METHODS: 'password, LDAP' } }, true],
    ['ldap', { env: { AUTH_METHODS: 'ldap' } }, true],
    ['ldap', { env: { AUTH_METHODS: '["ldap"]' } }, true],
    ['ldap', { env: { AUTH_METHODS_0: 'password', AUTH_METHODS_1: 'ldap' } }, true],
    ['ldap', { load: { auth: { methods: ['password', ' Ldap '] } } }, true],
    ['ldap', { env: { AUTH_METHODS: 'openldap,ldaps' } }, false],
    ['ldap', { load: { auth: { methods: { ldap: true } } } }, false],
    ['ldap', {}, false],
    [['saml', 'ldap'], { env: { AUTH_METHODS: 'ldap,password' } }, true],
    [2, { load: { auth: { methods: [1, 2] } } }, true],
  ])('%j against %j is %p', async (containing, setting, expected) => {
    expect(await outcomeOf(byCondition(onProperty('auth.methods', { containing })), setting)).toEqual(
      quietly(expected),
    );
  });

  it('is explained without the other items', async () => {
    expect(await explained({ containing: 'ldap' }, 'hunter2,LDAP')).toMatch(/is set, and contains "ldap"$/);
    expect(await explained({ containing: ['ldap', 'saml'] }, 'hunter2')).toMatch(
      /is set, but does not contain "ldap" or "saml"$/,
    );
  });

  it('is verified with lists that have several of the items', async () => {
    const has = (containing) => onProperty('auth', { containing });
    const { problems } = await verify({ providers: brokenIf(allOf(has('ldap'), has('saml'), not(has('oidc')))) });
    expect(problems).toMatchObject([{ properties: { auth: 'ldap,saml' } }]);
  });
});

it.each([
  [{ havingValue: 'a', matching: /a/ }, 'give one of havingValue, matching and containing'],
  [{ containing: 'a', matching: /a/ }, 'give one of'],
  [{ havingValue: false, containing: 'a' }, 'give one of'],
  [{ matching: '^a' }, '"matching" must be a regular expression'],
  [{ containing: [] }, '"containing" must be'],
  [{ containing: 'a,b' }, 'text without a comma'],
  [{ containing: ' ' }, '"containing" must be'],
])('the options %p are refused', async (options, message) => {
  await expect((async () => boot({ providers: [probe(onProperty('a', options as any))] }))()).rejects.toThrow(message);
});

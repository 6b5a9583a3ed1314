import { describe, expect, it } from '@jest/globals';
import { ConfigModule } from '@nestjs/config';
import { ConditionalModule, ConditionReport, onProfile, Profile } from 'nestjs-conditional';
import { fileWith, setVariables } from '../environment/surroundings.js';
import { boot, classNamed, has, moduleNamed, start } from '../setup.js';
import { holds } from './holds.js';

const profilesOf = (app) => app.get(ConditionReport).toJSON().profiles;

async function active(options, properties?, variables = {}) {
  setVariables({ NODE_ENV: undefined, ...variables });
  return profilesOf(await boot({ options: { profiles: options }, config: { profiles: properties } }));
}

describe('the active profiles', () => {
  it.each([
    ['the option before the property', { active: ['a'] }, { active: 'b' }, ['a']],
    ['the option as a comma list', { active: 'a, b' }, {}, ['a', 'b']],
    ['the property, when the option is undefined', { active: undefined }, { active: 'b' }, ['b']],
    ['the property as a comma list', {}, { active: ' a ,b,, a,' }, ['a', 'b']],
    ['the property as a list', {}, { active: ['a', 2024] }, ['a', '2024']],
    ['the property before the default', { default: 'a' }, { active: 'b' }, ['b']],
    ['the default, when the property is blank', { default: ['a', 'b'] }, { active: ' ' }, ['a', 'b']],
    ['"default", when nothing is given', {}, {}, ['default']],
    ['none, when the default is empty', { default: [] }, {}, []],
  ])('are %s', async (_case, options, properties, expected) => {
    expect(await active(options, properties)).toEqual(expected);
  });

  it('come from the variable PROFILES_ACTIVE', async () => {
    expect(await active({}, {}, { PROFILES_ACTIVE: 'worker,eu' })).toEqual(['worker', 'eu']);
  });

  it.each([
    [{ active: 'eu' }, 'production', ['eu', 'production']],
    [{}, 'production ', ['default', 'production']],
    [{ active: 'production' }, 'production', ['production']],
    [{ active: 'eu' }, '', ['eu']],
  ])('%j are joined by NODE_ENV=%p', async (options, NODE_ENV, expected) => {
    expect(await active(options, {}, { NODE_ENV })).toEqual(expected);
  });

  it('include a NODE_ENV from the .env file', async () => {
    setVariables({ NODE_ENV: undefined });
    const imports = [ConditionalModule.forRoot(), ConfigModule.forRoot({ envFilePath: fileWith('NODE_ENV=staging') })];
    expect(profilesOf(await start(moduleNamed('Root', { imports })))).toContain('staging');
  });

  it.each([['a b'], ['a & b'], ['!a'], ['"a"'], [{ a: true }], [[['a']]]])('refuse the property %j', async (names) => {
    await expect(active({}, { active: names })).rejects.toThrow(/"profiles.active" must be a list of profile names/);
  });

  it('refuse a list that was written as text', async () => {
    await expect(active({}, {}, { PROFILES_ACTIVE: '[worker,eu]' })).rejects.toThrow(/must be a list of profile names/);
  });
});

describe('groups', () => {
  it.each([
    ['bring their members', { cloud: ['s3', 'sqs'], other: ['x'] }, ['cloud', 's3', 'sqs']],
    ['nest', { cloud: ['aws'], aws: ['s3'] }, ['cloud', 'aws', 's3']],
    ['may form a cycle', { cloud: ['aws'], aws: ['cloud'] }, ['cloud', 'aws']],
  ])('%s', async (_case, groups, expected) => {
    expect(await active({ active: 'cloud', groups })).toEqual(expected);
  });

  it('may come from the configuration', async () => {
    expect(await active({}, { active: 'cloud', groups: { cloud: ['s3'] } })).toEqual(['cloud', 's3']);
  });

  it('expand the default profile and NODE_ENV', async () => {
    const groups = { default: ['local'], production: ['cloud'] };
    expect(await active({ groups }, {}, { NODE_ENV: 'production' })).toEqual([
      'default',
      'local',
      'production',
      'cloud',
    ]);
  });

  it('are not looked for in prototypes', async () => {
    expect(await active({ active: 'constructor,__proto__', groups: {} })).toEqual(['constructor', '__proto__']);
  });
});

describe('an expression, with a and b active', () => {
  it.each([
    ['a', true],
    ['A', false],
    ['c', false],
    ['!c', true],
    ['!!a', true],
    ['a & b', true],
    ['a&&c', false],
    ['c | b', true],
    ['c || d', false],
    ['!a | b', true],
    ['!(a | c)', false],
    ['(c & a) | b', true],
    ['c & (a | b)', false],
    [' ( ( a ) ) ', true],
    ['toString', false],
  ])('%p is %p', async (expression, expected) => {
    expect(await holds(onProfile(expression), {}, { profiles: { active: ['a', 'b'] } })).toBe(expected);
  });

  it('is enough among several, while every decorator must hold', async () => {
    const providers = [classNamed('Any', Profile('c', 'a')), classNamed('Both', Profile('c'), Profile('a'))];
    const app = await boot({ providers, options: { profiles: { active: ['a', 'b'] } } });
    expect(providers.map((type) => has(app, type))).toEqual([true, false]);
  });
});

describe('a malformed expression', () => {
  it.each([
    ['a & b | c', 'use parentheses'],
    ['a || b && c', 'use parentheses'],
    ['a, b', 'write "a | b"'],
    ['', 'expected a profile name'],
    ['!', 'expected a profile name'],
    ['a &', 'expected a profile name'],
    ['a &&& b', 'expected a profile name'],
    ['()', 'expected a profile name'],
    ['(a', 'expected ")"'],
    ['a)', 'before ")"'],
    ['a b', 'before "b"'],
    ['a !b', 'before "!"'],
  ])('%p is refused with the class and the fix', (expression, fix) => {
    const declare = () => classNamed('Worker', Profile('fine', expression));
    expect(declare).toThrow(`@Profile on Worker: malformed profile expression "${expression}"`);
    expect(declare).toThrow(fix);
  });
});

describe('the limits of an expression', () => {
  const nested = (depth) => `${'('.repeat(depth)}a${')'.repeat(depth)}`;

  it.each([
    ['64 levels', nested(64)],
    ['4096 characters', `${'b|'.repeat(2047)}a `],
  ])('allow %s', async (_size, expression) => {
    expect(await holds(onProfile(expression), {}, { profiles: { active: 'a' } })).toBe(true);
  });

  it.each([
    ['65 levels', nested(65), 'at most 64 levels'],
    ['4000 negations', `${'!'.repeat(4000)}a`, 'at most 64 levels'],
    ['4097 characters', 'a'.repeat(4097), 'at most 4096 characters'],
    ['a million parentheses', '('.repeat(1e6), 'at most 4096 characters'],
  ])('refuse %s, in a short message', (_size, expression, limit) => {
    expect(() => classNamed('Worker', Profile(expression))).toThrow(new RegExp(`^@Profile on Worker.{0,200}${limit}`));
  });
});

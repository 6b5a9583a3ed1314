import { describe, expect, it, jest } from '@jest/globals';
import {
  allOf,
  anyOf,
  ConditionalError,
  not,
  onMissingPackage,
  onMissingProperty,
  onProfile,
  onProperty,
  onProvider,
  when,
} from 'nestjs-conditional';
import { onlyIf } from '../order/orders.js';
import { brokenIf, needing, value, verify } from './applications.js';

const db = (name) => when(onProperty('db.kind', { havingValue: name }), value('db'));
const twoDatabases = { providers: [db('pg'), db('lite'), needing('db')] };
const [a, b, c] = ['a', 'b', 'c'].map((name) => onProperty(name));
const problemsOf = async (condition, options, config = {}) =>
  (await verify({ config, providers: brokenIf(condition) }, options)).problems;

describe('the option "fixed"', () => {
  it.each([{ 'db.kind': 'pg' }, { DB_KIND: 'pg' }, { db: { kind: 'pg' } }])('holds a property at %j', async (fixed) => {
    expect(await verify(twoDatabases, { fixed })).toMatchObject({ ok: true, checked: 1 });
  });

  it.each([{ 'db.kind': 'oracle' }, { DB_KIND: 'oracle' }, { 'db.kind': undefined }])(
    'wins over the configuration with %j',
    async (fixed) => {
      expect((await verify({ ...twoDatabases, config: { db: { kind: 'pg' } } }, { fixed })).ok).toBe(false);
    },
  );

  it('leaves the others to vary', async () => {
    expect(await problemsOf(allOf(a, b), { fixed: { a: true } })).toMatchObject([{ properties: { b: 'true' } }]);
  });

  it('can hold the active profiles', async () => {
    expect(await problemsOf(onProfile('!eu'), { fixed: { 'profiles.active': 'eu' } })).toEqual([]);
  });
});

describe('the option "values"', () => {
  it('tries only those, and not the present one', async () => {
    expect(await verify(twoDatabases, { values: { 'db.kind': ['pg', 'lite'] } })).toMatchObject({
      ok: true,
      checked: 2,
    });
  });

  it.each([[['pg', 'oracle']], [['oracle', 'pg']], [['pg', undefined]]])(
    'names the one of %j that fails',
    async (values) => {
      const { problems } = await verify(
        { ...twoDatabases, config: { db: { kind: 'pg' } } },
        { values: { 'db.kind': values } },
      );

      expect(problems.map(({ properties }) => properties)).toStrictEqual([
        { 'db.kind': values.find((kind) => kind !== 'pg') },
      ]);
    },
  );

  it('is left out of a problem that does not need it', async () => {
    const { problems } = await verify(
      { providers: [db('pg'), ...brokenIf(a)] },
      { values: { 'db.kind': ['pg', 'lite'] } },
    );

    expect(problems.map(({ properties }) => properties)).toEqual([{ a: 'true' }]);
  });

  it('reaches a property that only a custom condition reads', async () => {
    const isLarge = ({ property }) => Number(property('size')) > 10;

    expect(await problemsOf(isLarge, { values: { size: [1, 100] } })).toMatchObject([{ properties: { size: 100 } }]);
  });

  it('finds a listed value that is not the boolean that a condition wants', async () => {
    const providers = [onlyIf('Cache', onProperty('cache', { havingValue: true }))];
    const { problems } = await verify({ providers }, { values: { cache: ['true', 'enabled'] } });

    expect(problems).toMatchObject([
      { message: expect.stringContaining('not a boolean'), properties: { cache: 'enabled' } },
    ]);
  });
});

describe('the option "profiles"', () => {
  it('makes exactly those active', async () => {
    expect(await problemsOf(onProfile('!eu | demo | test'), { profiles: ['eu'] })).toEqual([]);
    expect(await problemsOf(allOf(a, onProfile('eu')), { profiles: ['eu'] })).toMatchObject([
      { properties: { a: 'true' }, profiles: ['eu'] },
    ]);
  });
});

describe('the option "never"', () => {
  it.each([
    ['two properties together', allOf(a, b), [allOf(a, b)]],
    ['two profiles together', onProfile('dev & prod'), [onProfile('dev & prod')]],
    ['having no profile', onProfile('!dev & !prod'), [not(onProfile('dev', 'prod'))]],
    ['the absence of a package', onMissingPackage('semver'), [onMissingPackage('semver')]],
    ['the present configuration', not(a), [onMissingProperty('a'), not(a)]],
    ['what two rules forbid between them', allOf(a, not(c)), [allOf(a, not(b)), allOf(b, not(c))]],
  ])('rules out %s', async (_, condition, never) => {
    expect(await problemsOf(condition, {})).toHaveLength(1);
    expect(await problemsOf(condition, { never })).toEqual([]);
  });

  it('still finds a fault that a deployed combination has, and gives that one', async () => {
    expect(await problemsOf(a, { never: [allOf(a, not(b))] })).toMatchObject([
      { properties: { a: 'true', b: 'true' } },
    ]);
  });

  it('gives a combination that is deployed, though one that is not would be smaller', async () => {
    const problems = await problemsOf(a, { never: [not(onProfile('dev', 'prod'))] });

    expect(problems).toMatchObject([{ properties: { a: 'true' }, profiles: [expect.any(String)] }]);
  });
});

describe('the option "onProgress"', () => {
  it('counts up to the number checked', async () => {
    const onProgress = jest.fn();
    await verify({ providers: brokenIf(allOf(a, b)) }, { onProgress });

    expect(onProgress.mock.calls).toEqual([1, 2, 3, 4].map((checked) => [checked, 4]));
  });
});

describe('options that cannot work', () => {
  it.each([
    [{ fix: {} }, /fix/],
    [{ fixed: ['a=1'] }, /fixed/],
    [{ values: { a: [] } }, /values/],
    [{ values: { a: 'x' } }, /values/],
    [{ profiles: 'eu' }, /profiles/],
    [{ never: [onProvider('db')] }, /never.*onProvider\(db\)/],
    [{ never: [() => true] }, /never/],
    [{ never: [anyOf(a, not(a))] }, /rules out every combination/],
    [{ fixed: { a: true }, never: [a] }, /rules out every combination/],
  ])('are refused by name (%#)', async (options, message) => {
    const error = await verify({ providers: brokenIf(a) }, options).catch((failure) => failure);

    expect(error).toBeInstanceOf(ConditionalError);
    expect(error.message).toMatch(message);
  });
});

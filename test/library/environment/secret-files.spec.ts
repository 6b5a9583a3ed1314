import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { ConfigModule, ConfigService, registerAs } from '@nestjs/config';
import { ConditionReport, loadSecrets, onProperty } from 'nestjs-conditional';
import { folderWith, startOn } from '../files/folders.js';
import { byCondition, byFactory, byValue, outcomeOf, quietly, read } from './reading.js';
import { fileWith, setVariables } from './surroundings.js';

const text = (name) => byValue(name, { type: 'string' });

describe('loadSecrets()', () => {
  it.each(['db.password', 'db-password', 'DB_PASSWORD', 'db/password', 'db_password', 'dbPassword'])(
    'sets DB_PASSWORD from %s',
    (file) => {
      loadSecrets({ dir: folderWith({ [file]: 'hunter2' }) });
      expect(process.env.DB_PASSWORD).toBe('hunter2');
    },
  );

  it.each([
    ['a\n', 'a'],
    ['a\r\n', 'a'],
    ['a\n\n', 'a\n'],
    [' "a" # ${b}\\n\nc ', ' "a" # ${b}\\n\nc '],
    ['', ''],
  ])('reads %j as %j, and lets it win over the variable', (content, expected) => {
    setVariables({ KEY: 'old' });
    loadSecrets({ dir: folderWith({ key: content }) });
    expect(process.env.KEY).toBe(expected);
  });

  it("follows Kubernetes' links, and skips its own entries", () => {
    const dir = folderWith({
      '..2026_01_01/api-key': 'a',
      '..2026_01_01/db/user': 'b',
      'kubernetes.io/serviceaccount/token': 'c',
    });
    symlinkSync('..2026_01_01', join(dir, '..data'));
    for (const name of ['api-key', 'db']) symlinkSync(`..data/${name}`, join(dir, name));
    const before = { ...process.env };
    loadSecrets({ dir });
    expect({ ...process.env }).toEqual({ ...before, API_KEY: 'a', DB_USER: 'b' });
  });

  it('lets a later folder win, and NAME_FILE over every folder', () => {
    setVariables({ C_FILE: fileWith('3', 'c'), D: 'kept', D_FILE: ' ' });
    const [first, second] = [folderWith({ a: '1', b: '1', c: '1' }), folderWith({ B: '2', c: '2' })];
    loadSecrets({ dir: [first, { path: join(first, 'absent'), optional: true }, second], variables: ['C', 'D', 'E'] });
    expect(['A', 'B', 'C', 'D', 'E'].map((name) => process.env[name])).toEqual(['1', '2', '3', 'kept', undefined]);
  });

  it.each([
    ['too large', { big: 'x'.repeat(102_401) }, /big: it is larger than the limit of 100 KiB/],
    ['binary', { store: Buffer.from([0xfe, 0xed, 0xfe]) }, /store: it is not UTF-8 text/],
    ['UTF-16', { wide: Buffer.from('hunter2', 'utf16le') }, /wide: it is not UTF-8 text/],
    ['given twice', { 'b.c': 'hunter2', 'b/c': 'hunter2' }, /b\.c: it gives B_C, and so does the file .*b\/c/],
  ])('refuses a file that is %s, and sets nothing', (_, files, message) => {
    expect(() => loadSecrets({ dir: folderWith({ a: '1', ...files }) })).toThrow(message);
    expect(process.env.A).toBeUndefined();
  });

  it('refuses a broken link, a loop, a missing folder and a NAME_FILE that is no file', () => {
    const [broken, looping] = [folderWith({}), folderWith({})];
    symlinkSync('absent', join(broken, 'key'));
    mkdirSync(join(looping, 'a'));
    symlinkSync('..', join(looping, 'a/up'));
    expect(() => loadSecrets({ dir: broken })).toThrow(/key: it does not exist/);
    expect(() => loadSecrets({ dir: looping })).toThrow(/up: it links to a folder above it/);
    expect(() => loadSecrets({ dir: join(broken, 'absent') })).toThrow('of loadSecrets() does not exist');
    setVariables({ A_FILE: broken, B_FILE: 'hunter2+x' });
    expect(() => loadSecrets({ variables: ['A'] })).toThrow(`${broken}, which A_FILE names: it is not a regular file`);
    expect(() => loadSecrets({ variables: ['B'] })).toThrow('the file that B_FILE names: it does not exist');
  });

  it.each([[{}], [{ variables: ['A_FILE'] }], [{ variables: 'A' }], [{ folder: 'a' }]])(
    'refuses the options %j',
    (options: any) => {
      expect(() => loadSecrets(options)).toThrow(/^loadSecrets\(\): /);
    },
  );
});

describe('a secret', () => {
  it('is the same to validation, a namespace, a placeholder, a file, a condition and config.get()', async () => {
    loadSecrets({ dir: folderWith({ 'pay.key': 'hunter2\n' }) });
    const validate = (env) => ({ ...env, SEEN: env.PAY_KEY });
    const { app, result, warnings } = await startOn(
      { 'application.yml': 'pay.key: fake\nheader: Bearer ${PAY_KEY}' },
      {
        reader: byCondition(onProperty('pay.key', { matching: /^hunter/ })),
        before: [registerAs('billing', () => ({ token: process.env.PAY_KEY }))],
        config: { validate },
      },
    );
    const values = ['SEEN', 'billing.token', 'pay.key', 'PAY_KEY', 'header'].map((key) =>
      app.get(ConfigService).get(key),
    );
    expect(values).toEqual([...Array(4).fill('hunter2'), 'Bearer hunter2']);
    expect({ result, warnings }).toEqual(quietly(true));
  });

  it.each(['%Xk29a%', '"quoted"', 'null', 'a # b', 'flase', '${X}', '"false"'])(
    'is not judged as %s',
    async (content) => {
      loadSecrets({ dir: folderWith({ 'a.b': content }) });
      const load = [() => ({ url: `pg://user:${process.env.A_B}@host` })];
      for (const reader of [text('a.b'), text('url'), byCondition(onProperty('a.b'))])
        expect((await outcomeOf(reader, { config: { load } })).warnings).toEqual([]);
    },
  );

  it.each([
    ['its variable', 'pay.key', {}],
    ['a loader', 'billing.token', { before: [() => ({ billing: { token: process.env.PAY_KEY } })] }],
    ['a placeholder', 'header', {}],
  ])('is named in the report by its file when it is read through %s', async (_, name, setting) => {
    const dir = folderWith({ 'pay.key': 'off' });
    loadSecrets({ dir });
    const files = { 'application.yml': name === 'header' ? 'header: ${PAY_KEY}' : '' };
    const report = (await startOn(files, { reader: byCondition(onProperty(name)), ...setting })).app.get(
      ConditionReport,
    );
    expect(report.toString()).toContain(`"${name}" (from ${join(dir, 'pay.key')}`);
    expect(report.toString()).not.toContain('"off"');
    expect(report.toJSON().secrets).toEqual([{ variable: 'PAY_KEY', file: join(dir, 'pay.key') }]);
  });

  it('is removed from the errors of user code, whatever its name', async () => {
    loadSecrets({ dir: folderWith({ plain: 'hunter2' }) });
    const factory = () => {
      throw new Error(`Cannot use ${process.env.PLAIN}`);
    };
    await expect(read({ factories: [factory] })).rejects.toThrow('Cannot use ***');
  });

  it('is removed from those errors field by field, if it is JSON', async () => {
    loadSecrets({ dir: folderWith({ db: '{"user":{"word":"hunter3"}}' }) });
    const factory = () => {
      throw new Error(`Cannot use ${JSON.parse(process.env.DB).user.word}`);
    };
    await expect(read({ factories: [factory] })).rejects.toThrow('Cannot use ***');
  });

  it('gets a warning if validation came first and has kept another value', async () => {
    const early = ConfigModule.forRoot({
      ignoreEnvFile: true,
      validate: (env) => ({ PAY_KEY: env.PAY_KEY ?? 'fake' }),
    });
    loadSecrets({ dir: folderWith({ 'pay.key': 'hunter2' }) });
    const { result, warnings } = await outcomeOf(text('pay.key'), { imports: [early] });
    expect(warnings).toEqual(result === 'hunter2' ? [] : [expect.stringContaining('Call loadSecrets() first')]);
  });

  it('wins over .env, or else gets a warning', async () => {
    loadSecrets({ dir: folderWith({ 'pay.key': 'hunter2' }) });
    const config = { ignoreEnvFile: false, envFilePath: fileWith('PAY_KEY=fake') };
    expect(await outcomeOf(text('pay.key'), { config })).toEqual(quietly('hunter2'));
    const { result, warnings } = await outcomeOf(text('pay.key'), { config: { ...config, override: true } });
    expect(warnings).toEqual(result === 'hunter2' ? [] : [expect.stringContaining('does not reach PAY_KEY')]);
  });
});

describe('NAME_FILE without loadSecrets()', () => {
  const warningsFor = async (yaml, reader = {}, env = {}, before = []) =>
    (
      await startOn(
        { 'application.yml': yaml },
        { reader, before, env: { PAY_KEY_FILE: fileWith('hunter2', 'pay'), ...env } },
      )
    ).warnings;
  const condition = () => byCondition(onProperty('pay.key'));

  it.each([
    ['a condition finds the property unset', '', condition(), 'onProperty("pay.key") does not hold'],
    ['a factory finds it unset', '', byFactory('pay.key'), '"pay.key" is not set'],
    ["a file's value is used", 'pay.key: fake', {}, 'the value in application.yml:1 is used'],
    [
      "a placeholder's default is used",
      'a: ${PAY_KEY:fake}',
      {},
      'the placeholder in application.yml:1 takes its default',
    ],
  ])('gets a warning where %s', async (_, yaml, reader, effect) => {
    expect(await warningsFor(yaml, reader)).toEqual([
      expect.stringContaining(`PAY_KEY_FILE names a file that nothing reads, so ${effect}`),
    ]);
  });

  it.each([
    ['nothing misses the variable', () => warningsFor('a: 1')],
    ['the variable is set', () => warningsFor('', condition(), { PAY_KEY: 'k' })],
    ['the file does not exist', () => warningsFor('', condition(), { PAY_KEY_FILE: '/absent/pay' })],
    ['a placeholder reads it', () => warningsFor('a: ${PAY_KEY_FILE}', condition())],
    [
      'a loader reads it',
      () => warningsFor('', condition(), {}, [() => ({ path: process.env[['PAY_KEY', 'FILE'].join('_')] })]),
    ],
    ['a declaration reads it', () => warningsFor('pay.key: fake', text('pay.key-file'))],
  ])('gets none where %s', async (_, warnings) => expect(await warnings()).toEqual([]));
});

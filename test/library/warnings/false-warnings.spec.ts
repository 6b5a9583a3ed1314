import { describe, expect, it } from '@jest/globals';
import { ConditionalModule, ConditionReport, onProperty } from 'nestjs-conditional';
import { byCondition, byValue, outcomeOf, quietly, read } from '../environment/reading.js';
import { fileWith, setVariables } from '../environment/surroundings.js';
import { startOn } from '../files/folders.js';
import { verify } from '../verify/applications.js';

const text = (name) => byValue(name, { type: 'string' });

describe('ignoreWarnings', () => {
  const startWith = (options, env = {}, imports = []) =>
    read(text('smtp.password'), {
      options: { strict: true, ...options },
      env: { SMTP_PASSWORD: '%Xk29a%', ...env },
      imports,
    });

  it('is named by the refusal, with the keys to give it', async () => {
    await expect(startWith({})).rejects.toThrow(/"ignoreWarnings", or set CONDITIONAL_IGNORE_WARNINGS=smtp.password$/);
  });

  it.each([
    [{ ignoreWarnings: ['smtp.password'] }, {}],
    [{ ignoreWarnings: ['SMTP_PASSWORD'] }, {}],
    [{ ignoreWarnings: ['other'] }, { CONDITIONAL_IGNORE_WARNINGS: 'a.b, smtp.password' }],
  ])('lets a strict application start with %j and %j, and the report lists the warning', async (options, env) => {
    const { app, warnings } = await startWith(options, env);
    const report = app.get(ConditionReport);
    expect(warnings).toEqual([]);
    expect(report.toJSON()).toMatchObject({
      warnings: [],
      ignoredWarnings: [expect.stringContaining('"smtp.password"')],
    });
    expect(report.toString()).toMatch(/^Ignored warning: The property "smtp.password"/m);
  });

  it('is joined from several calls of forRoot()', async () => {
    const { result } = await startWith({ ignoreWarnings: ['a'] }, {}, [
      ConditionalModule.forRoot({ ignoreWarnings: ['smtp.password'] }),
    ]);
    expect(result).toBe('%Xk29a%');
  });

  it.each(['smtp', 'smtp.pass', '*'])('does not take %s for the key', async (key) => {
    await expect(startWith({ ignoreWarnings: [key] })).rejects.toThrow('"strict" is on');
  });

  it('takes the name of a file, as the refusal gives it', async () => {
    const start = (env) => startOn({ 'application.toml': '' }, { options: { strict: true }, env });
    await expect(start({})).rejects.toThrow(/CONDITIONAL_IGNORE_WARNINGS=application.toml$/);
    expect((await start({ CONDITIONAL_IGNORE_WARNINGS: 'application.toml' })).warnings).toEqual([]);
  });

  it('holds for verification', async () => {
    setVariables({ SMTP_PASSWORD: '%Xk29a%' });
    const verifyWith = (ignoreWarnings) =>
      verify({ options: { strict: true, ignoreWarnings }, providers: text('smtp.password').providers });
    expect((await verifyWith([])).ok).toBe(false);
    expect(await verifyWith(['smtp.password'])).toEqual({ ok: true, checked: 1, problems: [], notVaried: [] });
  });
});

describe('a config loader that converts a variable', () => {
  const NAME = ['CACHE', 'TTL'].join('_');
  const warningsFor = async (loader, env = { CACHE_TTL: '90' }) =>
    (await outcomeOf(text('cache.ttl'), { env, config: { load: [loader] } })).warnings;
  const ttl = (value) => ({ cache: { ttl: value } });

  it.each([
    ['by a computed name', () => ttl(Number(process.env[NAME]) * 1000)],
    ['after an await', async () => (await Promise.resolve(), ttl(Number(process.env.CACHE_TTL) * 1000))],
    ['from a clone', () => ttl(Number(structuredClone(process.env).CACHE_TTL) * 1000)],
  ])('gets no warning when it reads it %s', async (_, loader) => {
    const { env } = process;
    expect(await warningsFor(loader)).toEqual([]);
    expect(process.env).toBe(env);
  });

  it('gets one if it only copies all variables, or turns off into on', async () => {
    expect(await warningsFor(() => ({ ...ttl(5), all: { ...process.env } }))).toEqual([
      expect.stringContaining('CACHE_TTL is ignored'),
    ]);
    expect(await warningsFor(() => ttl(Boolean(process.env.CACHE_TTL)), { CACHE_TTL: 'false' })).toHaveLength(1);
  });
});

describe('a value that its author put in quotes', () => {
  const inYaml = async (value) =>
    (await startOn({ 'application.yml': `a: "${value}"` }, { reader: text('a') })).warnings;
  const inDotenv = async (value) =>
    (await outcomeOf(text('a'), { config: { ignoreEnvFile: false, envFilePath: fileWith(`A="${value}"`) } })).warnings;

  it.each(['Invoice # follows', '%Xk29a%', '$ECRET', '__DRAFT__', '{{name}}', 'null', "'x'"])(
    'gets no warning as %s',
    async (value) => {
      expect([await inYaml(value), await inDotenv(value)]).toEqual([[], []]);
      expect((await outcomeOf(text('a'), { env: { A: value } })).warnings).toHaveLength(1);
    },
  );

  it.each(['{{ .Values.key }}', '<your-api-key>', '$(API_KEY)', '<no value>', 'flase'])(
    'still gets one as %s',
    async (value) => {
      expect([await inYaml(value), await inDotenv(value)].map(({ length }) => length)).toEqual([1, 1]);
    },
  );
});

describe('no warning is given', () => {
  it('for a template with several placeholders', async () => {
    expect(await outcomeOf(text('a'), { env: { A: '{{year}}/{{name}}' } })).toEqual(quietly('{{year}}/{{name}}'));
  });

  it('for an optional setting below a section that is off, unless that setting is a switch', async () => {
    const env = { DB_SSL: 'false' };
    expect(await outcomeOf(byValue('db.ssl.ca', { type: 'string', default: null }), { env })).toEqual(quietly(null));
    expect(await outcomeOf(byCondition(onProperty('db.ssl.ca')), { env })).toEqual(quietly(false));
    expect((await outcomeOf(byValue('db.ssl.active', { default: true }), { env })).warnings).toHaveLength(1);
  });
});

import { describe, expect, it } from '@jest/globals';
import { ConfigService } from '@nestjs/config';
import { onProperty } from 'nestjs-conditional';
import { failureOf } from '../conditions/holds.js';
import { byClass, byCondition, byValue } from '../environment/reading.js';
import { fileWith } from '../environment/surroundings.js';
import { startOn, valueIn, valueOfA } from './folders.js';

describe('a variable', () => {
  it.each([
    ['a.max-size: 1', { A_MAX_SIZE: '2' }, { 'max-size': 2 }],
    ['a.on: true', { A__ON: 'no' }, { on: false }],
    ['a.name: x', { A_NAME: '007' }, { name: '007' }],
    ['a.pin: 1234', { A_PIN: '0123' }, { pin: '0123' }],
    ['a.service.host: x', { A_SERVICE_HOST: '192.0.2.7', A_PORT: 'tcp://192.0.2.7:80' }, { service: { host: 'x' } }],
    ['a.service.host: x', { A_SERVICE_HOST: 'own', A_PORT: 'tcp://192.0.2.7:80' }, { service: { host: 'own' } }],
    ['a.name:', { A_NAME: '1' }, { name: '1' }],
    ['a.ports: [1]', { A_PORTS: '2, 3,' }, { ports: [2, 3] }],
    ['a.ports: [1, 2, 3]', { A_PORTS_0: '4', A_PORTS_1: '5' }, { ports: [4, 5] }],
    ['a.list: [{ port: 1, host: x }]', { A_LIST_0_PORT: '2' }, { list: [{ port: 2, host: 'x' }] }],
    ['a.list: [{ port: 1 }]', { A_LIST: '[{"port":2}]' }, { list: [{ port: 2 }] }],
    ['a.timeout: 500', { A_TIMEOUT: '2s' }, { timeout: '2s' }],
    ['a.url: ${UNSET_URL}', { A_URL: 'x' }, { url: 'x' }],
    ['a.on: ${UNSET_FLAG:true}', { A_ON: 'off' }, { on: false }],
    ['a.text: x', { A_TEXT: '${HOME}' }, { text: '${HOME}' }],
    ['a.port: 1', { A_PORT: ' ' }, { port: 1 }],
    ['a.pool.size: 1', { A_POOL: 'x', A_OTHER: 'x' }, { pool: { size: 1 } }],
    ['a.port: 1', { A_PORT: 'tcp://192.0.2.7:80' }, { port: 1 }],
  ])('makes %j with %j into %j', async (yaml, env, expected) => {
    expect(await valueOfA(yaml, env)).toEqual(expected);
  });

  it.each(['user', 'home', 'path', 'shell', 'hostname', 'lang'])("of the shell's does not override %s", async (key) => {
    const env = { [key.toUpperCase()]: process.env[key.toUpperCase()] ?? 'shell' };
    const { result, warnings } = await startOn(
      { 'application.yml': `${key}: file` },
      { env, reader: byValue(key, { type: 'string' }) },
    );
    expect([result, warnings]).toEqual(['file', []]);
  });

  it.each(['a.b: 1', 'a.b: true', 'a.b: [1]', 'a.b: [{ c: 1 }]'])(
    'that does not fit %j is refused, without its value',
    async (yaml) => {
      const { message } = await failureOf(valueOfA(yaml, { A_B: 'hunter2' }));
      expect(message).toMatch(/^application.yml:1: the variable A_B overrides "a.b", but is not/);
      expect(message).not.toContain('hunter2');
    },
  );
});

describe('a placeholder', () => {
  it.each([
    ['a: ${NAME}', { NAME: 'x' }, 'x'],
    ['a: <${NAME}>', { NAME: '' }, '<>'],
    ['a: ${NAME:d}', { NAME: '' }, 'd'],
    ['a: ${NAME:-d}', {}, 'd'],
    ['a: ${NAME:=d}', {}, 'd'],
    ['a: ${NAME:?required}', { NAME: 'x' }, 'x'],
    ['a: ${NAME:-?page=1}', {}, '?page=1'],
    ['a: h:${REDIS_PORT:6379}', { REDIS_PORT: 'tcp://192.0.2.7:6379' }, 'h:6379'],
    ['a: "${NAME:}"', {}, ''],
    ['a: ${NAME:http://h:1/x}', {}, 'http://h:1/x'],
    ['a: ${NAME:{"b":{}}}', {}, '{"b":{}}'],
    ['a: ${NAME:${OTHER:d}}-${OTHER}', { OTHER: 'o' }, 'o-o'],
    ['a: ${NAME:${UNSET}}', { NAME: 'x' }, 'x'],
    ['a: ${URL_${ZONE}}', { ZONE: 'EU', URL_EU: 'x' }, 'x'],
    ['a: ${db.max-size}\ndb: { maxSize: 5 }', {}, 5],
    ['a: h:${db.port}\ndb.port: 1', { DB_PORT: '2' }, 'h:2'],
    ['a: ${db.maxsize}\ndb.maxSize: 1', { DB_MAX_SIZE: '2' }, 2],
    ['a: ${db.host}', { DB_HOST: 'h' }, 'h'],
    ['a: ${list[1]}\nlist: [x, y]', {}, 'y'],
    ['a: ${list}\nlist: [x]', {}, ['x']],
    ['a: ${A:d}', {}, 'd'],
    ['a: ${FLAG:false}', {}, false],
    ['a: ${FLAG:false}', { FLAG: 'yes' }, true],
    ['a: ${SIZE:1}', { SIZE: '2' }, 2],
    ['a: ${PIN:1}', { PIN: '007' }, '007'],
    ['a: "${SIZE:1}"', {}, '1'],
    ['a: \\${NAME} $${NAME} $ {x} $$', { NAME: 'x' }, '${NAME} ${NAME} $ {x} $$'],
    ['a: ${NAME}', { NAME: '${OTHER}', OTHER: 'x' }, '${OTHER}'],
    ['a: ${b}\nb: ${NAME}', { NAME: '${b}' }, '${b}'],
  ])('in %j with %j gives %j', async (yaml, env, expected) => {
    expect(await valueOfA(yaml, env)).toEqual(expected);
  });

  it("of the base file may be filled, or replaced, by a profile's", async () => {
    const files = { 'application.yml': 'a: { b: "${c}", d: "${UNSET}" }', 'application-eu.yml': 'c: x\na.d: y' };
    expect(await valueIn(files, 'a', { env: { PROFILES_ACTIVE: 'eu' } })).toEqual({ b: 'x', d: 'y' });
  });

  it('that is escaped gets no warning', async () => {
    const { result, warnings } = await startOn(
      { 'application.yml': 'a: \\${NAME}' },
      { reader: byValue('a', { type: 'string' }) },
    );
    expect([result, warnings]).toEqual(['${NAME}', []]);
  });
});

describe('a number that prints otherwise than it is written', () => {
  it.each([
    ['a.b: 1.10', {}, '1.10'],
    ['a.b: +4912345', {}, '+4912345'],
    ['a.b: 1234e56', {}, '1234e56'],
    ['a.b: 1.0', { A_B: '1.10' }, '1.10'],
  ])('in %j with %j is the text %j to each reader of text', async (yaml, env, text) => {
    const got = async (reader) => (await startOn({ 'application.yml': yaml }, { env, reader })).result;
    expect(await got(byValue('a.b', { type: 'string' }))).toBe(text);
    expect(await got(byClass('a', () => ({ b: '' })))).toEqual({ b: text });
    expect(await got(byCondition(onProperty('a.b', { havingValue: text })))).toBe(true);
    expect(await got(byCondition(onProperty('a.b', { matching: /0$|^\+|e5/ })))).toBe(true);
    expect(await got(byValue('a.b', { type: 'number' }))).toBe(Number(text));
  });
});

describe('with files, a warning', () => {
  const reader = () => byCondition(onProperty('docs.enabled'));
  const warningsOn = async (files, setting) => (await startOn(files, { reader: reader(), ...setting })).warnings;
  const off = { 'application.yml': 'docs.enabled: false' };
  const validate = (env) => ({ DOCS_ENABLED: env.DOCS_ENABLED ?? 'true' });

  it('tells of a default of validation that overrides one', async () => {
    expect(await warningsOn(off, { env: { DOCS_ENABLED: undefined }, config: { validate } })).toEqual([
      expect.stringMatching(/value in application.yml:1 is ignored.*gives DOCS_ENABLED a default/),
    ]);
  });

  it.each(['true', 'disabled'])('is not given for a variable %j that somebody has set', async (DOCS_ENABLED) => {
    expect(await warningsOn(off, { env: { DOCS_ENABLED }, config: { validate } })).toEqual([]);
  });

  it("tells of a placeholder's variable that validation drops", async () => {
    const config = { ignoreEnvFile: false, envFilePath: fileWith('SHOW_DOCS=false'), validate: () => ({}) };
    expect(await warningsOn({ 'application.yml': 'docs.enabled: ${SHOW_DOCS:true}' }, { config })).toEqual([
      expect.stringMatching(/SHOW_DOCS is in .env.*placeholder in application.yml:1 takes its default/),
    ]);
  });

  it('tells of the file of the default profile in production', async () => {
    const files = {
      'application-default.yml': 'docs.enabled: true',
      'application-production.yml': 'docs.enabled: false',
    };
    expect(await warningsOn(files, { env: { NODE_ENV: 'production' } })).toEqual([
      expect.stringMatching(/^application-default.yml is read beside "production"/),
    ]);
  });
});

describe('a file', () => {
  const yaml = 'a:\n  name: Zoë\n  on: true\n';
  const json = '{\n\t"a": {\n\t\t"name": "Zoë",\n\t\t"on": true\n\t}\n}\n';

  describe.each([
    ['application.yml', yaml],
    ['application.json', json],
  ])('%s is read', (name, text) => {
    it.each([
      ['with a byte-order mark', `\uFEFF${text}`],
      ['with CRLF', text.replaceAll('\n', '\r\n')],
      ['with CR', text.replaceAll('\n', '\r')],
      ['in UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le')],
      ['in big-endian UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
      ['in UTF-16 without a mark', Buffer.from(text, 'utf16le')],
    ])('%s', async (_how, content) => {
      expect(await valueIn({ [name]: content }, 'a')).toEqual({ name: 'Zoë', on: true });
    });
  });

  it.each([
    ['', undefined],
    ['# nothing\n---\n', undefined],
    ['---\na: 1\n...\n', 1],
    ['a: 912345678901234567', '912345678901234567'],
    ['a: [007, 0x10, 1.5, 1234e567, 2024-01-02, no]', ['007', 16, 1.5, '1234e567', '2024-01-02', 'no']],
    ['b: &b { x: 1, y: 1 }\na:\n  <<: *b\n  y: 2', { x: 1, y: 2 }],
    ['a: { 1.10: x }', { 1: { 10: 'x' } }],
  ])('with %j gives %j', async (text, expected) => {
    expect(await valueOfA(text)).toEqual(expected);
  });

  it('keeps the digits of a long integer in JSON', async () => {
    expect(await valueIn({ 'application.json': '{"a":912345678901234567}' }, 'a')).toBe('912345678901234567');
  });

  it('takes __proto__ for a key', async () => {
    const { app } = await startOn({
      'application.yml': '__proto__: { admin: true }\na.__proto__.admin: true\nconstructor.prototype.admin: true',
    });
    const config = app.get(ConfigService);
    expect([config.get('admin'), config.get('a').admin, ({} as any).admin]).toEqual([undefined, undefined, undefined]);
    expect(Object.keys(config.get('a'))).toEqual(['__proto__']);
  });

  const doubling = (line) => Array.from({ length: 40 }, (_, index) => line(index + 1, index)).join('\n');

  it.each([
    ['an unfilled placeholder', 'a: 1\nb: hunter2${DB_SECRET}', /:2: nothing fills \$\{DB_SECRET\} in "b"/],
    ['a required placeholder', 'b: ${DB_SECRET:?hunter2}', /:1: nothing fills \$\{DB_SECRET\}/],
    ['no-break spaces', 'a:\n\u00a0\u00a0b: hunter2', /:2: a no-break space/],
    ['a password that looks like one', 'b: x${hunter2!}', /:1: nothing fills a placeholder/],
    ['an open placeholder', 'b: ${hunter2', /:1: .*no closing/],
    ['a cycle', 'a: ${b}\nb: hunter2${a}', /:1: .*cycle: a -> b -> a/],
    ['a section within text', 'a: hunter2${b}\nb: { c: 1 }', /:1: .*names a section/],
    ['a tab', 'a:\n\tb: hunter2', /:2: a tab/],
    ['an open quote', 'a: 1\nb: "hunter2', /:2: .*missing/],
    ['a tag', 'a: !hunter2', /:1: .*tag/],
    ['an unknown alias', 'a: *hunter2', /:1: .*no anchor/],
    ['an alias within its anchor', 'a: &a [hunter2, *a]', /:1: .*nested deeper/],
    ['a template', 'a: {{ hunter2 }}', /:1: a key is not text/],
    ['a repeated key', 'a: hunter2\na: 2', /:2: the key "a" is given twice/],
    ['a value that is a section too', 'a: hunter2\na.b: 2', /:2: the key "a.b"/],
    ['a second document that has no keys', 'a: 1\n---\nhunter2', /:3: .*keys with values/],
    ['no keys', 'A=hunter2', /:1: .*keys with values/],
    ['another encoding', Buffer.from('a: 1\nb: hunter2\xe9', 'latin1'), /:2: .*Save the file as UTF-8/],
    ['too many bytes', `a: ${'hunter2'.repeat(2 ** 18)}`, /:1: .*limit of 1 MiB/],
    ['deep brackets', `a: ${'['.repeat(500_000)}`, /:1: .*limit of 64 levels/],
    ['a key with too many dots', `${'a.'.repeat(400)}a: 1`, /:1: .*limit of 64 levels/],
    [
      'aliases that double',
      `a0: &a0 [hunter2]\n${doubling((i, before) => `a${i}: &a${i} [*a${before}, *a${before}]`)}`,
      /:\d+: .*limit of 100,000 values/,
    ],
    [
      'placeholders that double',
      `a0: hunter2\n${doubling((i, before) => `a${i}: \${a${before}}\${a${before}}`)}`,
      /:\d+: .*limit of 4 Mi/,
    ],
    ['a key that is too long', `${'a'.repeat(1001)}: 1`, /:1: .*limit of 1,000 characters/],
    ['too many values', `a: [${'1,'.repeat(100_001)}]`, /:1: .*limit of 100,000 values/],
    ['deep placeholders', `a: ${'${'.repeat(100_000)}`, /:1: .*limit of 64 levels/],
    [
      'a long chain of placeholders',
      Array.from({ length: 100 }, (_, i) => `a${i}: \${a${i + 1}}`).join('\n'),
      /:65: .*limit of 64 keys/,
    ],
  ])('with %s is refused with its line, and no value', async (_fault, content, message) => {
    const error = await failureOf(valueOfA(content));
    expect([error.name, error.message, error.cause]).toEqual([
      'ConfigurationError',
      expect.stringMatching(message),
      undefined,
    ]);
    expect(error.message).toMatch(/^application.yml:/);
    expect(error.stack).not.toContain('hunter2');
  });

  it.each([
    ['a comment', '{\n"a": 1,\n// hunter2\n"b": 2\n}', 3],
    ['a last comma', '{\n"a": "hunter2",\n}', 2],
    ['a bare word', '{\n\n"a": hunter2\n}', 3],
    ['a missing comma', '{\n"a": "hunter2"\n"b": 2\n}', 3],
  ])('of JSON with %s is refused with its line', async (_fault, content, line) => {
    const { message } = await failureOf(startOn({ 'application.json': content }));
    expect(message).toMatch(new RegExp(`^application.json:${line}: this is not valid JSON`));
    expect(message).not.toContain('hunter2');
  });
});

import { describe, expect, it } from '@jest/globals';
import { ConfigModule, registerAs } from '@nestjs/config';
import { allOf, onProfile, onProperty, when } from 'nestjs-conditional';
import { byClass, byCondition, byFactory, byValue, outcomeOf, quietly, read } from '../environment/reading.js';
import { fileWith } from '../environment/surroundings.js';
import { moduleNamed } from '../setup.js';

const on = (name, options?) => byCondition(onProperty(name, options));
const onByDefault = (name) => on(name, { matchIfMissing: true });
const text = (name) => byValue(name, { type: 'string', default: 'default' });
const warned = (result, pattern) => ({ result, warnings: [expect.stringMatching(pattern)] });

describe('one warning, with the result unchanged, is given for', () => {
  it.each(['maybe', 'y', 2])('the switch value %p', async (enabled) => {
    const outcome = await outcomeOf(on('seeding.enabled'), { load: { seeding: { enabled } } });
    expect(outcome).toEqual(
      warned(
        true,
        /"seeding.enabled" is read as a switch.*so onProperty\("seeding.enabled"\) holds. Write true or false/,
      ),
    );
  });

  it.each([
    'flase',
    'FASLE',
    'fals',
    'false;',
    'ture',
    'offf',
    'of',
    '"false',
    'false // for now',
    'disabeld',
    'n',
    'null',
    'undefined',
    'pg://undefined@db',
    '<no value>',
  ])('the value %p of any property', async (DEBUG_ROUTES) => {
    expect(await outcomeOf(on('debug.routes'), { env: { DEBUG_ROUTES } })).toEqual(
      warned(true, /"debug.routes" \(from DEBUG_ROUTES\)/),
    );
  });

  describe.each([
    ['a condition', () => on('jwt.secret')],
    ['a @Value', () => text('jwt.secret')],
    ['a field', () => byClass('jwt', () => ({ secret: '' }))],
    ['an item of a list', () => byClass('jwt', () => ({ secret: [''] }))],
    ['a factory', () => byFactory('jwt.secret')],
  ])('%s that is', (_reader, reader) => {
    it.each([
      ...[
        '${JWT_KEY}',
        '${jwt.key:x}',
        'a-${JWT_KEY:-x}',
        '$JWT_KEY',
        'pg://$JWT_KEY@db',
        '$(JWT_KEY)',
        '%JWT_KEY%',
        '{{ jwtKey }}',
        'https://$HOST/x',
        'Bearer $TOKEN',
        'http://%HOST%/x',
        'http://{{host}}/x',
        'pg://u:<password>@h/db',
        '$jwt_key',
      ].map((value) => [value, 'placeholder']),
      ...['${{ secrets.KEY }}', 'a/{{ .Values.key }}', '#{JWT_KEY}#', '__JWT_KEY__', '@jwt.key@', '<your-key>'].map(
        (value) => [value, 'placeholder'],
      ),
      ...['# fill in', 'k3y # the old one', 'k3y #old'].map((value) => [value, 'comment']),
      ...['"k3y"', "'k3y'", '“k3y”'].map((value) => [value, 'quotes']),
    ])('%s, without showing it', async (secret, doubt) => {
      const { warnings } = await read(reader(), { load: { jwt: { secret } } });
      expect(warnings).toEqual([expect.stringMatching(new RegExp(`"jwt.secret" .*${doubt}`))]);
      expect(warnings[0]).not.toContain(secret);
    });
  });

  it.each([
    ['true', '1', /another boolean word.*does not hold. Write havingValue: true/],
    ['off', 'false', /another boolean word.*havingValue: false/],
    ['true', 'maybe', /is read as a switch/],
    ['ldap', 'password, LDAP', /is a list/],
    ['ldap', ['ldap'], /is a list/],
    ['redis', 'redis.', /nearly the havingValue/],
    ['redis', 'ｒｅｄｉｓ', /nearly the havingValue/],
    ['redis', 'redsi', /nearly the havingValue/],
  ])('the havingValue %p against %p', async (havingValue, enabled, pattern) => {
    expect(await outcomeOf(on('auth.enabled', { havingValue }), { load: { auth: { enabled } } })).toEqual(
      warned(false, pattern),
    );
  });

  it.each([
    ['SIGNUP_ENABLE'],
    ['SINGUP_ENABLED'],
    ['SIGNUPS_ENABLED'],
    ['SIGNUP_ENABLEDD'],
    ['SIGNUP-ENABLED'],
    ['SIGNUPENABLED'],
    ['SIGNUP_ENABLED ', 'SIGNUP_ENABLED\\u0020'],
    ['\uFEFFSIGNUP_ENABLED', '\\ufeffSIGNUP_ENABLED'],
    ['SIGNUP_\u200BENABLED', 'SIGNUP_\\u200bENABLED'],
  ])('the variable %j', async (variable, ...[shown]: any[]) => {
    const { result, warnings } = await read(onByDefault('signup.enabled'), { env: { [variable]: 'false' } });
    expect([result, warnings]).toEqual([
      true,
      [expect.stringContaining(`"${typeof shown === 'string' ? shown : variable}" is set and no declaration reads it`)],
    ]);
  });

  it.each([
    [
      'a misspelt field',
      () => byClass('pool', () => ({ maxSize: 10 })),
      { load: { pool: { maxSzie: 50 } } },
      /"pool.maxSzie".*write pool.maxSize/,
    ],
    [
      'a misspelt key of a nested object',
      () => byClass('db', () => ({ pool: { maxSize: 10 } })),
      { load: { db: { pool: { maxSzie: 50 } } } },
      /"db.pool.maxSzie"/,
    ],
    ['a misspelt section', () => byClass('cache', () => ({ ttl: 1 })), { load: { cahce: { ttl: 2 } } }, /"cahce.ttl"/],
    [
      'a swap in a short last word',
      () => text('redis.url'),
      { env: { REDIS_ULR: 'x' } },
      /"REDIS_ULR".*write REDIS_URL/,
    ],
    ['a spelling that Spring refuses', () => text('db.username'), { env: { DB_USER_NAME: 'x' } }, /"DB_USER_NAME"/],
    [
      'a misspelt PROFILES_ACTIVE',
      () => byCondition(onProfile('eu')),
      { env: { PROFILE_ACTIVE: 'eu' } },
      /"PROFILE_ACTIVE"/,
    ],
    [
      'false in the place of a section',
      () => onByDefault('signup.enabled'),
      { load: { signup: false } },
      /"signup" is a boolean where a section/,
    ],
    [
      'such a variable',
      () => byClass('cache', () => ({ enabled: true, ttl: 1 })),
      { env: { CACHE: 'off' } },
      /"cache" \(from CACHE\) is a boolean/,
    ],
    [
      'a line of YAML without its space',
      () => on('a.enabled'),
      { load: { a: 'enabled:true' } },
      /"a" is text that looks like/,
    ],
    ['true in the place of a section', () => on('signup.enabled'), { load: { signup: true } }, /"signup" is a boolean/],
    [
      'a section that is not enabled',
      () => on('search'),
      { load: { search: { enabled: false, url: 'x' } } },
      /condition on "search.enabled"/,
    ],
    [
      'a variable that loses under double underscores',
      () => on('db.url'),
      { load: { db: { url: 'a' } }, env: { DB__URL: 'b' } },
      /DB__URL is ignored/,
    ],
    [
      'a numbered variable that loses to a @Value',
      () => byValue('hosts', { type: 'list' }),
      { load: { hosts: ['a'] }, env: { HOSTS_0: 'b' } },
      /HOSTS_0 is ignored/,
    ],
    [
      'one that loses to a field',
      () => byClass('a', () => ({ hosts: [''] })),
      { load: { a: { hosts: ['a'] } }, env: { A_HOSTS_0: 'b' } },
      /A_HOSTS_0 is ignored/,
    ],
    [
      'a gap in numbered variables',
      () => byValue('hosts', { type: 'list' }),
      { env: { HOSTS_0: 'a', HOSTS_2: 'c' } },
      /HOSTS_2 is ignored.*from 0/,
    ],
    [
      'numbers that begin at 1',
      () => byValue('hosts', { default: [] }),
      { env: { HOSTS_1: 'a' } },
      /HOSTS_1 is ignored.*from 0/,
    ],
    [
      'a list in brackets that is not JSON',
      () => byValue('hosts', { type: 'list' }),
      { env: { HOSTS: "['a', 'b']" } },
      /not JSON/,
    ],
    ...['[a,b]', '["a",]'].map((HOSTS) => [
      `the list ${HOSTS}`,
      () => byValue('hosts', { type: 'list' }),
      { env: { HOSTS } },
      /not JSON/,
    ]),
    [
      'such a list that a loader has split',
      () => byValue('hosts', { type: 'list' }),
      { load: { hosts: ['[a', 'b]'] } },
      /not JSON/,
    ],
    [
      'a placeholder in a list of sections',
      () => byValue('hosts', { type: 'list' }),
      { load: { hosts: [{ key: '${KEY}' }] } },
      /placeholder/,
    ],
    [
      'a section that says enable: false',
      () => on('search'),
      { load: { search: { enable: false } } },
      /condition on "search.enable"/,
    ],
    [
      'a variable that loses in a spelling that does not count',
      () => text('db.username'),
      { load: { db: { username: 'a' } }, env: { DB_USER_NAME: 'b' } },
      /DB_USER_NAME is ignored/,
    ],
    [
      'a section that a later loader replaces',
      () => on('auth.enabled'),
      { config: { load: [() => ({ auth: { enabled: true } }), () => ({ auth: { ttl: 5 } })] } },
      /sets "auth.enabled", but another one replaces all of "auth"/,
    ],
    [
      'a section that a namespace replaces',
      () => text('auth.realm'),
      { config: { load: [() => ({ auth: { realm: 'a' } }), registerAs('auth', () => ({ ttl: 5 }))] } },
      /replaces all of "auth"/,
    ],
    ...['NODE_ENV ', 'node_env', 'NODE_EVN'].map((name) => [
      `the variable "${name}"`,
      () => byCondition(onProfile('!production')),
      { env: { [name]: 'production' } },
      /is set and NODE_ENV is not/,
    ]),
    [
      'production where conditions name prod',
      () => byCondition(onProfile('!prod')),
      { env: { NODE_ENV: 'production' } },
      /"production" is active.*"prod"/,
    ],
    [
      'a number that has lost digits',
      () => text('chat.id'),
      { load: { chat: { id: Number('912345678901234567') } } },
      /"chat.id".*digits/,
    ],
    [
      'a profile in another case',
      () => byCondition(onProfile('!production')),
      { env: { NODE_ENV: 'Production' } },
      /"Production" is active.*"production"/,
    ],
    [
      'a misspelt profile',
      () => byCondition(onProfile('worker')),
      { env: { PROFILES_ACTIVE: 'wroker' } },
      /"wroker".*"worker"/,
    ],
    [
      'a shortened profile',
      () => byCondition(({ acceptsProfiles }) => acceptsProfiles('production')),
      { env: { NODE_ENV: 'prod' } },
      /"prod"/,
    ],
    [
      'a default profile in production',
      () => byCondition(onProfile('local')),
      { env: { NODE_ENV: 'production' }, options: { profiles: { default: 'local' } } },
      /default profile "local"/,
    ],
    [
      'development beside production',
      () => byCondition(onProfile('eu')),
      { env: { NODE_ENV: 'production', PROFILES_ACTIVE: 'development' } },
      /both active/,
    ],
  ])('%s', async (_case, reader, setting, pattern) => {
    expect((await read(reader(), setting)).warnings).toEqual([expect.stringMatching(pattern)]);
  });

  it('a variable that a loaded key of its name hides, where it does', async () => {
    const { result, warnings } = await read(on('METRICS'), { load: { METRICS: 'true' }, env: { METRICS: 'false' } });
    expect(warnings).toEqual(result ? [expect.stringContaining('METRICS is ignored')] : []);
  });

  it('a switch in .env that validation drops', async () => {
    const config = {
      ignoreEnvFile: false,
      envFilePath: fileWith('SIGNUP_ENABLED=false\nOTHER=1'),
      validate: () => ({}),
    };
    expect(await outcomeOf(onByDefault('signup.enabled'), { config })).toEqual(
      warned(true, /SIGNUP_ENABLED is in .env, but the validation/),
    );
  });

  const withEnvFile = (content, validate?) => ({
    config: { ignoreEnvFile: false, envFilePath: fileWith(content), validate },
  });

  it('a NODE_ENV in .env that validation drops', async () => {
    const setting = withEnvFile('NODE_ENV=production', () => ({}));
    expect(await outcomeOf(byCondition(onProfile('!production')), setting)).toEqual(
      warned(true, /NODE_ENV is in .env.*profile is not active/),
    );
  });

  describe('a word for off that validation turns into true', () => {
    const coerce = (env) => ({ SEED_ENABLED: Boolean(env.SEED_ENABLED) });
    const told = warned(true, /SEED_ENABLED is a word for off, but the validation/);

    it('in the shell', async () => {
      expect(
        await outcomeOf(on('seed.enabled'), { env: { SEED_ENABLED: 'false' }, config: { validate: coerce } }),
      ).toEqual(told);
    });

    it('in .env', async () => {
      const setting = { env: { SEED_ENABLED: undefined }, ...withEnvFile('SEED_ENABLED=0', coerce) };
      expect(await outcomeOf(on('seed.enabled'), setting)).toEqual(told);
    });

    it('but not in a .env that the shell overrides', async () => {
      const setting = { env: { SEED_ENABLED: 'true' }, ...withEnvFile('SEED_ENABLED=false', coerce) };
      expect(await outcomeOf(on('seed.enabled'), setting)).toEqual(quietly(true));
    });
  });

  it.each([
    [
      'with an invisible character in its name',
      'SIGNUP_ENABLED\u200b=false',
      /line for "SIGNUP_ENABLED\\u200b" in .env/,
    ],
    ['with a space in its name', 'SIGNUP ENABLED=false', /is passed over/],
    [
      'that was added in UTF-16',
      Buffer.concat([Buffer.from('#\n'), Buffer.from('SIGNUP_ENABLED=false\r\n', 'utf16le')]),
      /has lines in UTF-16/,
    ],
  ])('a line of .env %s', async (_case, content, pattern) => {
    expect(await outcomeOf(onByDefault('signup.enabled'), withEnvFile(content))).toEqual(warned(true, pattern));
  });

  it.each([
    ['little', (bytes) => bytes],
    ['big', (bytes) => bytes.swap16()],
  ])('a .env in %s-endian UTF-16', async (_order, order) => {
    const config = {
      ignoreEnvFile: false,
      envFilePath: fileWith(order(Buffer.from('\uFEFFSIGNUP_ENABLED=false\r\n', 'utf16le'))),
    };
    expect(await outcomeOf(onByDefault('signup.enabled'), { config })).toEqual(
      warned(true, /\.env is saved as UTF-16/),
    );
  });
});

describe('a module that is off for want of a key of its own namespace', () => {
  const warningsWith = async (loader) => {
    const Queue = moduleNamed('Queue', { imports: [ConfigModule.forFeature(registerAs('queue', loader))] });
    return (await read({}, { imports: [when(onProperty('queue.url'), Queue)] })).warnings;
  };

  it.each([
    () => ({ url: 'amqp://queue' }),
    () => ({ url: process.env.AMQP_URL }),
    () => ({ url: process.env.QUEUE_URL ?? 'amqp://queue' }),
  ])('is warned of with the loader %s', async (loader) => {
    expect(await warningsWith(loader)).toEqual([
      expect.stringMatching(/"queue.url" is not set, so Queue is off, and its own namespace "queue"/),
    ]);
  });

  it('is not if the loader only passes on the variable that the condition reads', async () => {
    expect(await warningsWith(() => ({ url: process.env.QUEUE_URL }))).toEqual([]);
  });
});

describe('sound configuration gets no warning:', () => {
  it.each([
    'a#b$c"d{e}',
    '$2b$10$N9qo8uLOickgx2ZMRZoMye',
    '$ecret',
    '#general',
    '#ff0000',
    'Order #1',
    'Hello {{name}}',
    'Dear ${name}, welcome',
    '/locales/{{lng}}.json',
    'app-%DATE%.log',
    'a%20b%20c',
    '"Shop" <shop@example.com>',
    '<b>bold</b>',
    '{"a":{"b":1}}',
    "'self'",
    'tree',
    'none',
    'NL',
    '[a-z]+',
    'pa$SWORD1!',
    'Price in $USD',
    '$SYS/broker/#',
    'pg://u:p%2F%40@h/db',
    'https://cdn.example/{{lng}}/a.json',
  ])('the text %s', async (note) => {
    expect(await outcomeOf(text('note'), { load: { note } })).toEqual(quietly(note));
  });

  it.each([
    ['sqs.enabled', 'SMS_ENABLED'],
    ['ssm.enabled', 'SMS_ENABLED'],
    ['auth.enabled', 'OAUTH_ENABLED'],
    ['http.port', 'HTTPS_PORT'],
    ['mysql.url', 'MSSQL_URL'],
    ['mail.host', 'MAIL_POST'],
    ['mail.host', 'EMAIL_HOST'],
    ['db1.url', 'DB2_URL'],
    ['db.url', 'DB_URL_2'],
    ['users', 'USER'],
    ['debug.routes', 'DEBUG'],
    ['encryption.key', 'DECRYPTION_KEY'],
    ['tracing.enabled', 'TRACKING_ENABLED'],
  ])('%s unset beside %s', async (name, variable) => {
    expect(await outcomeOf(on(name), { env: { [variable]: 'true' } })).toEqual(quietly(false));
  });

  const link = {
    REDIS_PORT: 'tcp://192.0.2.7:6379',
    REDIS_SERVICE_HOST: '192.0.2.7',
    REDIS_PORT_6379_TCP: 'tcp://192.0.2.7:6379',
  };
  const offModule = () =>
    when(() => false, moduleNamed('Off', { providers: byValue('mail.hosts', { type: 'list' }).providers }));

  it.each([
    [
      'a near miss that a module which is off reads',
      () => text('mail.host'),
      { env: { MAIL_HOSTS: 'a' }, imports: [offModule()] },
    ],
    [
      'a near miss that is another field',
      () => byClass('mail', () => ({ relay: '', relays: [''] })),
      { env: { MAIL_RELAYS: 'a' } },
    ],
    [
      'what Kubernetes adds',
      () => byClass('redis', () => ({ port: 1, serviceHosts: '' })),
      { env: link, load: { redis: { port: 2 } } },
    ],
    ["the shell's USER beside a key user", () => text('user'), { env: { USER: 'root' }, load: { user: 'shop' } }],
    [
      'a loader that converts its variable',
      () => byClass('a', () => ({ ttl: 1, level: '', ids: [0] })),
      { env: { A_TTL: '2s', A_LEVEL: 'INFO', A_IDS: '01; 2' }, load: { a: { ttl: 2000, level: 'info', ids: [1, 2] } } },
    ],
    [
      'validation that converts a variable',
      () => text('MODE'),
      { env: { MODE: 'quick' }, config: { validate: () => ({ MODE: 'fast' }) } },
    ],
    [
      'a havingValue that names an odd value',
      () => on('mail.driver', { havingValue: 'null' }),
      { env: { MAIL_DRIVER: 'null' } },
    ],
    [
      'a havingValue that simply differs',
      () => on('cache.enabled', { havingValue: 'redis' }),
      { env: { CACHE_ENABLED: 'memory' } },
    ],
    ['false for a section whose condition is off anyway', () => on('signup.enabled'), { load: { signup: false } }],
    [
      'a section whose switch is asked too',
      () => byCondition(allOf(onProperty('a'), onProperty('a.enabled'))),
      { load: { a: { enabled: false } } },
    ],
    [
      'a loader that reads "disabled" as false',
      () => on('a.enabled'),
      { env: { A_ENABLED: 'disabled' }, load: { a: { enabled: false } } },
    ],
    [
      'a later loader that gives a whole section anew',
      () => text('db.url'),
      { config: { load: [() => ({ db: { url: 'a' } }), () => ({ db: { url: 'b' } })] } },
    ],
    [
      'a variable that spells another property that is read',
      () => byCondition(allOf(onProperty('db.username'), onProperty('db.user.name'))),
      { load: { db: { username: 'a' } }, env: { DB_USER_NAME: 'b' } },
    ],
    [
      'production beside a profile that was asked for, where conditions name prod',
      () => byCondition(onProfile('prod')),
      { env: { NODE_ENV: 'production', PROFILES_ACTIVE: 'staging' } },
    ],
    ['a round number that is large', () => byValue('limit', { type: 'number' }), { load: { limit: 1e18 } }],
    [
      'test beside production',
      () => byCondition(onProfile('test')),
      { env: { NODE_ENV: 'test', PROFILES_ACTIVE: 'production' } },
    ],
    [
      'two profiles that are alike, and both named',
      () => byCondition(onProfile('worker', 'workers')),
      { env: { PROFILES_ACTIVE: 'worker' } },
    ],
    [
      'a default profile outside production',
      () => byCondition(onProfile('local')),
      { options: { profiles: { default: 'local' } } },
    ],
  ])('%s', async (_case, reader, setting) => {
    expect((await read(reader(), setting)).warnings).toEqual([]);
  });

  it('a .env that is ignored', async () => {
    const config = { envFilePath: fileWith('SIGNUP_ENABLED=false'), validate: () => ({}) };
    expect(await outcomeOf(onByDefault('signup.enabled'), { config })).toEqual(quietly(true));
  });
});

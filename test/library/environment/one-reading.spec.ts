import { describe, expect, it } from '@jest/globals';
import { onMissingProperty, onProfile, onProperty } from 'nestjs-conditional';
import { ApplicationContextRunner } from 'nestjs-conditional/testing';
import { z } from 'zod';
import { probe } from '../conditions/holds.js';
import { configOf } from '../setup.js';
import { byClass, byCondition, byFactory, byProfiles, byValue, outcomeOf, quietly, read } from './reading.js';
import { setVariables } from './surroundings.js';

/** What a condition, a `@Value`, a properties class and a factory each make of one property. */
async function readings(name, setting, initial) {
  const [prefix, field] = [name.slice(0, name.lastIndexOf('.')), name.slice(name.lastIndexOf('.') + 1)];
  const bound = await read(
    byClass(prefix, () => ({ [field]: initial })),
    setting,
  );
  return {
    isSet: !(await read(byCondition(onMissingProperty(name)), setting)).result,
    value: (await read(byValue(name, { default: initial }), setting)).result,
    field: bound.result[field],
    property: (await read(byFactory(name), setting)).result,
  };
}

describe('every reader finds', () => {
  it.each([
    ['signup.mode', { env: { SIGNUP__MODE: 'x' } }],
    ['signup.mode', { env: { Signup__Mode: 'x' } }],
    ['my-app.the-mode', { env: { MY_APP__THEMODE: 'x' } }],
    ['rabbitMq.exchangeName', { env: { RABBITMQ_EXCHANGE_NAME: 'x' } }],
    ['rabbitmq.url', { env: { RABBIT_MQ_URL: 'x' } }],
    ['oAuth.clientID', { env: { OAUTH_CLIENT_ID: 'x' } }],
    ['api.baseURLs', { env: { API_BASE_URLS: 'x' } }],
    ['login.mode2fa', { env: { LOGIN_MODE_2FA: 'x' } }],
    ['s3.region', { env: { S_3_REGION: 'x' } }],
    ['net.ipv6-mode', { env: { NET_IPV_6_MODE: 'x' } }],
    ['features.signup.mode', { load: { features: { 'signup.mode': 'x' } } }],
    ['features.signUp.mode', { load: { 'features.sign-up': { Mode: 'x' } } }],
    ['a.b.c.dE', { load: { a: { 'b.c': { d_e: 'x' } } } }],
    ['a.b.myMode', { load: { 'a.b.my-mode': 'x', a: { b: { other: 1 } } } }],
  ])('%s in %j', async (name, setting) => {
    expect(await readings(name, setting, 'default')).toEqual({ isSet: true, value: 'x', field: 'x', property: 'x' });
  });

  it.each([
    [{ env: { KAFKA_BROKERS_0: 'a', KAFKA_BROKERS_1: 'b' } }],
    [{ env: { KAFKA__BROKERS__0: 'a', KAFKA__BROKERS__1: 'b' } }],
    [{ load: { kafka: { 'brokers[0]': 'a', 'brokers[1]': 'b' } } }],
    [{ load: { 'kafka.brokers.0': 'a', 'kafka.brokers.1': 'b' } }],
  ])('a list in %j', async (setting) => {
    const list = ['a', 'b'];
    expect(await readings('kafka.brokers', setting, ['default'])).toEqual({
      isSet: true,
      value: list,
      field: list,
      property: list,
    });
  });

  it.each([
    ['hosts.10', { env: { HOSTS_1_0: 'x' } }],
    ['signup.mode', { env: { _SIGNUP_MODE: 'x', SIGNUPMODE: 'x' } }],
    ['db.password', { env: { DB_PASSWORD_FILE: 'x', DB_PASSWORD_2: 'x' } }],
    ['foo.thebar', { env: { FOO_THE_BAR: 'x' } }],
    ['my-app.the-bar', { env: { MYAPP_THE_BAR: 'x' } }],
    ['redis.port', { env: { REDIS_PORT: 'tcp://192.0.2.7:6379', REDIS_PORT_6379_TCP: 'tcp://192.0.2.7:6379' } }],
    ['cache.ttl', { load: { cache: { ttl: NaN } } }],
    ['app.oauth', { load: { app: { oauth: { id: undefined, keys: { secret: '' } } } } }],
  ])('nothing for %s in %j', async (name, setting) => {
    expect(await readings(name, setting, 'default')).toEqual({
      isSet: false,
      value: 'default',
      field: 'default',
      property: undefined,
    });
  });
});

it('a section is set by its keys with dots, and a list by the variables of its first item', async () => {
  expect((await read(byFactory('oauth'), { load: { 'oauth.id': 'a' } })).result).toEqual({ id: 'a' });
  expect((await read(byFactory('servers'), { env: { SERVERS_0_HOST_NAME: 'a' } })).result).toEqual([{ hostName: 'a' }]);
});

describe('a condition', () => {
  it.each([
    ['debug.routes', 'disabled'],
    ['debug.routes', ' DISABLE '],
    ['tracing.enabled', 'none'],
    ['ENABLE_TRACING', 'None'],
    ['features.enableTracing', 'none'],
    ['cache.ttl', 'NaN'],
    ['kafka.brokers', ['']],
    ['kafka.brokers', '[]'],
    ['kafka.brokers', ', ,'],
  ])('on %s does not hold for %p', async (name, value) => {
    expect(await outcomeOf(byCondition(onProperty(name)), { load: { [name]: value } })).toEqual(quietly(false));
  });

  it.each([
    ['cookie.same-site', 'none'],
    ['tracing.enabled', 'enabled'],
  ])('on %s holds for %p', async (name, value) => {
    expect(await outcomeOf(byCondition(onProperty(name)), { load: { [name]: value } })).toEqual(quietly(true));
  });

  it.each([true, false])('that wants %p takes "disabled" for false', async (havingValue) => {
    const outcome = await outcomeOf(byCondition(onProperty('auth', { havingValue })), { load: { auth: 'disabled' } });
    expect(outcome).toEqual(quietly(!havingValue));
  });
});

describe.each([
  ['@Value', () => byValue('cors.origins', { default: ['*'] }), (result) => result],
  ['a class', () => byClass('cors', () => ({ origins: ['*'] })), (result) => result.origins],
  [
    'a schema',
    () => byClass('cors', () => ({ origins: ['*'] }), { schema: z.object({ origins: z.array(z.string()) }) }),
    (result) => result.origins,
  ],
])('a list for %s', (_reader, reader, listIn) => {
  it.each([
    [[], []],
    [[''], []],
    ['[]', []],
    ['', ['*']],
    ['a,', ['a']],
    [', a,,b ,', ['a', 'b']],
    [['a', ''], ['a']],
    ['["a,b", "c"]', ['a,b', 'c']],
    ['[912345678901234567]', ['912345678901234567']],
    ['[::1],[::2]', ['[::1]', '[::2]']],
  ])('is made from %j as %j', async (origins, list) => {
    const { result, warnings } = await read(reader(), { load: { cors: { origins } } });
    expect([listIn(result), warnings]).toEqual([list, []]);
  });
});

describe('a field', () => {
  it('takes objects from a JSON list', async () => {
    const reader = byClass('db', () => ({ replicas: [{ host: 'a', port: 1 }] }));
    const outcome = await outcomeOf(reader, { env: { DB_REPLICAS: '[{"host": "b", "port": "2"}]' } });
    expect(outcome).toEqual(quietly({ replicas: [{ host: 'b', port: 2 }] }));
  });

  it('without a type is not made a section by a longer variable', async () => {
    const env = { DB_PASSWORD_FILE: '/run/secrets/db', DB_PASSWORD_2: 'old' };
    expect(
      await outcomeOf(
        byClass('db', () => ({ password: null })),
        { env },
      ),
    ).toEqual(quietly({ password: null }));
    await expect(
      read(
        byClass('db', () => ({ password: undefined })),
        { env },
      ),
    ).rejects.toThrow('"db.password" is not set');
  });

  it('without a type is made a section by two underscores, and a list by a first item', async () => {
    const reader = byClass('db', () => ({ tls: null, hosts: null }));
    const outcome = await outcomeOf(reader, { env: { DB__TLS__CA_FILE: 'ca', DB_HOSTS_0: 'a' } });
    expect(outcome).toEqual(quietly({ tls: { caFile: 'ca' }, hosts: ['a'] }));
  });

  it('that is an open object takes nothing that Kubernetes adds', async () => {
    const env = {
      APP_REDIS_PORT: 'tcp://192.0.2.7:6379',
      APP_REDIS_SERVICE_HOST: '192.0.2.7',
      APP_REDIS_PORT_6379_TCP_PROTO: 'tcp',
      APP_REDIS_NAME: 'a',
    };
    expect(
      await outcomeOf(
        byClass('app', () => ({ redis: {} })),
        { env },
      ),
    ).toEqual(quietly({ redis: { name: 'a' } }));
  });
});

describe('NODE_ENV', () => {
  const profiles = () => byProfiles(onProfile('development'));

  it.each([
    ['by name', { env: { PROFILES_ACTIVE: 'production' } }, ['production']],
    [
      'by a group',
      { env: { PROFILES_ACTIVE: 'eu' }, options: { profiles: { groups: { eu: ['production'] } } } },
      ['eu', 'production'],
    ],
    ['in a JSON list', { env: { PROFILES_ACTIVE: '["production"]' } }, ['production']],
  ])('does not add development to a production that was asked for %s', async (_how, { env, ...rest }, active) => {
    expect(await outcomeOf(profiles(), { env: { ...env, NODE_ENV: 'development' }, ...rest })).toEqual(quietly(active));
  });

  it('is left out with nodeEnv: false', async () => {
    const setting = { env: { NODE_ENV: 'production' }, options: { profiles: { nodeEnv: false } } };
    expect(await outcomeOf(profiles(), setting)).toEqual(quietly(['default']));
  });
});

describe("a runner's property", () => {
  const holdsWith = (properties, name, tree = {}) =>
    new ApplicationContextRunner()
      .withModules(configOf(tree))
      .withProviders(probe(onProperty(name)))
      .withProperties(properties)
      .run((context) => context.has('probe'));

  it('is found under double underscores', async () => {
    expect(await holdsWith('SIGNUP__ENABLED=false', 'signup.enabled', { signup: { enabled: true } })).toBe(false);
  });

  it('unsets every other spelling', async () => {
    setVariables({ APP__MY_HOSTS: 'a', APP_MY_HOSTS_0: 'a' });
    const tree = { app: { 'my.hosts': 'a' }, 'app.my': { hosts: 'a' } };
    expect(await holdsWith({}, 'app.my.hosts', tree)).toBe(true);
    expect(await holdsWith({ 'app.my.hosts': undefined }, 'app.my.hosts', tree)).toBe(false);
  });
});

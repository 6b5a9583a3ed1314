import { expect, it } from '@jest/globals';
import { byClass, outcomeOf, quietly } from '../environment/reading.js';

/** Declares the tests that the same schema has to pass in each library. */
export function testSchema(name, schema) {
  const bind = (setting) =>
    outcomeOf(
      byClass('mail', () => ({}), { schema }),
      setting,
    );
  const GIVEN = {
    host: '123',
    port: 587,
    poolSize: 4,
    to: ['a', 'b'],
    tls: { verify: true },
    relays: [{ maxRetries: 2 }],
  };

  it('gives its defaults', async () => {
    const defaults = { host: 'h', port: 25, poolSize: 1, to: [], tls: { verify: false }, relays: [] };
    expect(await bind({ env: { MAIL_HOST: 'h' } })).toEqual(quietly(defaults));
  });

  it('gets every field from variables, and passes over a variable that is none of them', async () => {
    const env = {
      MAIL_HOST: '123',
      MAIL_PORT: '587',
      MAIL_POOL_SIZE: '4',
      MAIL_TO: 'a,b',
      MAIL_TLS_VERIFY: 'yes',
      MAIL_RELAYS_0_MAX_RETRIES: '2',
    };
    // ArkType keeps the keys that it does not know.
    const others = name === 'ArkType' ? { userAgent: 'other' } : {};
    expect(await bind({ env: { ...env, MAIL_USER_AGENT: 'other' } })).toEqual(quietly({ ...GIVEN, ...others }));
  });

  it('gets every field from a loaded section in any word style', async () => {
    const mail = { host: '123', port: 587, 'pool-size': 4, to: ['a', 'b'], relays: [{ max_retries: 2 }] };
    expect(await bind({ load: { mail }, env: { MAIL_TLS_VERIFY: 'true' } })).toEqual(quietly(GIVEN));
  });

  it('lists every bad field, and no value', async () => {
    const { message } = await bind({ env: { MAIL_PORT: '70000', MAIL_TLS_VERIFY: 'hunter2' } }).catch((error) => error);
    expect(message.match(/^ {2}"[\w.]+"/gm).sort()).toEqual(['  "mail.host"', '  "mail.port"', '  "mail.tls.verify"']);
    expect(message).toMatch(/"mail.host".*(not set|required)/);
    expect(message).toMatch(/"mail.port".*65535/);
    expect(message).not.toMatch(/70000|hunter2/);
  });

  it('finds the entries of bindEach() among the variables', async () => {
    const [Entry] = byClass('servers', () => ({}), { schema }).providers;
    const factories = [async (_config, { bindEach }) => ({ provide: 'all', useValue: await bindEach(Entry) })];
    const reader = { factories, resultOf: (app) => Object.fromEntries(app.get('all')) };
    const { result } = await outcomeOf(reader, {
      env: { SERVERS_EU_WEST_HOST: 'h', SERVERS_EU_WEST_TLS_VERIFY: 'true' },
    });
    expect(result).toEqual({ 'eu-west': expect.objectContaining({ host: 'h', tls: { verify: true } }) });
  });
}

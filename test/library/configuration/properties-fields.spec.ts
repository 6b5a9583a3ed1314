import { describe, expect, it, jest } from '@jest/globals';
import { Logger } from '@nestjs/common';
import { ConfigurationProperties } from 'nestjs-conditional';
import { boot } from '../setup.js';
import { bound, failureOf } from './fixtures.js';

describe('a field that is a list of objects', () => {
  it("does not give a configured item the values of the default's item", async () => {
    @ConfigurationProperties('auth')
    class AuthProperties {
      users = [{ name: 'root', admin: true }];
    }
    const auth = await bound(AuthProperties, { yaml: 'auth: { users: [{ name: guest }] }' });
    expect(auth.users).toEqual([{ name: 'guest' }]);
  });
});

describe('a field that is an instance of a class', () => {
  it("does not carry one application's values to the next when it is a shared constant", async () => {
    class Limits {
      max = 5;
    }
    const defaults = new Limits();
    @ConfigurationProperties('api')
    class ApiProperties {
      limits = defaults;
    }
    await bound(ApiProperties, { yaml: 'api: { limits: { max: 9 } }' });
    expect((await bound(ApiProperties)).limits.max).toBe(5);
  });

  it('keeps its private members', async () => {
    class Backoff {
      readonly #factor = 2;
      delay = 1;
      get second() {
        return this.delay * this.#factor;
      }
    }
    @ConfigurationProperties('retry')
    class RetryProperties {
      backoff = new Backoff();
    }
    expect((await bound(RetryProperties, { yaml: 'retry: { backoff: { delay: 3 } }' })).backoff.second).toBe(6);
  });
});

describe('a field of a type that has no conversion', () => {
  it.each([[new Date(0)], [new Map()], [0n]])('such as %p is refused when it is set', async (initial) => {
    @ConfigurationProperties('job')
    class JobProperties {
      setting = initial;
    }
    expect((await bound(JobProperties)).setting).toBe(initial);
    await expect(bound(JobProperties, { yaml: 'job: { setting: text }' })).rejects.toThrow(/"job\.setting".*schema/);
  });
});

describe('a field that is a setter', () => {
  it('is bound', async () => {
    @ConfigurationProperties('mail')
    class MailProperties {
      port = 25;
      #host = 'localhost';
      get host() {
        return this.#host;
      }
      set host(host) {
        this.#host = host.toLowerCase();
      }
    }
    expect((await bound(MailProperties, { yaml: 'mail: { host: EXAMPLE }' })).host).toBe('example');
  });
});

describe('a field that is an open object', () => {
  @ConfigurationProperties('api')
  class ApiProperties {
    headers = {};
  }

  it.each([
    ['words', { 'X-Api-Key': 'a', accept: 'b' }],
    ['nested values', { limits: { max: 5, on: true }, tags: ['a'] }],
    ['dots', { 'example.com': 'a', 'app.kubernetes.io/name': 'b' }],
    ['text that looks like a number', { 'X-Version': '2' }],
  ])('keeps keys with %s as the YAML has them', async (_, headers) => {
    expect((await bound(ApiProperties, { yaml: JSON.stringify({ api: { headers } }) })).headers).toEqual(headers);
  });

  it('takes keys from variables', async () => {
    const api = await bound(ApiProperties, { variables: { API_HEADERS_USER_AGENT: 'curl' } });
    expect(api.headers).toEqual({ userAgent: 'curl' });
  });

  it('is not given a prototype by the configuration', async () => {
    const api = await bound(ApiProperties, { yaml: '{ api: { headers: { __proto__: { admin: true }, a: b } } }' });
    expect([api.headers.a, api.headers.admin, ({} as any).admin]).toEqual(['b', undefined, undefined]);
  });
});

describe('a field without an initialiser', () => {
  @ConfigurationProperties('db')
  class DatabaseProperties {
    url!: string;
    urlSuffix = '';
  }

  it.each([[{ yaml: 'db: { url: "file:a" }' }], [{ variables: { DB_URL: 'file:a' } }]])(
    'is bound from %j',
    async (source) => {
      expect((await bound(DatabaseProperties, source)).url).toBe('file:a');
    },
  );

  it('is required', async () => {
    await expect(bound(DatabaseProperties)).rejects.toThrow(/"db\.url" is not set.*DB_URL/);
  });

  it('is required though the variable of another field begins with its name', async () => {
    const error = await failureOf(bound(DatabaseProperties, { variables: { DB_URL_SUFFIX: 'x' } }));
    expect(error.message).toMatch(/"db\.url" is not set/);
  });

  it.each(['false', '8080'])('is not given the text "%s", whose type is in doubt', async (DB_URL) => {
    await expect(bound(DatabaseProperties, { variables: { DB_URL } })).rejects.toThrow(/"db\.url".*schema/);
  });
});

// Before ES2022, a compiler moves initialisers into the constructor and drops the other fields, as `declare` does.
describe('under an older compile target', () => {
  @ConfigurationProperties('db')
  class DatabaseProperties {
    declare apiUrl: string;
    declare port: number;
    constructor() {
      this.port = 5432;
    }
  }
  @ConfigurationProperties('db')
  class Invisible {
    declare url: string;
  }

  it.each([
    [{ yaml: 'db: { api-url: "file:a", port: "1" }' }],
    [{ variables: { DB_API_URL: 'file:a', DB_PORT: '1' } }],
  ])('a field that left no trace is bound from %j', async (source) => {
    expect(await bound(DatabaseProperties, source)).toEqual({ apiUrl: 'file:a', port: 1 });
  });

  it('the boot warns that such a field may stay undefined, as it does not under a newer target', async () => {
    @ConfigurationProperties('db')
    class Newer {
      port = 5432;
    }
    const warn = jest.spyOn(Logger.prototype, 'warn').mockImplementation(() => undefined);
    await boot({ providers: [DatabaseProperties, Newer] });
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/^DatabaseProperties.*schema.*useDefineForClassFields/)]]);
    warn.mockRestore();
  });

  describe('the warning', () => {
    const _define_property = (target: object, key: string, value: unknown): boolean => Reflect.set(target, key, value);

    class DefinedBySwc {
      constructor() {
        _define_property(this, 'port', 5432);
      }
    }
    class DefinedByTsc {
      constructor() {
        Object.defineProperty(this, 'port', { enumerable: true, configurable: true, writable: true, value: 5432 });
      }
    }
    class MethodFirst {
      describe(): string {
        return '}}';
      }
      port = 5432;
    }
    class PrivateFirst {
      #port = 5432;
      declare port: number;
      constructor() {
        this.port = this.#port;
      }
    }
    class AssignsInMethod {
      declare port: number;
      constructor() {
        let port = 0;
        port = 5432;
        this.port = port;
      }
    }
    class OnOlderBase extends DatabaseProperties {
      host = 'localhost';
    }

    async function warningsAbout(type: new () => object): Promise<number> {
      ConfigurationProperties('db')(type);
      const warn = jest.spyOn(Logger.prototype, 'warn').mockImplementation(() => undefined);
      try {
        await boot({ providers: [type] });
        return warn.mock.calls.length;
      } finally {
        warn.mockRestore();
      }
    }

    it.each([DefinedBySwc, DefinedByTsc, MethodFirst])('spares %p, which defines its fields', async (type) => {
      expect(await warningsAbout(type)).toBe(0);
    });

    it.each([PrivateFirst, AssignsInMethod, OnOlderBase])('is given for %p, which may have lost one', async (type) => {
      expect(await warningsAbout(type)).toBe(1);
    });
  });

  it('such a field is refused when it is read, if its text could be a boolean', async () => {
    const database = await bound(DatabaseProperties, { variables: { DB_API_URL: 'false' } });
    expect(() => database.apiUrl).toThrow(/"db\.apiUrl".*schema/);
  });

  it('a class with no visible field is refused when nothing is set', async () => {
    await expect(bound(Invisible)).rejects.toThrow(/Invisible[^]*nothing is set under "db"/);
  });

  it('a switch under the same prefix, which is no field, does not stop the boot', async () => {
    const variables = { DB_ENABLED: 'true', DB_API_URL: 'file:a' };
    expect(await bound(DatabaseProperties, { variables })).toMatchObject({ apiUrl: 'file:a', port: 5432 });
  });
});

import { describe, expect, it, jest } from '@jest/globals';
import { Inject, Injectable, Optional, Scope } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { ContextIdFactory, ModuleRef, REQUEST } from '@nestjs/core';
import {
  ConditionalOnMissingProvider,
  ConditionalOnProperty,
  Configuration,
  Fallback,
  InjectAll,
  Order,
  Primary,
  Provides,
  qualified,
  Qualifier,
  Value,
} from 'nestjs-conditional';
import { consumer, store, Store } from '../candidates/fixtures.js';
import { boot, has, moduleNamed } from '../setup.js';

/** A configuration class whose one method is `make`. */
function providing(make, options = {}, ...decorators) {
  @Configuration()
  class StoreConfig {
    @Provides(Store, options) store() {
      return make();
    }
  }
  for (const decorate of decorators) decorate(StoreConfig);
  return StoreConfig;
}

describe('a @Provides method', () => {
  it.each([[{}], [0], [false], [''], [null]])('provides %p, at once or through a promise', async (product) => {
    for (const make of [() => product, async () => product]) {
      const Consumer = consumer();
      expect((await boot({ providers: [Consumer, providing(make)] })).get(Consumer).got).toBe(product);
    }
  });

  it('is called once, however many inject its product', async () => {
    const make = jest.fn(() => ({}));
    const consumers = [Inject(Store), Qualifier('a', Store), InjectAll(Store)].map((inject) => consumer(inject));
    await boot({ providers: [...consumers, providing(make, { qualifier: 'a' })] });
    expect(make).toHaveBeenCalledTimes(1);
  });

  it('is called on the configuration, which is an ordinary provider', async () => {
    @Configuration()
    class StoreConfig {
      @Value('size') private readonly size: number;
      constructor(private readonly config: ConfigService) {}
      @Provides(Store) store() {
        return [this.config.get('name'), this.size, this];
      }
    }
    const app = await boot({ config: { name: 'disk', size: '5' }, providers: [StoreConfig] });
    expect(app.get(Store)).toEqual(['disk', 5, app.get(StoreConfig)]);
  });

  it('has its parameters injected by type, @Qualifier, @InjectAll and @Value', async () => {
    @Configuration()
    class ReportConfig {
      @Provides('report')
      report(bare: Store, @Qualifier('b') b: Store, @InjectAll(Store) all, @Value('n') n: number, ref: ModuleRef) {
        return [bare, b, all, n, ref.get(ReportConfig)];
      }
    }
    const [A, B] = [store('A', { primary: true }), store('B', { qualifier: 'b' })];
    const app = await boot({ config: { n: '7' }, providers: [ReportConfig, A, B] });
    const [a, b] = [app.get(A), app.get(B)];
    expect(app.get('report')).toStrictEqual([a, b, [a, b], 7, app.get(ReportConfig)]);
  });

  it('has its first parameters injected by the inject option', async () => {
    @Configuration()
    class ReportConfig {
      @Provides('report', { inject: ['size', { token: 'absent', optional: true }] })
      report(size: number, absent: string, @Value('name') name: string) {
        return [size, absent, name];
      }
    }
    const providers = [ReportConfig, { provide: 'size', useValue: 5 }];
    expect((await boot({ config: { name: 'a' }, providers })).get('report')).toEqual([5, undefined, 'a']);
  });

  it('is ranked and named by decorators', async () => {
    @Configuration()
    class StoreConfig {
      @Fallback() @Provides(Store) @Qualifier('spare') spare() {
        return 'spare';
      }
      @Provides(Store) @Order(2) @Primary() main() {
        return 'main';
      }
      @Order(1) @Provides(Store) first() {
        return 'first';
      }
    }
    const Lister = consumer(InjectAll(Store));
    const app = await boot({ providers: [StoreConfig, Lister] });
    expect([app.get(Store), app.get(qualified(Store, 'spare'))]).toEqual(['main', 'spare']);
    expect(app.get(Lister).got).toEqual(['first', 'main', 'spare']);
  });

  it('that is off is not called, and needs none of its parameters', async () => {
    @Configuration()
    class StoreConfig {
      @Provides('cloud', { inject: ['absent'] })
      @ConditionalOnProperty('cloud.url')
      cloud(_absent, @Value('cloud.url') _url: string) {
        throw new Error('called');
      }
      @Provides('disk') disk() {
        return 'disk';
      }
    }
    const app = await boot({ providers: [StoreConfig] });
    expect([has(app, 'cloud'), has(app, 'disk')]).toEqual([false, true]);
  });

  it('backs off for another provider of its token', async () => {
    @Configuration()
    class StoreConfig {
      @Provides(Store) @ConditionalOnMissingProvider() store() {
        return 'default';
      }
    }
    expect((await boot({ providers: [StoreConfig] })).get(Store)).toBe('default');
    expect((await boot({ providers: [{ provide: Store, useValue: 'own' }, StoreConfig] })).get(Store)).toBe('own');
  });

  it('is off with its class', async () => {
    const StoreConfig = providing(() => 'disk', {}, ConditionalOnProperty('on'));
    const app = await boot({ providers: [StoreConfig] });
    expect([has(app, Store), has(app, StoreConfig)]).toEqual([false, false]);
  });

  it.each([
    [
      'throws',
      (error) => {
        throw error;
      },
    ],
    ['rejects', (error) => Promise.reject(error)],
  ])('that %s fails the boot by name, with the cause', async (_, fail) => {
    const cause = new Error('no connection');
    await expect(boot({ providers: [providing(() => fail(cause))] })).rejects.toMatchObject({
      message: expect.stringMatching(/StoreConfig\.store.*no connection/),
      cause,
    });
  });

  it('that fails does not show the value that it was given', async () => {
    @Configuration()
    class StoreConfig {
      @Provides(Store) store(@Value('store.dsn') dsn: string) {
        throw new Error(`cannot open ${dsn}`);
      }
    }
    await expect(boot({ config: { store: { dsn: 'hunter2' } }, providers: [StoreConfig] })).rejects.toThrow(
      /cannot open (?!hunter2)/,
    );
  });
});

describe('the scope of a product', () => {
  it('is the request, when the method says so', async () => {
    @Configuration()
    class TenantConfig {
      @Provides('tenant', { scope: Scope.REQUEST, inject: [REQUEST] }) tenant(request) {
        return request.tenant;
      }
    }
    const app = await boot({ providers: [TenantConfig] });
    for (const tenant of ['a', 'b']) {
      const context = ContextIdFactory.create();
      app.registerRequestByContextId({ tenant }, context);
      expect(await app.resolve('tenant', context)).toBe(tenant);
    }
  });

  it('is transient, when the method says so', async () => {
    const [First, Second] = [consumer(), consumer()];
    let made = 0;
    const app = await boot({ providers: [First, Second, providing(() => ++made, { scope: Scope.TRANSIENT })] });
    expect(new Set([app.get(First).got, app.get(Second).got])).toEqual(new Set([1, 2]));
  });

  it('follows a request-scoped configuration class', async () => {
    const app = await boot({ providers: [providing(() => ({}), {}, Injectable({ scope: Scope.REQUEST }))] });
    expect(await app.resolve(Store)).not.toBe(await app.resolve(Store));
  });

  it('lets a failure in a request pass as it is', async () => {
    const error = new Error('forbidden');
    const app = await boot({ providers: [providing(() => Promise.reject(error), { scope: Scope.REQUEST })] });
    await expect(app.resolve(Store)).rejects.toBe(error);
  });
});

describe('a configuration class', () => {
  it('provides once when a module lists it twice', async () => {
    const make = jest.fn(() => 'disk');
    const StoreConfig = providing(make);
    expect((await boot({ providers: [StoreConfig, StoreConfig] })).get(Store)).toBe('disk');
    expect(make).toHaveBeenCalledTimes(1);
  });

  it('provides for each module that lists it', async () => {
    const StoreConfig = providing(() => ({}));
    const [First, Second] = [consumer(), consumer()];
    const imports = [First, Second].map((each) => moduleNamed('Feature', { providers: [StoreConfig, each] }));
    const app = await boot({ imports });
    expect(app.get(First).got).not.toBe(app.get(Second).got);
  });

  it('provides from behind useClass', async () => {
    const providers = [{ provide: 'config', useClass: providing(() => 'disk') }];
    expect((await boot({ providers })).get(Store)).toBe('disk');
  });

  it('passes its methods to a subclass, which may override them', async () => {
    @Configuration()
    class BaseConfig {
      @Provides('kept') kept() {
        return 'base';
      }
      @Provides('changed') changed(@Value('name') name: string) {
        return `base ${name}`;
      }
    }
    class ChildConfig extends BaseConfig {
      changed(name) {
        return `child ${name}`;
      }
    }
    const app = await boot({ config: { name: 'a' }, providers: [ChildConfig] });
    expect([app.get('kept'), app.get('changed')]).toEqual(['base', 'child a']);
  });
});

describe('a configuration class is refused', () => {
  class Unmarked {
    @Provides(Store) store() {}
  }
  @Configuration()
  class Erased {
    @Provides(Store) store(_url: string) {}
  }
  @Configuration()
  class WithInject {
    @Provides(Store) store(@Inject('other') _config: ConfigService) {}
  }
  @Configuration()
  class WithOptional {
    @Provides(Store) store(@Optional() _config: ConfigService) {}
  }
  @Configuration()
  class Doubled {
    @Provides(Store, { inject: ['url'] }) store(@Value('url') _url: string) {}
  }
  @Configuration()
  class TwoTokens {
    @Provides(Store) @Provides('other') store() {}
  }
  @Configuration()
  class Forgetful {
    store(@Value('url') _url: string) {}
  }
  @Configuration()
  class Circular {
    constructor(readonly own: Store) {}
    @Provides(Store) store() {}
  }
  @Configuration()
  class Needy {
    @Provides('report') report(_store: Store) {}
  }

  it.each([
    ['without @Configuration()', Unmarked, /Unmarked\.store.*@Configuration\(\)/],
    ['for a parameter without a token', Erased, /Parameter 0 of Erased\.store.*@Value/],
    ['for @Inject on a parameter', WithInject, /WithInject.*"inject" option/],
    ['for @Optional on a parameter', WithOptional, /WithOptional.*optional: true/],
    ['for a parameter with two tokens', Doubled, /Parameter 0 of Doubled\.store.*Keep one/],
    ['for a method with two tokens', TwoTokens, /TwoTokens\.store.*one token/],
    ['for a forgotten @Provides', Forgetful, /Forgetful\.store.*not a @Provides method/],
    ['for injecting its own product', Circular, /circular dependency.*Circular/],
    ['for a parameter that nothing provides', Needy, /Needy\.report.*Store/],
  ])('%s', async (_, type, message) => {
    await expect(boot({ providers: [type] })).rejects.toThrow(message);
  });

  it('for a static @Provides method', () => {
    expect(() => {
      class StoreConfig {
        @Provides(Store) static store() {}
      }
      return StoreConfig;
    }).toThrow(/StoreConfig\.store.*not static/);
  });
});

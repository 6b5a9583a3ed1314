import { describe, expect, it } from '@jest/globals';
import { Inject, Injectable, Scope } from '@nestjs/common';
import { ContextIdFactory, DiscoveryModule, DiscoveryService, INQUIRER, ModuleRef } from '@nestjs/core';
import {
  allCandidates,
  candidate,
  ConditionalOnProperty,
  InjectAll,
  Primary,
  Provides,
  qualified,
  Qualifier,
  Value,
} from 'nestjs-conditional';
import { boot, moduleNamed } from '../library/setup.js';

@Injectable()
class Store {}

@Injectable()
@Provides(Store, { qualifier: 'cached' })
@Primary()
class CachedStore {}

const stores = [Store, CachedStore];

describe('what packages do with the container', () => {
  describe('an alias of the token, as an option "useExisting" makes', () => {
    @Injectable()
    class Consumer {
      constructor(@Inject('alias') readonly store) {}
    }
    const providers = [...stores, { provide: 'alias', useExisting: Store }, Consumer];

    it.each([
      ['injected', (app) => app.get(Consumer).store],
      ['looked up', (app) => app.get('alias')],
      ['resolved', (app) => app.resolve('alias')],
    ])('is the winner when it is %s', async (_, storeOf) => {
      const app = await boot({ providers });
      expect(await storeOf(app)).toBe(app.get(CachedStore));
    });

    it('keeps a transient winner transient', async () => {
      @Injectable()
      class OtherConsumer extends Consumer {}
      const transient = candidate({ provide: Store, useClass: Store, scope: Scope.TRANSIENT }, { primary: true });
      const unused = candidate({ provide: Store, useValue: {} }, { fallback: true });
      const app = await boot({
        providers: [transient, unused, { provide: 'alias', useExisting: Store }, Consumer, OtherConsumer],
      });
      expect(app.get(Consumer).store).toBeInstanceOf(Store);
      expect(app.get(Consumer).store).not.toBe(app.get(OtherConsumer).store);
    });
  });

  describe("a package's own ModuleRef", () => {
    @Injectable()
    class Explorer {
      constructor(readonly moduleRef: ModuleRef) {}
    }
    const PackageModule = moduleNamed('PackageModule', { providers: [Explorer] });

    const bootWith = async (providers) => {
      const app = await boot({ config: { region: 'north' }, options: { providers }, imports: [PackageModule] });
      return { app, moduleRef: app.get(Explorer).moduleRef };
    };

    it('gets the winner, a qualified candidate and the list', async () => {
      const { app, moduleRef } = await bootWith(stores);
      expect(moduleRef.get(Store, { strict: false })).toBe(app.get(CachedStore));
      expect(moduleRef.get(qualified(Store, 'cached'), { strict: false })).toBe(app.get(CachedStore));
      expect(moduleRef.get(allCandidates(Store), { strict: false })).toHaveLength(2);
    });

    it('resolves a request-scoped winner once for each context, under all its names', async () => {
      @Injectable({ scope: Scope.REQUEST })
      @Provides(Store, { primary: true, qualifier: 'tenant' })
      class TenantStore {}
      const { moduleRef } = await bootWith([Store, TenantStore]);
      const context = ContextIdFactory.create();
      const resolve = (token, id = context) => moduleRef.resolve(token, id, { strict: false });

      const store = await resolve(Store);
      expect(store).toBeInstanceOf(TenantStore);
      expect(await resolve(TenantStore)).toBe(store);
      expect(await resolve(qualified(Store, 'tenant'))).toBe(store);
      expect(await resolve(allCandidates(Store))).toContain(store);
      expect(await resolve(Store, ContextIdFactory.create())).not.toBe(store);
      expect(moduleRef.introspect(Store)).toEqual({ scope: Scope.REQUEST });
    });

    it('resolves a list of singletons', async () => {
      const { app, moduleRef } = await bootWith(stores);
      expect(await moduleRef.resolve(allCandidates(Store), undefined, { strict: false })).toContain(
        app.get(CachedStore),
      );
    });

    it.each([
      ['outside a request', undefined],
      ['in a request', ContextIdFactory.create()],
    ])('creates a class that no module lists, %s', async (_, context) => {
      @Injectable()
      class Handler {
        constructor(
          readonly winner: Store,
          @Qualifier('cached') readonly named: Store,
          @InjectAll(Store) readonly all,
          @Value('region') readonly region: string,
        ) {}
      }
      const { app, moduleRef } = await bootWith(stores);
      const cached = app.get(CachedStore);
      expect(await moduleRef.create(Handler, context)).toMatchObject({
        winner: cached,
        named: cached,
        all: [expect.any(Store), cached],
        region: 'north',
      });
    });
  });

  it('tells a transient winner who asked for it, as loggers rely on', async () => {
    @Injectable({ scope: Scope.TRANSIENT })
    @Provides('logger', { primary: true })
    class ContextLogger {
      constructor(@Inject(INQUIRER) readonly parent) {}
    }
    @Injectable()
    class Orders {
      constructor(@Inject('logger') readonly logger) {}
    }
    const silent = candidate({ provide: 'logger', useValue: {} }, { fallback: true });
    const app = await boot({ options: { providers: [ContextLogger, silent] }, providers: [Orders] });
    expect(app.get(Orders).logger.parent.constructor).toBe(Orders);
  });

  it('discovers by decorator each handler that is on, once', async () => {
    const Handles = DiscoveryService.createDecorator();
    @Handles('on')
    @Provides('handler', { primary: true, qualifier: 'on' })
    class OnHandler {}
    @Handles('off')
    @ConditionalOnProperty('off')
    class OffHandler {}

    const app = await boot({ imports: [DiscoveryModule], providers: [OnHandler, OffHandler] });
    const found = app.get(DiscoveryService).getProviders({ metadataKey: Handles.KEY });
    expect(found.map(({ instance }) => instance)).toEqual([app.get('handler')]);
  });
});

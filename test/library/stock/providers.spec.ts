import { describe, expect, it } from '@jest/globals';
import { Scope } from '@nestjs/common';
import { ContextIdFactory, LazyModuleLoader, ModuleRef } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { allCandidates, Async, Provides } from 'nestjs-conditional';
import { boot, classNamed, closing, has, moduleNamed, start, testingModule } from '../setup.js';
import { asOnNestAlone, injecting } from './compare.js';

const startWith = (library, providers) => start(moduleNamed('Root', { imports: [library], providers }));

describe('as on Nest alone, a token that a module lists twice', () => {
  it('keeps its first place among the hooks', async () => {
    const events = await asOnNestAlone(async (library) => {
      const started = [];
      const [A, B, Other] = ['A', 'B', 'Other'].map((name) =>
        injecting(name, [], { onModuleInit: () => started.push(name) }),
      );
      await startWith(library, [A, B, { provide: A, useClass: Other }]);
      return started;
    });
    expect(events).toEqual(['Other', 'B']);
  });

  it('is its class again when that is listed after a replacement', async () => {
    const A = injecting('A');
    const providers = [A, { provide: A, useValue: 'stub' }, A];
    expect(await asOnNestAlone(async (library) => (await startWith(library, providers)).get(A))).toBeInstanceOf(A);
  });

  it('is not taken over by a transient class', async () => {
    const Transient = injecting('Transient', [], {}, { scope: Scope.TRANSIENT });
    const User = injecting('User', [Transient]);
    const providers = [{ provide: Transient, useValue: 'earlier' }, Transient, User];
    const args = await asOnNestAlone(async (library) => (await startWith(library, providers)).get(User).args);
    expect(args).toEqual(['earlier']);
  });
});

describe('as on Nest alone', () => {
  it('a builder compiles a second testing module', async () => {
    const A = injecting('A');
    const compiled = await asOnNestAlone(async (library) => {
      const builder = Test.createTestingModule({ imports: [library], providers: [A] });
      await (await builder.compile()).close();
      return closing(await builder.compile()).get(A);
    });
    expect(compiled).toBeInstanceOf(A);
  });

  it('ModuleRef is found by app.get(), and belongs to the same module', async () => {
    const Feature = moduleNamed('Feature', { providers: [{ provide: 'name', useValue: 'feature' }] });
    const name = await asOnNestAlone(async (library) => {
      const app = await start(moduleNamed('Root', { imports: [library, Feature] }));
      return app.get(ModuleRef).get('name');
    });
    expect(name).toBe('feature');
  });

  it('a provider may have use… keys that are undefined, beside an @Async() method', async () => {
    class Audit {
      @Async() async record() {}
    }
    const app = await boot({ providers: [Audit, { provide: 'audit', useExisting: Audit, useFactory: undefined }] });
    expect(app.get('audit')).toBe(app.get(Audit));
  });
});

describe('as any provider on Nest alone, a candidate', () => {
  const Store = classNamed('Store');
  const candidate = (tokens, options = {}) => {
    const type = injecting('Candidate', tokens, {}, options);
    Provides(Store)(type);
    return type;
  };

  it('that is durable stays so when a test overrides it', async () => {
    const User = injecting('User', [Store]);
    const builder = testingModule({ providers: [candidate([], { scope: Scope.REQUEST, durable: true }), User] });
    const app = closing(await builder.overrideProvider(Store).useClass(classNamed('Fake')).compile());
    const tenant = ContextIdFactory.create();
    const [first, second] = [ContextIdFactory.create(), ContextIdFactory.create()];
    for (const id of [first, second]) id.getParent = ({ isTreeDurable }) => (isTreeDurable ? tenant : id);
    expect(await app.resolve(User, first)).toBe(await app.resolve(User, second));
  });

  it('that is transient is as new for each moduleRef.create()', async () => {
    const Transient = candidate([], { scope: Scope.TRANSIENT });
    const Holder = injecting('Holder', [ModuleRef]);
    const { args } = (await boot({ providers: [Transient, Holder] })).get(Holder);
    const isShared = async (token) => {
      const Job = injecting('Job', [token]);
      const jobs = [await args[0].create(Job), await args[0].create(Job)];
      return jobs[0].args.flat()[0] === jobs[1].args.flat()[0];
    };
    expect(await isShared(allCandidates(Store))).toBe(await isShared(Transient));
  });

  it('of a lazy module is not found until it is constructed', async () => {
    let connect;
    const connecting = new Promise<void>((isReached) => {
      connect = () => new Promise((resolve) => isReached(void (connect = resolve)));
    });
    const app = await boot();
    const Lazy = moduleNamed('Lazy', {
      providers: [candidate(['connection']), { provide: 'connection', useFactory: connect }],
    });
    const loading = app.get(LazyModuleLoader).load(() => Lazy);
    await connecting;
    const wasFound = has(app, Store);
    connect('connected');
    await loading;
    expect([wasFound, app.get(Store).args]).toEqual([false, ['connected']]);
  });
});

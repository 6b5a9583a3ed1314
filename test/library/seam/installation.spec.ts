import { describe, expect, it } from '@jest/globals';
import { freshNest } from './fresh.js';

const methodsOf = (classes) =>
  Object.values<any>(classes).map((type) => type?.prototype && Object.getOwnPropertyDescriptors(type.prototype));

/** Equal only if every method is the very same function. */
const expectSame = (classes, before) => expect(methodsOf(classes)).toEqual(before);

describe('the seam', () => {
  it('is installed by the first declaration, once, and not by an import', async () => {
    const { classes, library, rootOf, start } = await freshNest();
    const stock = methodsOf(classes);
    const { ConditionalModule, onProperty, Profile } = await library();
    await import('nestjs-conditional/testing');
    onProperty('feature');
    await (await start(rootOf({}))).close();
    expectSame(classes, stock);

    Profile('worker')(class {});
    const wrapped = methodsOf(classes);
    expect(wrapped).not.toEqual(stock);
    await (await start(rootOf({ imports: [ConditionalModule.forRoot()] }))).close();
    expectSame(classes, wrapped);
  });

  it("wraps five methods of Nest's classes", async () => {
    const { classes, library, rootOf, start } = await freshNest();
    const methods = () =>
      Object.entries<any>(classes).flatMap(([name, type]) =>
        Object.entries(Object.getOwnPropertyDescriptors(type?.prototype ?? {})).map(
          ([key, { value }]) => [`${name}.${key}`, value] as const,
        ),
      );
    const stock = new Map(methods());
    await (await start(rootOf({ imports: [(await library()).ConditionalModule.forRoot()] }))).close();
    const wrapped = methods().flatMap(([name, method]) => (stock.get(name) === method ? [] : name));
    expect(wrapped.sort()).toEqual([
      'DependenciesScanner.scan',
      'Injector.loadMiddleware',
      'Injector.resolveSingleParam',
      'InstanceLinksHost.get',
      'InstanceLoader.createInstancesOfDependencies',
    ]);
  });

  it('leaves an application that declares nothing as Nest alone makes it', async () => {
    const { classes, library, rootOf, start } = await freshNest();
    async function observe() {
      const events = [];
      const provider = (provide) => ({
        provide,
        useFactory: () => ({
          built: events.push(`build ${provide}`),
          onModuleInit: () => events.push(`init ${provide}`),
        }),
      });
      const dynamic = { module: rootOf({ providers: [provider('a')] }), providers: [provider('b')], global: true };
      const app = await start(rootOf({ imports: [Promise.resolve(dynamic)], providers: [provider('c')] }));
      const modules = [...app.get(classes.ModulesContainer).values()];
      const { message } = await start(rootOf({ exports: ['nothing'] })).catch((error) => error);
      await app.close();
      return {
        events,
        message,
        sizes: modules.map(({ providers }) => providers.size),
        own: Object.keys(app.container),
      };
    }
    const stock = await observe();
    (await library()).ConditionalModule.forRoot();
    expect(await observe()).toEqual(stock);
  });

  it.each([{ providers: [undefined] }, { imports: [undefined] }, { exports: ['nothing'] }])(
    "leaves Nest's own error to such an application, with %j behind a slow promise",
    async (lists) => {
      const { library, rootOf, start } = await freshNest();
      const errorOf = () => {
        const slow = new Promise((resolve) => setImmediate(resolve, { module: rootOf(lists) }));
        return start(rootOf({ imports: [slow] })).catch(({ name, message }) => `${name}: ${message}`);
      };
      const stock = await errorOf();
      (await library()).ConditionalModule.forRoot();
      expect([typeof stock, await errorOf()]).toEqual(['string', stock]);
    },
  );
});

describe('a first declaration that loads through a promise, after the scan began', () => {
  it.each([
    ['forRoot()', ({ ConditionalModule }) => ({ imports: [ConditionalModule.forRoot()] })],
    ['a conditional provider', ({ when }) => ({ providers: [when(() => false, class Late {})] })],
    ['a conditional import', ({ when }) => ({ imports: [when(() => false, class Late {})] })],
  ])('refuses the boot when it is %s', async (_what, metadataOf) => {
    const { classes, library, rootOf, start } = await freshNest();
    const loaded = await library();
    const scanning = new Promise<void>((resolve) => {
      const { prototype } = classes.DependenciesScanner;
      const { scan } = prototype;
      prototype.scan = function (...args) {
        resolve();
        return scan.apply(this, args);
      };
    });
    const late = scanning.then(() => ({ module: rootOf(metadataOf(loaded)) }));
    await expect(start(rootOf({ imports: [late] }))).rejects.toThrow(/ConditionalModule\.forRoot\(\)/);
  });
});

it('refuses a boot by a second copy of @nestjs/core', async () => {
  const { ConditionalModule } = await (await freshNest()).library();
  const { rootOf, start } = await freshNest();
  await expect(start(rootOf({ imports: [ConditionalModule.forRoot()] }))).rejects.toThrow(
    /second copy of @nestjs\/core/,
  );
});

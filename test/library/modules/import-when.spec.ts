import { describe, expect, it, jest } from '@jest/globals';
import { forwardRef } from '@nestjs/common';
import { ConditionalModule as StockConditionalModule, ConfigModule } from '@nestjs/config';
import { LazyModuleLoader } from '@nestjs/core';
import { anyOf, Conditional, ConditionalModule, importWhen, onProperty, onProvider, when } from 'nestjs-conditional';
import { always, never, probe } from '../conditions/holds.js';
import { fileWith, setVariables } from '../environment/surroundings.js';
import { boot, configOf, has, moduleNamed, start } from '../setup.js';

const Queue = moduleNamed('Queue', { providers: [{ provide: 'queue', useValue: 'queue' }], exports: ['queue'] });
const consumer = { provide: 'consumer', useFactory: (queue) => [queue], inject: [{ token: 'queue', optional: true }] };

describe('importWhen', () => {
  it.each([
    ['a class', () => Queue],
    ['a dynamic module', () => ({ module: Queue })],
    ['a promise', async () => Queue],
    ['a forwardRef', () => forwardRef(() => Queue)],
    ['a when()', () => when(always, Queue)],
    ['another importWhen()', () => importWhen(always, () => Queue)],
  ])('imports %s', async (_form, load) => {
    const app = await boot({ imports: [importWhen(always, load)], providers: [consumer] });
    expect(app.get('consumer')).toEqual(['queue']);
  });

  it('calls its function once, with the configuration, and only on a match', async () => {
    const load = jest.fn((config: any) => ({
      module: Queue,
      providers: [{ provide: 'url', useValue: config.getOrThrow('queue.url') }],
    }));
    const imports = [importWhen(onProperty('queue.url'), load)];
    await boot({ imports });
    expect(load).not.toHaveBeenCalled();
    expect((await boot({ imports, config: { queue: { url: 'amqp://queue' } } })).get('url')).toBe('amqp://queue');
    expect(load).toHaveBeenCalledTimes(1);
  });

  it('is not called inside a module that is off', async () => {
    const load = jest.fn(() => Queue);
    const holder = (condition) =>
      moduleNamed('Holder', { imports: [importWhen(always, load)] }, Conditional(condition));
    await boot({ imports: [holder(never), holder(onProvider('nothing')), when(never, importWhen(always, load))] });
    expect(load).not.toHaveBeenCalled();
  });

  it('honours the conditions of the module that it loads', async () => {
    const Off = moduleNamed('Off', { imports: [Queue] }, Conditional(never));
    expect(has(await boot({ imports: [importWhen(always, () => Off)] }), 'queue')).toBe(false);
  });

  it('loads before conditions on providers are decided', async () => {
    const app = await boot({
      imports: [importWhen(always, async () => Queue)],
      providers: [probe(onProvider('queue'))],
    });
    expect(has(app, 'probe')).toBe(true);
  });

  it.each(['itself', 'the class of its module'])('can be exported as %s', async (form) => {
    const entry = importWhen(onProperty('queue'), () => Queue);
    const Outer = moduleNamed('Outer', { imports: [entry], exports: [form === 'itself' ? entry : Queue] });
    const description = { imports: [Outer], providers: [consumer] };
    expect((await boot({ ...description, config: { queue: true } })).get('consumer')).toEqual(['queue']);
    expect((await boot(description)).get('consumer')).toEqual([undefined]);
  });

  it('is named as a likely cause when a token is missing', async () => {
    const imports = [importWhen(onProperty('queue.url'), () => Queue)];
    await expect(boot({ imports, providers: [{ ...consumer, inject: ['queue'] }] })).rejects.toThrow(
      /were not loaded:\n.*"queue.url" is not set/,
    );
  });

  it.each([
    ['nothing', undefined],
    ['the whole result of import()', { Queue }],
  ])('says so when its function gives %s', async (_what, result: any) => {
    await expect(
      boot({ imports: [importWhen(onProperty('queue'), () => result)], config: { queue: 1 } }),
    ).rejects.toThrow(/importWhen.* gave .*Return the module itself/s);
  });

  it('refuses a condition on providers, however deep', () => {
    expect(() => importWhen(anyOf(always, onProvider('queue')), () => Queue)).toThrow(/cannot use onProvider/);
  });

  it('refuses a module in place of the function', () => {
    expect(() => importWhen(always, Queue)).toThrow(/use when\(\)/);
  });

  it('is refused among the providers', async () => {
    await expect(boot({ providers: [importWhen(always, () => Queue)] })).rejects.toThrow(/belongs in "imports"/);
  });
});

describe('registerWhen', () => {
  const seenThrough = async (...imports) =>
    (await start(moduleNamed('Root', { imports, providers: [consumer] }))).get('consumer')[0];

  it.each([undefined, '', 'true', 'false', 'FALSE', ' false', '0', 'off'])(
    'decides the variable %p as @nestjs/config does, and needs no forRoot()',
    async (QUEUE) => {
      setVariables({ QUEUE });
      const stock = await seenThrough(
        configOf({}),
        StockConditionalModule.registerWhen(Queue, 'QUEUE', { debug: false }),
      );
      expect(await seenThrough(configOf({}), ConditionalModule.registerWhen(Queue, 'QUEUE'))).toBe(stock);
    },
  );

  it('gives a function process.env, with the .env file loaded', async () => {
    const entry = ConditionalModule.registerWhen(Queue, (env) => env.QUEUE === 'rabbit', { timeout: 1 });
    expect(await seenThrough(entry)).toBeUndefined();
    expect(await seenThrough(entry, ConfigModule.forRoot({ envFilePath: fileWith('QUEUE=rabbit') }))).toBe('queue');
  });

  it.each([
    ['a dynamic module', { module: Queue }],
    ['a promise', Promise.resolve({ module: Queue })],
    ['a forwardRef', forwardRef(() => Queue)],
  ])('takes %s', async (_form, entry) => {
    expect(await seenThrough(ConditionalModule.registerWhen(entry, 'QUEUE'))).toBe('queue');
  });

  it('takes the conditions of this library', async () => {
    const imports = [ConditionalModule.registerWhen(Queue, onProperty('queue'))];
    expect(has(await boot({ imports, config: { queue: 'on' } }), 'queue')).toBe(true);
    expect(has(await boot({ imports, config: { queue: 'off' } }), 'queue')).toBe(false);
  });

  it('is passed on by exporting ConditionalModule', async () => {
    const imports = [ConditionalModule.registerWhen(Queue, 'QUEUE')];
    expect(await seenThrough(moduleNamed('Outer', { imports, exports: [ConditionalModule] }))).toBe('queue');
  });

  it('is refused in a lazy module of an application without forRoot()', async () => {
    const Lazy = moduleNamed('Lazy', {
      imports: [ConditionalModule.registerWhen(Queue, 'QUEUE')],
      providers: [consumer],
    });
    const loader = (await start(moduleNamed('Root', { imports: [configOf({})] }))).get(LazyModuleLoader);
    await expect(loader.load(() => Lazy)).rejects.toThrow(/forRoot\(\) is missing/);
  });
});

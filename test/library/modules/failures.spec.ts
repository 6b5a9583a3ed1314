import { afterEach, describe, expect, it, jest } from '@jest/globals';
import { ConfigModule, ConfigService, registerAs } from '@nestjs/config';
import { Conditional, ConditionalError, ConditionalModule, ConditionReport, Configuration } from 'nestjs-conditional';
import { importWhen, not, onProperty, Provides, when } from 'nestjs-conditional';
import { always, failureOf, never, probe } from '../conditions/holds.js';
import { boot, classNamed, moduleNamed, start } from '../setup.js';

const Queue = moduleNamed('Queue', {});
const rootWith = (...imports) => moduleNamed('Root', { imports: [...imports, ConditionalModule.forRoot()] });

afterEach(() => void jest.restoreAllMocks());

describe.each([
  [
    'throws',
    (error) => {
      throw error;
    },
  ],
  ['rejects', (error) => Promise.reject(error)],
])('the boot is rejected, with the declaration named and the cause kept, when it %s in', (_how, raise) => {
  const cause = new Error('vault is sealed');
  const fetchSecrets = () => raise(cause);

  @Configuration()
  class Storage {
    @Provides('storage') open() {
      return fetchSecrets();
    }
  }

  it.each([
    ['a config loader', /fetchSecrets/, () => ConfigModule.forRoot({ ignoreEnvFile: true, load: [fetchSecrets] })],
    ['a namespace', /vault/, () => ConfigModule.forFeature(registerAs('vault', () => raise(cause)))],
    [
      'the namespace of a conditional module',
      /secrets/,
      () => when(always, ConfigModule.forFeature(registerAs('secrets', () => raise(cause)))),
    ],
    [
      'a custom ConfigService',
      /ConfigService \(in Custom\)/,
      () => moduleNamed('Custom', { providers: [{ provide: ConfigService, useFactory: fetchSecrets }] }),
    ],
    ['a factory', /fetchSecrets/, () => ConditionalModule.forFeature({ factories: [fetchSecrets] })],
    ['importWhen()', /importWhen.*Root/, () => importWhen(always, fetchSecrets)],
    ['a condition', /fetchSecrets of Mail/, () => moduleNamed('Mail', {}, Conditional(fetchSecrets))],
    ['a negated condition', /fetchSecrets of Queue/, () => when(not(fetchSecrets), Queue)],
    ['the condition of importWhen()', /fetchSecrets of importWhen/, () => importWhen(fetchSecrets, () => Queue)],
    ['a @Provides method', /Storage\.open/, () => ConditionalModule.forFeature({ providers: [Storage] })],
  ])('%s', async (_where, name, entry) => {
    const error = await failureOf(start(rootWith(entry())));
    expect(error).toBeInstanceOf(ConditionalError);
    expect(error.message).toMatch(name);
    expect(error.message).toContain('vault is sealed');
    expect(error.cause).toBe(cause);
  });
});

describe('a failure', () => {
  it.each(['text', undefined, null, { code: 7 }])('that is %p is kept as the cause', async (cause) => {
    const error = await failureOf(boot({ providers: [probe(() => Promise.reject(cause))] }));
    expect([error instanceof ConditionalError, error.cause]).toEqual([true, cause]);
  });

  it('of a parser does not quote the configuration', async () => {
    const load = [() => JSON.parse('{"password": hunter2}')];
    const { message } = await failureOf(start(rootWith(ConfigModule.forRoot({ ignoreEnvFile: true, load }))));
    expect(message).toContain('not valid JSON');
    expect(message).not.toContain('hunter2');
  });

  it('of a loader without a name says where that is listed, and not its random token', async () => {
    const config = ConfigModule.forRoot({ ignoreEnvFile: true, load: [() => Promise.reject(new Error('broken'))] });
    const { message } = await failureOf(start(rootWith(moduleNamed('Settings', { imports: [config] }))));
    expect(message).toContain('Settings');
    expect(message).not.toContain('CONFIGURATION(');
  });

  it('comes before any provider is built', async () => {
    const useFactory = jest.fn();
    const providers = [{ provide: 'database', useFactory }, probe(() => Promise.reject(new Error('broken')))];
    await expect(boot({ providers })).rejects.toThrow('broken');
    expect(useFactory).not.toHaveBeenCalled();
  });

  it('of several conditions names them all', async () => {
    const failing = (name) =>
      classNamed(
        name,
        Conditional(() => Promise.reject(new Error('broken'))),
      );
    await expect(boot({ providers: [failing('First'), failing('Second')] })).rejects.toThrow(/First.*Second/s);
  });

  it.each([
    ['', {}],
    [', when a factory has made the plan start again', { factories: [() => []] }],
  ])('of one condition names every provider that has it%s', async (_case, options) => {
    const providers = ['First', 'Second'].map((name) =>
      classNamed(name, Conditional(onProperty('cache', { havingValue: true }))),
    );
    await expect(boot({ config: { cache: 'maybe' }, options, providers })).rejects.toThrow(/First.*Second/s);
  });

  it('of validation reaches the caller as it is, and not as a missing property', async () => {
    const invalid = new Error('PORT must be a number');
    const validate = () => {
      throw invalid;
    };
    const config = Promise.resolve().then(() => ConfigModule.forRoot({ ignoreEnvFile: true, validate }));
    const needy = { provide: 'needy', useFactory: () => 1, inject: ['probe'] };
    const Feature = moduleNamed('Feature', { providers: [probe(onProperty('port')), needy] });
    expect(await failureOf(start(rootWith(Feature, config)))).toBe(invalid);
  });

  it("of an ordinary provider is Nest's own", async () => {
    const broken = new Error('broken');
    const providers = [when(always, { provide: 'service', useFactory: () => Promise.reject(broken) })];
    expect(await failureOf(boot({ providers }))).toBe(broken);
  });

  it('of a promised module counts only if that is on', async () => {
    const promised = (condition) => when(condition, Promise.reject(new Error('no queue URL')));
    await expect(boot({ imports: [promised(never)] })).resolves.toBeDefined();
    await expect(boot({ imports: [promised(always)] })).rejects.toThrow('no queue URL');
  });
});

describe('a boot', () => {
  it('reads the providers of a module that is off only when the report asks', async () => {
    const read = jest.fn(() => 'queue');
    const provider = Object.defineProperty({ useValue: 1 }, 'provide', { get: read, enumerable: true });
    const app = await boot({ imports: [when(never, moduleNamed('Off', { providers: [provider] }))] });
    expect(read).not.toHaveBeenCalled();
    expect(app.get(ConditionReport).explain('queue')).toContain('OFF  queue (provider in Off)');
  });

  it('sets no timer and does not exit, whether it succeeds or fails', async () => {
    const spies = [
      ...(['setTimeout', 'setInterval', 'setImmediate'] as const).map((name) => jest.spyOn(globalThis, name)),
      jest.spyOn(process, 'exit').mockImplementation(() => undefined as never),
    ];
    const imports = [
      importWhen(
        async () => true,
        async () => Queue,
      ),
      ConditionalModule.registerWhen(Queue, 'QUEUE'),
    ];
    await boot({ imports, options: { factories: [async () => []] } });
    await failureOf(boot({ imports, providers: [probe(() => Promise.reject(new Error('broken')))] }));
    expect(spies.flatMap((spy) => spy.mock.calls)).toEqual([]);
  });

  // Jest fails a test during which a rejection goes unhandled.
  it.each([
    ['config loaders', (fail) => [ConfigModule.forRoot({ ignoreEnvFile: true, load: [() => fail(), () => fail()] })]],
    ['promised modules', (fail) => [fail(), moduleNamed('Inner', { imports: [fail()] })]],
    ['importWhen() functions', (fail) => [importWhen(always, fail), importWhen(always, fail)]],
    ['factories', (fail) => [ConditionalModule.forFeature({ factories: [fail, fail] })]],
    ['conditions', (fail) => [when(() => fail(), Queue), when(() => fail(), Queue)]],
  ])('leaves no unhandled rejection when two %s fail', async (_what, importsOf) => {
    await expect(start(rootWith(...importsOf(() => Promise.reject(new Error('broken')))))).rejects.toThrow('broken');
    await new Promise((resolve) => setImmediate(resolve));
  });
});

import { describe, expect, it, jest } from '@jest/globals';
import { Test } from '@nestjs/testing';
import {
  AutoConfiguration,
  ConditionalModule,
  ConditionalOnConfiguration,
  ConditionalOnMissingProvider,
  ConditionalOnProperty,
  importWhen,
  onProperty,
  Provides,
  when,
} from 'nestjs-conditional';
import { consumer, nameOf, store, Store } from '../candidates/fixtures.js';
import { classNamed, configOf, has, moduleNamed, testingModule } from '../setup.js';
import { compile, neverBuilt } from './fixtures.js';

const real = (...decorators) =>
  moduleNamed('StoreModule', { providers: [neverBuilt(Provides(Store))], exports: [Store] }, ...decorators);
const FakeModule = moduleNamed('FakeModule', { providers: [store('Fake')], exports: [Store] });

const replacing = (original, description, replacement = FakeModule) =>
  compile(testingModule(description).overrideModule(original).useModule(replacement));

describe('overrideModule', () => {
  const Decorated = real(ConditionalOnProperty('on'));
  const Plain = real();
  const dynamic = { module: real() };
  const wrapped = when(onProperty('on'), Plain);
  const loaded = importWhen(onProperty('on'), () => Plain);

  describe.each([
    ['a module with a condition', Decorated, Decorated],
    ['a module inside when()', wrapped, Plain],
    ['a when() itself', wrapped, wrapped],
    ['a dynamic module inside when()', when(onProperty('on'), dynamic), dynamic],
    ['the module that an importWhen() gives', loaded, Plain],
    ['an importWhen() itself', loaded, loaded],
  ])('of %s', (_, entry, original) => {
    it('replaces it when it is on', async () => {
      const Consumer = consumer();
      const app = await replacing(original, { config: { on: true }, imports: [entry], providers: [Consumer] });
      expect(nameOf(app.get(Consumer).got)).toBe('Fake');
    });

    it('leaves it off when it is off', async () => {
      expect(has(await replacing(original, { imports: [entry] }), Store)).toBe(false);
    });
  });

  it('of an importWhen() never calls its function', async () => {
    const load = jest.fn(() => Plain);
    const entry = importWhen(onProperty('on'), load);
    await replacing(entry, { config: { on: true }, imports: [entry] });
    expect(load).not.toHaveBeenCalled();
  });

  it('reaches a module that is passed on by another', async () => {
    const Consumer = consumer();
    const imports = [moduleNamed('Between', { imports: [Decorated], exports: [Decorated] })];
    const app = await replacing(Decorated, { config: { on: true }, imports, providers: [Consumer] });
    expect(nameOf(app.get(Consumer).got)).toBe('Fake');
  });

  it('honours the conditions inside the replacement', async () => {
    const providers = [store('Off', {}, ConditionalOnProperty('absent')), store('On')];
    const app = await replacing(Plain, { imports: [Plain] }, moduleNamed('Fakes', { providers, exports: [Store] }));
    expect(nameOf(app.get(Store))).toBe('On');
  });

  it('lets a default apply when the replacement lacks the provider', async () => {
    const providers = [store('Default', {}, ConditionalOnMissingProvider())];
    const app = await replacing(Plain, { imports: [Plain], providers }, moduleNamed('Empty', {}));
    expect(nameOf(app.get(Store))).toBe('Default');
  });

  it('keeps on what depends on the original module', async () => {
    const Dependent = classNamed('Dependent', ConditionalOnConfiguration(Plain));
    expect(has(await replacing(Plain, { imports: [Plain], providers: [Dependent] }), Dependent)).toBe(true);
  });

  it('replaces an auto-configuration, which stays global', async () => {
    const [Starter, Consumer] = [real(AutoConfiguration()), consumer()];
    const app = await replacing(Starter, { options: { autoConfigurations: [Starter] }, providers: [Consumer] });
    expect(nameOf(app.get(Consumer).got)).toBe('Fake');
  });

  it('of the module that holds the configuration changes what is on', async () => {
    const Settings = moduleNamed('Settings', { imports: [configOf({ on: false })] });
    const Feature = classNamed('Feature', ConditionalOnProperty('on'));
    const builder = Test.createTestingModule({
      imports: [Settings, ConditionalModule.forRoot()],
      providers: [Feature],
    });
    const replacement = moduleNamed('TestSettings', { imports: [configOf({ on: true })] });
    expect(has(await compile(builder.overrideModule(Settings).useModule(replacement)), Feature)).toBe(true);
  });
});

import { describe, expect, it } from '@jest/globals';
import { Global } from '@nestjs/common';
import { ConfigModule, ConfigService, registerAs } from '@nestjs/config';
import { Conditional, ConditionalModule, importWhen, onProfile, when } from 'nestjs-conditional';
import { always } from '../conditions/holds.js';
import { classNamed, moduleNamed } from '../setup.js';
import { isOn, loading, on, within } from './roots.js';
import { setVariables } from './surroundings.js';

describe('a property that is loaded too late', () => {
  const namespace = () => ConfigModule.forFeature(registerAs('feature', () => on.feature));
  const setting = (name, value = 'true') => ({
    provide: 'setter',
    useFactory: async () => setVariables({ [name]: value }),
  });
  const tooLate = /"feature.enabled" was loaded or changed too late/;

  it.each([
    ['in the namespace of a conditional module', () => [[loading(), when(always, within(namespace()))]]],
    ['in a module from importWhen()', () => [[loading(), importWhen(always, () => within(namespace()))]]],
    [
      'in a ConfigModule behind a condition',
      () => [
        [
          when(
            always,
            loading(() => on),
          ),
        ],
      ],
    ],
    [
      'in a conditional ConfigService',
      () => [
        [
          moduleNamed(
            'Settings',
            { providers: [{ provide: ConfigService, useValue: new ConfigService(on) }], exports: [ConfigService] },
            Global(),
            Conditional(always),
          ),
        ],
      ],
    ],
    ['by a provider', () => [[loading()], [setting('FEATURE_ENABLED')]]],
    ['by a provider, with no ConfigService', () => [[], [setting('FEATURE_ENABLED')]]],
  ])('%s fails the boot, by name', async (_where, description: any) => {
    await expect(isOn(...(description() as [any]))).rejects.toThrow(tooLate);
  });

  it.each([
    ['property()', ({ property }) => property('feature.enabled') === true],
    ['config.get()', async ({ config }) => (await config.get('feature.enabled', false)) === true],
  ])('fails the boot when your own condition read it through %s', async (_call, condition) => {
    await expect(isOn([loading(), when(always, namespace())], [], condition)).rejects.toThrow(tooLate);
  });

  it('fails the boot when a factory read it', async () => {
    const factories = [(config) => (config.get('feature.enabled') ? [classNamed('Feature')] : [])];
    const imports = [loading(), when(always, namespace()), ConditionalModule.forFeature({ factories })];
    await expect(isOn(imports, [], always)).rejects.toThrow(tooLate);
  });

  it('fails the boot when it changes the profiles', async () => {
    await expect(isOn([], [setting('PROFILES_ACTIVE', 'eu')], onProfile('eu'))).rejects.toThrow(
      /"profiles.active" was loaded/,
    );
  });

  it('is harmless if it decides the same', async () => {
    expect(await isOn([], [setting('FEATURE_ENABLED', 'false')])).toBe(false);
  });
});

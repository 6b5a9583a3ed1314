import { describe, expect, it, jest } from '@jest/globals';
import { ConfigService } from '@nestjs/config';
import { LazyModuleLoader } from '@nestjs/core';
import { ConditionalModule, ConditionReport, onProperty, when } from 'nestjs-conditional';
import { failureOf, probe } from '../conditions/holds.js';
import { byCondition, byValue, read } from '../environment/reading.js';
import { has, moduleNamed, start } from '../setup.js';
import { needing, verify } from '../verify/applications.js';

const load = { seeding: { enabled: 'flase' }, jwt: { secret: '${JWT_SECRET}' } };
const doubtful = (...more) => ({
  providers: [probe(onProperty('seeding.enabled')), ...byValue('jwt.secret', { type: 'string' }).providers, ...more],
});
const Lazy = moduleNamed('Lazy', { providers: [probe(onProperty('seeding.enabled'))] });

describe('warnings', () => {
  it('are in the report, as JSON and as text', async () => {
    const { app, warnings } = await read(doubtful(), { load });
    const report = app.get(ConditionReport);
    expect([warnings.length, report.toJSON().warnings]).toEqual([2, warnings]);
    for (const warning of warnings) expect(report.toString()).toContain(`Warning: ${warning}`);
  });

  it('are logged when the start fails, since they may be why', async () => {
    const providers = [probe(onProperty('cache.enabled')), needing('probe')];
    const error = await failureOf(read({ providers }, { env: { CACHE_ENABLE: 'true' } }));
    expect([error.name, error.warnings]).toEqual(['WiringError', [expect.stringContaining('CACHE_ENABLE')]]);
  });

  it('of a lazy module come when it loads, unless they were given before', async () => {
    for (const reader of [{}, byCondition(onProperty('seeding.enabled'))]) {
      const { app, warnings } = await read(reader, { load });
      await app.get(LazyModuleLoader).load(() => Lazy);
      expect(warnings).toEqual([expect.stringContaining('seeding.enabled')]);
    }
  });

  it('are not looked for by asking a service that throws on unknown keys', async () => {
    class Own {
      get(key) {
        if (key === 'cache.enabled') return true;
        throw new Error(`unknown key ${key}`);
      }
    }
    const providers = [{ provide: ConfigService, useClass: Own }, probe(onProperty('cache.enabled'))];
    expect(has(await start(moduleNamed('Root', { imports: [ConditionalModule.forRoot()], providers })), 'probe')).toBe(
      true,
    );
  });

  it('are part of what verifyWiring gives, and are never about a value that it made up', async () => {
    const providers = [
      probe(onProperty('auth.enabled', { havingValue: ['true', 'auto'] })),
      when(onProperty('seeding.enabled'), needing('probe')),
    ];
    expect(await verify({ providers: providers.slice(0, 1) })).not.toHaveProperty('warnings');
    expect((await verify({ config: load, providers })).warnings).toEqual([expect.stringContaining('seeding.enabled')]);
  });
});

describe('strict', () => {
  it.each([
    ['an option', { options: { strict: true } }],
    ['a property', { env: { CONDITIONAL_STRICT: 'true' } }],
  ])('as %s makes them one error, before anything is built', async (_how, setting) => {
    const useFactory = jest.fn();
    const error = await failureOf(read(doubtful({ provide: 'database', useFactory }), { load, ...setting }));
    expect([error.name, error.warnings, useFactory.mock.calls]).toEqual(['ConfigurationError', [], []]);
    expect(error.message).toMatch(/2 warnings.*\n.*"seeding.enabled".*\n.*"jwt.secret"/);
  });

  it('lets sound configuration start', async () => {
    const setting = { load: { seeding: { enabled: true }, jwt: { secret: 'k3y' } }, options: { strict: true } };
    expect(has((await read(doubtful(), setting)).app, 'probe')).toBe(true);
  });

  it('refuses a lazy module each time', async () => {
    const loader = (await read({}, { load, options: { strict: true } })).app.get(LazyModuleLoader);
    await expect(loader.load(() => Lazy)).rejects.toThrow('seeding.enabled');
    await expect(loader.load(() => Lazy)).rejects.toThrow('seeding.enabled');
  });

  it('makes them a problem for verifyWiring', async () => {
    const { ok, problems } = await verify({ config: load, options: { strict: true }, ...doubtful() });
    expect([ok, problems]).toEqual([
      false,
      [expect.objectContaining({ message: expect.stringContaining('2 warnings') })],
    ]);
  });
});

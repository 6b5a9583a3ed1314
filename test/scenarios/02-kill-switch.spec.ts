import { describe, expect, it } from '@jest/globals';
import { Injectable } from '@nestjs/common';
import { ConditionalOnMissingProvider, ConditionalOnProperty, Provides } from 'nestjs-conditional';
import { ApplicationContextRunner } from 'nestjs-conditional/testing';

abstract class AppLogger {}

@Injectable()
@Provides(AppLogger)
@ConditionalOnProperty('logging.enabled', { havingValue: true, matchIfMissing: true })
class RealLogger implements AppLogger {}

@Injectable()
@Provides(AppLogger)
@ConditionalOnMissingProvider()
class SilentLogger implements AppLogger {}

describe('a kill switch with a default', () => {
  const runner = new ApplicationContextRunner().withProviders(SilentLogger, RealLogger);

  it('logs when nothing is said', () =>
    runner.run((context) => {
      expect(context.getAll(AppLogger)).toEqual([expect.any(RealLogger)]);
    }));

  it('logs when logging is switched on', () =>
    runner.withProperties('logging.enabled=true').run((context) => {
      expect(context.getAll(AppLogger)).toEqual([expect.any(RealLogger)]);
    }));

  it('falls back to the silent logger when logging is switched off', () =>
    runner.withProperties('logging.enabled=false').run((context) => {
      expect(context.getAll(AppLogger)).toEqual([expect.any(SilentLogger)]);
    }));

  it('is switched off by a variable as well', () =>
    runner.withEnv({ LOGGING_ENABLED: 'false' }).run((context) => {
      expect(context.getAll(AppLogger)).toEqual([expect.any(SilentLogger)]);
    }));

  it('refuses to guess at a misspelt value', () =>
    runner.withProperties('logging.enabled=flase').run((context) => {
      expect(context.startupFailure?.message).toContain('logging.enabled');
    }));
});

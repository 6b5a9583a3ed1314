import { describe, expect, it, jest } from '@jest/globals';
import { Inject } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { Test } from '@nestjs/testing';
import {
  ConditionalModule,
  ConditionalOnProperty,
  Configuration,
  InjectAll,
  Provides,
  qualified,
  Qualifier,
  Value,
} from 'nestjs-conditional';
import { consumer, injections, nameOf, store, Store } from '../candidates/fixtures.js';
import { testingModule } from '../setup.js';
import { compile, neverBuilt } from './fixtures.js';

const mockOf = (token) => ({ mockOf: token });

describe.each(injections)('useMocker, for %s,', (_, consumer) => {
  const Off = neverBuilt(ConditionalOnProperty('on'), Provides(Store, { qualifier: 'off' }));

  async function injected(inject, providers) {
    const Consumer = consumer(inject);
    const app = await compile(testingModule({ providers: [Consumer, ...providers] }).useMocker(mockOf));
    return { app, got: app.get(Consumer).got };
  }

  it.each([
    ['a provider that is off', Inject(Off), Off],
    ['a bare token whose candidates are off', Inject(Store), Store],
    ['a qualified candidate that is off', Qualifier('off', Store), qualified(Store, 'off')],
    ['a qualifier that no candidate has', Qualifier('other', Store), qualified(Store, 'other')],
  ])('supplies %s, and get() gives that mock', async (_, inject, token) => {
    const { app, got } = await injected(inject, [Off]);
    expect(got.mockOf).toBe(token);
    expect(app.get(token)).toBe(got);
  });

  it('leaves alone a candidate that is on, an empty list and a @Value', async () => {
    expect(nameOf((await injected(Inject(Store), [Off, store('On')])).got)).toBe('On');
    expect((await injected(InjectAll(Store), [Off])).got).toEqual([]);
    expect((await injected(Value('port', { default: 25 }), [])).got).toBe(25);
  });

  it('hides neither a tie nor an unset @Value', async () => {
    await expect(injected(Inject(Store), [store('A'), store('B')])).rejects.toThrow('ambiguous');
    await expect(injected(Value('port', { type: 'number' }), [])).rejects.toThrow('"port"');
  });
});

describe('useMocker', () => {
  it('supplies the parameters of a @Provides method', async () => {
    @Configuration()
    class ReportConfig {
      @Provides('report') report(store: Store) {
        return store;
      }
    }
    const app = await compile(testingModule({ providers: [ReportConfig] }).useMocker(mockOf));
    expect(app.get('report').mockOf).toBe(Store);
  });

  it('supplies the inner candidate of a wrapper that is tested alone', async () => {
    const Wrapper = consumer(Inject(Store), Provides(Store, { primary: true }));
    const app = await compile(testingModule({ providers: [Wrapper] }).useMocker(mockOf));
    expect(app.get(Wrapper).got.mockOf).toBe(Store);
  });

  it('is shown the methods of the class behind a qualified token', async () => {
    class Mailer {
      send() {}
    }
    const mocker = jest.fn((token: any) => ({ canSend: 'send' in token.prototype }));
    const Consumer = consumer(Qualifier('a', Mailer));
    const app = await compile(testingModule({ providers: [Consumer] }).useMocker(mocker));
    expect(app.get(Consumer).got.canSend).toBe(true);
  });

  it('that declines leaves the reason why the provider is off', async () => {
    const providers = [consumer(), store('Disk', {}, ConditionalOnProperty('disk.path'))];
    await expect(compile(testingModule({ providers }).useMocker(() => undefined))).rejects.toThrow('disk.path');
  });

  it('supplies ConfigService to a class while conditions read the variables', async () => {
    const Consumer = consumer(Inject(ConfigService), ConditionalOnProperty('absent', { matchIfMissing: true }));
    const builder = Test.createTestingModule({ imports: [ConditionalModule.forRoot()], providers: [Consumer] });
    expect((await compile(builder.useMocker(mockOf))).get(Consumer).got.mockOf).toBe(ConfigService);
  });
});

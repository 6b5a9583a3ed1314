import { describe, expect, it } from '@jest/globals';
import { Injectable, Module } from '@nestjs/common';
import { ConfigModule, registerAs } from '@nestjs/config';
import { LazyModuleLoader } from '@nestjs/core';
import { onProperty, Value, when } from 'nestjs-conditional';
import { always, probe } from '../conditions/holds.js';
import { boot, bootHttp, has, moduleNamed } from '../setup.js';
import { setVariables } from './surroundings.js';

describe('a provider that changes in place what its factory read', () => {
  const bootWith = (moreFor) => {
    const warehouse = (config) => {
      const options = config.get('warehouse');
      const useFactory = () => {
        options.port ??= 5432;
        return options;
      };
      return [{ provide: 'connection', useFactory }, ...moreFor(options)];
    };
    return boot({ config: { warehouse: { name: 'stock' } }, options: { factories: [warehouse] } });
  };

  it('starts if the factory would give the same providers', async () => {
    expect((await bootWith(() => [])).get('connection')).toEqual({ name: 'stock', port: 5432 });
  });

  it('is refused if the factory would give others', async () => {
    const tunnel = ({ port }) => (port ? [{ provide: 'tunnel', useValue: true }] : []);

    await expect(bootWith(tunnel)).rejects.toThrow(/"warehouse".*too late/);
  });
});

describe('a lazy module that was refused', () => {
  it('is refused on the second load() too, if its provider had set a property too late', async () => {
    const setter = { provide: 'setter', useFactory: () => setVariables({ EXPORTS_CSV: 'true' }) };
    const Lazy = moduleNamed('Lazy', { providers: [setter, probe(onProperty('exports.csv'))] });
    const loader = (await boot()).get(LazyModuleLoader);

    await expect(loader.load(() => Lazy)).rejects.toThrow(/"exports.csv".*too late/);
    await expect(loader.load(() => Lazy)).rejects.toThrow(/"exports.csv".*too late/);
  });

  it('is never given out with the decision that its own namespace came too late for', async () => {
    const Lazy = moduleNamed('Lazy', {
      imports: [when(always, ConfigModule.forFeature(registerAs('exports', () => ({ csv: true }))))],
      providers: [probe(onProperty('exports.csv'))],
    });
    const loader = (await boot()).get(LazyModuleLoader);
    const load = () =>
      loader
        .load(() => Lazy)
        .then(
          (lazy) => (has(lazy, 'probe') ? 'on' : 'off'),
          (error) => error.message,
        );

    expect(await load()).toMatch(/"exports.csv".*too late/);
    expect(await load()).toMatch(/^on$|"exports.csv".*too late/);
  });
});

describe('the @Value of a middleware under strict', () => {
  function bootWith(realm, seen = []) {
    @Injectable()
    class Challenge {
      constructor(@Value('auth.realm') value: string) {
        seen.push(value);
      }
      use(_request, _response, next) {
        next();
      }
    }
    @Module({})
    class Web {
      configure(consumer) {
        consumer.apply(Challenge).forRoutes('admin');
      }
    }
    return bootHttp({ config: { auth: { realm } }, options: { strict: true }, imports: [Web] });
  }

  it('stops the start if it is in doubt', async () => {
    await expect(bootWith('${REALM}')).rejects.toThrow(/"strict".*"auth.realm"/s);
  });

  it('is injected if it is sound', async () => {
    const seen = [];
    await bootWith('staff', seen);

    expect(seen).toEqual(['staff']);
  });
});

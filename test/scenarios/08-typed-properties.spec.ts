import { describe, expect, it } from '@jest/globals';
import { Configuration, ConfigurationProperties, Provides } from 'nestjs-conditional';
import { ApplicationContextRunner } from 'nestjs-conditional/testing';

@ConfigurationProperties('bar')
class BarProperties {
  name = 'unnamed';
  maxGuests = 20;
}

class Bar {
  constructor(
    readonly name: string,
    readonly maxGuests: number,
  ) {}
}

@Configuration()
class BarConfig {
  @Provides(Bar)
  bar(properties: BarProperties) {
    return new Bar(properties.name, properties.maxGuests);
  }
}

describe('typed properties', () => {
  const runner = new ApplicationContextRunner().withProviders(BarConfig, BarProperties);

  it('reach the factory, with defaults for the rest', () =>
    runner.withProperties('bar.name=test').run((context) => {
      expect(context.get(Bar)).toEqual(new Bar('test', 20));
    }));

  it('are converted to the type of the field', () =>
    runner.withEnv({ BAR_MAX_GUESTS: '50' }).run((context) => {
      expect(context.get(Bar).maxGuests).toBe(50);
    }));

  it('stop the start when they cannot be', () =>
    runner.withProperties('bar.max-guests=many').run((context) => {
      expect(context.startupFailure?.message).toMatch(/bar\.max-?guests/i);
    }));
});

import { describe, expect, it } from '@jest/globals';
import { ConditionalOnMissingPackage, ConditionalOnPackage, Configuration, Provides } from 'nestjs-conditional';
import { ApplicationContextRunner } from 'nestjs-conditional/testing';

abstract class Serializer {
  abstract stringify(value: unknown): string;
}

@Configuration()
@ConditionalOnPackage('yaml')
class YamlConfig {
  @Provides(Serializer)
  async serializer(): Promise<Serializer> {
    const { stringify } = await import('yaml');
    return { stringify };
  }
}

@Configuration()
@ConditionalOnMissingPackage('yaml')
class JsonConfig {
  @Provides(Serializer)
  serializer(): Serializer {
    return JSON;
  }
}

describe('an optional package', () => {
  const runner = new ApplicationContextRunner().withProviders(YamlConfig, JsonConfig);

  it('is used when it is installed', () =>
    runner.run((context) => {
      expect(context.get(Serializer).stringify({ a: 1 })).toBe('a: 1\n');
      expect(context.has(JsonConfig)).toBe(false);
    }));

  it('is done without when it is not', () =>
    runner.withoutPackages('yaml').run((context) => {
      expect(context.get(Serializer).stringify({ a: 1 })).toBe('{"a":1}');
      expect(context.has(YamlConfig)).toBe(false);
    }));
});

import { describe, expect, it } from '@jest/globals';
import { ConditionalOnMissingProvider, ConditionalOnProvider, Configuration, Provides } from 'nestjs-conditional';
import { ApplicationContextRunner, conditionalMatchers } from 'nestjs-conditional/testing';

expect.extend(conditionalMatchers);

@Configuration()
class BasicConfig {
  @Provides('created')
  created() {
    return 'always';
  }
}

@Configuration()
@ConditionalOnProvider('created')
class WithCreatedConfig {
  @Provides('companion', { inject: ['created'] })
  companion(created: string) {
    return `beside ${created}`;
  }
}

@Configuration()
@ConditionalOnMissingProvider('created')
class WithoutCreatedConfig {
  @Provides('substitute')
  substitute() {
    return 'instead';
  }
}

describe('a condition on a provider, and on its absence', () => {
  const runner = new ApplicationContextRunner().withProviders(WithCreatedConfig, WithoutCreatedConfig);

  it('applies the first configuration when the provider is there', () =>
    runner.withProviders(BasicConfig).run((context) => {
      expect(context.get('companion')).toBe('beside always');
      expect(context).not.toHaveProvider('substitute');
    }));

  it('applies the second when it is left out', () =>
    runner.run((context) => {
      expect(context.get('substitute')).toBe('instead');
      expect(context).not.toHaveProvider('companion');
    }));
});

import { describe, expect, it } from '@jest/globals';
import { ConditionalOnConfiguration, Configuration, Provides } from 'nestjs-conditional';
import { ApplicationContextRunner } from 'nestjs-conditional/testing';

@Configuration()
class B {}

const tokens = Array.from({ length: 300 }, (_, index) => `feature ${index}`);

const dependants = tokens.map((token) => {
  @Configuration()
  @ConditionalOnConfiguration(B)
  class FeatureConfig {
    @Provides(token)
    feature() {
      return {};
    }
  }
  return FeatureConfig;
});

describe('one switch for hundreds of configurations', () => {
  const runner = new ApplicationContextRunner().withProviders(...dependants, B);

  it('has them all while B is there', () =>
    runner.run((context) => {
      expect(tokens.filter((token) => context.has(token))).toHaveLength(300);
    }));

  it('has none when B is excluded', () =>
    runner.without(B).run((context) => {
      expect([...dependants, ...tokens].filter((token) => context.has(token))).toEqual([]);
      expect(context.report.explain('feature 299')).toMatch(/B: it is excluded/);
    }));
});

import { describe, expect, it } from '@jest/globals';
import { AutoConfiguration, ConditionalOnMissingProvider, ConditionalOnProperty, Provides } from 'nestjs-conditional';
import { ApplicationContextRunner, conditionalMatchers } from 'nestjs-conditional/testing';

expect.extend(conditionalMatchers);

abstract class Service {}
class DefaultService implements Service {}
class CustomService implements Service {}
class OwnService implements Service {}

@AutoConfiguration()
class ServiceAutoConfiguration {
  @Provides(Service)
  @ConditionalOnProperty('service', { havingValue: 'default' })
  @ConditionalOnMissingProvider()
  defaultService() {
    return new DefaultService();
  }

  @Provides(Service)
  @ConditionalOnProperty('service', { havingValue: 'custom' })
  @ConditionalOnMissingProvider()
  customService() {
    return new CustomService();
  }
}

describe('a choice by value', () => {
  const runner = new ApplicationContextRunner().withAutoConfigurations(ServiceAutoConfiguration);

  it.each([
    ['service=default', DefaultService],
    ['service=custom', CustomService],
  ])('picks one implementation for %s', (property, implementation) =>
    runner.withProperties(property).run((context) => {
      expect(context).toHaveSingleProvider(Service);
      expect(context.get(Service)).toBeInstanceOf(implementation);
    }),
  );

  it.each(['service=default', 'service=custom'])('backs off from %s if the application has its own', (property) =>
    runner
      .withProperties(property)
      .withProviders({ provide: Service, useClass: OwnService })
      .run((context) => {
        expect(context).toHaveSingleProvider(Service);
        expect(context.get(Service)).toBeInstanceOf(OwnService);
      }),
  );

  it('picks none for another value', () =>
    runner.withProperties('service=other').run((context) => {
      expect(context).not.toHaveProvider(Service);
    }));
});

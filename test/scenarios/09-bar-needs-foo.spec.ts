import { describe, expect, it } from '@jest/globals';
import { AutoConfiguration, ConditionalOnProvider, Configuration, Profile, Provides } from 'nestjs-conditional';
import { ApplicationContextRunner, conditionalMatchers } from 'nestjs-conditional/testing';

expect.extend(conditionalMatchers);

class Foo {}

class Bar {
  constructor(readonly foo: Foo) {}
}

@Configuration()
@Profile('foo')
class FooConfig {
  @Provides(Foo)
  foo() {
    return new Foo();
  }
}

@Configuration()
@ConditionalOnProvider(Foo)
class BarConfig {
  @Provides(Bar)
  bar(foo: Foo) {
    return new Bar(foo);
  }
}

@AutoConfiguration()
@Profile('foo')
class FooAutoConfiguration {
  @Provides(Foo)
  foo() {
    return new Foo();
  }
}

@AutoConfiguration({ after: [FooAutoConfiguration] })
@ConditionalOnProvider(Foo)
class BarAutoConfiguration {
  @Provides(Bar)
  bar(foo: Foo) {
    return new Bar(foo);
  }
}

const empty = new ApplicationContextRunner();

describe.each([
  ['with Foo listed first', empty.withProviders(FooConfig, BarConfig)],
  ['with Bar listed first', empty.withProviders(BarConfig, FooConfig)],
  ['as auto-configurations', empty.withAutoConfigurations(BarAutoConfiguration, FooAutoConfiguration)],
])('Bar needs Foo and Foo needs a profile, %s', (_, runner) => {
  it('has both under the profile', () =>
    runner.withProfiles('foo').run((context) => {
      expect(context.get(Bar).foo).toBe(context.get(Foo));
    }));

  it('starts with neither otherwise', () =>
    runner.run((context) => {
      expect(context).not.toHaveProvider(Foo);
      expect(context).not.toHaveProvider(Bar);
    }));
});

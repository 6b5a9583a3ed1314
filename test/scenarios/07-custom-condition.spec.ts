import { describe, expect, it } from '@jest/globals';
import { Conditional, ConditionalOnProperty, Configuration, Provides, type ConditionContext } from 'nestjs-conditional';
import { ApplicationContextRunner } from 'nestjs-conditional/testing';

class Foo {}

@Configuration()
class PlainConfig {
  @Provides(Foo)
  foo() {
    return new Foo();
  }
}

const fooIsWanted = (context: ConditionContext) => context.property('foo.create') === 'true';

@Configuration()
@Conditional(fooIsWanted)
class CustomConditionConfig {
  @Provides(Foo)
  foo() {
    return new Foo();
  }
}

@Configuration()
@ConditionalOnProperty({ prefix: 'foo', name: 'create', havingValue: 'true' })
class PrefixConfig {
  @Provides(Foo)
  foo() {
    return new Foo();
  }
}

describe('a plain configuration', () => {
  it('always provides', () =>
    new ApplicationContextRunner().withProviders(PlainConfig).run((context) => {
      expect(context.get(Foo)).toBeInstanceOf(Foo);
    }));
});

describe.each([
  ['a custom condition', CustomConditionConfig],
  ['a prefix, a name and a value', PrefixConfig],
])('a configuration behind %s', (_, configuration) => {
  const runner = new ApplicationContextRunner().withProviders(configuration);

  it('provides when foo.create is true', () =>
    runner.withProperties('foo.create=true').run((context) => {
      expect(context.get(Foo)).toBeInstanceOf(Foo);
    }));

  it('does not when it is false', () =>
    runner.withProperties('foo.create=false').run((context) => {
      expect(() => context.get(Foo)).toThrow('Foo is not in the application');
    }));

  it('does not when it is unset', () =>
    runner.run((context) => {
      expect(() => context.get(Foo)).toThrow('Foo is not in the application');
    }));
});

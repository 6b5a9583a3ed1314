import { describe, expect, it } from '@jest/globals';
import { Inject, Injectable, Module } from '@nestjs/common';
import { ConditionalModule, ConditionalOnMissingProvider, ConditionalOnProperty } from 'nestjs-conditional';
import { ApplicationContextRunner, conditionalMatchers, verifyWiring } from 'nestjs-conditional/testing';

expect.extend(conditionalMatchers);

@Injectable()
@ConditionalOnProperty('turn.left', { havingValue: true })
class Left {}

@Injectable()
@ConditionalOnProperty('turn.left', { havingValue: false, matchIfMissing: true })
class Right {}

@ConditionalOnProperty('turn.left', { havingValue: true })
abstract class LeftBase {}

@ConditionalOnProperty('turn.left', { havingValue: false, matchIfMissing: true })
abstract class RightBase {}

@Injectable()
class InheritedLeft extends LeftBase {}

@Injectable()
class InheritedRight extends RightBase {}

describe.each([
  ['on the classes', Left, Right],
  ['on their abstract base classes', InheritedLeft, InheritedRight],
])('left or right, with the conditions %s', (_, left, right) => {
  const runner = new ApplicationContextRunner().withProviders(left, right);

  it('is right by default', () =>
    runner.run((context) => {
      expect(context).toHaveProvider(right);
      expect(context).not.toHaveProvider(left);
    }));

  it('is right for false', () =>
    runner.withProperties('turn.left=false').run((context) => {
      expect(context).toHaveProvider(right);
      expect(context).not.toHaveProvider(left);
    }));

  it('is left for true', () =>
    runner.withProperties('turn.left=true').run((context) => {
      expect(context).toHaveProvider(left);
      expect(context).not.toHaveProvider(right);
    }));
});

@Injectable()
@ConditionalOnProperty('turn.left', { havingValue: false })
class StrictRight {}

@ConditionalOnProperty('turn.left', { havingValue: false })
abstract class StrictRightBase {}

@Injectable()
class InheritedStrictRight extends StrictRightBase {}

describe.each([
  ['on the classes', Left, StrictRight],
  ['on their abstract base classes', InheritedLeft, InheritedStrictRight],
])('without matchIfMissing, with the conditions %s', (_, left, right) => {
  it('is neither, and the report says why', () =>
    new ApplicationContextRunner().withProviders(left, right).run((context) => {
      expect(context).not.toHaveProvider(left);
      expect(context).not.toHaveProvider(right);
      expect(context.report.explain(right)).toContain('property "turn.left" is not set');
    }));

  it('fails verification once something needs one', async () => {
    @Injectable()
    @ConditionalOnMissingProvider(left)
    class Driver {
      constructor(@Inject(right) readonly turn: object) {}
    }

    @Module({ imports: [ConditionalModule.forRoot()], providers: [left, right, Driver] })
    class AppModule {}

    const { ok, problems } = await verifyWiring(AppModule);

    expect(ok).toBe(false);
    expect(problems).toHaveLength(1);
    expect(problems[0].message).toMatch(/Driver .* needs \w*StrictRight[^]*"turn.left" is not set/);
  });
});

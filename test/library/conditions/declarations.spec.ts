import { describe, expect, it } from '@jest/globals';
import * as library from 'nestjs-conditional';
import { classNamed, moduleNamed } from '../setup.js';

// Plain JavaScript, or a circular import, gets past the types.
const { allOf, anyOf, not, when, importWhen, Conditional, ConditionalError, ConditionalModule }: any = library;
const { onConfiguration, onMissingProperty, onProfile, onProperty, onProvider, onResource }: any = library;

class Licensed {
  matches() {
    return true;
  }
}

describe('a bad condition is refused with the class and the fix', () => {
  it.each([
    ['no property name', onProperty(), 'Give a name such as'],
    ['a blank name', onProperty(' '), 'Give a name such as'],
    ['an empty list of names', onProperty([]), 'Give a name such as'],
    ['an undefined name in a list', onMissingProperty(['a', undefined]), 'Give a name such as'],
    ['a prefix alone', onProperty({ prefix: 'cache' }), 'Give a name such as'],
    ["Spring's name for the option", onProperty({ value: 'cache' }), 'Use name, prefix, havingValue, matchIfMissing'],
    ['a misspelt option', onProperty('a', { havingvalue: 'b' }), 'there is no option "havingvalue"'],
    ['a value in place of the options', onProperty('a', 'b'), 'the options must be an object'],
    ['an empty havingValue list', onProperty('a', { havingValue: [] }), '"havingValue" must be'],
    ['a null havingValue', onProperty('a', { havingValue: null }), '"havingValue" must be'],
    ['matchIfMissing as text', onProperty('a', { matchIfMissing: 'false' }), 'must be true or false'],
    ['names that are not in a list', onMissingProperty('a', 'b'), 'list'],
    ['no profile', onProfile(), 'at least one profile expression'],
    ['a list of profiles', onProfile(['a', 'b']), 'must be text'],
    ['an undefined token', onProvider(undefined), 'circular import'],
    ['an undefined configuration', onConfiguration(undefined), 'circular import'],
    ['a name in place of a configuration', onConfiguration('Config'), 'it needs a class'],
    ['no path', onResource(''), 'it needs the path of a file'],
    ['undefined', undefined, 'undefined is not a condition'],
    ['a boolean', false, 'Pass one such as onProperty(name)'],
    ['a property name', 'cache.enabled', 'Pass one such as onProperty(name)'],
    ['a class of conditions', Licensed, 'Pass an instance: new Licensed()'],
    ['two conditions in not()', not(onProperty('a'), onProperty('b')), 'anyOf'],
    ['a fault deep in combinators', allOf(anyOf(not(onProperty('')))), 'Give a name such as'],
  ])('%s', (_fault, condition, fix) => {
    const declare = () => classNamed('Mailer', Conditional(condition));
    expect(declare).toThrow(ConditionalError);
    expect(declare).toThrow('@Conditional on Mailer: ');
    expect(declare).toThrow(fix);
  });

  it('no condition at all', () => {
    expect(() => classNamed('Mailer', Conditional())).toThrow('@Conditional on Mailer: give it at least one condition');
  });
});

describe('a bad condition names', () => {
  const bad = onProperty('');
  const Queue = moduleNamed('Queue', {});

  it.each([
    ['the class in when()', () => when(bad, classNamed('Mailer')), 'Mailer'],
    ['the token in when()', () => when(bad, { provide: 'mailer', useValue: 1 }), 'mailer'],
    ['the module in when()', () => when(bad, { module: Queue }), 'Queue'],
    ['the module in registerWhen()', () => ConditionalModule.registerWhen(Queue, bad), 'Queue'],
    ['importWhen()', () => importWhen(bad, () => Queue), 'importWhen'],
  ])('%s', (_site, declare, name) => {
    expect(declare).toThrow(new RegExp(`${name}.*it has no property name`));
  });

  it('the method that it is on', () => {
    expect(() => {
      class Storage {
        @Conditional(bad) open() {}
      }
      return Storage;
    }).toThrow('@Conditional on Storage.open: it has no property name');
  });
});

it('refuses an undefined entry in when(), and suspects a circular import', () => {
  expect(() => when(onProperty('a'), undefined)).toThrow(/circular import.*forwardRef/);
});

it.each([
  ['a property', (type) => [type.prototype, 'field']],
  ['an accessor', (type) => [type.prototype, 'field', { get() {} }]],
  ['a parameter', (type) => [type, undefined, 0]],
  ['a static method', (type) => [type, 'register', { value() {} }]],
])('refuses a condition on %s', (_place, argumentsOf) => {
  expect(() => Conditional(onProperty('a'))(...argumentsOf(classNamed('Mailer')))).toThrow(
    /@Conditional on Mailer.*no effect there. It belongs on a class/,
  );
});

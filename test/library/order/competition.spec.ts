import { describe, expect, it, jest } from '@jest/globals';
import {
  allOf,
  anyOf,
  AutoConfiguration,
  Conditional,
  ConditionalError,
  ConditionalOnMissingProvider,
  not,
  onConfiguration,
  onMissingProvider,
  onProperty,
  onProvider,
  onSingleCandidate,
  Order,
  Primary,
  Provides,
  when,
} from 'nestjs-conditional';
import { boot, classNamed, has, moduleNamed } from '../setup.js';
import { bootsOf, onInEveryOrder, onlyIf, providing } from './orders.js';

const off = onProperty('never.set');
const aDefault = (name, ...decorators) => providing('cache', name, ConditionalOnMissingProvider(), ...decorators);
const link = (token, condition, ...decorators) => providing(token, token, Conditional(condition), ...decorators);

function starter(name, options = {}, ...decorators) {
  class Starter {
    @Provides('cache')
    @ConditionalOnMissingProvider()
    cache() {
      return name;
    }
  }
  Object.defineProperty(Starter, 'name', { value: name });
  for (const decorate of [AutoConfiguration(options), ...decorators]) decorate(Starter);
  return Starter;
}

async function failuresInEveryOrder(description) {
  const messages = new Set<string>();
  for (const start of bootsOf(description)) {
    const error = await start().catch((failure) => failure);
    expect(error).toBeInstanceOf(ConditionalError);
    messages.add(error.message);
  }
  return [...messages];
}

describe('defaults that compete', () => {
  it.each([
    ['the lower @Order', [Order(1)], [Order(2)]],
    ['a negative @Order over zero', [Order(-1)], [Order(0)]],
    ['any @Order over none', [Order(1000)], []],
    ['the one that can be on, whatever its @Order', [Order(2)], [Order(1), Conditional(off)]],
    ['the only one that can be on, without a tie', [], [Conditional(off)]],
  ])('are won by %s', async (_, winner, loser) => {
    const providers = [aDefault('Winner', ...winner), aDefault('Loser', ...loser)];

    expect(await onInEveryOrder({ providers }, providers)).toEqual(['Winner']);
  });

  it('are won by the application over an auto-configuration, whatever their @Order', async () => {
    const Own = aDefault('Own', Order(100));
    const app = await boot({ options: { providers: [Own], autoConfigurations: [starter('Auto', {}, Order(1))] } });

    expect(app.get('cache')).toBeInstanceOf(Own);
  });

  it.each([
    ['name', () => [starter('Alpha'), starter('Beta')], 'Alpha'],
    ['order', () => [starter('Alpha', { order: 2 }), starter('Beta', { order: 1 })], 'Beta'],
    ['after', (Beta = starter('Beta')) => [starter('Alpha', { after: [Beta] }), Beta], 'Beta'],
    ['before', (Alpha = starter('Alpha')) => [Alpha, starter('Beta', { before: [Alpha] })], 'Beta'],
  ])('are won among auto-configurations by %s', async (_, startersOf, winner) => {
    for (const autoConfigurations of [startersOf(), startersOf().toReversed()])
      expect((await boot({ options: { autoConfigurations } })).get('cache')).toBe(winner);
  });

  it('may provide different tokens, and take their followers along', async () => {
    const providers = [
      link('redis', onMissingProvider('memory'), Order(2)),
      link('memory', not(onProvider('redis')), Order(1)),
      link('sweeper', onProvider('memory')),
      link('pinger', onProvider('redis')),
    ];

    expect(await onInEveryOrder({ providers }, providers)).toEqual(['memory', 'sweeper']);
  });

  it('are not ranked by the @Order of something that only follows one of them', async () => {
    const providers = [
      link('memory', onMissingProvider('redis'), Order(2)),
      link('redis', onMissingProvider('memory'), Order(3), Primary()),
      providing('redis', 'pool', Conditional(onSingleCandidate('redis')), Order(1)),
    ];

    expect(await onInEveryOrder({ providers }, providers)).toEqual(['memory']);
  });

  it('do not tie when a better default or a real provider beats them all', async () => {
    const equals = [aDefault('Memory'), aDefault('Disk')];

    for (const Best of [aDefault('Best', Order(1)), providing('cache', 'Best')])
      expect(await onInEveryOrder({ providers: [...equals, Best] }, [...equals, Best])).toEqual(['Best']);
  });

  it('are both on in modules that do not see each other', async () => {
    const classes = [aDefault('Memory'), aDefault('Disk')];
    const imports = classes.map((type) => moduleNamed(`${type.name}Module`, { providers: [type] }));

    expect(await onInEveryOrder({ imports }, classes)).toEqual(['Memory', 'Disk']);
  });

  it('need no rank when only one sees the other', async () => {
    const classes = [aDefault('Outer', Order(1)), aDefault('Inner', Order(2))];
    const Library = moduleNamed('Library', { providers: [classes[1]], exports: ['cache'] });

    expect(await onInEveryOrder({ imports: [Library], providers: [classes[0]] }, classes)).toEqual(['Inner']);
  });

  it('are settled when there are forty of them', async () => {
    const providers = Array.from({ length: 40 }, (_, index) => aDefault(`Cache${index}`, Order(40 - index)));

    expect((await boot({ providers })).get('cache')).toBeInstanceOf(providers[39]);
  });
});

describe('a tie', () => {
  it.each([
    ['no @Order', []],
    ['the same @Order', [Order(1)]],
  ])('between defaults with %s shows the cycle and the fix', async (_, decorators) => {
    const providers = [
      aDefault('Memory', ...decorators),
      aDefault('Disk', ...decorators),
      aDefault('Spare', Conditional(off)),
    ];

    for (const message of await failuresInEveryOrder({ providers })) {
      expect(message).toMatch(/defaults tie[^]*back to[^]*@Order/);
      expect(message).toMatch(/Memory \(in AppModule\) +onMissingProvider\(\)/);
      expect(message).toMatch(/Disk \(in AppModule\) +onMissingProvider\(\)/);
      expect(message).not.toContain('Spare');
    }
  });

  it('names the best defaults, and not one that has lost anyway', async () => {
    const providers = [aDefault('Memory', Order(1)), aDefault('Disk', Order(1)), aDefault('Spare', Order(2))];

    for (const message of await failuresInEveryOrder({ providers })) {
      expect(message).toContain('Memory');
      expect(message).toContain('Disk');
      expect(message).not.toContain('Spare');
    }
  });

  it('is the only error, though something needs the token', async () => {
    const user = { provide: 'user', useFactory: () => 1, inject: ['cache'] };
    const error = await boot({ providers: [aDefault('Memory'), aDefault('Disk'), user] }).catch((failure) => failure);

    expect(error.message).toContain('defaults tie');
    expect(error.message).not.toContain('needs');
  });
});

describe('a contradiction', () => {
  it('shows each step of the cycle, and nothing that only hangs on it', async () => {
    const providers = [
      link('chicken', onMissingProvider('egg')),
      link('nest', onProvider('chicken')),
      link('egg', onProvider('nest')),
      link('omelette', onProvider('egg')),
    ];

    for (const message of await failuresInEveryOrder({ providers })) {
      expect(message).toContain('contradict');
      expect(message).toMatch(/chicken \(in AppModule\) +onMissingProvider\(egg\)/);
      expect(message).toMatch(/nest \(in AppModule\) +onProvider\(chicken\)/);
      expect(message).toMatch(/egg \(in AppModule\) +onProvider\(nest\)/);
      expect(message).not.toContain('omelette');
    }
  });

  it.each([3, 13])('in a ring of %i defaults is not cured by @Order, and is not called a tie', async (size) => {
    const providers = Array.from({ length: size }, (_, index) =>
      link(`t${index}`, onMissingProvider(`t${(index + 1) % size}`), Order(index)),
    );

    await expect(boot({ providers })).rejects.toThrow(/contradict/);
  });

  it('is found when a module is to be on only while its own class is off', async () => {
    const Inner = classNamed('Inner');
    const Outer = moduleNamed('Outer', { providers: [Inner] }, Conditional(not(onConfiguration(Inner))));

    await expect(boot({ imports: [Outer] })).rejects.toThrow(/contradict[^]*Outer +not\(onConfiguration\(Inner\)\)/);
  });

  it('goes away when a property breaks the cycle', async () => {
    const providers = [link('chicken', onMissingProvider('egg')), link('egg', allOf(off, onProvider('chicken')))];

    expect(await onInEveryOrder({ providers }, providers)).toEqual(['chicken']);
  });
});

describe('providers that require each other', () => {
  const providers = [
    link('left', anyOf(onProperty('start'), onProvider('right'))),
    link('right', not(onMissingProvider('left'))),
    link('neither', onMissingProvider('left')),
  ];

  it('are off', async () => {
    expect(await onInEveryOrder({ providers }, providers)).toEqual(['neither']);
  });

  it('are on when one has another reason', async () => {
    expect(await onInEveryOrder({ config: { start: true }, providers }, providers)).toEqual(['left', 'right']);
  });
});

describe('a custom condition', () => {
  const cache = { provide: 'cache', useValue: 1 };

  it.each([
    ['a property beside it has failed', (custom) => ({ providers: [classNamed('A', Conditional(custom, off))] })],
    [
      'a provider beside it is missing',
      (custom) => ({ providers: [classNamed('A', Conditional(custom, onProvider('cache')))] }),
    ],
    [
      'it is on a default that backs off',
      (custom) => ({ providers: [aDefault('A', Conditional(custom)), when(not(off), cache)] }),
    ],
    [
      'it is on a default that loses',
      (custom) => ({ providers: [aDefault('A', Order(2), Conditional(custom)), aDefault('B', Order(1))] }),
    ],
    [
      'its provider only hangs on itself',
      (custom) => ({ providers: [link('a', allOf(custom, onProvider('b'))), link('b', onProvider('a'))] }),
    ],
    [
      'its module is off',
      (custom) => ({ imports: [when(onProvider('cache'), moduleNamed('M', { providers: [onlyIf('A', custom)] }))] }),
    ],
    [
      'the import of its module is off',
      (custom) => ({ imports: [when(off, moduleNamed('M', {}, Conditional(custom)))] }),
    ],
  ])('is not called when %s', async (_, describeWith) => {
    const custom = jest.fn(() => true);
    for (const start of bootsOf(describeWith(custom))) await start();

    expect(custom).not.toHaveBeenCalled();
  });

  it('is called once on the best default, whose refusal lets the next one in', async () => {
    const refuse = jest.fn(async () => false);
    const providers = [aDefault('Best', Order(1), Conditional(refuse)), aDefault('Next', Order(2))];
    const app = await boot({ providers });

    expect(providers.map((type) => has(app, type))).toEqual([false, true]);
    expect(refuse).toHaveBeenCalledTimes(1);
  });
});

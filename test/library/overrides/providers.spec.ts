import { describe, expect, it, jest } from '@jest/globals';
import { Inject, Injectable, Scope } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import {
  allCandidates,
  candidate,
  ConditionalModule,
  ConditionalOnMissingProvider,
  ConditionalOnProperty,
  Configuration,
  ConfigurationProperties,
  InjectAll,
  onProperty,
  Provides,
  qualified,
  Qualifier,
  Value,
  when,
} from 'nestjs-conditional';
import { consumer, nameOf, namesOf, store, Store } from '../candidates/fixtures.js';
import { classNamed, has, moduleNamed, testingModule } from '../setup.js';
import { compile, Fake, neverBuilt, ways } from './fixtures.js';

const main = { qualifier: 'main', primary: true, order: 1 };
const MAIN = qualified(Store, 'main');

@Configuration()
class StoreConfig {
  @Provides(Store, main) store(@Value('unset.url') _url: string) {
    throw new Error('What was overridden has been called.');
  }
}

describe.each(ways)('overrideProvider by %s', (_, use) => {
  const overriding = (token, description) => compile(use(testingModule(description).overrideProvider(token)));

  it('replaces a conditional provider that is on, whose dependencies need not exist', async () => {
    const Real = consumer(Inject('absent'), ConditionalOnProperty('on'));
    expect((await overriding(Real, { config: { on: true }, providers: [Real] })).get(Real)).toBeInstanceOf(Fake);
  });

  it('replaces a provider object in when()', async () => {
    const providers = [when(onProperty('on'), { provide: 'mailer', useClass: neverBuilt() })];
    expect((await overriding('mailer', { config: { on: true }, providers })).get('mailer')).toBeInstanceOf(Fake);
  });

  it('replaces what a factory of forRoot gave', async () => {
    const Real = neverBuilt();
    expect((await overriding(Real, { options: { factories: [() => Real] } })).get(Real)).toBeInstanceOf(Fake);
  });

  it('leaves off what is off', async () => {
    const Real = neverBuilt(ConditionalOnProperty('on'), Provides(Store, main));
    for (const token of [Real, Store, MAIN])
      expect(has(await overriding(token, { providers: [Real] }), token)).toBe(false);
  });

  const Real = neverBuilt(Provides(Store, main));
  const Plain = neverBuilt();
  const byClass = candidate({ provide: Store, useClass: Plain }, main);
  const byAlias = candidate({ provide: Store, useExisting: Plain }, main);

  it.each([
    ['a class by itself', [Real], Real],
    ['a class by its qualified token', [Real], MAIN],
    ['a class by the bare token that it wins', [Real], Store],
    ['a @Provides method by its qualified token', [StoreConfig], MAIN],
    ['a @Provides method by the bare token that it wins', [StoreConfig], Store],
    ['useClass by its class', [byClass], Plain],
    ['useClass by its qualified token', [byClass], MAIN],
    ['useExisting by its class', [Plain, byAlias], Plain],
    ['useExisting by its qualified token', [Plain, byAlias], MAIN],
  ])('replaces under all its names a candidate: %s', async (_, providers, token) => {
    const consumers = [Inject(Store), Qualifier('main', Store), InjectAll(Store)].map((inject) => consumer(inject));
    const StoreModule = moduleNamed('StoreModule', { providers: [...providers, store('Other')], exports: [Store] });
    const app = await overriding(token, { imports: [StoreModule], providers: consumers });
    const [bare, named, all] = consumers.map((each) => app.get(each).got);
    expect(namesOf(all)).toEqual(['Fake', 'Other']);
    expect(new Set([bare, named, all[0], app.get(Store), app.get(MAIN)]).size).toBe(1);
  });

  it('of the bare token settles a tie', async () => {
    const Consumer = consumer();
    const app = await overriding(Store, { providers: [Consumer, store('A'), store('B')] });
    expect(app.get(Consumer).got).toBeInstanceOf(Fake);
    expect(app.get(Store)).toBe(app.get(Consumer).got);
  });

  it('of the bare token reaches modules that have different winners', async () => {
    const consumers = [consumer(), consumer()];
    const imports = consumers.map((each) => moduleNamed('Feature', { providers: [each, neverBuilt(Provides(Store))] }));
    const app = await overriding(Store, { imports });
    expect(consumers.map((each) => nameOf(app.get(each).got))).toEqual(['Fake', 'Fake']);
  });

  it('replaces a request-scoped candidate', async () => {
    const Consumer = consumer();
    const providers = [Consumer, neverBuilt(Provides(Store, main), Injectable({ scope: Scope.REQUEST }))];
    expect((await (await overriding(MAIN, { providers })).resolve(Consumer)).got).toBeInstanceOf(Fake);
  });

  it('replaces a properties class, which is then not bound', async () => {
    @ConfigurationProperties('db')
    class DatabaseProperties {
      url!: string;
    }
    const app = await overriding(DatabaseProperties, { providers: [DatabaseProperties] });
    expect(app.get(DatabaseProperties)).toBeInstanceOf(Fake);
  });
});

describe('an override', () => {
  const Wrapper = consumer(Inject(Store), Provides(Store, { primary: true }));
  const Disk = store('Disk', { qualifier: 'disk' });

  it('of the wrapped candidate leaves the wrapper around the fake', async () => {
    const builder = testingModule({ providers: [Wrapper, Disk] });
    const app = await compile(builder.overrideProvider(qualified(Store, 'disk')).useClass(Fake));
    expect(app.get(Store).got).toBeInstanceOf(Fake);
  });

  it('of the bare token replaces the wrapper, and may inject what it wrapped', async () => {
    const builder = testingModule({ providers: [Wrapper, Disk] }).overrideProvider(Store);
    const app = await compile(builder.useFactory({ factory: (...all) => all, inject: [Store, Disk] }));
    expect(namesOf(app.get(Store))).toEqual(['Disk', 'Disk']);
  });

  it('of the bare token and one of its winner each reach those who ask by that name', async () => {
    const [Bare, Named] = [consumer(), consumer(Qualifier('main', Store))];
    const builder = testingModule({ providers: [Bare, Named, neverBuilt(Provides(Store, main))] });
    const app = await compile(builder.overrideProvider(Store).useValue('bare').overrideProvider(MAIN).useValue('main'));
    expect([app.get(Bare).got, app.get(Named).got]).toEqual(['bare', 'main']);
  });

  it('of a class that is itself the token reaches its consumers when another candidate wins', async () => {
    const Base = classNamed('Base', Injectable());
    const Consumer = consumer(Inject(Base));
    const providers = [Consumer, Base, neverBuilt(Provides(Base, { primary: true }))];
    const app = await compile(testingModule({ providers }).overrideProvider(Base).useValue('fake'));
    expect(app.get(Consumer).got).toBe('fake');
  });

  it('of the list replaces the list only', async () => {
    const Consumer = consumer(InjectAll(Store));
    const builder = testingModule({ providers: [Consumer, Disk] });
    const app = await compile(builder.overrideProvider(allCandidates(Store)).useValue(['fake']));
    expect([app.get(Consumer).got, nameOf(app.get(Store))]).toEqual([['fake'], 'Disk']);
  });

  it.each([[0], [false], [''], [null]])('may be the value %p', async (value) => {
    const Consumer = consumer();
    const builder = testingModule({ providers: [Consumer, StoreConfig] });
    expect((await compile(builder.overrideProvider(MAIN).useValue(value))).get(Consumer).got).toBe(value);
  });

  it('may be a class that has a @Value of its own', async () => {
    const builder = testingModule({ config: { size: '5' }, providers: [StoreConfig] });
    const app = await compile(builder.overrideProvider(MAIN).useClass(consumer(Value('size', { type: 'number' }))));
    expect(app.get(Store).got).toBe(5);
  });

  it('may be a subclass of a properties class, which is bound like it', async () => {
    @ConfigurationProperties('mail')
    class MailProperties {
      host = 'localhost';
    }
    class TestProperties extends MailProperties {}
    const builder = testingModule({ config: { mail: { host: 'a' } }, providers: [MailProperties] });
    const app = await compile(builder.overrideProvider(MailProperties).useClass(TestProperties));
    expect(app.get(MailProperties).host).toBe('a');
  });

  it('may be a subclass of the candidate', async () => {
    class SpyingDisk extends Disk {}
    const app = await compile(
      testingModule({ providers: [Disk] })
        .overrideProvider(Disk)
        .useClass(SpyingDisk),
    );
    expect(app.get(qualified(Store, 'disk'))).toBeInstanceOf(SpyingDisk);
  });

  it('of a configuration class has its methods called for the products', async () => {
    const builder = testingModule({ config: { unset: { url: 'a' } }, providers: [StoreConfig] });
    const app = await compile(builder.overrideProvider(StoreConfig).useValue({ store: (url) => `fake ${url}` }));
    expect(app.get(Store)).toBe('fake a');
  });

  it('still makes a default back off', async () => {
    const Default = neverBuilt(Provides(Store), ConditionalOnMissingProvider());
    const app = await compile(
      testingModule({ providers: [Default, Disk] })
        .overrideProvider(Disk)
        .useClass(Fake),
    );
    expect([nameOf(app.get(Store)), has(app, Default)]).toEqual(['Fake', false]);
  });

  it('has its lifecycle hooks called once', async () => {
    const onModuleInit = jest.fn();
    const builder = testingModule({ providers: [Disk, consumer(), consumer(InjectAll(Store))] });
    await (await compile(builder.overrideProvider(Store).useValue({ onModuleInit }))).init();
    expect(onModuleInit).toHaveBeenCalledTimes(1);
  });

  it('works where the testing module lists the providers itself', async () => {
    const Consumer = consumer();
    const builder = Test.createTestingModule({
      imports: [ConditionalModule.forRoot()],
      providers: [Consumer, StoreConfig],
    });
    expect((await compile(builder.overrideProvider(Store).useClass(Fake))).get(Consumer).got).toBeInstanceOf(Fake);
  });

  it('is gone in the next testing module of the same classes', async () => {
    const imports = [moduleNamed('StoreModule', { providers: [Disk], exports: [Store] })];
    const apps = await Promise.all([
      compile(testingModule({ imports }).overrideProvider(Disk).useClass(Fake)),
      compile(testingModule({ imports })),
    ]);
    expect(apps.map((app) => nameOf(app.get(Store)))).toEqual(['Fake', 'Disk']);
  });
});

import { describe, expect, it } from '@jest/globals';
import { Controller, Global, UseGuards } from '@nestjs/common';
import { ConfigModule, registerAs } from '@nestjs/config';
import { LazyModuleLoader } from '@nestjs/core';
import {
  allCandidates,
  AutoConfiguration,
  candidate,
  Conditional,
  ConditionalModule,
  onSingleCandidate,
  Provides,
  when,
} from 'nestjs-conditional';
import { always, never } from '../conditions/holds.js';
import { boot, classNamed, closing, moduleNamed, start, testingModule } from '../setup.js';

const value = (provide, useValue) => ({ provide, useValue });

it('a guard that only a module which is off provides is refused', async () => {
  const Login = classNamed('Login');
  const imports = [moduleNamed('Dev', { providers: [Login], exports: [Login] }, Conditional(never))];
  const controllers = [classNamed('Admin', Controller(), UseGuards(Login))];
  await expect(boot({ imports, controllers })).rejects.toThrow(/Admin .* uses Login, but that is off/);
});

it('a provider that an alias of a candidate replaces is not built', async () => {
  const replaced = { provide: 'mailer', useFactory: () => Promise.reject(new Error('built')) };
  const providers = [replaced, { provide: 'mailer', useExisting: 'smtp' }, candidate(value('smtp', 'smtp'))];
  expect((await boot({ providers })).get('mailer')).toBe('smtp');
});

it('an auto-configuration among the providers of a module keeps its place behind a condition', async () => {
  const hosting = (name) => {
    @AutoConfiguration()
    class Steps {
      @Provides('step') step() {
        return name;
      }
    }
    return moduleNamed(name, { providers: [Steps] });
  };
  const app = await boot({ imports: [when(always, hosting('First')), hosting('Second')] });
  expect(app.get(allCandidates('step'))).toEqual(['First', 'Second']);
});

it('onSingleCandidate does not hold for two plain providers that its own candidate makes rivals', async () => {
  const Two = moduleNamed('Two', { providers: [value('store', 1), value('store', 2)], exports: ['store'] });
  const wrapper = candidate({ provide: 'store', useFactory: () => 3, inject: ['store'] }, { primary: true });
  const app = await boot({ imports: [Two], providers: [when(onSingleCandidate('store'), wrapper)] });
  expect(app.get(allCandidates('store'))).toEqual([1, 2]);
});

it('an override of a tie gets nothing for its own token', async () => {
  const builder = testingModule({ providers: [candidate(value('store', 1)), candidate(value('store', 2))] })
    .overrideProvider('store')
    .useFactory({ factory: (inner) => [inner], inject: [{ token: 'store', optional: true }] });
  expect(closing(await builder.compile()).get('store')).toEqual([undefined]);
});

describe('two lazy modules that are loaded at once', () => {
  async function load(...modules) {
    const app = await start(moduleNamed('Root', { imports: [ConditionalModule.forRoot()] }));
    return Promise.all(modules.map((module) => app.get(LazyModuleLoader).load(() => module)));
  }

  it('may each bring a namespace, where the root has no ConfigModule', async () => {
    const namespaces = ['a', 'b'].map((name) => registerAs(name, () => ({ name })));
    const loaded = await load(
      ...namespaces.map((each) => moduleNamed('Lazy', { imports: [ConfigModule.forFeature(each)] })),
    );
    expect(loaded.map((ref, index) => ref.get(namespaces[index].KEY, { strict: false }))).toEqual([
      { name: 'a' },
      { name: 'b' },
    ]);
  });

  it.each([0, 2, 4, 6])('may share a global candidate that is %i imports deep', async (depth) => {
    let First = moduleNamed('Plugins', { providers: [candidate(value('plugin', 1))], exports: ['plugin'] }, Global());
    for (let level = 0; level <= depth; level++) First = moduleNamed(`Level${level}`, { imports: [First] });
    const host = { provide: 'host', useFactory: (all) => all, inject: [allCandidates('plugin')] };
    const [, second] = await load(First, moduleNamed('Second', { providers: [host] }));
    expect(second.get('host')).toEqual([1]);
  });
});

import { describe, expect, it, jest } from '@jest/globals';
import { Inject, Injectable, Scope } from '@nestjs/common';
import { LazyModuleLoader } from '@nestjs/core';
import { Cron, ScheduleModule, SchedulerRegistry } from '@nestjs/schedule';
import { allCandidates, candidate, Configuration, InjectAll, Provides, qualified } from 'nestjs-conditional';
import { boot, moduleNamed } from '../setup.js';

@Injectable()
@Provides('job')
class Cleanup {
  onModuleInit = jest.fn();
  onModuleDestroy = jest.fn();

  @Cron('0 0 1 1 *')
  run() {}
}

@Configuration()
class ByParameter {
  @Provides('chosen', { qualifier: 'main' })
  choose(cleanup: Cleanup) {
    return cleanup;
  }
}

@Configuration()
class FromList {
  @Provides('chosen', { qualifier: 'main' })
  async choose(@InjectAll('job') jobs: Cleanup[]) {
    return jobs[0];
  }
}

const byFactory = candidate({ provide: 'chosen', useFactory: (job) => job, inject: [Cleanup] }, { qualifier: 'main' });

describe.each([
  ['a method that returns its parameter', ByParameter],
  ['a method that picks from a list', FromList],
  ['a factory that returns its argument', byFactory],
])('%s', (_how, chooser) => {
  const bootWith = () =>
    boot({ imports: [ScheduleModule.forRoot()], options: { providers: [Cleanup] }, providers: [chooser] });

  it('does not double the jobs or the hooks of the instance', async () => {
    const app = await bootWith();
    const cleanup = app.get(Cleanup);
    expect(app.get(SchedulerRegistry).getCronJobs().size).toBe(1);
    expect(cleanup.onModuleInit).toHaveBeenCalledTimes(1);
    await app.close();
    expect(cleanup.onModuleDestroy).toHaveBeenCalledTimes(1);
  });

  it('is found under each of its names', async () => {
    const app = await bootWith();
    const found = [
      app.get('chosen'),
      app.get(qualified('chosen', 'main')),
      ...app.get(allCandidates('chosen')),
      await app.resolve('chosen'),
    ];
    expect(new Set(found)).toEqual(new Set([app.get(Cleanup)]));
  });

  it('is injected after the start, in request scope and in a lazy module', async () => {
    @Injectable({ scope: Scope.REQUEST })
    class Handler {
      constructor(@Inject('chosen') readonly job) {}
    }
    const app = await boot({ options: { providers: [Cleanup, chooser] }, providers: [Handler] });
    const Lazy = moduleNamed('Lazy', {
      providers: [{ provide: 'late', useFactory: (job) => ({ job }), inject: ['chosen'] }],
    });
    expect((await app.resolve(Handler)).job).toBe(app.get(Cleanup));
    expect((await app.get(LazyModuleLoader).load(() => Lazy)).get('late').job).toBe(app.get(Cleanup));
  });
});

it('runs the hooks of an instance that a factory picks from a list of non-providers', async () => {
  const plugin = { onModuleInit: jest.fn() };
  const chosen = candidate({ provide: 'chosen', useFactory: ([first]) => first, inject: ['plugins'] });
  await boot({ providers: [{ provide: 'plugins', useValue: [plugin] }, chosen] });
  expect(plugin.onModuleInit).toHaveBeenCalledTimes(1);
});

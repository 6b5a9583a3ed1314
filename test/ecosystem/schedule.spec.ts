import { describe, expect, it } from '@jest/globals';
import { Inject, Injectable, Scope } from '@nestjs/common';
import { Cron, CronExpression, Interval, ScheduleModule, SchedulerRegistry, Timeout } from '@nestjs/schedule';
import {
  Async,
  AsyncExecutor,
  candidate,
  ConditionalOnProperty,
  Configuration,
  InjectAll,
  onProperty,
  Provides,
  Qualifier,
  when,
} from 'nestjs-conditional';
import { boot, closing, moduleNamed, testingModule } from '../library/setup.js';

const YEARLY = CronExpression.EVERY_YEAR;
const HOUR = 3_600_000;

async function fireCronJobs(app) {
  for (const job of app.get(SchedulerRegistry).getCronJobs().values()) await job.fireOnTick();
}

describe('@nestjs/schedule', () => {
  @Injectable()
  @ConditionalOnProperty('cleanup.enabled')
  class Cleanup {
    @Cron(YEARLY, { name: 'sweep' }) sweep() {}
    @Interval('poll', HOUR) poll() {}
    @Timeout('warm-up', HOUR) warmUp() {}
  }

  const scheduledIn = (app) => {
    const registry = app.get(SchedulerRegistry);
    return [...registry.getCronJobs().keys(), ...registry.getIntervals(), ...registry.getTimeouts()];
  };

  it.each([
    [true, ['sweep', 'poll', 'warm-up']],
    [false, []],
  ])('with the switch %s schedules %j', async (enabled, scheduled) => {
    const app = await boot({
      config: { cleanup: { enabled } },
      imports: [ScheduleModule.forRoot()],
      providers: [Cleanup],
    });
    expect(scheduledIn(app)).toEqual(scheduled);
  });

  it('schedules nothing of a module that is off', async () => {
    const JobsModule = moduleNamed('JobsModule', { providers: [Cleanup] }, ConditionalOnProperty('jobs'));
    const app = await boot({ config: { cleanup: { enabled: true } }, imports: [ScheduleModule.forRoot(), JobsModule] });
    expect(scheduledIn(app)).toEqual([]);
  });

  it('can itself be switched off', async () => {
    const app = await boot({
      config: { cleanup: { enabled: true } },
      imports: [when(onProperty('scheduling'), ScheduleModule.forRoot())],
      providers: [Cleanup],
    });
    expect(app.get(Cleanup)).toBeInstanceOf(Cleanup);
    expect(() => app.get(SchedulerRegistry)).toThrow('SchedulerRegistry');
  });

  it('takes its own options from a candidate', async () => {
    const app = await boot({
      config: { cleanup: { enabled: true } },
      options: {
        providers: [
          candidate({ provide: 'scheduling', useValue: {} }, { fallback: true }),
          candidate({ provide: 'scheduling', useValue: { cronJobs: false } }, { qualifier: 'no-cron' }),
        ],
      },
      imports: [ScheduleModule.forRootAsync({ inject: ['scheduling'], useFactory: (options) => options })],
      providers: [Cleanup],
    });
    expect(scheduledIn(app)).toEqual(['poll', 'warm-up']);
  });

  describe('a primary with a qualifier', () => {
    class Digest {
      sent = 0;
      @Cron(YEARLY) send() {
        this.sent++;
      }
    }

    @Provides('digest', { primary: true, qualifier: 'daily' })
    class DailyDigest extends Digest {}

    @Configuration()
    class DigestConfig {
      @Provides('digest', { primary: true, qualifier: 'daily' })
      daily() {
        return new Digest();
      }
    }

    @Injectable()
    class Consumer {
      constructor(
        @Inject('digest') readonly winner,
        @Qualifier('daily', 'digest') readonly named,
        @InjectAll('digest') readonly all,
      ) {}
    }

    const daily = { primary: true, qualifier: 'daily' };
    const other = candidate({ provide: 'digest', useValue: {} }, { qualifier: 'other' });

    it.each([
      ['a class', [DailyDigest]],
      ['a method', [DigestConfig]],
      ['useClass', [candidate({ provide: 'digest', useClass: Digest }, daily)]],
      ['useFactory', [candidate({ provide: 'digest', useFactory: () => new Digest() }, daily)]],
      ['useValue', [candidate({ provide: 'digest', useValue: new Digest() }, daily)]],
      ['useExisting', [Digest, candidate({ provide: 'digest', useExisting: Digest }, daily)]],
    ])('runs its job once when given as %s', async (_, providers) => {
      const app = await boot({
        options: { providers: [other, ...providers] },
        imports: [ScheduleModule.forRoot()],
        providers: [Consumer],
      });
      await fireCronJobs(app);
      expect(app.get(Consumer).winner.sent).toBe(1);
    });

    it('runs only the job of its replacement in a test', async () => {
      const replacement = new Digest();
      const builder = testingModule({
        imports: [ScheduleModule.forRoot()],
        providers: [other, DailyDigest, Consumer],
      }).overrideProvider(DailyDigest);
      const app = await closing(await builder.useValue(replacement).compile()).init();
      await fireCronJobs(app);
      expect(replacement.sent).toBe(1);
      expect(app.get(SchedulerRegistry).getCronJobs().size).toBe(1);
    });

    it('runs its job once when it replaces the bare token in a test', async () => {
      const replacement = new Digest();
      const builder = testingModule({
        imports: [ScheduleModule.forRoot()],
        providers: [other, DailyDigest, Consumer],
      }).overrideProvider('digest');
      const app = await closing(await builder.useValue(replacement).compile()).init();
      await fireCronJobs(app);
      expect(replacement.sent).toBe(1);
    });

    it('is passed over, as on stock Nest, when it is request-scoped', async () => {
      const scoped = candidate({ provide: 'digest', useClass: Digest, scope: Scope.REQUEST }, daily);
      const app = await boot({ imports: [ScheduleModule.forRoot()], providers: [other, scoped] });
      expect(app.get(SchedulerRegistry).getCronJobs().size).toBe(0);
    });
  });

  it('finds a job under @Async() in either order of the decorators', async () => {
    @Injectable()
    class Reports {
      readonly done = [];
      @Cron(YEARLY) @Async() async above() {
        this.done.push('above');
      }
      @Async() @Cron(YEARLY) async below() {
        this.done.push('below');
      }
    }
    const app = await boot({ imports: [ScheduleModule.forRoot()], providers: [Reports] });
    await fireCronJobs(app);
    await app.get(AsyncExecutor).whenIdle();
    expect(app.get(Reports).done).toEqual(['above', 'below']);
  });

  it('honours a condition on one job', async () => {
    @Injectable()
    class Jobs {
      @Cron(YEARLY) @ConditionalOnProperty('sweep') sweep() {}
    }
    const jobsWith = async (config) =>
      (await boot({ config, imports: [ScheduleModule.forRoot()], providers: [Jobs] }))
        .get(SchedulerRegistry)
        .getCronJobs().size;
    expect([await jobsWith({}), await jobsWith({ sweep: true })]).toEqual([0, 1]);
  });
});

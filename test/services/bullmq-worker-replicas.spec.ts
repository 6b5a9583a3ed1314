import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { BullModule, getQueueToken, InjectQueue, Processor, WorkerHost } from '@nestjs/bullmq';
import { Body, Controller, Injectable, Module, Post } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { Cron, CronExpression, ScheduleModule, SchedulerRegistry } from '@nestjs/schedule';
import { QueueEvents } from 'bullmq';
import { ConditionalModule, Profile } from 'nestjs-conditional';
import { ApplicationContextRunner } from 'nestjs-conditional/testing';
import request from 'supertest';
import { startRedis } from './redis.js';

@Controller('invoices')
class InvoicesController {
  constructor(@InjectQueue('invoices') private readonly queue) {}

  @Post()
  async order(@Body('customer') customer: string) {
    await this.queue.add('invoice', { customer });
  }
}

@Processor('invoices')
@Profile('worker')
class InvoiceProcessor extends WorkerHost {
  async process(job) {
    return `invoice for ${job.data.customer}`;
  }
}

@Injectable()
@Profile('worker')
class Reminders {
  @Cron(CronExpression.EVERY_DAY_AT_8AM, { name: 'reminders' })
  send() {}
}

@Module({
  imports: [
    ConditionalModule.forRoot(),
    ScheduleModule.forRoot(),
    BullModule.forRootAsync({
      inject: [ConfigService],
      useFactory: (config) => ({ connection: config.getOrThrow('redis') }),
    }),
    BullModule.registerQueue({ name: 'invoices' }),
  ],
  controllers: [InvoicesController],
  providers: [InvoiceProcessor, Reminders],
})
class AppModule {}

describe('API replicas and worker replicas of one application', () => {
  let redis;
  beforeAll(async () => (redis = await startRedis()));
  afterAll(() => redis?.stop());

  const replica = (profile) =>
    new ApplicationContextRunner()
      .withModules(AppModule)
      .withProperties({ redis: redis.connection })
      .withProfiles(profile);

  it('leaves a job that an API replica enqueued waiting, until a worker replica starts', () =>
    replica('api').runHttp(async (api) => {
      await request(api.app.getHttpServer()).post('/invoices').send({ customer: 'north' }).expect(201);
      const queue = api.get(getQueueToken('invoices'));
      expect(await queue.getWorkersCount()).toBe(0);
      expect(await queue.getWaitingCount()).toBe(1);

      const [job] = await queue.getWaiting();
      const events = new QueueEvents('invoices', { connection: redis.connection, lastEventId: '0' });
      const invoice = await replica('worker')
        .run(() => job.waitUntilFinished(events))
        .finally(() => events.close());
      expect(invoice).toBe('invoice for north');
      expect(await queue.getWaitingCount()).toBe(0);
    }));

  // Without the processor: a BullMQ worker that is closed while it starts leaves a timer running for 30 seconds.
  it.each([
    ['api', []],
    ['worker', ['reminders']],
  ])('on a replica with profile %s, schedules %j', (profile, jobs) =>
    replica(profile)
      .without(InvoiceProcessor)
      .run(async (context) => {
        await context.get(getQueueToken('invoices')).waitUntilReady();
        expect([...context.get(SchedulerRegistry).getCronJobs().keys()]).toEqual(jobs);
      }),
  );
});

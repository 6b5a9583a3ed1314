import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { BullModule, getQueueToken, InjectQueue, JOB_REF, OnWorkerEvent, Processor, WorkerHost } from '@nestjs/bullmq';
import { Inject, Injectable, Scope } from '@nestjs/common';
import { DiscoveryModule, DiscoveryService } from '@nestjs/core';
import {
  candidate,
  ConditionalOnProperty,
  ConditionalOnProvider,
  Configuration,
  Configured,
  Fallback,
  importWhen,
  InjectAll,
  onProperty,
  onProvider,
  Provides,
  Value,
  when,
} from 'nestjs-conditional';
import { verifyWiring } from 'nestjs-conditional/testing';
import { Greeter, greeters } from '../ecosystem/greeters.js';
import { appModule, boot, has } from '../library/setup.js';
import { startRedis } from './redis.js';

let redis;
beforeAll(async () => (redis = await startRedis()));
afterAll(() => redis?.stop());

const MAIL = getQueueToken('mail');

/** Each application has a prefix of its own, so that no test sees another's jobs. */
const bullRoot = () => BullModule.forRoot({ connection: redis.connection, prefix: randomUUID() });
const mailQueue = () => BullModule.registerQueue({ name: 'mail' });
const withQueue = (description) => boot({ imports: [bullRoot(), mailQueue()], ...description });

/** Adds a job, and gives what the processor returned. */
async function work(app, processor, data = {}) {
  const completed = once(processor.worker, 'completed');
  await app.get(MAIL).add('send', data);
  const [, result] = await completed;
  return result;
}

@Processor('mail')
class MailProcessor extends WorkerHost {
  completions = 0;

  async process() {
    return 'sent';
  }

  @OnWorkerEvent('completed')
  count() {
    this.completions++;
  }
}

describe('@nestjs/bullmq', () => {
  const providers = [when(onProperty('worker'), MailProcessor)];

  it('runs a processor that is on', async () => {
    const app = await withQueue({ config: { worker: true }, providers });
    expect(await work(app, app.get(MailProcessor))).toBe('sent');
  });

  it('connects no worker for a processor that is off', async () => {
    const queue = (await withQueue({ providers })).get(MAIL);
    const job = await queue.add('send', {});
    expect(await queue.getWorkersCount()).toBe(0);
    expect(await job.getState()).toBe('waiting');
  });

  const primary = { primary: true, qualifier: 'queued' };

  @Provides('mailer', primary)
  class PrimaryProcessor extends MailProcessor {}

  @Configuration()
  class MailConfig {
    @Provides('mailer', primary)
    mailer() {
      return new MailProcessor();
    }
  }

  it.each([
    ['a class', [PrimaryProcessor]],
    ['a method', [MailConfig]],
    ['useClass', [candidate({ provide: 'mailer', useClass: MailProcessor }, primary)]],
    ['useExisting', [MailProcessor, candidate({ provide: 'mailer', useExisting: MailProcessor }, primary)]],
  ])('starts one worker for a primary with a qualifier, given as %s', async (_, given) => {
    const direct = candidate({ provide: 'mailer', useValue: {} }, { fallback: true });
    const app = await withQueue({ providers: [direct, ...given] });
    const processor = app.get('mailer');
    await work(app, processor);
    expect(processor.completions).toBe(1);
    expect(await app.get(MAIL).getWorkersCount()).toBe(1);
  });

  it('gives a request-scoped processor its job, candidates and values', async () => {
    let report;
    const seen = new Promise((resolve) => (report = resolve));

    @Processor({ name: 'mail', scope: Scope.REQUEST })
    @ConditionalOnProperty('region')
    class ScopedProcessor extends WorkerHost {
      constructor(
        @Inject(JOB_REF) readonly job,
        readonly winner: Greeter,
        @InjectAll(Greeter) readonly all,
        @Value('region') readonly region: string,
      ) {
        super();
      }
      async process() {
        report([this.job.data, this.winner.greet(), this.all?.length, this.region]);
      }
    }
    const app = await withQueue({ config: { region: 'north' }, providers: [...greeters, ScopedProcessor] });
    await app.get(MAIL).add('send', { id: 1 });
    expect(await seen).toEqual([{ id: 1 }, 'good day', 2, 'north']);
  });

  it('takes its connection from a candidate', async () => {
    const settings = (prefix, options) =>
      candidate({ provide: 'bull', useValue: { connection: redis.connection, prefix } }, options);
    const app = await boot({
      options: { providers: [settings('chosen', primary), settings('other', { qualifier: 'other' })] },
      imports: [BullModule.forRootAsync({ inject: ['bull'], useFactory: (options) => options }), mailQueue()],
      providers: [MailProcessor],
    });
    expect(await work(app, app.get(MailProcessor))).toBe('sent');
    expect(app.get(MAIL).qualifiedName).toBe('chosen:mail');
  });

  it('passes verification, with the queue and its processor on and off', async () => {
    const imports = [bullRoot(), when(onProperty('queues'), mailQueue())];
    const root = appModule({ imports, providers: [when(onProvider(MAIL), MailProcessor)] });
    expect(await verifyWiring(root)).toMatchObject({ ok: true, problems: [] });
  });

  describe('behind importWhen(), with a fallback that needs no Redis', () => {
    @Injectable()
    @Provides('mailer')
    @ConditionalOnProvider(MAIL)
    class QueuedMailer {
      constructor(@InjectQueue('mail') readonly queue) {}
      send = async () => (await this.queue.add('send', {})).getState();
    }

    @Provides('mailer')
    @Fallback()
    class DirectMailer {
      send = async () => 'sent at once';
    }

    it.each([
      [true, 'waiting'],
      [false, 'sent at once'],
    ])('switched %s, a mail is "%s"', async (queues, state) => {
      const app = await boot({
        config: { queues },
        imports: [importWhen(onProperty('queues'), bullRoot), importWhen(onProperty('queues'), mailQueue)],
        providers: [QueuedMailer, DirectMailer],
      });
      expect(await app.get('mailer').send()).toBe(state);
      expect(has(app, MAIL)).toBe(queues);
    });
  });
});

it.each([Scope.DEFAULT, Scope.REQUEST])(
  'a processor in scope %d takes its queue and concurrency from @Configured',
  async (scope) => {
    @Injectable({ scope })
    @Configured(({ value }) => Processor(value('queue'), { concurrency: value('concurrency', { default: 4 }) }))
    class Sender extends WorkerHost {
      async process({ queueName }) {
        return queueName;
      }
    }
    for (const [queue, concurrency] of [
      ['mail', undefined],
      ['post', 2],
    ] as const) {
      const imports = [bullRoot(), DiscoveryModule, BullModule.registerQueue({ name: queue })];
      const app = await boot({ config: { queue, concurrency }, imports, providers: [Sender] });
      const { worker } = app
        .get(DiscoveryService)
        .getProviders()
        .find(({ token }) => token === Sender).instance;
      const completed = once(worker, 'completed');
      await app.get(getQueueToken(queue)).add('send', {});
      expect([(await completed)[1], worker.opts.concurrency]).toEqual([queue, concurrency ?? 4]);
    }
  },
);

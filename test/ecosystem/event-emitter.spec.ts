import { describe, expect, it } from '@jest/globals';
import { Inject, Injectable, Scope } from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { EventEmitter2, EventEmitterModule, OnEvent } from '@nestjs/event-emitter';
import {
  candidate,
  ConditionalOnProperty,
  ConditionalOnProvider,
  Configuration,
  InjectAll,
  onProperty,
  Provides,
  Qualifier,
  Value,
  when,
} from 'nestjs-conditional';
import { boot, has } from '../library/setup.js';

const withEvents = (providers, config = {}) => boot({ config, imports: [EventEmitterModule.forRoot()], providers });

/** What the listeners wrote into the event. */
async function hear(app) {
  const heard = [];
  await app.get(EventEmitter2).emitAsync('order.placed', heard);
  return heard;
}

const primary = { primary: true, qualifier: 'mail' };
const other = candidate({ provide: 'notifier', useValue: { name: 'other' } }, { qualifier: 'other' });

class Mailer {
  readonly name = 'mail';
  @OnEvent('order.placed') notify(heard) {
    heard.push('mail');
  }
}

@Provides('notifier', primary)
class PrimaryMailer extends Mailer {}

describe('@nestjs/event-emitter', () => {
  it.each([
    [true, ['mail']],
    [false, []],
  ])('with a listener switched %s, hears %j', async (mail, heard) => {
    const app = await withEvents([when(onProperty('mail'), Mailer)], { mail });
    expect(await hear(app)).toEqual(heard);
    expect(app.get(EventEmitter2).listenerCount('order.placed')).toBe(heard.length);
  });

  @Configuration()
  class MailConfig {
    @Provides('notifier', primary)
    mail() {
      return new Mailer();
    }
  }

  @Injectable()
  class Consumer {
    constructor(
      @Inject('notifier') readonly winner,
      @Qualifier('mail', 'notifier') readonly named,
      @InjectAll('notifier') readonly all,
    ) {}
  }

  it.each([
    ['a class', [PrimaryMailer]],
    ['a method', [MailConfig]],
    ['useClass', [candidate({ provide: 'notifier', useClass: Mailer }, primary)]],
    ['useExisting', [Mailer, candidate({ provide: 'notifier', useExisting: Mailer }, primary)]],
    ['a request-scoped class', [candidate({ provide: 'notifier', useClass: Mailer, scope: Scope.REQUEST }, primary)]],
  ])('calls a primary with a qualifier once when given as %s', async (_, providers) => {
    expect(await hear(await withEvents([other, ...providers, Consumer]))).toEqual(['mail']);
  });

  it('calls a candidate that lost, since it is on', async () => {
    const loser = candidate({ provide: 'notifier', useClass: Mailer }, { fallback: true });
    expect(await hear(await withEvents([other, loser]))).toEqual(['mail']);
  });

  it('builds a request-scoped listener for each event, with candidates and values', async () => {
    @Injectable({ scope: Scope.REQUEST })
    @ConditionalOnProperty('shop')
    class Audit {
      constructor(
        @Inject(REQUEST) readonly event,
        @Inject('notifier') readonly winner,
        @InjectAll('notifier') readonly all,
        @Value('shop') readonly shop: string,
      ) {}

      @OnEvent('order.audited', { suppressErrors: false })
      describe() {
        return [this.event, this.winner.name, this.all.length, this.shop];
      }
    }
    const emitter = (await withEvents([other, PrimaryMailer, Audit], { shop: 'north' })).get(EventEmitter2);
    expect(await emitter.emitAsync('order.audited', { id: 1 })).toEqual([[{ id: 1 }, 'mail', 2, 'north']]);
    expect(await emitter.emitAsync('order.audited', { id: 2 })).toEqual([[{ id: 2 }, 'mail', 2, 'north']]);
  });

  it.each([true, false])('lets a publisher depend on whether the emitter is on (%s)', async (events) => {
    @Injectable()
    @ConditionalOnProvider(EventEmitter2)
    class Publisher {
      constructor(readonly emitter: EventEmitter2) {}
    }
    const app = await boot({
      config: { events },
      imports: [when(onProperty('events'), EventEmitterModule.forRoot())],
      providers: [Publisher],
    });
    expect(has(app, Publisher)).toBe(events);
  });
});

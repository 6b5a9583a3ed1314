import { expect, it } from '@jest/globals';
import { Controller, Post } from '@nestjs/common';
import { EventEmitterModule, OnEvent } from '@nestjs/event-emitter';
import { EventPattern, MessagePattern } from '@nestjs/microservices';
import { Cron, Interval, ScheduleModule, Timeout } from '@nestjs/schedule';
import { SubscribeMessage } from '@nestjs/websockets';
import { handlersOf } from '../../lib/nest/methods/handlers.js';

/** The names that a real package gives to its module, and to the provider of forRoot() that discovers the methods. */
const explorerOf = (module, pattern) => ({
  module: module.name,
  provider: module
    .forRoot()
    .providers.map(({ name }) => name)
    .find((name) => pattern.test(name)),
});

it('diff knows the routes, jobs and listeners of the real packages by their metadata', () => {
  @Controller('orders')
  class Orders {
    @Post(':id') save() {}
    @Cron('0 3 * * *') cron() {}
    @Interval(1) interval() {}
    @Timeout(1) timeout() {}
    @OnEvent('a') onEvent() {}
    @MessagePattern('a') message() {}
    @EventPattern('a') event() {}
    @SubscribeMessage('a') subscribe() {}
    plain() {}
  }
  expect(handlersOf(Orders)).toEqual([
    { kind: 'route', method: 'save', route: 'POST /orders/:id' },
    ...['cron', 'interval', 'timeout'].map((method) => ({
      kind: 'job',
      method,
      explorer: explorerOf(ScheduleModule, /Explorer$/),
    })),
    { kind: 'listener', method: 'onEvent', explorer: explorerOf(EventEmitterModule, /Loader$/) },
    ...['message', 'event', 'subscribe'].map((method) => ({ kind: 'listener', method })),
  ]);
});

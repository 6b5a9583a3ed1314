import { setImmediate } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Async, AsyncExecutor } from 'nestjs-conditional';
import { boot } from '../setup.js';

@Injectable()
export class Worker {
  @Async()
  async run(work: (...args: any[]) => any, ...args) {
    return work(...args);
  }
}

/** Work that tells when it has `started`, and goes on until it is let go. */
export function latch() {
  let begin, open;
  const started = new Promise((resolve) => (begin = resolve));
  const opened = new Promise((resolve) => (open = resolve));
  return {
    started,
    open,
    work: () => {
      begin();
      return opened;
    },
  };
}

/** Lets whatever can run by itself do so. */
export async function settle() {
  for (let turn = 0; turn < 5; turn++) await setImmediate();
}

export const failing = (error) => () => Promise.reject(error);

/** An application with a {@link Worker}, which collects in `errors` what reaches `onError`. */
export async function bootWorker(settings = {}, description = {}) {
  const errors = [];
  const onError = (error) => errors.push(error);
  const app = await boot({ options: { async: { onError, ...settings }, providers: [Worker] }, ...description });
  return { app, errors, worker: app.get(Worker), executor: app.get(AsyncExecutor) };
}

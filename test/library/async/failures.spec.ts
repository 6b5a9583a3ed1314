import { afterEach, describe, expect, it, jest } from '@jest/globals';
import { Logger } from '@nestjs/common';
import { bootWorker, failing, latch, settle } from './fixtures.js';

afterEach(() => void jest.restoreAllMocks());

const spyOnLog = () => jest.spyOn(Logger.prototype, 'error').mockImplementation(() => undefined);
const fail = () => {
  throw new Error('Not readable');
};

function revoked() {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  return proxy;
}

describe('a failure of any shape', () => {
  it.each([
    ['a stack that is a list', () => ({ message: 'Remote', stack: ['a', 'b'] })],
    ['an Error whose stack and message are objects', () => Object.assign(new Error(), { stack: {}, message: {} })],
    [
      'getters that throw',
      () => Object.defineProperties(new Error(), { stack: { get: fail }, message: { get: fail } }),
    ],
    ['no prototype', () => Object.create(null)],
    ['a toString that throws', () => ({ toString: fail })],
    ['a revoked proxy', revoked],
    ['a symbol', () => Symbol('odd')],
    ['null', () => null],
  ])('is logged: %s', async (_, make) => {
    const log = spyOnLog();
    const { worker, executor } = await bootWorker({ onError: undefined });
    void worker.run(failing(make()));
    await executor.whenIdle();
    expect(log.mock.calls.map(([message]) => message)).toEqual([expect.stringContaining('Worker.run failed')]);
  });
});

describe('onError', () => {
  it('is not told that its own call was refused by a full queue', async () => {
    const log = spyOnLog();
    const onError = jest.fn(() => void worker.run(() => undefined));
    const { worker } = await bootWorker({ concurrency: 1, maxQueued: 0, onError });
    const running = latch();
    void worker.run(running.work);
    await expect(worker.run(() => undefined)).rejects.toThrow('queue is full');
    await settle();
    running.open();
    expect(onError).toHaveBeenCalledTimes(1);
    expect(log.mock.calls.map(([message]) => message)).toEqual([expect.stringContaining('queue is full')]);
  });
});

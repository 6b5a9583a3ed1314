import { setTimeout as sleep } from 'node:timers/promises';

/** Repeats an assertion until it holds. The deadline only turns a hang into that assertion's message. */
export async function until(assertion) {
  const deadline = Date.now() + 25_000;
  for (;;) {
    try {
      return await assertion();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(20);
    }
  }
}

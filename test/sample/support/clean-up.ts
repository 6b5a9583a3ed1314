import { afterEach } from '@jest/globals';

const steps = [];

/** Runs the step when the current test ends, the last registered first. */
export const cleanUp = (step) => void steps.push(step);

afterEach(async () => {
  while (steps.length > 0) await steps.pop()();
});

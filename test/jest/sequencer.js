import TestSequencer from '@jest/test-sequencer';

const startsProcesses = ({ context }) => ['sample', 'cli'].includes(context.config.displayName?.name);

/**
 * Jest starts with the slowest spec files, and takes the largest for those until it has timed them. The ones that
 * start processes are small and slow, so one of them would end the run alone while the other cores are idle.
 */
export default class Sequencer extends TestSequencer {
  sort(tests) {
    const sorted = super.sort(tests);
    const isEarly = (test) => test.duration === undefined && startsProcesses(test);
    return [...sorted.filter(isEarly), ...sorted.filter((test) => !isEarly(test))];
  }
}

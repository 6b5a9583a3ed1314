import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from '@jest/globals';
import { installed, printedBy, project } from './setup.js';

const application = (install, name) =>
  project(join(installed(install), name), { 'package.json': { name: 'consumer', type: 'module' } }, 'copies');

describe.each(['ESM', 'CommonJS'])('with both copies loaded, and the %s one used first', (first) => {
  let answers;
  beforeAll(() => {
    answers = printedBy(application('nest11', 'mixed'), ['--no-experimental-require-module', 'src/mixed.js', first]);
  });

  it.each([
    ['they are two copies', 'distinct', true],
    ['they export the same names', 'names', true],
    ['declarations of both decide the winner', 'winner', 'Fast'],
    ['a qualified token of either finds the candidate', 'qualified', ['Plain', 'Plain']],
    ['a list token of either finds the candidates that are on', 'candidates', [2, 2]],
    ['the ConditionReport of either is provided', 'report', [3, 3]],
    ['the AsyncExecutor of either knows of a pending call', 'executor', [1, 1]],
    ['a failed start is a ConditionalError of either', 'errors', [true, true]],
    ['a forRoot() of each adds up', 'roots', 'Fast'],
    ['the runner of either starts them', 'runner', [2, 2]],
    ['verifyWiring of either finds the fault', 'verify', [['rival'], ['rival']]],
  ])('%s', (_, question, answer) => {
    expect(answers[question]).toEqual(answer);
  });
});

it('loads one copy for import and require where Node can require() an ES module', () => {
  expect(printedBy(application('nest12', 'mixed'), ['src/mixed.js', 'ESM']).distinct).toBe(false);
});

describe.each(['nest12', 'nest11', 'nest10'])('on %s', (install) => {
  it.each(['@nestjs/core', '@nestjs/config'])('a second copy of %s refuses the boot, and builds nothing', (name) => {
    const folder = application(install, 'second-copy');
    cpSync(join(installed(install), 'node_modules', name), join(folder, 'node_modules', name), { recursive: true });
    const { built, failure } = printedBy(folder, ['src/boot.js']);
    expect(built).toEqual([]);
    expect(failure).toContain(name);
    expect(failure).toMatch(/cop(y|ies)|twice/);
  });
});

import { join } from 'node:path';
import { expect, it } from '@jest/globals';
import { attempt, installed, project, tsc, tsconfig } from './setup.js';

it.each([
  ['Nest 12 as ESM', 'nest12', 'module', 'typescript', {}],
  ['Nest 11 as CommonJS', 'nest11', 'commonjs', 'typescript', {}],
  ['Nest 10 with TypeScript 5.4', 'nest10', 'commonjs', 'typescript5', { target: 'ES2021', module: 'commonjs' }],
])('types what is right and refuses what is wrong on %s', (_, install, type, typescript, options) => {
  const files = { 'package.json': { type }, 'tsconfig.json': tsconfig({ noEmit: true, ...options }) };
  const folder = project(join(installed(install), 'types'), files, 'types');
  expect(attempt(folder, tsc(typescript))).toMatchObject({ status: 0, output: '' });
});

it('types a value in a project without strictNullChecks', () => {
  const folder = project(join(installed('nest12'), 'loose'), {
    'package.json': { type: 'module' },
    'tsconfig.json': tsconfig({ noEmit: true, strict: false, strictNullChecks: false }),
    'src/values.ts': `import type { ConditionContext } from 'nestjs-conditional';
      declare const value: ConditionContext['value'];
      value('a', { default: 1 }).toFixed();
      value('a', { default: 'b' }).trim();
      value('a', { type: 'duration', default: '5s' }).toFixed();
      // @ts-expect-error
      value('a', { default: 1 }).trim();`,
  });
  expect(attempt(folder, tsc())).toMatchObject({ status: 0, output: '' });
});

it.each([
  ['@types/jest', '', { types: ['node', 'jest'] }],
  ['@jest/globals', `import { expect } from '@jest/globals';`, {}],
  ['Vitest 4', `import { expect } from 'vitest';`, {}],
  [
    'Vitest 5',
    `import { expect } from 'vitest';`,
    { paths: { vitest: [join(installed('vitest5'), 'node_modules/vitest/dist/index.d.ts')] } },
  ],
])('types the matchers for %s', (_, header, options) => {
  const folder = project(join(installed('nest12'), 'matchers'), {
    'package.json': { type: 'module' },
    'tsconfig.json': tsconfig({ noEmit: true, ...options }),
    'src/matchers.ts': `${header}
      import { conditionalMatchers, type ApplicationContext } from 'nestjs-conditional/testing';
      declare const context: ApplicationContext;
      expect.extend(conditionalMatchers);
      expect(context).toHaveProvider(class {});
      expect(context).not.toHaveSingleProvider('name');
      expect(context).toHaveFailedToStart(/off/);
      // @ts-expect-error
      expect(context).toHaveProvider(1);`,
  });
  expect(attempt(folder, tsc())).toMatchObject({ status: 0, output: '' });
});

it('has testing typings that compile with skipLibCheck off where there is no test framework', () => {
  const folder = project(join(installed('production'), 'testing-typings'), {
    'tsconfig.json': tsconfig({ skipLibCheck: false, noEmit: true, types: [] }),
    'src/testing.mts': `export * from 'nestjs-conditional/testing';`,
  });
  const errors = attempt(folder, [...tsc(), '--listFiles']).output.split('\n');
  const ours = errors.filter((line) => line.includes('dist/esm/testing/matchers.d.ts'));
  expect(ours).toEqual([
    join(installed('production'), 'node_modules/nestjs-conditional/dist/esm/testing/matchers.d.ts'),
  ]);
});

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { attempt, installed, printedBy, project, run, tsc, tsconfig } from './setup.js';

const packageIn = (install) => join(installed(install), 'node_modules/nestjs-conditional');

const contentsOf = (folder) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map(({ parentPath, name }) => join(parentPath, name))
      .map((file) => [relative(folder, file), readFileSync(file, 'utf8')]),
  );

it('ships the build, the manifest and the licence, and no sources or tests', () => {
  const shipped = readdirSync(packageIn('production')).filter((name) => name !== 'README.md');
  expect(shipped.sort()).toEqual(['LICENSE', 'dist', 'package.json']);
});

it('is the same from a git URL as from a tarball', () => {
  expect(contentsOf(packageIn('git'))).toEqual(contentsOf(packageIn('nest12')));
});

describe('without @nestjs/testing', () => {
  const production = installed('production');

  it('installs, and does not bring it along', () => {
    expect(existsSync(join(production, 'node_modules/@nestjs/testing'))).toBe(false);
  });

  it('boots an application', () => {
    const folder = project(join(production, 'boot'), { 'package.json': { type: 'module' } }, 'copies');
    expect(printedBy(folder, ['src/boot.js'], { FEATURE_ENABLED: 'true' })).toEqual({
      built: ['Feature'],
      failure: null,
    });
  });

  it('loads the CommonJS copy', () => {
    expect(run(production, ['node', '--print', `typeof require('${packageIn('production')}').when`]).stdout).toBe(
      'function\n',
    );
  });

  it.each([
    ['ESM', `import('nestjs-conditional')`],
    ['CommonJS', `Promise.resolve(require('${packageIn('production')}'))`],
  ])('names source files in a stack trace of the %s copy', (_format, load) => {
    const script = `${load}.then(({ ConditionalModule }) => ConditionalModule.forRoot({ unknown: true }))`;
    const { output } = attempt(production, ['node', '--enable-source-maps', '--eval', script]);
    expect(output).toMatch(/at .*forRoot .*lib\/api\/modules\/conditional\.module\.ts:\d+/);
  });

  it('runs the command', () => {
    expect(run(production, ['npx', '--no', '--', 'nestjs-conditional', '--help']).stdout).toContain('Usage:');
  });

  it('says that the testing entry needs it', () => {
    const { status, output } = attempt(production, ['node', '--eval', `import('nestjs-conditional/testing')`]);
    expect(status).toBe(1);
    expect(output).toContain(`Cannot find package '@nestjs/testing'`);
  });

  it('does not bring yaml along either, and says that the files entry needs it', () => {
    const { status, output } = attempt(production, ['node', '--eval', `import('nestjs-conditional/files')`]);
    expect(status).toBe(1);
    expect(output).toContain(`Cannot find package 'yaml'`);
  });

  it('has main typings that compile with skipLibCheck off, and name no test framework', () => {
    const folder = project(join(production, 'typings'), {
      'tsconfig.json': tsconfig({ skipLibCheck: false, noEmit: true, types: [] }),
      'src/esm.mts': `export * from 'nestjs-conditional';`,
      'src/commonjs.cts': `export * from 'nestjs-conditional';`,
    });
    const lines = attempt(folder, [...tsc(), '--listFiles']).output.split('\n');
    const ours = lines.filter((line) => line.includes('node_modules/nestjs-conditional/'));
    expect(ours).toContain(join(packageIn('production'), 'dist/esm/index.d.ts'));
    // Like Nest's own typings, they expect those of Node.
    expect(ours.filter((line) => line.includes('error TS') && !line.includes('NodeJS'))).toEqual([]);
    expect(ours.filter((line) => line.includes('/testing/'))).toEqual([]);
  });
});

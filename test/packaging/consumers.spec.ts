import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from '@jest/globals';
import { installed, printedBy, project, root, run, tool, tsc, tsconfig, write } from './setup.js';

const require = createRequire(import.meta.url);

const OFF = { storage: 'memory x2, one of 1', mirror: 404, replication: 404, journal: ['asked'] };
const ON = {
  storage: 'memory x4 and backup, one of 3',
  mirror: 'mirroring',
  replication: 'replicating',
  journal: ['asked'],
};

const bothWays = (folder, ...args) => [
  printedBy(folder, args),
  printedBy(folder, args, { MIRROR_URL: 'backup', STORAGE_REPLICAS: '3' }),
];

const frameworks = {
  // Jest needs the flag for an import() in the application, which only some compilers turn into require().
  Jest(folder) {
    const hasImport = readFileSync(join(folder, 'dist/app.module.js'), 'utf8').includes('await import(');
    return run(folder, ['node', ...(hasImport ? ['--experimental-vm-modules'] : []), tool('jest/bin/jest.js')]);
  },
  Vitest: (folder) => run(folder, ['node', tool('vitest/vitest.mjs'), 'run']),
  // Jest cannot require() an ES module, which Nest 12 is, before Node 24.
  'node:test': (folder) => run(folder, ['node', '--test-reporter=tap', '--require=./globals.cjs', 'dist/app.check.js']),
};

const frameworkFiles = {
  'jest.config.json': { testMatch: ['**/dist/*.check.js'], transform: {} },
  'vitest.config.mjs': `export default { test: { globals: true, include: ['src/*.check.ts'] } };`,
  'globals.cjs': `Object.assign(globalThis, { it: require('node:test').it, expect: require('expect').expect });`,
};

const compilers = {
  tsc: (folder, { typescript }) => run(folder, tsc(typescript)),
  SWC(folder, { type }) {
    const jsc = {
      target: 'es2022',
      parser: { syntax: 'typescript', decorators: true },
      transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
    };
    const options = { jsc, module: { type: type === 'module' ? 'es6' : 'commonjs' }, swcrc: false };
    for (const file of readdirSync(join(folder, 'src'))) {
      const { code } = require(tool('@swc/core')).transformSync(
        readFileSync(join(folder, 'src', file), 'utf8'),
        options,
      );
      write(folder, { [`dist/${file.replace(/ts$/, 'js')}`]: code });
    }
  },
};

/** As `nest new` set projects up at the time. */
const NEST_10 = { typescript: 'typescript5', options: { target: 'ES2021', module: 'commonjs' } };

const consumers = [
  { title: 'Nest 12 as ESM', install: 'nest12', type: 'module', tests: ['Jest', 'Vitest'] },
  { title: 'Nest 12 as CommonJS', install: 'nest12', type: 'commonjs', tests: ['node:test'] },
  { title: 'Nest 11 as CommonJS', install: 'nest11', type: 'commonjs', tests: ['Jest'] },
  { title: 'Nest 10 as CommonJS', install: 'nest10', type: 'commonjs', tests: ['Jest'], ...NEST_10 },
];
const fromGit = { title: 'Nest 12 as ESM, installed from git', install: 'git', type: 'module', tests: ['Jest'] };

describe.each<any>([
  ...consumers.map((consumer) => ({ ...consumer, compiler: 'tsc' })),
  ...consumers.map((consumer) => ({ ...consumer, compiler: 'SWC', tests: consumer.tests.slice(0, 1) })),
  { ...fromGit, compiler: 'tsc' },
])('$title, compiled by $compiler', (consumer) => {
  const { install, type, compiler, options, tests } = consumer;
  const folder = join(installed(install), `${type}-${compiler}`);

  beforeAll(() => {
    const files = {
      'package.json': { name: 'consumer', type },
      'tsconfig.json': tsconfig({ types: ['node', 'jest'], ...options }),
      ...frameworkFiles,
    };
    compilers[compiler](project(folder, files, 'application'), consumer);
  });

  it('boots with its feature off, and with it on', () => {
    expect(bothWays(folder, 'dist/main.js')).toEqual([OFF, ON]);
  });

  it.each<string>(tests)('passes its runner tests under %s', (framework) => {
    expect(frameworks[framework](folder).output).toMatch(/Tests:? +3 passed|# pass 3/);
  });

  if (compiler !== 'tsc') return;

  it('is verified by the installed command', () => {
    const command = [join(installed(install), 'node_modules/.bin/nestjs-conditional'), 'verify', 'dist/app.module.js'];
    expect(run(folder, command).stdout).toContain('No problem in 2 combinations');
  });

  if (install === 'git') return;

  it('boots both ways as one minified bundle, with no node_modules in reach', () => {
    const outfile = join(root, 'bundles', `${install}.${type === 'module' ? 'mjs' : 'cjs'}`);
    const banner = `import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);`;
    require(tool('esbuild')).buildSync({
      entryPoints: [join(folder, 'dist/main.js')],
      outfile,
      bundle: true,
      minify: true,
      platform: 'node',
      logLevel: 'silent',
      external: ['@nestjs/microservices', '@nestjs/websockets', 'class-transformer', 'class-validator'],
      ...(type === 'module' && { format: 'esm', banner: { js: banner } }),
    });
    expect(bothWays(root, outfile)).toEqual([OFF, ON]);
  });

  if (install === 'nest12') return;

  it('boots both ways where Node cannot require() an ES module, as before 20.19', () => {
    expect(bothWays(folder, '--no-experimental-require-module', 'dist/main.js')).toEqual([OFF, ON]);
  });
});

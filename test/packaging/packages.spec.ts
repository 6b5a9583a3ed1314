import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { beforeAll, describe, expect, it } from '@jest/globals';
import { installed, npmInstall, pack, printedBy, project, root, tool, write, run } from './setup.js';

const home = join(installed('nest12'), 'packages');

/** A script that boots with one provider for each condition, and prints which are on, or why it could not start. */
function script(type, conditions: string[]) {
  const load = (names, from) =>
    type === 'module' ? `import { ${names} } from '${from}';` : `const { ${names} } = require('${from}');`;
  return `
    ${load('Module', '@nestjs/common')}
    ${load('NestFactory', '@nestjs/core')}
    ${load('ConditionalModule, onMissingPackage, onPackage, when', 'nestjs-conditional')}
    const conditions = { ${conditions.map((code) => `${JSON.stringify(code)}: ${code}`).join(', ')} };
    const on = [];
    const providers = Object.entries(conditions).map(([code, condition]) =>
      when(condition, { provide: code, useFactory: () => on.push(code) }));
    class AppModule {}
    Module({ imports: [ConditionalModule.forRoot()], providers })(AppModule);
    NestFactory.createApplicationContext(AppModule, { logger: false, abortOnError: false })
      .then(() => on.sort(), (error) => error.message)
      .then((result) => console.log(JSON.stringify(result)));`;
}

const NEVER_RUN = `throw new Error('The package was run.');`;
const library = (manifest, code = NEVER_RUN) => ({
  'package.json': { version: '1.0.0', ...manifest },
  'index.js': code,
});
const under = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([path, content]) => [join(folder, path), content]));

function link(path, target) {
  mkdirSync(dirname(path), { recursive: true });
  symlinkSync(relative(dirname(path), target), path);
}

describe('packages that npm installed', () => {
  const folder = join(home, 'application');
  const libraries = {
    commonjs: library({ name: 'fixture-commonjs', version: '2.3.4' }),
    importOnly: library({ name: 'fixture-import-only', type: 'module', exports: { import: './index.js' } }),
    scoped: library({ name: '@fixture/scoped' }),
    hidden: library({ name: 'fixture-hidden', version: '3.0.0', exports: { './part': './index.js' } }),
    loadable: library({ name: 'fixture-loadable', type: 'module', exports: { import: './index.js' } }, ''),
    broken: library({ name: 'fixture-broken' }, `require('fixture-absent');`),
  };
  const cases: [string, boolean][] = [
    [`onPackage('fixture-commonjs')`, true],
    [`onPackage('fixture-import-only')`, true],
    [`onPackage('@fixture/scoped')`, true],
    [`onPackage('fixture-hidden')`, true],
    [`onPackage('fixture-hidden/part')`, true],
    [`onPackage('fixture-alias')`, true],
    [`onPackage('rxjs')`, true],
    [`onPackage('fixture-absent')`, false],
    [`onPackage('@fixture/absent')`, false],
    [`onMissingPackage('fixture-absent')`, true],
    [`onMissingPackage('fixture-import-only')`, false],
    [`onPackage('fixture-commonjs', { version: '^2.3' })`, true],
    [`onPackage('fixture-commonjs', { version: '>=3' })`, false],
    [`onPackage('fixture-hidden', { version: '2 || 3' })`, true],
    [`onPackage('fixture-absent', { version: '*' })`, false],
    [`onPackage('fixture-loadable', { load: () => import('fixture-loadable') })`, true],
    [`onPackage('fixture-absent', { load: () => import('fixture-absent') })`, false],
    [`onPackage('@fixture/absent', { load: () => import('@fixture/absent/part') })`, false],
  ];
  const conditions = cases.map(([code]) => code);
  const holding = cases.flatMap(([code, holds]) => (holds ? [code] : [])).sort();

  beforeAll(() => {
    const tarballs = Object.entries(libraries).map(([name, files]) => pack(project(join(home, name), files)));
    project(folder, {
      'package.json': { name: 'application' },
      'dist/main.mjs': script('module', conditions),
      'dist/main.cjs': script('commonjs', conditions),
    });
    npmInstall(folder, ...tarballs, `fixture-alias@file:${tarballs[0]}`);
  });

  it.each(['dist/main.mjs', 'dist/main.cjs'])('are found from %s without being run', (main) => {
    expect(printedBy(folder, [main])).toEqual(holding);
  });

  it('are those of the application when it is started from a folder with other packages', () => {
    const elsewhere = project(join(root, 'elsewhere'), under('node_modules/fixture-absent', library({})));
    expect(printedBy(elsewhere, [join(folder, 'dist/main.mjs')])).toEqual(holding);
  });

  it('are those of the application when a process manager starts it', () => {
    const manager = project(join(root, 'manager'), { 'node_modules/manager/fork.js': `import(process.env.SCRIPT);` });
    const env = { SCRIPT: join(folder, 'dist/main.mjs') };
    expect(printedBy(manager, ['node_modules/manager/fork.js'], env)).toEqual(holding);
  });

  it('are found when source maps rewrite the stack', () => {
    expect(printedBy(root, ['--enable-source-maps', join(folder, 'dist/main.cjs')])).toEqual(holding);
  });

  it('are found when stack traces are switched off', () => {
    expect(printedBy(root, ['--stack-trace-limit=0', join(folder, 'dist/main.mjs')])).toEqual(holding);
  });

  it.each([
    ['throws', 'fixture-commonjs', 'The package was run.'],
    ['misses a dependency of its own', 'fixture-broken', `Cannot find module 'fixture-absent'`],
  ])('fail the boot if "load" finds one that %s', (_, name, message) => {
    write(folder, { 'load.mjs': script('module', [`onPackage('${name}', { load: () => import('${name}') })`]) });
    expect(printedBy(folder, ['load.mjs'])).toContain(message);
  });

  it('are found by "load" in a bundle, and one that was left out of it is absent', () => {
    const [bundled, external] = ['fixture-loadable', 'fixture-hidden'].map(
      (name) => `onPackage('${name}', { load: () => import('${name}') })`,
    );
    write(folder, { 'bundle.mjs': script('module', [bundled, external]) });
    const outfile = join(root, 'bundles/load.cjs');
    const externals = ['fixture-hidden', 'class-*', '@nestjs/microservices', '@nestjs/websockets'];
    const flags = ['--bundle', '--minify', '--platform=node', ...externals.map((name) => `--external:${name}`)];
    run(folder, [tool('.bin/esbuild'), 'bundle.mjs', `--outfile=${outfile}`, ...flags]);
    expect(printedBy(root, [outfile])).toEqual([bundled]);
  });
});

it('finds the direct dependencies in a tree of symlinks as pnpm makes it, and not theirs', () => {
  const conditions = [`onPackage('fixture-direct', { version: '1' })`, `onPackage('fixture-transitive')`];
  const store = (name) => `node_modules/.pnpm/${name}@1.0.0/node_modules`;
  const folder = project(join(home, 'pnpm'), {
    'package.json': { name: 'application' },
    'main.mjs': script('module', conditions),
    ...under(`${store('fixture-direct')}/fixture-direct`, library({})),
    ...under(`${store('fixture-transitive')}/fixture-transitive`, library({})),
  });
  const stored = (name) => join(folder, store(name), name);
  link(join(folder, 'node_modules/fixture-direct'), stored('fixture-direct'));
  link(join(folder, store('fixture-direct'), 'fixture-transitive'), stored('fixture-transitive'));
  expect(printedBy(folder, ['main.mjs'])).toEqual([conditions[0]]);
});

it('finds in a workspace the siblings, the hoisted packages and its own, and not those of a sibling', () => {
  const holding = [
    `onPackage('@fixture/shared')`,
    `onPackage('fixture-hoisted')`,
    `onPackage('fixture-twice', { version: '2' })`,
  ];
  const folder = project(join(home, 'workspace'), {
    'package.json': { name: 'workspace', workspaces: ['packages/*'] },
    'packages/api/package.json': { name: '@fixture/api' },
    'packages/api/main.mjs': script('module', [...holding, `onPackage('fixture-private')`]),
    ...under('packages/shared', library({ name: '@fixture/shared' })),
  });
  npmInstall(folder);
  write(folder, {
    ...under('node_modules/fixture-hoisted', library({})),
    ...under('node_modules/fixture-twice', library({})),
    ...under('packages/api/node_modules/fixture-twice', library({ version: '2.0.0' })),
    ...under('packages/shared/node_modules/fixture-private', library({})),
  });
  expect(printedBy(folder, ['packages/api/main.mjs'])).toEqual(holding);
});

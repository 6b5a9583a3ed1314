import { join } from 'node:path';
import { beforeAll, describe, expect, it } from '@jest/globals';
import { installed, npmInstall, pack, printedBy, project, root, run, tsc, tsconfig, write } from './setup.js';

const home = join(installed('nest12'), 'starters');
const discovered = (file) => ({ 'nestjs-conditional': { autoConfigurations: file } });

const DUAL = { 'module-sync': './esm/index.js', import: './esm/index.js', require: './cjs/index.js' };
const manifests = {
  ESM: { type: 'module', exports: './esm/index.js', ...discovered('./esm/auto.js') },
  CommonJS: { main: './cjs/index.js', ...discovered('./cjs/auto.js') },
  both: { type: 'module', exports: DUAL, ...discovered('./esm/auto.js') },
};
const tarballs = {};

beforeAll(() => {
  const files = { 'package.json': { type: 'module' }, 'tsconfig.json': tsconfig() };
  const folder = project(join(home, 'starter'), files, 'starter');
  run(folder, [...tsc(), '--outDir', 'esm']);
  run(folder, [...tsc(), '--outDir', 'cjs', '--module', 'commonjs', '--moduleResolution', 'bundler', '--noCheck']);
  write(folder, { 'cjs/package.json': { type: 'commonjs' } });
  for (const [index, [format, manifest]] of Object.entries(manifests).entries()) {
    write(folder, { 'package.json': { name: 'fixture-starter', version: `1.0.${index}`, ...manifest } });
    tarballs[format] = pack(folder);
  }
});

/** Prints what the application and the starter's own consumer get. `OWN` says where its own greeter is, if it has one. */
function script(type) {
  const load = (names, from) =>
    type === 'module' ? `import { ${names} } from '${from}';` : `const { ${names} } = require('${from}');`;
  return `
    ${load('Module', '@nestjs/common')}
    ${load('NestFactory', '@nestjs/core')}
    ${load('ConditionalModule', 'nestjs-conditional')}
    ${load('Greeter, Reception', 'fixture-starter')}
    const own = (place) => (process.env.OWN === place ? [{ provide: Greeter, useValue: { greet: () => 'Ahoy' } }] : []);
    class AppModule {}
    const options = { discoverAutoConfigurations: !process.env.UNASKED, providers: own('forRoot') };
    Module({ imports: [ConditionalModule.forRoot(options)], providers: own('root module') })(AppModule);
    NestFactory.createApplicationContext(AppModule, { logger: false, abortOnError: false })
      .then((app) => [app.get(Greeter).greet(), app.get(Reception).welcome()])
      .catch((error) => error.message)
      .then((result) => console.log(JSON.stringify(result)));`;
}

function application(install, name, type, tarball) {
  const folder = project(join(installed(install), 'starters', name), {
    'package.json': { name: 'application', type },
    'dist/main.js': script(type),
  });
  npmInstall(folder, tarball);
  return folder;
}

const DEFAULT = ['Hello', 'Hello, and welcome'];
const ABSENT = expect.stringContaining('could not find Greeter');

describe.each([
  ['ESM', 'nest12', 'module'],
  ['CommonJS', 'nest12', 'module'],
  ['CommonJS', 'nest10', 'commonjs'],
  ['both', 'nest11', 'commonjs'],
])('a starter built as %s, on %s with type %s', (format, install, type) => {
  let folder;
  const start = (env = {}) => printedBy(folder, ['dist/main.js'], env);
  beforeAll(() => {
    folder = application(install, format, type, tarballs[format]);
  });

  it('is discovered, and its default applies', () => {
    expect(start()).toEqual(DEFAULT);
  });

  it(`backs off for the application's own provider, for its own consumers too`, () => {
    expect(start({ OWN: 'forRoot' })).toEqual(['Ahoy', 'Ahoy, and welcome']);
  });
});

describe('an installed starter', () => {
  let folder;
  const start = (env = {}) => printedBy(folder, ['dist/main.js'], env);
  beforeAll(() => {
    folder = application('nest11', 'CommonJS', 'commonjs', tarballs['CommonJS']);
  });

  it(`reads the application's configuration`, () => {
    expect(start({ GREETER_WORD: 'Hi' })).toEqual(['Hi', 'Hi, and welcome']);
  });

  it('keeps its default for its own consumers where the root module has a private provider', () => {
    expect(start({ OWN: 'root module' })).toEqual(['Ahoy', 'Hello, and welcome']);
  });

  it('is discovered when the application is started from another folder', () => {
    expect(printedBy(root, [join(folder, 'dist/main.js')])).toEqual(DEFAULT);
  });

  it('is discovered by the CommonJS copy of the package', () => {
    expect(printedBy(folder, ['--no-experimental-require-module', 'dist/main.js'])).toEqual(DEFAULT);
  });

  it('is not discovered unless the application asks', () => {
    expect(start({ UNASKED: 'true' })).toEqual(ABSENT);
  });

  it('is left out when a property excludes it', () => {
    expect(start({ CONDITIONAL_EXCLUDE: 'GreeterAutoConfiguration,ReceptionAutoConfiguration' })).toEqual(ABSENT);
  });
});

it('does not discover a starter that only a dependency depends on', () => {
  const manifest = {
    name: 'fixture-between',
    version: '1.0.0',
    dependencies: { 'fixture-starter': `file:${tarballs['ESM']}` },
  };
  const between = pack(project(join(home, 'between'), { 'package.json': manifest }));
  expect(printedBy(application('nest12', 'transitive', 'module', between), ['dist/main.js'])).toEqual(ABSENT);
});

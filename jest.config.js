import { existsSync, readdirSync } from 'node:fs';

const compilerOptions = {
  target: 'ES2023',
  moduleResolution: 'bundler',
  isolatedModules: true,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  esModuleInterop: true,
};
const esm = {
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['ts-jest', { useESM: true, tsconfig: { ...compilerOptions, module: 'esnext' } }] },
};
const commonjs = {
  // These specs import a package that is ESM only.
  testPathIgnorePatterns: ['/node_modules/', '\\.esm\\.spec\\.ts$'],
  // Nest 10 and 11 recurse once for each provider of a module, and 10,000 of them fit the stack only in optimized code.
  testEnvironmentOptions: { optimizeAsUsual: true },
  transform: { '\\.ts$': ['ts-jest', { tsconfig: { ...compilerOptions, module: 'commonjs' } }] },
};
const relativeImports = { '^(\\.{1,2}/.*)\\.js$': '$1' };
const librarySource = {
  '^nestjs-conditional$': '<rootDir>/lib/index.ts',
  '^nestjs-conditional/testing$': '<rootDir>/lib/testing/index.ts',
  '^nestjs-conditional/files$': '<rootDir>/lib/files/index.ts',
};

const project = (displayName, testMatch, format, moduleNameMapper = {}) => ({
  displayName,
  testMatch: testMatch.map((pattern) => `<rootDir>/${pattern}`),
  testEnvironment: '<rootDir>/test/jest/environment.js',
  modulePathIgnorePatterns: ['<rootDir>/dist/cjs/package.json'],
  moduleNameMapper: { ...moduleNameMapper, ...relativeImports },
  ...format,
});

const suite = ['test/library/**/*.spec.ts', 'test/scenarios/*.spec.ts'];

/** The same suite on another Nest, which lives in an install of its own. */
const onInstall = (name) =>
  project(
    name,
    name.endsWith('-oldest') ? ['test/library/seam/*.spec.ts'] : suite,
    name.startsWith('nest12') ? esm : commonjs,
    {
      ...librarySource,
      '^(@nestjs/.*|rxjs|rxjs/.*|reflect-metadata)$': `<rootDir>/test/installs/${name}/node_modules/$1`,
    },
  );

/** Tests with the real packages of Nest's ecosystem, on the Nest of their install. */
const withEcosystem = (name, testMatch, install = 'ecosystem', format = esm) => ({
  ...project(name, testMatch, format, librarySource),
  resolver: `<rootDir>/test/installs/${install}/resolver.cjs`,
  globalSetup: '<rootDir>/test/jest/check-installs.js',
});

const installs = readdirSync(new URL('test/installs', import.meta.url)).filter(
  (name) => name.startsWith('nest') && existsSync(new URL(`test/installs/${name}/node_modules`, import.meta.url)),
);

export default {
  testTimeout: 60_000,
  // By default Jest leaves one core free, which on two cores is half.
  maxWorkers: '100%',
  // Node 20 never frees the ES modules of a finished spec file. A worker that has piled up a gigabyte of them collects
  // garbage slowly, and takes longer to exit than the half second after which Jest kills it.
  workerIdleMemoryLimit: '400MB',
  testSequencer: '<rootDir>/test/jest/sequencer.js',
  projects: [
    project('nest12', suite, esm, librarySource),
    ...installs.map(onInstall),
    project('sample', ['test/sample/*.spec.ts'], esm),
    project('cli', ['test/cli/*.spec.ts'], esm),
    project('packaging', ['test/packaging/*.spec.ts'], esm),
    project('builders', ['test/builders/*.spec.ts'], esm),
    withEcosystem('ecosystem', ['test/ecosystem/*.spec.ts', 'test/ecosystem/scenarios/*.spec.ts']),
    withEcosystem('ecosystem', ['test/ecosystem/nest11/*.spec.ts'], 'ecosystem11', commonjs),
    // One name selects both: the sample runs on the root install, the queues on the ecosystem's.
    project('services', ['test/services/!(bullmq*).spec.ts'], esm),
    withEcosystem('services', ['test/services/bullmq*.spec.ts']),
  ],
};

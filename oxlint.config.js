// Imports point one way: a folder of lib/ imports only from those before it in this list.
const LAYERS = [
  'nest',
  'properties',
  'async',
  'declarations',
  'files',
  'graph',
  'plan',
  'diagnostics',
  'boot',
  'api',
  'tools',
  'testing',
];

/** Packages that one folder alone may import. */
const RESERVED = { nest: ['@nestjs/core/**', '@nestjs/common/**'], testing: ['@nestjs/testing'], files: ['yaml'] };

const forbiddenIn = (folder) => [
  ...LAYERS.slice(LAYERS.indexOf(folder) + 1).map((later) => `**/../${later}/**`),
  ...Object.entries(RESERVED).flatMap(([owner, packages]) => (owner === folder ? [] : packages)),
];
const restricted = (files, group) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ group }] }] },
});

export default {
  plugins: ['typescript', 'import', 'oxc', 'unicorn'],
  categories: { correctness: 'error' },
  rules: { 'import/no-cycle': 'error' },
  // The tsconfig.json of those projects names typings that only their own installs have.
  ignorePatterns: ['build', 'dist', 'node_modules', 'test/builders/projects'],
  overrides: [
    restricted(['lib/*.ts'], Object.values(RESERVED).flat()),
    ...LAYERS.map((folder) => restricted([`lib/${folder}/**`], forbiddenIn(folder))),
  ],
};

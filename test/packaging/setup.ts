import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { run, write } from './commands.js';

export { attempt, printedBy, run, write } from './commands.js';

if (!process.env.PACKAGING_DIR) throw new Error('These tests need their installs. Run "npm run test:packaging".');

/** The installs that run.js made. */
export const root = process.env.PACKAGING_DIR;
export const installed = (name) => join(root, name === 'production' ? '' : 'development', name);
export const tool = (path) => join(root, 'development/node_modules', path);
export const fixture = (path) => fileURLToPath(new URL(`fixtures/${path}`, import.meta.url));

/** A new folder that holds the files, and a copy of a fixture in `src` if one is named. */
export function project(folder, files, sources?) {
  rmSync(folder, { recursive: true, force: true });
  if (sources) cpSync(fixture(sources), join(folder, 'src'), { recursive: true });
  return write(folder, files);
}

export const tsconfig = (compilerOptions = {}, lists: object = { include: ['src'] }) => ({
  compilerOptions: {
    target: 'ES2023',
    module: 'nodenext',
    types: ['node'],
    strict: true,
    skipLibCheck: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    rootDir: 'src',
    outDir: 'dist',
    ...compilerOptions,
  },
  ...lists,
});

export const tsc = (typescript = 'typescript') => ['node', tool(`${typescript}/bin/tsc`), '--pretty', 'false'];

/** Packs a folder as `npm publish` would, and gives the tarball. */
export const pack = (folder) => join(folder, run(folder, ['npm', 'pack', '--silent']).stdout.trim());

/** Peers are left to the install that the folder is in. */
export const npmInstall = (folder, ...packages) =>
  run(folder, ['npm', 'install', '--offline', '--no-audit', '--legacy-peer-deps', ...packages]);

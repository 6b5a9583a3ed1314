import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

if (!process.env.PACKAGING_DIR) throw new Error('These tests need their installs. Run "npm run test:packaging".');

/** The installs that run.js made. */
export const root = process.env.PACKAGING_DIR;
export const installed = (name) => join(root, name === 'production' ? '' : 'development', name);
export const tool = (path) => join(root, 'development/node_modules', path);
export const fixture = (path) => fileURLToPath(new URL(`fixtures/${path}`, import.meta.url));

/** Nothing of this checkout or this test run reaches a consumer through a variable. */
const inherited = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(NODE_(ENV|PATH|OPTIONS)$|JEST_|FORCE_COLOR$)/.test(name)),
);

export function attempt(cwd, [command, ...args]: string[], env = {}) {
  const options = { cwd, env: { ...inherited, NO_COLOR: '1', ...env }, encoding: 'utf8', timeout: 300_000 } as const;
  const { status, stdout, stderr, error } = spawnSync(command === 'node' ? process.execPath : command, args, options);
  if (error) throw error;
  return { status, stdout, output: stdout + stderr };
}

export function run(cwd, command: string[], env = {}) {
  const result = attempt(cwd, command, env);
  if (result.status !== 0) throw new Error(`${command.join(' ')} ended with ${result.status}:\n${result.output}`);
  return result;
}

/** What a script prints as JSON. */
export const printedBy = (cwd, args: string[], env = {}) => JSON.parse(run(cwd, ['node', ...args], env).stdout);

export function write(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), typeof content === 'string' ? content : JSON.stringify(content));
  }
  return folder;
}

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

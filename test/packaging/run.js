// Installs the package as users do, outside the checkout, and runs the specs of this folder on the result.
// Arguments go to Jest. Set PACKAGING_DIR to a folder to keep the installs there; each is made only if it is missing.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const checkout = fileURLToPath(new URL('../..', import.meta.url));
const kept = process.env.PACKAGING_DIR;
if (kept) mkdirSync(kept, { recursive: true });
const root = realpathSync(kept ?? mkdtempSync(join(tmpdir(), 'nestjs-conditional-')));

const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
const npm = (cwd, ...args) => run(cwd, 'npm', ...args, '--prefer-offline', '--no-audit', '--loglevel=error');

function tarball() {
  const { name, version } = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'));
  const file = join(root, `${name}-${version}.tgz`);
  if (!existsSync(file)) npm(checkout, 'pack', '--pack-destination', root);
  return file;
}

/** A repository of the files as they are now, so that changes are tested before they are committed. */
function gitUrl() {
  const repository = join(root, 'repository');
  rmSync(repository, { recursive: true, force: true });
  const files = run(checkout, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files.filter((name) => name && existsSync(join(checkout, name))))
    cpSync(join(checkout, file), join(repository, file));
  const git = (...args) => run(repository, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args);
  git('init', '--quiet', '--initial-branch=main');
  git('add', '.');
  git('commit', '--quiet', '--no-gpg-sign', '--message=Snapshot');
  return `git+${pathToFileURL(repository).href}`;
}

function install(name, locked, source, ...without) {
  const folder = join(root, name);
  if (existsSync(join(folder, 'node_modules'))) return;
  console.log(`Installing ${folder}`);
  for (const file of ['package.json', 'package-lock.json']) cpSync(join(checkout, locked, file), join(folder, file));
  if (without.length > 0) npm(folder, 'uninstall', '--package-lock-only', ...without);
  npm(folder, ...(source ? ['install', source()] : ['ci']));
}

try {
  // The compilers and test frameworks are installed once, in the folder above the consumers that use them.
  install('development', 'test/packaging/installs/tools');
  // It needs Node 22, so only its typings are used.
  install('development/vitest5', 'test/packaging/installs/vitest5');
  install('development/nest12', 'test/packaging/installs/nest12', tarball);
  install('development/nest11', 'test/installs/nest11', tarball);
  install('development/nest10', 'test/installs/nest10', tarball);
  install('development/git', 'test/packaging/installs/nest12', gitUrl);
  install('production', 'test/packaging/installs/nest12', tarball, '@nestjs/testing');

  const jest = ['run', '--silent', 'jest', '--', ...process.argv.slice(2), '--selectProjects', 'packaging'];
  const env = { ...process.env, PACKAGING_DIR: root };
  process.exitCode = spawnSync('npm', jest, { cwd: checkout, env, stdio: 'inherit' }).status ?? 1;
} finally {
  if (!kept) rmSync(root, { recursive: true, force: true });
}

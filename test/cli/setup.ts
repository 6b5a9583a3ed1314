import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll } from '@jest/globals';
import ts from 'typescript';
import { SHORT_LIVED } from '../jest/short-lived.js';

const checkout = fileURLToPath(new URL('../..', import.meta.url));
const fixtures = join(checkout, 'test/cli/fixtures');
const { bin } = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'));

/** A project that has the built package installed, and the fixtures compiled into `esm` and `commonjs`. */
let folder;

beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), 'cli #1 '));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(checkout, join(folder, 'node_modules/nestjs-conditional'));
  symlinkSync(join(checkout, 'node_modules/@nestjs'), join(folder, 'node_modules/@nestjs'));
  compile('esm', 'module', ts.ModuleKind.ESNext);
  compile('commonjs', 'commonjs', ts.ModuleKind.CommonJS);
});

afterAll(() => rmSync(folder, { recursive: true, force: true }));

function compile(name, type, module) {
  const target = ts.ScriptTarget.ES2023;
  const compilerOptions = { module, target, experimentalDecorators: true, emitDecoratorMetadata: true };
  mkdirSync(join(folder, name));
  write(`${name}/package.json`, JSON.stringify({ type }));
  for (const file of readdirSync(fixtures)) {
    const { outputText } = ts.transpileModule(readFileSync(join(fixtures, file), 'utf8'), { compilerOptions });
    write(`${name}/${file.replace(/ts$/, 'js')}`, outputText);
  }
}

export function write(file, text) {
  mkdirSync(dirname(join(folder, file)), { recursive: true });
  writeFileSync(join(folder, file), text);
}

/** Runs the command in that project, with no variables but the given ones. */
export function cli(line, env = {}) {
  const args = [join(checkout, bin['nestjs-conditional']), ...line.split(' ').filter(Boolean)];
  const options = { cwd: folder, env, encoding: 'utf8', timeout: 25_000 } as const;
  const { status, stdout, stderr, error } = spawnSync(process.execPath, [...SHORT_LIVED, ...args], options);
  if (error) throw error;
  return { status, stdout, stderr };
}

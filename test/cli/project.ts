import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe } from '@jest/globals';
import { SHORT_LIVED } from '../jest/short-lived.js';

const checkout = fileURLToPath(new URL('../..', import.meta.url));

export const DECORATORS = {
  target: 'ES2022',
  lib: ['ES2022'],
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
};

const isInstalled = (install?: string) =>
  install === undefined || existsSync(join(checkout, 'test/installs', install, 'node_modules'));

/** `describe.each` for rows whose second item names one of `test/installs`. `npm test` skips those that it lacks. */
export const describeEachInstall = (rows: any[][]) => (title: string, tests: (...row: any[]) => void) => {
  for (const row of rows) (isInstalled(row[1]) ? describe : describe.skip).each([row])(title, tests);
};

/** A project of its own with the built package installed, and the Nest of `install` or else the root's. */
export function project(files: Record<string, string | object>, install?: string) {
  let folder: string;

  function write(file: string, content: string | object | Buffer): void {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    const isText = typeof content === 'string' || Buffer.isBuffer(content);
    writeFileSync(join(folder, file), isText ? content : JSON.stringify(content));
  }

  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'source #1 '));
    for (const name of ['package.json', 'dist'])
      cpSync(join(checkout, name), join(folder, 'node_modules/nestjs-conditional', name), { recursive: true });
    for (const name of ['@nestjs', 'reflect-metadata', 'rxjs', 'dotenv', 'semver', 'typescript']) {
      const places = [`test/installs/${install}`, '.'].map((place) => join(checkout, place, 'node_modules', name));
      symlinkSync(places.find(existsSync) as string, join(folder, 'node_modules', name));
    }
    for (const [file, content] of Object.entries(files)) write(file, content);
  });

  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  const main = () => join(folder, 'node_modules/nestjs-conditional/dist/esm/cli/main.js');

  return {
    write,
    /** Links a folder of the project into its node_modules, as a workspace does. */
    link: (name: string, target: string): void => {
      mkdirSync(dirname(join(folder, 'node_modules', name)), { recursive: true });
      symlinkSync(join(folder, target), join(folder, 'node_modules', name));
    },
    /** Runs a line of Bash in the project, in which `cli` is the installed command. */
    shell: (line: string) => {
      const script = `cli() { "$NODE" ${SHORT_LIVED.join(' ')} "$MAIN" "$@"; }; ${line}`;
      const env = { PATH: process.env.PATH, NODE: process.execPath, MAIN: main() };
      const { status, stdout, stderr } = spawnSync('bash', ['-c', script], {
        cwd: folder,
        env,
        encoding: 'utf8',
        timeout: 50_000,
      });
      return { status, stdout, stderr };
    },
    list: () => readdirSync(folder).flatMap((name) => (name === 'src' ? readdirSync(join(folder, name)) : name)),
    /** Runs the installed command, with no variables but the given ones. */
    cli: (line: string, env: Record<string, string> = {}) => {
      const args = [main(), ...line.split(' ')];
      const options = { cwd: folder, env, encoding: 'utf8', timeout: 50_000 } as const;
      const { status, stdout, stderr, error } = spawnSync(process.execPath, [...SHORT_LIVED, ...args], options);
      if (error) throw error;
      return { status, stdout, stderr };
    },
  };
}

import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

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

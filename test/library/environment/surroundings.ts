import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach } from '@jest/globals';

const original = { ...process.env };
const folders = [];

afterEach(() => {
  for (const name of Object.keys(process.env)) if (!(name in original)) delete process.env[name];
  Object.assign(process.env, original);
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true });
});

/** Sets variables, or with `undefined` removes them, until the test ends. */
export function setVariables(variables: Record<string, string | undefined>) {
  for (const [name, value] of Object.entries(variables)) {
    if (value === undefined) delete process.env[name];
    else process.env[name] = value;
  }
}

/** The path of a file that exists until the test ends. */
export function fileWith(content, name = '.env') {
  const folder = mkdtempSync(join(tmpdir(), 'nestjs-conditional-'));
  folders.push(folder);
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

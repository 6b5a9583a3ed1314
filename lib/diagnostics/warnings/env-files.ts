import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { configCallOf, envFilesOf, type EnvFiles } from '../../nest/config-calls.js';
import { isConfigRoot } from '../../nest/config.js';
import type { Plan } from '../../plan/plan.js';

/** A `.env` file that exists. */
export interface EnvFile {
  readonly path: string;
  readonly name: string;
  readonly bytes: Buffer;
}

/** One call of `ConfigModule.forRoot()`, with the content of its files. */
export interface ConfigRoot extends Omit<EnvFiles, 'paths'> {
  readonly files: readonly EnvFile[];
}

/** Reads a file and ignores errors. `ConfigModule` has read the same file before, and reports any error itself. */
function read(path: string): EnvFile | [] {
  try {
    return { path, name: basename(path), bytes: readFileSync(path) };
  } catch {
    return [];
  }
}

export function configRootsOf(plan: Plan, config: object): ConfigRoot[] {
  const roots = plan.newModules().filter(({ identity }) => isConfigRoot(identity));
  return roots.map(({ identity, importers }) => {
    const { paths, ...call } = envFilesOf(identity, configCallOf(importers), config);
    return { ...call, files: paths.flatMap(read) };
  });
}

/**
 * Returns the lines of a file that look like `NAME=value`. Each name is kept as written, whether or not dotenv accepts
 * it.
 */
export function assignmentsIn({ bytes }: EnvFile): [name: string, value: string][] {
  const lines = bytes.toString().matchAll(/^[^\S\n]*(?:export +)?([^#=:\n]+?)[^\S\n]*[=:][ \t]*["'`]?([^"'`#\r\n]*)/gm);
  return [...lines].map(([, name = '', value = '']) => [name, value.trim()]);
}

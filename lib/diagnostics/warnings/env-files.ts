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

/** A line of a `.env` file that looks like `NAME=value`. */
export interface EnvAssignment {
  /** The name as it is written, whether or not dotenv accepts it. */
  readonly name: string;
  /** The value as dotenv reads it, before any expansion. */
  readonly value: string;
  readonly isQuoted: boolean;
  /** Everything that follows the `=` on its line, if the value is not in quotes. */
  readonly unquoted?: string;
  readonly nextLine: string;
  readonly file: string;
}

const ASSIGNMENT =
  /^[^\S\n]*(?:export +)?([^#=:\n]+?)[^\S\n]*[=:](?:[ \t]*(["'`])((?:\\\2|(?!\2)[^])*)\2[ \t]*(?:#.*)?$|(.*))(?=(?:\n(.*))?)/gm;

export function assignmentsIn({ name: file, bytes }: EnvFile): EnvAssignment[] {
  const lines = bytes.toString().replace(/\r\n?/g, '\n').matchAll(ASSIGNMENT);
  return [...lines].map(([, name = '', , inQuotes, unquoted, nextLine = '']) => {
    const value = inQuotes ?? (unquoted ?? '').replace(/#.*/, '').trim();
    return { name, value, isQuoted: inQuotes !== undefined, unquoted, nextLine, file };
  });
}

/** The lines that set a variable. Of several lines for one variable, the last one in the first file counts. */
export function effectiveAssignmentsOf({ files }: ConfigRoot): EnvAssignment[] {
  const lines = files.toReversed().flatMap(assignmentsIn);
  return [...new Map(lines.map((line) => [line.name, line])).values()].filter(({ name }) => /^[\w.-]+$/.test(name));
}

import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { utf16Of } from '../../properties/encoding.js';
import { UsageError } from './arguments.js';

export interface EnvFile {
  readonly path: string;
  readonly variables: Readonly<Record<string, string>>;
}

/** Matches one assignment. A value in quotes may span several lines. */
const ASSIGNMENT =
  /^[ \t]*(?:export[ \t]+)?[\w.-]+(?:[ \t]*=|:[ \t])[ \t]*(?:(["'`])(?:\\\1|(?!\1)[^])*\1[ \t]*(?:#.*)?$|.*)/gm;

/**
 * Finds the first line that the parser does not understand. The parser would skip it, and the variable would seem to be
 * unset.
 */
function firstStrayLine(text: string): number {
  const rest = text.replace(ASSIGNMENT, (assignment) => assignment.replace(/[^\n]/g, ''));
  return rest.split('\n').findIndex((line) => !/^\s*(#|$)/.test(line)) + 1;
}

/** Reads a file with the parser that the application's `ConfigModule` uses. */
export function readEnvFile(file: string): EnvFile {
  const path = resolve(file);
  // A pipe is refused, because the file is read more than once.
  if (!statSync(path, { throwIfNoEntry: false })?.isFile())
    throw new UsageError(`There is no file ${path}. Give a regular file with lines of the form NAME=value.`);
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch {
    throw new UsageError(`${path} cannot be read. Check its permissions.`);
  }
  if (utf16Of(bytes)) throw new UsageError(`${file} is saved as UTF-16. Save it as UTF-8.`);
  const text = bytes.toString().replace(/^\uFEFF/, '');
  const stray = firstStrayLine(text);
  if (stray > 0) throw new UsageError(`Line ${stray} of ${file} is not NAME=value. Repair it, or put # before it.`);
  const dotenv = createRequire(import.meta.resolve('@nestjs/config'))('dotenv') as {
    parse(text: string): Record<string, string>;
  };
  return { path, variables: dotenv.parse(text) };
}

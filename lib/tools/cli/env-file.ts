import { isUtf8 } from 'node:buffer';
import { createReadStream, fstatSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { getOrCreate } from '../../collections.js';
import { utf16Of } from '../../properties/encoding.js';
import { UsageError, type EnvFileArgument, type EnvFormat } from './arguments.js';

/** The env files of one deployment, merged. They are held in memory, since they may have come from a pipe. */
export interface EnvFile {
  /** The names of the files, for messages. */
  readonly name: string;
  /** The text that `ConfigModule` reads in the place of its own files. Files in the raw format add nothing to it. */
  readonly text: string;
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

/** Parses a file with the parser that the application's `ConfigModule` uses. */
function parseDotenv(text: string, name: string): Record<string, string> {
  const stray = firstStrayLine(text);
  if (stray > 0) throw new UsageError(`Line ${stray} of ${name} is not NAME=value. Repair it, or put # before it.`);
  const dotenv = createRequire(import.meta.resolve('@nestjs/config'))('dotenv') as {
    parse(text: string): Record<string, string>;
  };
  return dotenv.parse(text);
}

/**
 * Parses a file as `docker run --env-file` does. A value is everything after the first `=`, with its quotes, spaces and `#`.
 * A name by itself takes the value of the shell's variable.
 */
function parseRaw(text: string, name: string): Record<string, string> {
  const entries = text.split(/\r?\n/).flatMap((written, index): [string, string][] => {
    const line = written.trimStart();
    if (line === '' || line.startsWith('#')) return [];
    const [, variable, given] = /^([^= \t]+)(?:=(.*))?$/s.exec(line) ?? [];
    if (variable === undefined)
      throw new UsageError(
        `Line ${index + 1} of ${name} has no name or a space in its name, which Docker refuses. Write NAME=value.`,
      );
    const value = given ?? process.env[variable];
    return value === undefined ? [] : [[variable, value]];
  });
  return Object.fromEntries(entries);
}

const nameOfFile = ({ file }: EnvFileArgument): string => (file === '-' ? 'standard input' : file);

async function readBytes(argument: EnvFileArgument): Promise<Buffer> {
  const { file, option } = argument;
  const path = resolve(file);
  const stats = file === '-' ? undefined : statSync(path, { throwIfNoEntry: false });
  if (file !== '-' && (!stats || stats.isDirectory()))
    throw new UsageError(`There is no file ${path}. Give a file with lines of the form NAME=value.`);
  // Node has already read the argument of --env-file, so a pipe would seem to be an empty deployment.
  if (option === 'env-file' && stats && !stats.isFile())
    throw new UsageError(
      `${file} is not a regular file, and Node reads it before this command can. Give it with --variables.`,
    );
  const bytes = await buffer(file === '-' ? process.stdin : createReadStream(path)).catch(() => {
    throw new UsageError(`${path} cannot be read. Check its permissions.`);
  });
  // The shell does not report that the command behind a pipe has failed. Node gives a child a socket as its pipe.
  const source = stats ?? fstatSync(0);
  if (bytes.length === 0 && (source.isFIFO() || source.isSocket()))
    throw new UsageError(
      `Nothing came through the pipe (${nameOfFile(argument)}), so the command that writes to it may have failed. For a deployment without variables, give an empty file.`,
    );
  return bytes;
}

/** A pipe can be read only once, and both sides of a diff may name it. */
const contents = new Map<string, Promise<Buffer>>();

/** Reads the env files of a deployment. A later file wins. */
export async function readEnvFiles(files: readonly EnvFileArgument[], format: EnvFormat): Promise<EnvFile> {
  const texts: string[] = [];
  const variables: Record<string, string> = {};
  for (const argument of files) {
    const name = nameOfFile(argument);
    const bytes = await getOrCreate(contents, argument.file, () => readBytes(argument));
    if (utf16Of(bytes)) throw new UsageError(`${name} is saved as UTF-16. Save it as UTF-8.`);
    if (format === 'raw' && !isUtf8(bytes))
      throw new UsageError(`${name} is not UTF-8, which Docker refuses. Save it as UTF-8.`);
    const text = bytes.toString().replace(/^\uFEFF/, '');
    Object.assign(variables, (format === 'raw' ? parseRaw : parseDotenv)(text, name));
    if (format === 'dotenv') texts.push(text);
  }
  return { name: files.map(nameOfFile).join(' + '), text: texts.join('\n'), variables };
}

#!/usr/bin/env node
import { Logger } from '@nestjs/common';
import { Console } from 'node:console';
import { Writable } from 'node:stream';
import { messageOf } from '../../errors.js';
import { redact } from '../../properties/values/redaction.js';
import { HELP, readArguments, UsageError, type Arguments } from './arguments.js';
import { enterDeployment } from './deployment.js';
import { answerForSide, SIDE_ARGUMENT } from './diff-side.js';
import { diff } from './diff.command.js';
import { readEnvFiles } from './env-file.js';
import { explain } from './explain.command.js';
import { findInput } from './loading/input.js';
import { loadRootModule } from './loading/load.js';
import { properties } from './properties.command.js';
import { strayError } from './stray-error.js';
import { print } from './terminal.js';
import { isUnconfigured } from './unconfigured.js';
import { verify } from './verify.command.js';

/**
 * Redirects what the application logs while it loads. That text must stay out of the JSON and the graph, and must not
 * show a value of an env file.
 */
function keepOutputClean(hasEnvFile: boolean): void {
  const cleaned = (text: string): string => (hasEnvFile ? redact(text, []) : text);
  const stream = new Writable({
    write(chunk: Buffer, _, done): void {
      process.stderr.write(cleaned(chunk.toString()));
      done();
    },
  });
  globalThis.console = new Console(hasEnvFile ? stream : process.stderr);
  const write = (message: unknown): void => print(cleaned(String(message)), process.stderr);
  Logger.overrideLogger({ log: write, warn: write, error: write });
}

async function perform(args: Arguments): Promise<boolean> {
  if (args.command === 'diff') return diff(args, args.sides as NonNullable<Arguments['sides']>);
  // The process that lists the properties has no variables, and must not read a pipe a second time.
  const hasFiles = args.envFiles.length > 0 && !isUnconfigured;
  const envFile = hasFiles ? await readEnvFiles(args.envFiles, args.envFormat) : undefined;
  const input = findInput(args);
  keepOutputClean(hasFiles || Object.keys(args.variables).length > 0);
  enterDeployment(envFile, args);
  return { explain, graph: explain, verify, properties }[args.command](await loadRootModule(input), args);
}

const isSideOfDiff = process.send !== undefined && process.argv[2] === SIDE_ARGUMENT;

async function run(): Promise<number> {
  if (isSideOfDiff) return answerForSide().then(() => 0);
  const args = readArguments(process.argv.slice(2));
  if (args === 'help') {
    print(HELP.trimEnd());
    return 0;
  }
  // The list of properties does not depend on the configuration, so it is still printed after a failed validation.
  const failures = args.command === 'properties' ? [] : [strayError()];
  return (await Promise.race([...failures, perform(args)])) ? 0 : 1;
}

function fail(error: unknown): number {
  print(error instanceof UsageError ? error.message : redact(messageOf(error), []), process.stderr);
  return error instanceof UsageError ? 2 : 1;
}

/** The exit code that the command has decided on. It is absent while the command is still at work. */
let verdict: number | undefined;

/** Ends the process once its output is flushed, since a config loader may have left a connection open. */
function exit(code: number): void {
  verdict = code;
  process.stderr.write('', () => process.stdout.write('', () => process.exit(code)));
}

/** Keeps the application from choosing the exit code, since a `process.exit(0)` of its own would pass for a success. */
function enforceVerdict(code: number): void {
  if (verdict === undefined)
    print(
      `The application ended the process (code ${code}) before the command had finished, so it was not checked. ` +
        'Look for a call of process.exit(), or a promise that never settles, in the code that runs while it is loaded or configured.',
      process.stderr,
    );
  process.exitCode = verdict ?? 2;
}

// The parent process reports a side of a diff that ends early.
if (!isSideOfDiff) process.on('exit', enforceVerdict);
// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  verdict = error.code === 'EPIPE' ? 0 : 2;
  process.exit(verdict);
});
void run().catch(fail).then(exit);

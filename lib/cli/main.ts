#!/usr/bin/env node
import { Logger } from '@nestjs/common';
import { Console } from 'node:console';
import { redact } from '../environment/redaction.js';
import { messageOf } from '../errors.js';
import { HELP, readArguments, UsageError } from './arguments.js';
import { explain } from './explain.command.js';
import { loadRootModule } from './load.js';
import { properties } from './properties.command.js';
import { print } from './terminal.js';
import { verify } from './verify.command.js';

/** Whatever the application logs while it loads must stay out of the JSON and the graph. */
function keepOutputClean(): void {
  globalThis.console = new Console(process.stderr);
  const write = (message: unknown): void => print(String(message), process.stderr);
  Logger.overrideLogger({ log: write, warn: write, error: write });
}

async function run(): Promise<number> {
  const args = readArguments(process.argv.slice(2));
  if (args === 'help') {
    print(HELP.trimEnd());
    return 0;
  }
  keepOutputClean();
  const root = await loadRootModule(args.file, args.exportName);
  return (await { explain, graph: explain, verify, properties }[args.command](root, args)) ? 0 : 1;
}

function fail(error: unknown): number {
  print(error instanceof UsageError ? error.message : redact(messageOf(error), []), process.stderr);
  return error instanceof UsageError ? 2 : 1;
}

/** A config loader may have left a connection open, so the process is ended once its output is flushed. */
function exit(code: number): void {
  process.stderr.write('', () => process.stdout.write('', () => process.exit(code)));
}

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 2));
void run().catch(fail).then(exit);

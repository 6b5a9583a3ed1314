import { fork } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { replaceProcessEnv } from '../../properties/overrides/process-env.js';
import { ReadLog } from '../../properties/read-log.js';
import { SHELL } from './terminal.js';

// A file may read process.env while it is imported, and a value that it keeps cannot be told from a constant. The
// command therefore runs itself again, in a process in which the application never sees a variable.

const MARKER = 'NESTJS_CONDITIONAL_UNCONFIGURED';

export const isUnconfigured = process.env[MARKER] !== undefined && process.send !== undefined;

/** The variables that the application's own files have read from `process.env` since it was emptied. */
export const variableReads = new ReadLog();

/** The line of a stack trace that has the code which read a variable. Above it are the view and the proxy around that. */
const CALLER_LINE = 4;

/** Leaves `process.env` empty for good, also of the variables that a `.env` file would add. */
export function hideVariables(): void {
  const library = dirname(dirname(realpathSync(process.argv[1] as string)));
  const foreign = ['node_modules', 'node:', library, pathToFileURL(library).href];
  replaceProcessEnv(
    {},
    {
      get(name) {
        const caller = new Error().stack?.split('\n')[CALLER_LINE] ?? '';
        if (/:\d+/.test(caller) && !foreign.some((place) => caller.includes(place)))
          variableReads.add({ kind: 'variable', name, value: undefined, isSet: false, readAgain: () => undefined });
        return undefined;
      },
      set: () => undefined,
      names: () => [],
    },
  );
}

/**
 * Keeps a rejected import from ending the process. `ConfigModule` rejects on invalid variables, and such an import is
 * reported among the places that could not be inspected.
 */
export function tolerateFailedImports(): void {
  process.on('unhandledRejection', () => undefined);
}

// This has to happen before the command loads the application.
if (isUnconfigured) {
  hideVariables();
  tolerateFailedImports();
}

/** Runs the same command in a process without variables, and returns its answer, or `undefined` if it gave none. */
export function askUnconfigured<T>(): Promise<T | undefined> {
  const child = fork(process.argv[1] as string, process.argv.slice(2), {
    env: { ...SHELL, [MARKER]: 'true' },
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  return new Promise((resolve) => {
    // The application may send messages of its own, as to a process manager.
    child.on('message', (message: { [MARKER]?: T } | null) => message?.[MARKER] && resolve(message[MARKER]));
    child.on('error', () => resolve(undefined)).on('close', () => resolve(undefined));
  });
}

export function answer(value: object): Promise<unknown> {
  return new Promise((resolve) => process.send?.({ [MARKER]: value }, resolve));
}

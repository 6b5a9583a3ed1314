import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { messageOf } from '../../errors.js';
import { redact } from '../../properties/values/redaction.js';
import { analyzeDeployment } from '../deployment-analysis.js';
import { snapshotOf, type Snapshot } from '../diff/snapshot.js';
import { locatedProblemsOf, type LocatedProblem } from '../problem-classes.js';
import { UsageError, type Arguments } from './arguments.js';
import { enterDeployment } from './deployment.js';
import type { EnvFile } from './env-file.js';
import type { CommandInput } from './loading/input.js';
import { LoadError, loadRootModule } from './loading/load.js';
import { locate } from './locations.js';
import { strayError } from './stray-error.js';
import { print } from './terminal.js';

// An application reads its variables while it is imported, so each side of a diff runs in a process of its own.

/** The only command line argument of a side's process. */
export const SIDE_ARGUMENT = '--side-of-diff';

interface Request {
  readonly input: CommandInput;
  readonly envFile: EnvFile;
  readonly args: Arguments;
}

export interface SideResult {
  /** The side's plan. It is absent if the application failed before it had a plan. */
  readonly snapshot?: Snapshot;
  readonly failure?: string;
  /** The problems of the side's plan, with their locations. */
  readonly problems?: readonly LocatedProblem[];
  /**
   * This field is set if the failure says nothing about the wiring: the file threw when it was loaded, or the command
   * was used wrongly.
   */
  readonly fault?: 'load' | 'usage';
}

async function plan({ input, envFile, args }: Request): Promise<SideResult> {
  enterDeployment(envFile, args);
  const analysis = await analyzeDeployment(await loadRootModule(input), args);
  return {
    snapshot: snapshotOf(analysis),
    failure: analysis.failure,
    problems: await locatedProblemsOf(analysis, locate),
  };
}

function resultOf(error: unknown): SideResult {
  if (!(error instanceof UsageError)) return { failure: redact(messageOf(error), []) };
  return { failure: error.message, fault: error instanceof LoadError ? 'load' : 'usage' };
}

/** Runs in the child process: analyses one side and sends the result to the parent. */
export async function answerForSide(): Promise<void> {
  const [request] = (await once(process, 'message')) as [Request];
  const side = await Promise.race([strayError(), plan(request)]).catch(resultOf);
  await new Promise((sent) => process.send?.({ side }, sent));
}

/** Runs in the parent process: starts the child for one side and returns its result. `isQuiet` drops what the application logs. */
export async function planSide(request: Request, isQuiet: boolean): Promise<SideResult> {
  const main = fileURLToPath(new URL('main.js', import.meta.url));
  const child = spawn(process.execPath, [...process.execArgv, main, SIDE_ARGUMENT], {
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    serialization: 'advanced',
  });
  let result: SideResult | undefined;
  let logged = '';
  for (const stream of [child.stdout, child.stderr]) stream?.setEncoding('utf8').on('data', (text) => (logged += text));
  child.on('message', (message: { side?: SideResult } | null) => (result ??= message?.side));
  child.send(request);
  const [code, signal] = (await once(child, 'close')) as [number | null, string | null];
  if (logged !== '' && !isQuiet) print(redact(logged.trimEnd(), []), process.stderr);
  return result ?? { failure: `The application ended the process (${signal ?? `code ${code}`}).`, fault: 'load' };
}

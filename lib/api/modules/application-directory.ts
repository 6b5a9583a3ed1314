import { existsSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The installed package that a path is in, if it is in one. */
const packageRootOf = (path: string): string | undefined =>
  /^.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(path)?.[0];

function callerOf(callee: object): string | undefined {
  const original: unknown = Reflect.get(Error, 'prepareStackTrace');
  const holder: { stack?: unknown } = {};
  Error.prepareStackTrace = (_, frames) => frames.map((frame) => frame.getFileName());
  Error.captureStackTrace(holder, callee as () => void);
  const files = Array.isArray(holder.stack) ? (holder.stack as unknown[]) : [];
  // Bun notices only an assignment: after defineProperty() or delete, it would go on calling the function above.
  Reflect.set(Error, 'prepareStackTrace', original);
  return files
    .map((file) => (typeof file === 'string' && file.startsWith('file:') ? fileURLToPath(file) : file))
    .find((file): file is string => typeof file === 'string' && isAbsolute(file));
}

/**
 * Where the application's own code is, which is where its packages resolve from: beside whoever called `callee`.
 * If that was a library, beside the script that was started; if that is a tool, the working directory.
 */
export function applicationDirectory(callee: object): string {
  const caller = callerOf(callee);
  if (caller && !packageRootOf(caller)) return dirname(caller);
  const started = process.argv[1];
  const script = started && existsSync(started) ? realpathSync(started) : undefined;
  const isApplication = script && [undefined, caller && packageRootOf(caller)].includes(packageRootOf(script));
  return isApplication ? dirname(script) : process.cwd();
}

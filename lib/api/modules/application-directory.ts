import { existsSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Returns the root of the installed package that contains a path, if there is such a package. */
const packageRootOf = (path: string): string | undefined =>
  /^.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(path)?.[0];

function callerOf(callee: object): string | undefined {
  const original: unknown = Reflect.get(Error, 'prepareStackTrace');
  const holder: { stack?: unknown } = {};
  Error.prepareStackTrace = (_, frames) => frames.map((frame) => frame.getFileName());
  Error.captureStackTrace(holder, callee as () => void);
  const files = Array.isArray(holder.stack) ? (holder.stack as unknown[]) : [];
  // Bun notices only an assignment. After defineProperty() or delete, it would go on calling the function above.
  Reflect.set(Error, 'prepareStackTrace', original);
  return files
    .map((file) => (typeof file === 'string' && file.startsWith('file:') ? fileURLToPath(file) : file))
    .find((file): file is string => typeof file === 'string' && isAbsolute(file));
}

/**
 * Finds the directory of the application's own code, from which its packages are resolved. This is the directory of the
 * file that called `callee`. If that file belongs to a library, the directory of the started script is used instead,
 * and if that script belongs to a tool, the working directory.
 */
export function applicationDirectory(callee: object): string {
  const caller = callerOf(callee);
  if (caller && !packageRootOf(caller)) return dirname(caller);
  const started = process.argv[1];
  const script = started && existsSync(started) ? realpathSync(started) : undefined;
  const isApplication = script && [undefined, caller && packageRootOf(caller)].includes(packageRootOf(script));
  return isApplication ? dirname(script) : process.cwd();
}

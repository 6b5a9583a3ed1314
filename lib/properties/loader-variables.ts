// Finds out which variables a config loader reads. Without that, a loader that converts a variable could not be told
// from one that ignores it.

type Loader = (...args: never[]) => unknown;

/** The variables that each loader has read in its latest call, before its first `await`. */
const variablesRead = new WeakMap<object, Set<string>>();

function watching(variables: NodeJS.ProcessEnv, names: Set<string>): NodeJS.ProcessEnv {
  // Code that copies all variables gets each of them once after it has listed them. That does not count as a read.
  let listed = new Set<string | symbol>();
  return new Proxy(variables, {
    get(target, key): unknown {
      if (typeof key === 'string' && !listed.delete(key)) names.add(key);
      return Reflect.get(target, key);
    },
    set: (target, key, value) => Reflect.set(target, key, value),
    ownKeys: (target) => [...(listed = new Set(Reflect.ownKeys(target)))],
  });
}

/** Calls a config loader, and notes the variables that it reads from `process.env` before it returns. */
export function callLoader(loader: Loader, args: unknown[]): unknown {
  const names = new Set<string>();
  const { env } = process;
  const { structuredClone: clone } = globalThis;
  const watched = watching(env, names);
  variablesRead.set(loader, names);
  process.env = watched;
  // structuredClone() accepts the real process.env, and no proxy.
  globalThis.structuredClone = (value, options) =>
    clone(value === watched ? ({ ...env } as typeof value) : value, options);
  try {
    return loader(...(args as never[]));
  } finally {
    globalThis.structuredClone = clone;
    if (process.env === watched) process.env = env;
  }
}

/**
 * Whether any of these loaders reads a variable. A loader may read it after an `await` or from a copy of `process.env`,
 * so it also counts if the loader's source text has the variable's name.
 */
export function isReadByLoader(variable: string, loaders: readonly object[] = []): boolean {
  const isNamedBy = (loader: object): boolean =>
    !/[a-z]/.test(variable) && Function.prototype.toString.call(loader).split(/\W+/).includes(variable);
  return loaders.some((loader) => variablesRead.get(loader)?.has(variable) || isNamedBy(loader));
}

import { AsyncLocalStorage } from 'node:async_hooks';
import { syncBuiltinESMExports } from 'node:module';
import { inspect, types } from 'node:util';

// Changes what code sees in `process.env`, without changing it for the rest of the process.
//
// While any view is in use, `process.env` is a proxy. The proxy asks an AsyncLocalStorage which view belongs to the code
// that is running, so two tests or two verifications can run at the same time with different variables. Code outside
// every view gets the real variables. Views nest: each one is made from the view around it.

/** A set of variables. */
export interface Variables {
  get(name: string): string | undefined;
  /** Sets a variable, or removes it if the value is `undefined`. */
  set(name: string, value: string | undefined): void;
  names(): string[];
  /** The variables that the library sees while this view is active. Only a view for user code has them. */
  readonly forLibrary?: Variables;
}

const storage = new AsyncLocalStorage<Variables>();
let installed: { readonly original: NodeJS.ProcessEnv; readonly real: Variables; users: number } | undefined;

function variablesIn(env: NodeJS.ProcessEnv): Variables {
  return {
    get: (name) => env[name],
    set: (name, value) => (value === undefined ? delete env[name] : (env[name] = value)),
    // Object.keys would fetch each value too, which takes several times as long.
    names: () => Object.getOwnPropertyNames(env),
  };
}

/** The variables of the process, outside every view. */
export const realVariables = (): Variables => installed?.real ?? variablesIn(process.env);

/** The variables that the calling code sees. */
export const currentVariables = (): Variables => storage.getStore() ?? realVariables();

/** Makes an object that behaves as `process.env` does. `current` gives the variables for each access. */
export function asProcessEnv(current: () => Variables): NodeJS.ProcessEnv {
  const get = (key: string | symbol): string | undefined => (typeof key === 'string' ? current().get(key) : undefined);
  const set = (key: string | symbol, value: string | undefined): true => {
    current().set(String(key), value);
    return true;
  };
  return new Proxy<NodeJS.ProcessEnv>(
    { [inspect.custom]: () => ({ ...process.env }) },
    {
      get: (target, key): unknown => (key in Object.prototype ? Reflect.get(target, key) : get(key)),
      set: (_, key, value) => set(key, String(value)),
      has: (_, key) => key in Object.prototype || get(key) !== undefined,
      ownKeys: () => current().names(),
      deleteProperty: (_, key) => set(key, undefined),
      defineProperty: (_, key, { value }) => set(key, String(value)),
      getOwnPropertyDescriptor: (_, key) => {
        const value = get(key);
        return value === undefined ? undefined : { value, writable: true, enumerable: true, configurable: true };
      },
    },
  );
}

/** A view with some variables set or removed. Writes go into `changes` too, so they never reach the variables outside. */
export function withChanges(outer: Variables, changes: Map<string, string | undefined>): Variables {
  return {
    get: (name) => (changes.has(name) ? changes.get(name) : outer.get(name)),
    set: (name, value) => changes.set(name, value),
    names() {
      if (changes.size === 0) return outer.names();
      const names = new Set(outer.names());
      for (const [name, value] of changes) names[value === undefined ? 'delete' : 'add'](name);
      return [...names];
    },
  };
}

/**
 * Runs `work` with a view as its `process.env`. The result is that of `work`, and is a promise only if that one is,
 * because one more step of a promise could change which of two config loaders finishes first.
 */
export function runWithVariables<T>(view: Variables, work: () => T): T {
  if (!installed) {
    const real = variablesIn(process.env);
    installed = { original: process.env, real, users: 0 };
    process.env = asProcessEnv(() => storage.getStore() ?? real);
  }
  const installation = installed;
  const release = (): void => {
    if (--installation.users > 0) return;
    process.env = installation.original;
    installed = undefined;
    // An AsyncLocalStorage slows every promise in the process for as long as it is enabled.
    storage.disable();
  };
  installation.users++;
  let result: T | undefined;
  try {
    return (result = storage.run(view, work));
  } finally {
    if (types.isPromise(result)) result.then(release, release);
    else release();
  }
}

/** Runs the library's own code outside the views that are meant for user code, so that its reads are not logged. */
export function asLibrary<T>(work: () => T): T {
  const outer = storage.getStore()?.forLibrary;
  return outer ? storage.run(outer, work) : work();
}

/**
 * Makes these the only variables of the process, for good. Only the command does this. With `view`, code sees that view
 * in `process.env` from then on.
 */
export function replaceProcessEnv(values: Readonly<Record<string, string>>, view?: Variables): void {
  const real = variablesIn(process.env);
  // Windows opens no socket without SYSTEMROOT.
  const isNeeded = (name: string): boolean => process.platform === 'win32' && name.toUpperCase() === 'SYSTEMROOT';
  for (const name of real.names()) if (!isNeeded(name)) real.set(name, undefined);
  Object.assign(process.env, values);

  if (view) process.env = asProcessEnv(() => view);
  syncBuiltinESMExports();
}

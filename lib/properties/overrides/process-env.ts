import { AsyncLocalStorage } from 'node:async_hooks';
import { inspect } from 'node:util';

type Variables = NodeJS.ProcessEnv;

/** What a run has set or removed. */
export type Changes = Map<string, string | undefined>;

const current = new AsyncLocalStorage<Changes>();
let installed: { original: Variables; runs: number } | undefined;

/** Looks like `process.env`, and keeps each run's changes to that run. Code outside any run gets the real one. */
function viewOf(original: Variables): Variables {
  const get = (key: string | symbol): unknown => {
    const changes = current.getStore();
    return changes?.has(key as string) ? changes.get(key as string) : Reflect.get(original, key);
  };
  const set = (key: string | symbol, value: string | undefined): boolean => {
    if (current.getStore()?.set(key as string, value)) return true;
    return value === undefined ? Reflect.deleteProperty(original, key) : Reflect.set(original, key, value);
  };
  const keys = (): string[] => {
    const names = new Set(Object.getOwnPropertyNames(original));
    for (const [name, value] of current.getStore() ?? []) names[value === undefined ? 'delete' : 'add'](name);
    return [...names];
  };
  return new Proxy<Variables>(
    { [inspect.custom]: () => ({ ...process.env }) },
    {
      get: (_, key) => get(key),
      set: (_, key, value) => set(key, String(value)),
      has: (_, key) => get(key) !== undefined,
      ownKeys: keys,
      deleteProperty: (_, key) => set(key, undefined),
      defineProperty: (_, key, { value }) => set(key, String(value)),
      getOwnPropertyDescriptor: (_, key) => {
        const value = get(key);
        return typeof value === 'string' ? { value, writable: true, enumerable: true, configurable: true } : undefined;
      },
    },
  );
}

/** Runs `work` with a `process.env` of its own, which other runs at the same time do not see. */
export async function withProcessEnv<T>(changes: Changes, work: () => Promise<T>): Promise<T> {
  if (!installed) {
    installed = { original: process.env, runs: 0 };
    process.env = viewOf(installed.original);
  }
  const shared = installed;
  shared.runs++;
  try {
    return await current.run(changes, work);
  } finally {
    if (--shared.runs === 0) {
      process.env = shared.original;
      installed = undefined;
      // While it is enabled, it slows every promise in the process.
      current.disable();
    }
  }
}

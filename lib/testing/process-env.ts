import { AsyncLocalStorage } from 'node:async_hooks';

type Variables = NodeJS.ProcessEnv;

const current = new AsyncLocalStorage<Variables>();
let installed: { original: Variables; runs: number } | undefined;

/** Looks like `process.env`, and gives each run its own copy. Code outside any run gets the real one. */
function viewOf(original: Variables): Variables {
  const variables = (): Variables => current.getStore() ?? original;
  return new Proxy<Variables>(
    {},
    {
      get: (_, key): unknown => Reflect.get(variables(), key),
      set: (_, key, value) => Reflect.set(variables(), key, String(value)),
      has: (_, key) => Reflect.has(variables(), key),
      ownKeys: () => Reflect.ownKeys(variables()),
      deleteProperty: (_, key) => Reflect.deleteProperty(variables(), key),
      defineProperty: (_, key, descriptor) => Reflect.defineProperty(variables(), key, descriptor),
      getOwnPropertyDescriptor: (_, key) => Reflect.getOwnPropertyDescriptor(variables(), key),
    },
  );
}

/** Runs `work` with a `process.env` of its own, which other runs at the same time do not see. */
export async function withProcessEnv<T>(
  changes: ReadonlyMap<string, string | undefined>,
  work: () => Promise<T>,
): Promise<T> {
  const variables = { ...process.env };
  for (const [name, value] of changes) {
    if (value === undefined) Reflect.deleteProperty(variables, name);
    else variables[name] = value;
  }
  if (!installed) {
    installed = { original: process.env, runs: 0 };
    process.env = viewOf(installed.original);
  }
  const shared = installed;
  shared.runs++;
  try {
    return await current.run(variables, work);
  } finally {
    if (--shared.runs === 0) {
      process.env = shared.original;
      installed = undefined;
    }
  }
}

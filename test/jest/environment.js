import { AsyncLocalStorage } from 'node:async_hooks';
import { setFlagsFromString } from 'node:v8';
import { runInContext } from 'node:vm';
import { TestEnvironment } from 'jest-environment-node';
import { OPTIMIZE_AS_USUAL, OPTIMIZE_LATE } from './short-lived.js';

/** Each `AsyncLocalStorage` that was used in this process since the last spec file ended. */
const storages = new Set();

for (const name of ['run', 'enterWith']) {
  const original = AsyncLocalStorage.prototype[name];
  AsyncLocalStorage.prototype[name] = function (...args) {
    storages.add(this);
    return original.apply(this, args);
  };
}

/** Globals that Nest and reflect-metadata read all the time. A test can spy on their members, but not replace them. */
const BUILT_INS =
  'Array, Boolean, Function, JSON, Map, Math, Number, Object, Promise, Reflect, Set, String, Symbol, WeakMap, WeakSet';

/** Jest's environment for Node, less some costs that the tested code does not have outside Jest. */
export default class Environment extends TestEnvironment {
  constructor(config, context) {
    super(config, context);
    // Each spec file loads Nest anew, so what V8 has optimized is lost when the file ends.
    const { optimizeAsUsual } = config.projectConfig.testEnvironmentOptions;
    for (const flag of optimizeAsUsual ? OPTIMIZE_AS_USUAL : OPTIMIZE_LATE) setFlagsFromString(flag);
  }

  async setup() {
    await super.setup();
    // Each read of a global leaves the sandbox and passes a proxy. A constant of the same name is found first.
    runInContext(`const { ${BUILT_INS} } = globalThis;`, this.getVmContext());
  }

  async teardown() {
    // Jest makes a storage for each spec file and never disables it. Before version 24, Node keeps every such storage
    // and visits it for each new promise, so a worker would get slower with every file.
    for (const storage of storages) storage.disable();
    storages.clear();
    await super.teardown();
  }
}

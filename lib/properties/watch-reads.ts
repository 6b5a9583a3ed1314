import type { ConfigService } from '@nestjs/config';
import { asLibrary } from './overrides/process-env.js';

export type Get = (name: string, ...rest: unknown[]) => unknown;

/** True while the library itself calls `config.get()`, so that a watch does not take that for a read by user code. */
let isLibraryReading = false;

/** Calls `config.get()` on behalf of the library. */
export function getUnwatched(config: ConfigService, name: string, ...rest: unknown[]): unknown {
  const before = isLibraryReading;
  isLibraryReading = true;
  try {
    return asLibrary(() => (config.get as Get)(name, ...rest));
  } finally {
    isLibraryReading = before;
  }
}

/**
 * Tells `onRead` of each call of `config.get()` until the returned function is called. User code must get the real
 * service and not a proxy, so the method is shadowed by an own property for that time. A mock that has its own `get` is
 * left alone, since a test may count its calls.
 */
export function watchReads(
  config: ConfigService,
  onRead: (name: string, value: unknown, rest: unknown[]) => void,
): () => void {
  if (Object.hasOwn(config, 'get') || !Object.isExtensible(config)) return () => undefined;
  const get = (config.get as Get).bind(config);
  const watched: Get = (name, ...rest) => {
    const value = asLibrary(() => get(name, ...rest));
    if (!isLibraryReading && typeof name === 'string') onRead(name, value, rest);
    return value;
  };
  Object.defineProperty(config, 'get', { value: watched, configurable: true });
  return () => Reflect.deleteProperty(config, 'get');
}

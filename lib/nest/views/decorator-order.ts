import { isRecord } from '../../collections.js';
import { isLibraryMetadata } from '../metadata/metadata.js';

// The decorators of a @Configured run at the boot, after all the decorators that were written by hand. Written by hand
// themselves, they would have run before those that stand above them, and before those of a subclass. This file makes the
// metadata come out as it would have in that order.

/** The metadata under one key that a decorator above the `@Configured`, or one of a subclass, has written. */
export interface LaterWrite {
  readonly key: unknown;
  /** The value at the place of the `@Configured`. */
  readonly before: unknown;
  /** The value in the finished class. */
  readonly after: unknown;
}

/** Finds the later writes. `before` is the metadata at the place of the `@Configured`, and `finished` the user's target. */
export function laterWrites(
  before: ReadonlyMap<unknown, unknown>,
  finished: object,
  isWrittenBySubclass: (key: unknown) => boolean = () => false,
): LaterWrite[] {
  return Reflect.getMetadataKeys(finished)
    .map((key: unknown) => ({ key, before: before.get(key), after: Reflect.getMetadata(key, finished) as unknown }))
    .filter(({ key, after }) => !before.has(key) || after !== before.get(key) || isWrittenBySubclass(key))
    .filter(({ key }) => !isLibraryMetadata(key));
}

/** Reorders a value that a decorator has made by adding to `current`, so that the later additions come last and win. */
function inWrittenOrder({ before, after }: LaterWrite, current: unknown, extended: unknown): unknown {
  if (Array.isArray(current) && Array.isArray(extended) && Array.isArray(after)) {
    if (!current.every((item, index) => item === extended[index])) return extended;
    const laterCount = Math.max(after.length - (Array.isArray(before) ? before.length : 0), 0);
    return current.toSpliced(current.length - laterCount, 0, ...(extended as unknown[]).slice(current.length));
  }
  if (!isRecord(current) || !isRecord(extended) || !isRecord(after)) return extended;
  const later = Object.keys(after).filter((name) => !isRecord(before) || before[name] !== after[name]);
  return { ...extended, ...Object.fromEntries(later.map((name) => [name, current[name]])) };
}

/**
 * Watches the metadata that has later writes while some decorators run. A decorator that has looked into the value adds to
 * it, as `@OnEvent` does, and any other decorator replaces it. The returned function is called afterwards with the target
 * that the decorators have left. It puts the additions in their place, and undoes a replacement if `shouldUndo` agrees.
 */
export function watchLaterWrites(
  target: object,
  writes: readonly LaterWrite[],
): (result: object, shouldUndo?: (key: unknown, value: unknown) => boolean) => void {
  const watched = writes.map((write) => {
    const current: unknown = Reflect.getMetadata(write.key, target);
    const state = { write, current, spy: current, wasRead: false };
    if (Array.isArray(current) || isRecord(current)) {
      state.spy = new Proxy(current, {
        get: (value, name) => ((state.wasRead = true), Reflect.get(value, name) as unknown),
        ownKeys: (value) => ((state.wasRead = true), Reflect.ownKeys(value)),
      });
      Reflect.defineMetadata(write.key, state.spy, target);
    }
    return state;
  });
  return (result, shouldUndo = () => true) => {
    for (const { write, current, spy, wasRead } of watched) {
      const written: unknown = Reflect.getMetadata(write.key, result);
      const isReplaced = written !== spy && Reflect.hasMetadata(write.key, result);
      Reflect.defineMetadata(write.key, current, target);
      if (isReplaced && wasRead) Reflect.defineMetadata(write.key, inWrittenOrder(write, current, written), result);
      else Reflect.defineMetadata(write.key, isReplaced && !shouldUndo(write.key, written) ? written : current, result);
    }
  };
}

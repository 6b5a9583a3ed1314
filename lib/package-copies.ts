// An application may load the ESM and the CommonJS build of this package at the same time. The functions in this file
// let the two copies share state.

type Class = abstract new (...args: never[]) => unknown;

/** Returns a value that all copies share. The copy that asks first creates it. */
export function sharedByCopies<T>(name: string, create: () => T): T {
  const host = globalThis as Record<symbol, T | undefined>;
  return (host[Symbol.for(`nestjs-conditional.${name}`)] ??= create());
}

/** Registers a class that is used as an injection token, and returns the live list of its copies. */
export function copiesOf(name: string, type: Class): Class[] {
  const copies = sharedByCopies<Class[]>(`copies.${name}`, () => []);
  copies.push(type);
  return copies;
}

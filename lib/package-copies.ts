// An application may load the ESM and the CommonJS build of this package at once. These make the two agree.

type Class = abstract new (...args: never[]) => unknown;

/** One value for all copies, made by whichever asks first. */
export function sharedByCopies<T>(name: string, create: () => T): T {
  const host = globalThis as Record<symbol, T | undefined>;
  return (host[Symbol.for(`nestjs-conditional.${name}`)] ??= create());
}

/** Notes a class that is injected by, and gives the live list of its copies. */
export function copiesOf(name: string, type: Class): Class[] {
  const copies = sharedByCopies<Class[]>(`copies.${name}`, () => []);
  copies.push(type);
  return copies;
}

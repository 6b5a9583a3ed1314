// An application may load the ESM and the CommonJS build of this package at once. These make their classes agree.

type Class = abstract new (...args: never[]) => unknown;

/** Notes a class that is injected by, and gives the live list of its copies. */
export function copiesOf(name: string, type: Class): Class[] {
  const host = globalThis as Record<symbol, Class[] | undefined>;
  const copies = (host[Symbol.for(`nestjs-conditional.copies.${name}`)] ??= []);
  copies.push(type);
  return copies;
}

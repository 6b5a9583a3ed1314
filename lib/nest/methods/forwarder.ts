export type MethodKey = string | symbol;
export type Method = (this: unknown, ...args: unknown[]) => unknown;

/** Makes a function that stands in for a method look like it, with the same name, length, properties and metadata. */
export function imitate(method: Method, replacement: Method): Method {
  // The prototype tells an async function from a plain one, and some packages ask for that.
  Object.setPrototypeOf(replacement, Object.getPrototypeOf(method) as object);
  Object.defineProperties(replacement, { name: { value: method.name }, length: { value: method.length } });
  for (const key of Reflect.getMetadataKeys(method))
    Reflect.defineMetadata(key, Reflect.getMetadata(key, method), replacement);
  return Object.assign(replacement, method);
}

/** Returns the methods of a prototype, including the inherited ones. No getter is called. */
export function methodsOf(prototype: object): Map<MethodKey, Method> {
  const members = new Map<MethodKey, unknown>([['constructor', undefined]]);
  for (let from = prototype; Object.getPrototypeOf(from); from = Object.getPrototypeOf(from) as object) {
    for (const key of Reflect.ownKeys(from))
      if (!members.has(key)) members.set(key, Object.getOwnPropertyDescriptor(from, key)?.value);
  }
  return new Map([...members].filter((member): member is [MethodKey, Method] => typeof member[1] === 'function'));
}

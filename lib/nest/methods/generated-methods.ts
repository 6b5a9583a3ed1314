import type { Type } from '@nestjs/common';
import { methodsOf, type MethodKey } from './forwarder.js';

/**
 * Returns the methods that a decorator has generated from a method. `@TsRestHandler(router)` on `handler` adds one method
 * for each route, such as `handler_getPost`, and those must be off whenever `handler` is.
 *
 * A generated method is named after its origin, and was assigned to the prototype. That makes it enumerable and leaves
 * its function without that name, neither of which is so for a method that a class declares.
 */
function generatedFrom(type: Type, origin: MethodKey): string[] {
  if (typeof origin !== 'string') return [];
  const prototype = type.prototype as object;
  const generated: string[] = [];
  for (const name in prototype) {
    if (!name.startsWith(`${origin}_`)) continue;
    const methods = methodsOf(prototype);
    // If a class has both `posts` and `posts_admin`, then `posts_admin_list` comes from the second.
    const isCloserOrigin = (other: MethodKey): boolean =>
      typeof other === 'string' &&
      other.length > origin.length &&
      name.startsWith(`${other}_`) &&
      Reflect.hasMetadata('design:type', prototype, other);
    if (methods.has(name) && methods.get(name)?.name !== name && ![...methods.keys()].some(isCloserOrigin))
      generated.push(name);
  }
  return generated;
}

/** Returns some methods together with the methods that were generated from them. */
export const withGenerated = (type: Type, keys: readonly MethodKey[]): MethodKey[] =>
  keys.flatMap((key) => [key, ...generatedFrom(type, key)]);

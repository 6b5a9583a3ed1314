import type { INestApplicationContext } from '@nestjs/common';
import { types } from 'node:util';
import type { Link, Links } from './internals.js';

// What the library needs of a started application and of Nest's errors.

const isNestError =
  (name: string) =>
  (error: unknown): boolean =>
    types.isNativeError(error) && (Object.getPrototypeOf(error) as object | null)?.constructor?.name === name;

export const isUnknownElement = isNestError('UnknownElementException');
export const isUnknownDependency = isNestError('UnknownDependenciesException');

/** How many providers or controllers answer to a token, whatever their scope. Builds none. */
export function countOf(application: INestApplicationContext, token: unknown): number {
  const { instanceLinksHost } = application as unknown as { instanceLinksHost: Links };
  try {
    const links = instanceLinksHost.get(token, { each: true }) as Link[];
    // An instance that several modules pass on, as they do ConfigService, is still one.
    const isPassedOn = ({ wrapperRef: { instance }, moduleId }: Link, index: number): boolean =>
      typeof instance === 'object' &&
      links.slice(0, index).some((other) => other.wrapperRef.instance === instance && other.moduleId !== moduleId);
    return links.length - links.filter(isPassedOn).length;
  } catch (error) {
    if (isUnknownElement(error)) return 0;
    throw error;
  }
}

/** Before Nest 12, closing awaits the start, and so would skip the shutdown hooks after a failed one. */
export function forgetStart(application: INestApplicationContext): void {
  Reflect.deleteProperty(application, 'initializationPromise');
}

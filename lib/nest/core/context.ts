import type { INestApplicationContext } from '@nestjs/common';
import { types } from 'node:util';
import type { Link, Links } from './internals.js';

// This file has the functions that inspect a started application and Nest's errors.

const isNestError =
  (name: string) =>
  (error: unknown): boolean =>
    types.isNativeError(error) && (Object.getPrototypeOf(error) as object | null)?.constructor?.name === name;

export const isUnknownElement = isNestError('UnknownElementException');
export const isUnknownDependency = isNestError('UnknownDependenciesException');

/** Counts the providers and controllers that answer to a token, whatever their scope, without building any of them. */
export function countOf(application: INestApplicationContext, token: unknown): number {
  const { instanceLinksHost } = application as unknown as { instanceLinksHost: Links };
  try {
    const links = instanceLinksHost.get(token, { each: true }) as Link[];
    // An instance that several modules pass on, as they do with ConfigService, is counted once.
    const isPassedOn = ({ wrapperRef: { instance }, moduleId }: Link, index: number): boolean =>
      typeof instance === 'object' &&
      links.slice(0, index).some((other) => other.wrapperRef.instance === instance && other.moduleId !== moduleId);
    return links.length - links.filter(isPassedOn).length;
  } catch (error) {
    if (isUnknownElement(error)) return 0;
    throw error;
  }
}

/**
 * Makes an application forget its failed start. Before Nest 12, `close()` awaits the start, and would skip the shutdown
 * hooks after a failed one.
 */
export function forgetStart(application: INestApplicationContext): void {
  Reflect.deleteProperty(application, 'initializationPromise');
}

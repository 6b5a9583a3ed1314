import type { INestApplicationContext } from '@nestjs/common';
import type { Link, Links } from './internals.js';

const isNestError =
  (name: string) =>
  (error: unknown): boolean =>
    (error as object | undefined)?.constructor.name === name;

export const isUnknownElement = isNestError('UnknownElementException');
export const isUnknownDependency = isNestError('UnknownDependenciesException');

/** How many providers or controllers answer to a token, whatever their scope. Builds none. */
export function countOf(application: INestApplicationContext, token: unknown): number {
  const { instanceLinksHost } = application as unknown as { instanceLinksHost: Links };
  try {
    const links = instanceLinksHost.get(token, { each: true }) as Link[];
    // An instance that several modules pass on, as they do ConfigService, is still one.
    return new Set(
      links.map(({ wrapperRef }) =>
        typeof wrapperRef.instance === 'object' && wrapperRef.instance ? wrapperRef.instance : wrapperRef,
      ),
    ).size;
  } catch (error) {
    if (isUnknownElement(error)) return 0;
    throw error;
  }
}

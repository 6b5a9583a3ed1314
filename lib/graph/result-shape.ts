import type { Provider, Type } from '@nestjs/common';
import { getOrCreate, isRecord } from '../collections.js';
import { candidateOptionsOf, markerOf } from '../declarations/entries.js';
import { moduleCallOf } from '../declarations/module-call.js';
import { leavesOf, type Rule } from '../declarations/rules.js';
import { nameOf } from '../declarations/tokens.js';
import { dependenciesOf } from '../nest/metadata/injections.js';
import { isForwardReference, MODULE_LISTS, type ModuleList } from '../nest/metadata/metadata.js';
import { classOf, scopeOf } from '../nest/metadata/providers.js';

/**
 * Names classes, functions and symbols by their identity, whereas {@link nameOf} uses their names, which need not be
 * unique.
 */
export function byIdentity(): (value: unknown) => string {
  const known = new Map<unknown, number>();
  return (value) => {
    return typeof value === 'string' ? JSON.stringify(value) : `#${getOrCreate(known, value, () => known.size)}`;
  };
}

/**
 * Returns a cache key for the result of a factory or an `importWhen` function. Two results have the same key if they
 * are wired alike: the key includes their tokens, classes, dependencies and conditions, but none of their values.
 */
export async function shapeOf(result: unknown, idOf: (value: unknown) => string = nameOf): Promise<string> {
  const ancestors = new Set<unknown>();
  const ofRule = (rule: Rule): string =>
    rule.description +
    leavesOf([rule])
      .map((leaf) =>
        leaf.kind === 'environment'
          ? leaf.custom && idOf(leaf)
          : idOf(leaf.kind === 'provider' ? leaf.token : leaf.target),
      )
      .join();

  async function shape(entry: unknown): Promise<string> {
    const marker = markerOf(entry);
    if (marker) return `when(${ofRule(marker.rule)} ${await shape(marker.entry ?? marker.callback)})`;
    if (!entry || ancestors.has(entry)) return '';
    // An empty item is a fault, so a list that has one is not the same as a list without it.
    if (Array.isArray(entry) && !entry.every(Boolean)) return 'a list with an empty item';
    if (typeof entry !== 'object' || isForwardReference(entry)) return idOf(entry);
    if ('then' in entry) return Promise.resolve(entry as PromiseLike<unknown>).then(shape, () => 'rejected');
    if ('provide' in entry) {
      const provider = entry as Provider & { provide: unknown };
      const injected = dependenciesOf(provider).map(({ token, optional }) => idOf(token) + (optional ? '?' : ''));
      return JSON.stringify([
        idOf(provider.provide),
        idOf(classOf(provider) ?? ''),
        injected,
        scopeOf(provider),
        candidateOptionsOf(provider),
      ]);
    }
    // A value that is no entry of a module is a fault too.
    const isMetadata = isRecord(entry) && Object.keys(entry).every((key) => MODULE_LISTS.includes(key as ModuleList));
    if (!Array.isArray(entry) && !('module' in entry) && !isMetadata) return 'an object that is no entry';
    ancestors.add(entry);
    const { module, global } = entry as { module?: Type; global?: boolean };
    const lists = (moduleCallOf(entry)?.members ?? entry) as Record<string, unknown>;
    const parts: string[] = [];
    for (const part of Array.isArray(entry)
      ? (entry as unknown[])
      : [module, ...[...MODULE_LISTS, 'factories'].map((list) => lists[list])])
      parts.push(await shape(part));
    ancestors.delete(entry);
    return parts.some(Boolean) ? `[${parts.join()}${global ? ' global' : ''}]` : '';
  }
  return shape(result);
}

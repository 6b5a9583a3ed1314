import { isForeignVariable } from './names/foreign-variables.js';
import { restOfVariable } from './names/variable-names.js';
import { asLibrary } from './overrides/process-env.js';
import { spellingsIn } from './property-lookup.js';
import type { PropertySource } from './property-source.js';
import { childrenOf, isContainer, walk } from './values/tree.js';
import { mayBeSet } from './values/values.js';

/** A key that is set below some path. */
export interface KeyBelow {
  /** The whole key as it is written. */
  readonly key: string;
  /** The part of the key that follows the path. */
  readonly rest: string;
  /** For a key of a section: the section's own key that leads to it. That key may itself have dots. */
  readonly child?: string;
  /** For a variable: the underscores between the path and the rest. */
  readonly separator?: string;
}

/** The keys inside each section that spells the path. Each child is walked apart, since several may share an object. */
function keysInSections(source: PropertySource, path: string): KeyBelow[] {
  const found = new Map<string, KeyBelow>();
  const others = source.keys.sectionsAt?.(path).map((section) => [path, section] as const) ?? [];
  for (const [sectionKey, section] of [...spellingsIn(source, path), ...others]) {
    for (const [child, content] of childrenOf(section)) {
      for (const [below, value] of walk(content)) {
        const rest = below ? `${child}.${below}` : child;
        const key = `${sectionKey}.${rest}`;
        if (!isContainer(value) && mayBeSet(value)) found.set(key, { key, rest, child });
      }
    }
  }
  return [...found.values()];
}

function variablesBelow(source: PropertySource, path: string): KeyBelow[] {
  return source.keysStartingWith(path).flatMap((key) => {
    const [, separator, rest] = /^(_+)([^_].*)/s.exec(restOfVariable(key, path) ?? '') ?? [];
    if (!rest || !mayBeSet(source.get(key))) return [];
    const isForeign = !source.isLoaded(key) && isForeignVariable(key, (name) => asLibrary(() => process.env[name]));
    return isForeign ? [] : { key, rest, separator };
  });
}

/**
 * Lists the keys that are set below a path, in sections and among the variables. It asks the source for the section,
 * so it also finds what validation, a custom `ConfigService` or a mock gives.
 */
export const keysBelow = (source: PropertySource, path: string): KeyBelow[] => [
  ...keysInSections(source, path),
  ...variablesBelow(source, path),
];

import { lookUpProperty } from '../../properties/property-lookup.js';
import { PropertySource } from '../../properties/property-source.js';
import type { Reads } from './reads.js';
import type { Warning } from './warning.js';

/** `ConfigModule` does not merge sections: of two loaders that give one top-level key, only one is kept. */
export function warningsAboutLoaders(reads: Reads): Warning[] {
  const trees = reads.environment.sources.loaderTrees?.() ?? [];
  return trees.flatMap((tree) =>
    Object.keys(tree).flatMap((key) => {
      if (!trees.some((other) => other !== tree && Object.hasOwn(other, key))) return [];
      const keys = new Set([key]);
      const section = new PropertySource((asked) => (asked === key ? tree[key] : undefined), {
        all: keys,
        loaded: keys,
        isComplete: true,
      });
      const lost = reads.unset().find(({ name }) => lookUpProperty(section, name).value !== undefined);
      if (!lost) return [];
      const message =
        `A config loader sets "${lost.name}", but another one replaces all of "${key}", ` +
        `so ${reads.outcomeOf(lost.name, 'it counts as not set')}. Give "${key}" in one loader or namespace only.`;
      return { id: `section ${key}`, message };
    }),
  );
}

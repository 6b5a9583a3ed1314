import { groupBy } from '../../collections.js';
import { segmentsOf } from '../../properties/names/property-names.js';
import { lookUpProperty } from '../../properties/property-lookup.js';
import { sourceOver } from '../../properties/property-source.js';
import { childrenOf, Getter } from '../../properties/values/tree.js';
import { mayBeSet } from '../../properties/values/values.js';
import type { WarningContext } from './warning-context.js';
import type { Warning } from './warning.js';

/**
 * Warns of two loaders that return the same top-level key. `ConfigModule` does not merge sections, so it keeps only one
 * of the two values.
 */
export function warningsAboutLoaders(context: WarningContext): Warning[] {
  const trees = context.environment.sources.loaderTrees ?? [];
  // A namespace with dots, such as `app.signup`, is stored inside the section of its first segment.
  const headOf = (key: string): string => segmentsOf(key)[0] as string;
  const counts = groupBy(trees.length > 1 ? trees.flatMap(Object.keys) : [], headOf);
  return trees.flatMap((tree) =>
    childrenOf(tree).flatMap(([key, value]) => {
      if ((counts.get(headOf(key))?.length ?? 0) < 2 || value instanceof Getter) return [];
      const section = sourceOver({ [key]: value }, 'loaded');
      const lost = context.unset().find(({ name }) => lookUpProperty(section, name, { hasValue: mayBeSet }).source);
      if (!lost) return [];
      const message =
        `A config loader sets "${lost.name}", but another one replaces all of "${key}", ` +
        `so ${context.outcomeOf(lost.name, 'it counts as not set')}. Give "${key}" in one loader or namespace only.`;
      return { id: `section ${key}`, keys: [lost.name], message };
    }),
  );
}

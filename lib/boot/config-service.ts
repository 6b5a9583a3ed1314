import { ConfigService } from '@nestjs/config';
import { WiringError } from '../errors.js';
import { describe, openImportsOf, type Member, type ModuleNode } from '../graph/graph.js';
import { isConfigModule } from '../nest/config.js';
import { membersOf, type Wiring } from '../plan/wiring.js';

/** The one that the root module sees; where it sees none, one from a `ConfigModule` anywhere, or else the only other. */
export function serviceOf(wiring: Wiring): Member | undefined {
  const live = wiring.live(ConfigService).map(({ member }) => member);
  const { root } = wiring.graph;
  const imported = openImportsOf(root, wiring.presence.isOn).map(({ target }) => target);
  const seenFrom = (modules: ModuleNode[]): Member[] =>
    modules.flatMap((module) => membersOf(wiring.resolve(module, ConfigService)));
  const isStock = ({ module }: Member): boolean => isConfigModule(module.type);
  for (const found of [seenFrom([root]), seenFrom(imported), live]) {
    const custom = [...new Set(found)].filter((member) => !isStock(member));
    // All that ConfigModule provides are one instance.
    const distinct = [...found.filter(isStock).slice(0, 1), ...custom];
    if (distinct.length === 1) return distinct[0];
    if (distinct.length > 1) {
      throw new WiringError(
        `Conditions cannot tell which ConfigService to read: ${distinct.map(describe).join(' or ')}. ` +
          `Make the right one visible to ${root.name}, by importing a module that exports it.`,
      );
    }
  }
  return undefined;
}

import type { GraphReader } from '../../graph/graph-reader.js';
import type { ModuleNode } from '../../graph/graph.js';
import type { ApplicationContainer } from '../../nest/core/application-container.js';
import type { ModuleIdentity } from '../../nest/core/layout.js';
import type { Plan } from '../../plan/plan.js';
import { Wiring } from '../../plan/wiring/wiring.js';
import { Addresses } from './addresses.js';
import { layOut, modulesLeadingTo } from './lay-out.js';

/**
 * Nest 10 merges dynamic modules that have the same hash, even if their closures differ, and keeps the first one that
 * it scans. The kept module must be the first one that is on, so this function asks Nest for its scan order and
 * redefines the merged modules accordingly. Returns whether the graph has changed.
 */
export async function redefineAlikeModules(
  plan: Plan,
  reader: GraphReader,
  container: ApplicationContainer,
): Promise<boolean> {
  const differs = (module: ModuleNode, other: ModuleIdentity | undefined): boolean =>
    other !== undefined && other.dynamicMetadata !== module.identity.dynamicMetadata;
  const alike = plan
    .newModules()
    .filter((module) => module.importers.some((edge) => differs(module, edge.identity) && plan.isOn(edge)));
  if (alike.length === 0 || !plan.isOpen(plan.rootImport)) return false;
  const wiring = new Wiring(plan, undefined);
  const order = await container.early.order(
    layOut(wiring, new Addresses(), () => undefined, [], modulesLeadingTo(alike, wiring, container.settlingOrder)),
  );
  let changed = false;
  for (const module of alike) {
    const first = order.find(({ token }) => token === module.identity.token);
    if (first && differs(module, first) && (await reader.redefine(module, first))) changed = true;
  }
  return changed;
}

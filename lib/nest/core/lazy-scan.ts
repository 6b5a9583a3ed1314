import { wrap, type NestModule, type Scanner } from './internals.js';
import type { LayoutScan } from './layout-scan.js';
import type { Layout } from './layout.js';

/** Gives the layout of a lazy module. `scanned` resolves when Nest's scan of that layout has ended. */
export type PlanLazyModule = (entry: unknown, scanned: Promise<void>) => Promise<Layout>;

/**
 * Makes a scanner ask for a plan before it scans a lazy module. Nest's lazy loader first calls `scanForModules` to
 * register the modules. Only if that has added any does it call `scanModulesForDependencies` to read their lists. So the
 * scan ends with one call or the other.
 */
export function interceptLazyScans(scanner: Scanner, layoutScan: LayoutScan, plan: PlanLazyModule): void {
  let endLatestScan: (() => void) | undefined;
  wrap(scanner, 'scanForModules', (scanForModules) => async (request) => {
    // Nest calls the method recursively for each import, and those are planned already.
    if (layoutScan.isStandIn(request.moduleDefinition)) return scanForModules.call(scanner, request);
    let endScan!: () => void;
    const layout = await plan(request.moduleDefinition, new Promise((resolve) => (endScan = resolve)));
    endLatestScan = endScan;
    let added: NestModule[] = [];
    try {
      if (layout.modules.length > 0 || layoutScan.isPending(layout.root.identity.token))
        added = await scanForModules.call(scanner, { ...request, moduleDefinition: layoutScan.add(layout) });
      else layoutScan.answerAs(request.moduleDefinition, layout.root.identity);
      return added;
    } finally {
      if (added.length === 0) endScan();
    }
  });
  wrap(
    scanner,
    'scanModulesForDependencies',
    (scan) => (modules) => scan.call(scanner, modules).finally(endLatestScan),
  );
}

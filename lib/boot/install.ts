import { GraphReader } from '../graph/graph-reader.js';
import type { Graph, ModuleNode } from '../graph/graph.js';
import { refuseUnplanned, usesLibrary } from '../graph/without-for-root.js';
import type { ApplicationContainer } from '../nest/core/application-container.js';
import { installSeam, type SeamHandlers } from '../nest/core/seam.js';
import { unknownExports } from '../plan/wiring/check.js';
import { Lifecycle } from './lifecycle.js';

/**
 * Whether an application that declares nothing must still be scanned through a layout. Reading the application has
 * awaited the promises among its imports, so Nest would find them all settled and might put the modules in another
 * order. An application that Nest is going to refuse is left to Nest, so that the user gets Nest's own error.
 */
function needsReplay({ modules }: Graph, { settlingOrder }: ApplicationContainer): boolean {
  const isFaulty = (module: ModuleNode): boolean =>
    [module, ...module.imports].some(({ failure }) => failure) || unknownExports(module).length > 0;
  return settlingOrder.hasSlow && !modules.some(isFaulty);
}

const handlers: SeamHandlers = {
  async read(root, container) {
    const reader = await GraphReader.of(root, container);
    return usesLibrary(reader.graph) || needsReplay(reader.graph, container)
      ? new Lifecycle(container, reader)
      : undefined;
  },
  refuseUnplanned,
};

/** Wraps Nest's boot. Every declaration calls this function, so that merely importing the package changes nothing. */
export function install(): void {
  installSeam(handlers);
}

import { createApplication, type Application } from './application.js';
import type { GivenEnvironment } from './environment/given-environment.js';
import { GraphReader } from './graph/graph-reader.js';
import { refuseUnplanned, usesLibrary } from './graph/without-root.js';
import { Lifecycle } from './lifecycle.js';
import { ApplicationContainer } from './nest/application-container.js';
import { installSeam, type SeamHandlers } from './nest/seam.js';

const handlers: SeamHandlers = {
  async read(root, container) {
    const reader = await GraphReader.of(root, container);
    // Reading has awaited the promises among the imports. Only a planned scan can still show Nest which were slow.
    return usesLibrary(reader.graph) || container.promises.hasSlow ? new Lifecycle(container, reader) : undefined;
  },
  refuseUnplanned,
};

/** Wraps Nest's boot. Every declaration calls this, so that merely importing the package changes nothing. */
export function install(): void {
  installSeam(handlers);
}

/** Readies an application's modules for planning, without Nest starting it. `given` is from the command line. */
export async function inspectApplication(root: unknown, given?: GivenEnvironment): Promise<Application> {
  const container = await ApplicationContainer.detached();
  return createApplication(container, await GraphReader.of(root, container), given);
}

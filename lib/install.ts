import { BootSession } from './boot/boot-session.js';
import { declaresAnything, refuseUnplanned } from './boot/requirement.js';
import { GraphBuilder } from './graph/graph-builder.js';
import { installSeam } from './nest/seam.js';
import type { SessionFactory } from './nest/session.js';

const sessions: SessionFactory = {
  async open(root, source) {
    const builder = await GraphBuilder.of(root, source);
    return declaresAnything(builder.graph) ? new BootSession(builder) : undefined;
  },
  refuseUnplanned,
};

/** Every declaration calls this, so that merely importing the package changes nothing in Nest. */
export function install(): void {
  installSeam(sessions);
}

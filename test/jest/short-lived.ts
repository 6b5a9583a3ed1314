/**
 * Flags for a Node process that a test starts and that ends within seconds. Optimizing its code and collecting its
 * garbage early cost more than they save, and take the core on which another spec file runs.
 */
export const SHORT_LIVED = ['--no-opt', '--min-semi-space-size=16'];

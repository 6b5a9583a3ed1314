/** Only Node 20 has this flag. */
const optimizeAfter = (budget) => (process.versions.node.startsWith('20.') ? [`--interrupt-budget=${budget}`] : []);

/** V8's default. */
export const OPTIMIZE_AS_USUAL = optimizeAfter(67_584);

/**
 * Has V8 optimize only code that is far hotter than usual. It optimizes on the core that another spec file needs, and
 * code that runs for a few seconds does not repay that.
 */
export const OPTIMIZE_LATE = optimizeAfter(1_000_000);

/** Flags for a Node process that a test starts and that ends within seconds. It also collects its garbage later. */
export const SHORT_LIVED = [...OPTIMIZE_LATE, '--min-semi-space-size=16', '--initial-old-space-size=256'];

/** Parameters for `fc.assert`. PROPERTY_SEED and PROPERTY_RUNS ask for another or a longer search. */
export const seeded = (numRuns) => ({
  seed: Number(process.env.PROPERTY_SEED ?? 20_240_229),
  numRuns: Number(process.env.PROPERTY_RUNS ?? numRuns),
});

/** Counts the kinds of case that a property met, to show that its generator reaches them. */
export function tally() {
  const counts: Record<string, number> = {};
  const count = (kind) => void (counts[kind] = (counts[kind] ?? 0) + 1);
  const kinds = () => {
    if (process.env.PROPERTY_RUNS) process.stderr.write(`${JSON.stringify(counts)}\n`);
    return Object.keys(counts).sort();
  };
  return { count, kinds };
}

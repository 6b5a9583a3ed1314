import { groupBy } from '../../collections.js';
import { ConfigurationError, messageOf } from '../../errors.js';
import { EnvironmentOverrides } from '../../properties/overrides/environment-overrides.js';
import type { PropertyRead } from '../../properties/read-log.js';
import { typeOfValue } from '../../properties/values/conversion.js';
import type { Run, UserFunction } from '../verify/user-function.js';
import { classReads } from './class-reads.js';
import { ANY_ENTRY, closedValues, defaultAmong, type Listing, type Reader } from './usage.js';

const isSingleKey = ({ kind }: PropertyRead): boolean => kind === 'get' || kind === 'property';

const quotedNames = (reads: readonly PropertyRead[]): string =>
  [...new Set(reads.map(({ name, binding }) => `"${binding?.prefix ?? name}"`))].sort().join(', ');

/** The key that `config.getOrThrow()` did not find, if that is what ended a run. */
function keyMissedBy({ error, outcome, log }: Run): string | undefined {
  const name = log.reads.at(-1)?.name;
  return outcome === undefined && messageOf(error) === `Configuration key "${name}" does not exist` ? name : undefined;
}

/**
 * A default may be computed from a key that was read before it, and is then no constant to show. To find that out, the
 * function is run again with other values for each such key.
 */
async function runsWithOtherValues(fn: UserFunction): Promise<Run[]> {
  const checked = new Set<string>();
  const runs: Run[] = [];
  for (const { log, environment } of fn.runs) {
    const last = log.reads.findLastIndex(({ name, fallback }) => fallback && !checked.has(name));
    for (const { name, fallback } of log.reads) if (fallback) checked.add(name);
    const values = environment.sources.overrides?.values;
    for (const { kind, name, type } of log.reads.slice(0, Math.max(last, 0))) {
      if (kind === 'profiles' || kind === 'entries') continue;
      for (const other of type === 'boolean' ? ['false'] : ['7', 'other://7']) {
        const properties = [...(values?.properties ?? []), [name, other] as const];
        runs.push(await fn.runIn(environment.with(new EnvironmentOverrides({ ...values, properties }))));
      }
    }
  }
  return runs;
}

function singleKeyReaders({ site, runs }: UserFunction, otherRuns: readonly Run[]): Reader[] {
  const missed = new Set(runs.map(keyMissedBy));
  const readsByKey = (some: readonly Run[]): Map<string, PropertyRead[]> =>
    groupBy(
      some.flatMap(({ log }) => log.reads.filter(isSingleKey)),
      ({ kind, name }) => `${kind} ${name}`,
    );
  const otherReads = readsByKey(otherRuns);
  return [...readsByKey(runs)].map(([key, reads]): Reader => {
    const { kind, name } = reads[0] as PropertyRead;
    const defaults = [...reads, ...(otherReads.get(key) ?? [])].flatMap(({ fallback }) =>
      fallback ? [fallback.value] : [],
    );
    const converted = kind === 'get' ? undefined : reads.find(({ type }) => type)?.type;
    const fallback = defaultAmong(defaults);
    return {
      name,
      kind: kind === 'get' ? 'get' : 'value',
      type: converted ?? typeOfValue(fallback.default),
      items: Array.isArray(fallback.default) ? typeOfValue(fallback.default[0]) : undefined,
      checksType: converted !== undefined,
      required: missed.has(name) || reads.some(({ isRequired }) => isRequired),
      ...fallback,
      ...closedValues(reads.find(({ oneOf }) => oneOf)?.oneOf),
      by: site,
    };
  });
}

function unseenIn({ site, runs, outcomes, readsProfileList }: UserFunction): string[] {
  if (runs.length === 0) return [`What ${site} reads: no configuration that was tried has called it.`];
  const isFault = (run: Run): boolean =>
    run.outcome === undefined && !(run.error instanceof ConfigurationError) && !keyMissedBy(run);
  const open = runs
    .flatMap(({ log }) => log.reads)
    .filter((read) => (isSingleKey(read) || read.binding) && read.type !== 'boolean' && !read.oneOf);
  const unseen: string[] = [];
  if (outcomes.size === 0 || runs.some(isFault))
    unseen.push(`What ${site} reads after it throws, which it does on unset or made-up values.`);
  if (open.length > 0)
    unseen.push(`What ${site} may read or give for other values of ${quotedNames(open)}. Try one with --set.`);
  if (readsProfileList) unseen.push(`What ${site} may read or give under a profile that no condition names.`);
  return unseen;
}

/** Lists the properties that a factory, an `importWhen` function or a custom condition has read in all its runs. */
export async function functionReads(fn: UserFunction): Promise<Listing[]> {
  const listings: Listing[] = [{ reads: singleKeyReaders(fn, await runsWithOtherValues(fn)), unseen: unseenIn(fn) }];
  const bindings = fn.runs.flatMap(({ log }) => log.reads.flatMap(({ binding }) => binding ?? []));
  for (const [type, ofType] of groupBy(new Set(bindings), (binding) => binding.type)) {
    for (const path of new Set(ofType.map(({ prefix, isEach }) => (isEach ? `${prefix}.${ANY_ENTRY}` : prefix))))
      listings.push(await classReads(type, path, `${type.name}, bound by ${fn.site}`));
  }
  return listings;
}

import { groupBy } from '../../collections.js';
import { ConfigurationError, messageOf } from '../../errors.js';
import type { Observation } from '../../properties/read-log.js';
import { typeOfValue } from '../../properties/values/conversion.js';
import type { OwnCode, Run } from '../verify/own-code.js';
import { withProperties } from '../verify/trials.js';
import { classReads } from './class-reads.js';
import { ANY_ENTRY, defaultAmong, type Findings, type Read } from './read.js';

const isSingle = ({ kind }: Observation): boolean => kind === 'get' || kind === 'property';
const quoted = (observations: readonly Observation[]): string =>
  [...new Set(observations.map(({ name, binding }) => `"${binding?.prefix ?? name}"`))].sort().join(', ');

/** The key for want of which `getOrThrow()` has ended a run. */
function missedIn({ error, outcome, observations }: Run<unknown>): string | undefined {
  const name = observations.at(-1)?.name;
  return outcome === undefined && messageOf(error) === `Configuration key "${name}" does not exist` ? name : undefined;
}

/** Runs with another value for each key that was read before a default was given, to show if it is made of one. */
async function probesOf(code: OwnCode): Promise<Run<unknown>[]> {
  const probed = new Set<string>();
  const probes: Run<unknown>[] = [];
  for (const { observations, environment } of code.history) {
    const last = observations.findLastIndex(({ name, fallback }) => fallback && !probed.has(name));
    for (const { name, fallback } of observations) if (fallback) probed.add(name);
    for (const { kind, name, type } of observations.slice(0, Math.max(last, 0))) {
      if (kind === 'profiles' || kind === 'keys') continue;
      for (const other of type === 'boolean' ? ['false'] : ['7', 'other://7'])
        probes.push(await code.runIn(withProperties(environment, [[name, other]])));
    }
  }
  return probes;
}

function singleReads({ site, history }: OwnCode, probes: readonly Run<unknown>[]): Read[] {
  const missed = new Set(history.map(missedIn));
  const singlesIn = (runs: readonly Run<unknown>[]): Map<string, Observation[]> =>
    groupBy(
      runs.flatMap(({ observations }) => observations.filter(isSingle)),
      ({ kind, name }) => `${kind} ${name}`,
    );
  const probed = singlesIn(probes);
  return [...singlesIn(history)].map(([key, seen]): Read => {
    const { kind, name } = seen[0] as Observation;
    const defaults = [...seen, ...(probed.get(key) ?? [])].flatMap(({ fallback }) =>
      fallback ? [fallback.value] : [],
    );
    const converted = kind === 'get' ? undefined : seen.find(({ type }) => type)?.type;
    const fallback = defaultAmong(defaults);
    return {
      name,
      kind: kind === 'get' ? 'get' : 'value',
      type: converted ?? typeOfValue(fallback.default),
      items: Array.isArray(fallback.default) ? typeOfValue(fallback.default[0]) : undefined,
      checksType: converted !== undefined,
      required: missed.has(name) || seen.some(({ isRequired }) => isRequired),
      ...fallback,
      by: site,
    };
  });
}

function unseenIn({ site, history, outcomes, readsProfileList }: OwnCode): string[] {
  if (history.length === 0) return [`What ${site} reads: no configuration that was tried has called it.`];
  const observations = history.flatMap((run) => run.observations);
  const isFault = (run: Run<unknown>): boolean =>
    run.outcome === undefined && !(run.error instanceof ConfigurationError) && !missedIn(run);
  const open = observations.filter((each) => (isSingle(each) || each.binding) && each.type !== 'boolean');
  const unseen: string[] = [];
  if (outcomes.size === 0 || history.some(isFault))
    unseen.push(`What ${site} reads after it throws, which it does on unset or made-up values.`);
  if (open.length > 0)
    unseen.push(`What ${site} may read or give for other values of ${quoted(open)}. Try one with --set.`);
  if (readsProfileList) unseen.push(`What ${site} may read or give under a profile that no condition names.`);
  return unseen;
}

/** What a factory, an `importWhen` function or a condition of the application's own has read in all its trials. */
export async function functionReads(code: OwnCode): Promise<Findings[]> {
  const findings: Findings[] = [{ reads: singleReads(code, await probesOf(code)), unseen: unseenIn(code) }];
  const bindings = code.history.flatMap(({ observations }) => observations.flatMap(({ binding }) => binding ?? []));
  for (const [type, ofType] of groupBy(new Set(bindings), (binding) => binding.type)) {
    for (const path of new Set(ofType.map(({ prefix, isEach }) => (isEach ? `${prefix}.${ANY_ENTRY}` : prefix))))
      findings.push(await classReads(type, path, `${type.name}, bound by ${code.site}`));
  }
  return findings;
}

import { getOrCreate, groupBy } from '../collections.js';
import type { Environment } from './environment.js';
import { isForeignVariable } from './names/foreign-variables.js';
import { editDistance, isTypo, mayBeWithin, typedName, type TypedName } from './names/typos.js';
import { isPlainContainer, plainChildrenOf, walk } from './values/tree.js';
import { isSet, mayBeSet } from './values/values.js';

// Finds the keys of a configuration that look like a misspelling of a property's name.

interface Candidate extends TypedName {
  readonly key: string;
  /** The value of a loaded key. The value of a variable is fetched only once its name has matched. */
  readonly loaded?: { readonly value: unknown };
}

/** Candidates are grouped by their digits, because `db1` is no misspelling of `db2`. */
type Groups = Map<string, Candidate[]>;

const digitsOf = ({ letters }: TypedName): string => letters.replace(/\D/g, '');

/** No property has a longer name. Only a long chain of linked objects has such paths. */
const MAX_KEY_LENGTH = 300;

const cache = new WeakMap<object, Groups>();

const groupsFor = (owner: object, candidates: () => Candidate[]): Groups =>
  getOrCreate(cache, owner, () => groupBy(candidates(), digitsOf));

/** Whether a key has a value. A test or a tool may have unset a key that the loaded configuration has. */
function hasValue({ key, loaded }: Candidate, environment: Environment): boolean {
  const { source, sources } = environment;
  if (!loaded) return mayBeSet(source.get(key));
  return mayBeSet(sources.overrides ? sources.overrides.properties.apply(key, loaded.value) : loaded.value);
}

/** A list of scalars is one value, so its items are no keys. */
const keysIn = (value: unknown): [string, unknown][] =>
  plainChildrenOf(value).filter(([, child]) => !Array.isArray(value) || isPlainContainer(child));

function candidatesNear(name: TypedName, edits: number, environment: Environment): Candidate[] {
  const ofTrees = groupsFor(environment.source, () =>
    environment.trees
      .flatMap((tree) => [...walk(tree, keysIn)])
      .filter(([key]) => key.length <= MAX_KEY_LENGTH)
      .map(([key, value]) => ({ key, loaded: { value }, ...typedName(key) })),
  );
  const ofVariables = environment.source.keys.variables.map((index) =>
    groupsFor(index, () => index.keys.toSorted().map((key) => ({ key, ...typedName(key) }))),
  );
  const digits = digitsOf(name);
  const distanceOf = ({ letters }: Candidate): number => Math.abs(letters.length - name.letters.length);
  return [ofTrees, ...ofVariables]
    .flatMap(
      (groups) =>
        groups.get(digits)?.filter((each) => mayBeWithin(edits, name, each) && distanceOf(each) <= edits) ?? [],
    )
    .sort((a, b) => distanceOf(a) - distanceOf(b));
}

/** The keys that the user has set, and that differ from a name by one typing mistake. This serves the warnings. */
export function typosOf(name: string, environment: Environment): string[] {
  const wanted = typedName(name);
  const isSetByUser = (candidate: Candidate): boolean =>
    candidate.loaded
      ? hasValue(candidate, environment)
      : (isSet(environment.variable(candidate.key)) || hasValue(candidate, environment)) &&
        !isForeignVariable(candidate.key, (other) => environment.variable(other));
  return candidatesNear(wanted, 1, environment)
    .filter((candidate) => isTypo(candidate, wanted) && isSetByUser(candidate))
    .map(({ key }) => key);
}

/** The closest key to a name that is set and that nothing has read. This serves the "did you mean" of a message. */
export function nearMissOf(name: string, environment: Environment): string | undefined {
  const wanted = typedName(name);
  const [closest] = candidatesNear(wanted, 2, environment)
    .flatMap((candidate) => {
      const distance = editDistance(wanted, candidate);
      return distance === undefined ? [] : { ...candidate, distance };
    })
    .filter((candidate) => hasValue(candidate, environment))
    .filter(({ key }) => !environment.log.reads.some(({ property }) => property?.source === key))
    .sort((a, b) => a.distance - b.distance || (a.key < b.key ? -1 : 1));
  return closest?.key;
}

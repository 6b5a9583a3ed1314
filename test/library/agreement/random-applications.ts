import fc from 'fast-check';

// This file describes applications as plain data. declare.ts turns a description into modules.

/** The variables that a deployment may set. Each has a value for on, one for off, and one that gets a warning. */
export const VARIABLES = {
  AUDIT_ENABLED: { key: 'audit.enabled', on: 'true', off: 'false', doubtful: 'flase' },
  JOBS_MAIL_ENABLED: { key: 'jobs.mail.enabled', on: 'true', off: 'false', doubtful: 'maybe' },
  CACHE_MODE: { key: 'cache.mode', on: 'redis', off: 'memory', doubtful: 'redsi' },
};

/** Each way in which the configuration can have a key for a variable, with the prefix of that key. */
const PREFIXES = {
  'root loader': 'loaded.',
  namespace: 'shared.',
  'constant namespace': 'shared.',
  'placeholder of the variable': 'file.',
  'placeholder of the key': 'file.',
  'placeholder without a default': 'file.',
};

/** The words that a description can have in each field. */
export const WORDS = {
  source: [
    ...Object.keys(PREFIXES),
    'file that the variable overrides',
    'file that embeds the variable',
    'constant that hides the variable',
  ],
  on: ['property', 'value', 'value or unset', 'profile', 'custom', 'provider', 'missing provider', 'not', 'all', 'any'],
  via: ['config.get', 'property', 'value', 'bind', 'bindEach', 'acceptsProfiles'],
  kind: [
    'provider',
    'consumer',
    'choice',
    'controller',
    'hook',
    'global guard',
    'settings',
    'namespace',
    'factory',
    'configured',
    'middleware',
  ],
  by: ['decorator', 'when', 'importWhen'],
  form: ['useClass', 'useValue', 'useFactory'],
  rank: ['plain', 'candidate', 'primary', 'fallback', 'qualifier', 'global', 'global qualifier'],
  as: ['optional', 'list', 'required', 'qualified', 'map'],
  scope: ['REQUEST', 'TRANSIENT'],
  reader: ['Value', 'ConfigurationProperties'],
  exclude: ['Defaults', 'Defualts'],
  mistake: [
    'missing dependency',
    'dependency that is off',
    'unexported dependency',
    'ambiguous dependency',
    'list that makes a dependency ambiguous',
    'undefined dependency',
    'provider that injects its own token',
    'cycle',
    'unknown export',
    'guard that is off',
    'controller without its decorator',
    'importWhen that throws',
    'factory that throws',
    'loader that throws',
    'factory that returns [undefined]',
    'namespace that arrives too late',
    'useValue with conditional methods',
    'configured guard',
    'middleware with a dependency that is off',
    'middleware that is off',
  ],
};

/** fast-check prefers the ends of a list, which would leave the words in the middle rare. */
const oneOf = (items): fc.Arbitrary<any> => fc.noBias(fc.constantFrom(...items));
const weighted = (...choices) => fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));
/** The result is absent except in `percent` of the cases, and shrinks to absent. */
const maybe = (percent, arbitrary: fc.Arbitrary<any> = fc.constant(true)) =>
  fc.tuple(fc.noBias(fc.nat(99)), arbitrary).map(([roll, value]) => (roll >= 100 - percent ? value : undefined));
const few = (item, maxLength) => fc.array(item, { maxLength, size: 'max' });
/** A field that is text is a constant, and one that is absent is left out, to keep a counterexample short. */
const record = (fields: object): fc.Arbitrary<any> =>
  fc
    .record(Object.fromEntries(Object.entries(fields).map(([name, it]) => [name, it.generate ? it : fc.constant(it)])))
    .map((value) => Object.fromEntries(Object.entries(value).filter(([, it]) => it !== undefined)));

/**
 * An input is a variable, its values beside unset, and the key that the configuration may have for it. Verification is
 * not given the values of one that is unlisted, and has to find them.
 */
function inputOf(variable) {
  const profile = { variable, values: ['eu'], unlisted: true };
  const files = ['profile file', 'profile document in a later folder'];
  if (!VARIABLES[variable])
    return oneOf([profile, ...files.map((source) => ({ ...profile, source, key: 'file.region.enabled' }))]);
  const { key, on, off, doubtful } = VARIABLES[variable];
  const values = weighted([6, fc.constant([on])], [1, fc.constant([on, off])], [2, fc.constant([on, doubtful])]);
  // A closed input has a `oneOf` of its values for on and off. The warnings about an ignored one do not count.
  const options = { closed: maybe(20), ignored: maybe(25) };
  const loaded = (source) => record({ variable, values, source, key: (PREFIXES[source] ?? '') + key, ...options });
  const direct = record({ variable, values, ...options });
  const unlisted = record({ variable, values: fc.constant([on]), unlisted: fc.constant(true), ...options });
  return weighted([3, direct], [on === 'true' ? 3 : 0, unlisted], [6, oneOf(WORDS.source).chain(loaded)]);
}

/** These are the keys that an application with such inputs reads, each with the value that stands for on. */
const keysOf = (inputs) =>
  inputs.flatMap(({ variable, key }) => {
    const { key: own, on = 'true' } = VARIABLES[variable] ?? {};
    const direct = own ? [{ key: own, is: on, spelled: variable }] : [];
    const loaded = { key, is: on, spelled: key };
    return key ? [...direct, loaded, loaded] : [...direct, ...direct];
  });

function conditionsOn(inputs) {
  const keys = keysOf(inputs);
  const profiles = inputs.some(({ variable }) => variable === 'PROFILES_ACTIVE') ? ['eu'] : [];
  const read = oneOf([
    ...keys.flatMap(({ key, is, spelled }) => [
      { via: 'config.get', key: spelled, is },
      ...['property', 'value', 'bind'].map((via) => ({ via, key, is })),
      ...(key.startsWith('jobs.') ? [{ via: 'bindEach', key, is }] : []),
    ]),
    ...profiles.map((is) => ({ via: 'acceptsProfiles', is })),
  ]);
  const builtIn = oneOf([
    ...keys.flatMap(({ key, is }) => [
      { on: 'property', key },
      { on: 'value', key, is },
      { on: 'value or unset', key, is },
    ]),
    ...profiles.flatMap((is) => Array.from({ length: 5 }, () => ({ on: 'profile', is }))),
  ]);
  const simple = weighted([5, builtIn], [1, record({ on: 'custom', read })]);
  const environment = weighted(
    [6, simple],
    [1, record({ on: 'not', of: fc.tuple(simple) })],
    [2, record({ on: oneOf(['all', 'any']), of: fc.tuple(simple, simple) })],
  );
  const onProviders = record({ on: oneOf(['provider', 'missing provider']), token: oneOf(['STORE', 'SINK']) });
  return { keys, read, environment, condition: weighted([6, environment], [1, onProviders]) };
}

function partsFor(inputs) {
  const { keys, read, environment, condition } = conditionsOn(inputs);
  const when = maybe(60, condition);
  const token = oneOf(['STORE', 'SINK']);
  const scope = maybe(20, oneOf(WORDS.scope));
  const as = oneOf([...WORDS.as, 'optional', 'list', 'optional', 'list', 'required']);
  const needs = record({ token, as });
  const key = oneOf([...keys.map((it) => it.key), 'unset.enabled']);
  const variable = oneOf(inputs.map((input) => input.variable));
  const provider = { kind: 'provider', form: oneOf(WORDS.form), rank: oneOf([...WORDS.rank, 'plain']), scope, when };
  const leaf = weighted(
    // Only a SINK injects a STORE, so the shared tokens make no cycle by accident.
    [3, record({ ...provider, token: 'STORE', exported: maybe(70) })],
    [3, record({ ...provider, token: 'SINK', exported: maybe(70), needs: maybe(30, record({ token: 'STORE', as })) })],
    [3, record({ kind: 'consumer', needs, scope, when })],
    [1, record({ kind: 'choice', rank: oneOf(['primary', 'qualifier', 'candidate']), scope, when: condition })],
    [2, record({ kind: 'controller', needs: maybe(30, needs), guard: maybe(50, needs), route: when, scope, when })],
    [1, record({ kind: 'middleware', needs: maybe(70, needs), when })],
    [1, record({ kind: 'hook', when: condition, scope })],
    [1, record({ kind: 'global guard', needs: maybe(40, needs), when })],
    [2, record({ kind: 'settings', reader: oneOf(WORDS.reader), key, required: maybe(15), scope, when })],
    [2, record({ kind: 'configured', read, fails: maybe(40), route: when, scope, when })],
    [1, record({ kind: 'namespace', variable: maybe(50, variable), read: maybe(50), when })],
    [5, record({ mistake: oneOf(WORDS.mistake), when: maybe(92, environment), also: maybe(50, environment), scope })],
  );
  const containers = (part) => {
    const module = { global: maybe(25), parts: few(part, 3) };
    return weighted(
      [3, record({ by: oneOf(['decorator', 'when']), when: maybe(70, condition), ...module })],
      [1, record({ by: 'importWhen', when: environment, ...module })],
      [3, record({ kind: 'factory', read, when: maybe(25, environment), parts: few(part, 2) })],
    );
  };
  const inner = weighted([6, leaf], [1, containers(leaf)]);
  const defaults = record({ token, when: maybe(30, environment), exclude: maybe(20, oneOf(WORDS.exclude)) });
  return record({
    inputs: fc.constant(inputs),
    strict: maybe(30),
    defaults: maybe(45, defaults),
    parts: fc.array(weighted([3, leaf], [2, containers(inner)]), { minLength: 1, maxLength: 4, size: 'max' }),
  });
}

const variables = oneOf([...Object.keys(VARIABLES), 'PROFILES_ACTIVE']);

/** An application has at most two inputs, which keeps its deployments few enough to boot them all. */
export const applications = fc
  .tuple(variables, variables)
  .chain((names) => fc.tuple(...[...new Set(names)].map(inputOf)))
  .chain(partsFor);

/** Gives the values of each variable that the application's deployments set, with `undefined` for unset. */
export function valuesOf({ inputs, defaults }): Record<string, (string | undefined)[]> {
  const exclusions = defaults?.exclude ? [{ variable: 'CONDITIONAL_EXCLUDE', values: [defaults.exclude] }] : [];
  return Object.fromEntries(
    [...inputs, ...exclusions].map(({ variable, values }) => [variable, [undefined, ...values]]),
  );
}

/** Gives every deployment of the application, as the variables that it sets. */
export const deploymentsOf = (application): Record<string, string>[] =>
  Object.entries(valuesOf(application)).reduce(
    (found, [name, values]) => values.flatMap((value) => found.map((it) => (value ? { ...it, [name]: value } : it))),
    [{}],
  );

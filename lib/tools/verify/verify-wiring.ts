import type { ModuleEntry } from '../../api/modules/when.js';
import type { Application } from '../../boot/application.js';
import { inspectApplication } from '../../boot/install.js';
import { loadEnvironment } from '../../boot/steps.js';
import { at } from '../../declarations/checks.js';
import { leavesOf } from '../../declarations/rules.js';
import { isStrict, strictRefusal } from '../../diagnostics/warnings/warnings.js';
import { describe, subjectsOf, type Graph } from '../../graph/graph.js';
import { Environment } from '../../properties/environment.js';
import { flattened, Overlay } from '../../properties/overrides/overlay.js';
import { isSet } from '../../properties/values/values.js';
import { explore } from './explore.js';
import { ruledOutBy, type VerifyOptions } from './options.js';
import { OwnFunctions } from './own-functions.js';
import { ProfileFiles } from './profile-files.js';
import { MAX_COMBINATIONS, Search, type Found } from './search.js';
import { givenOf, Trials, withProperties } from './trials.js';
import { areProfilesFixed, Variables } from './variables.js';

/** A fault, with a smallest change to the present configuration that brings it out. */
export interface WiringProblem {
  message: string;
  /** `undefined` stands for a property that has to be unset. */
  properties: Record<string, unknown>;
  /** Exactly the profiles that are active. */
  profiles: string[];
  /** Present only if a package has to be installed (`true`) or absent (`false`). */
  packages?: Record<string, boolean>;
}

export interface VerifyResult {
  ok: boolean;
  /** How many combinations were planned. */
  checked: number;
  problems: WiringProblem[];
  /** What could not be varied. A fault that depends on one of these may have been missed. */
  notVaried: string[];
  /** Present only if something in the configuration is in doubt. With `strict`, they are a problem too. */
  warnings?: string[];
}

function unvariedIn(graph: Graph): string[] {
  return subjectsOf(graph).flatMap((subject) =>
    leavesOf(subject.rules).flatMap((rule) =>
      rule.kind === 'environment' && rule.unvaried
        ? `${rule.description} on ${describe(subject)} ${rule.unvaried}`
        : [],
    ),
  );
}

/**
 * Plans the application under every combination of the properties, profiles and packages that its conditions
 * read, and finds those in which it could not start. Only the config loaders run; no other provider is built.
 *
 * @example
 * expect((await verifyWiring(AppModule)).problems).toEqual([]);
 */
export async function verifyWiring(rootModule: ModuleEntry, given: VerifyOptions = {}): Promise<VerifyResult> {
  const never = at('verifyWiring()', () => ruledOutBy(given));
  const options = {
    ...given,
    fixed: Object.fromEntries(Object.entries(given.fixed ?? {}).flatMap(([name, value]) => flattened(name, value))),
  };
  const fixed = Object.entries(options.fixed);
  const inspect = (profiles: readonly string[] | undefined): Promise<Application> =>
    inspectApplication(rootModule, { properties: new Overlay(fixed), profiles });
  const load = async (application: Application): Promise<Environment> =>
    withProperties(await loadEnvironment(application), fixed);
  const app = await inspect(options.profiles);
  const { graph } = app.reader;
  const environment = await load(app);
  const { sources } = environment;
  const files = new ProfileFiles(environment, async (profiles) => load(await inspect(profiles)));
  const areFixed = areProfilesFixed(environment, options);
  const changing = areFixed
    ? () => []
    : await files.changes(
        (active) => new Environment({ ...sources, profiles: { ...sources.profiles, active, exact: true } }),
      );
  const functions = new OwnFunctions(graph);
  const variables = new Variables(environment, options, { all: files.profiles, changing }, (rule) =>
    functions.inputsOf(rule),
  );
  const trials = new Trials(rootModule, app, environment, variables, options, files, functions);
  const search = new Search(trials, variables, never, options.onProgress);

  await explore({ app, environment, functions, variables, search, never });

  const isFixedInCode = !options.profiles && isSet(environment.sources.profiles.active);
  const problemOf = ({ message, combination }: Found): WiringProblem => {
    const packages = givenOf(combination, 'package') as [string, boolean][];
    const profiles = trials.profilesOf(combination);
    const problem = {
      message: message(),
      properties: Object.fromEntries(givenOf(combination, 'property')),
      profiles: [...profiles],
    };
    return packages.length > 0 ? { ...problem, packages: Object.fromEntries(packages) } : problem;
  };
  const problems: WiringProblem[] = [];
  for (const found of search.found.values()) problems.push(problemOf(await search.shrink(found)));

  const notVaried = new Set([
    ...unvariedIn(graph),
    ...functions.notVaried((name) => variables.isGiven(name)),
    ...trials.values.notes,
  ]);
  for (const [name, pattern] of variables.unmatchedPatterns())
    notVaried.add(
      `"${name}" was given no value that matches ${String(pattern)}. Give it one, as in values: { '${name}': […] }`,
    );
  for (const names of search.oversized)
    notVaried.add(`${names} interact in more than ${MAX_COMBINATIONS} ways, and only the smallest were tried`);
  if (isFixedInCode && variables.all().some(({ kind }) => kind === 'profile'))
    notVaried.add('The profiles are fixed by profiles.active in forRoot()');
  const warnings = [...trials.warnings.values()];
  if (warnings.length > 0 && isStrict(app.options?.settings, environment))
    problems.push({ message: strictRefusal(warnings).message, properties: {}, profiles: [] });
  const result = { ok: problems.length === 0, checked: search.checked, problems, notVaried: [...notVaried] };
  return warnings.length > 0 ? { ...result, warnings } : result;
}

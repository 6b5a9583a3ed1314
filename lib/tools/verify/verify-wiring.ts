import type { ModuleEntry } from '../../api/modules/when.js';
import { wireUnconditionalPart } from '../../boot/planning.js';
import { at } from '../../declarations/checks.js';
import type { EnvironmentOverrides } from '../../properties/overrides/environment-overrides.js';
import { flattened } from '../../properties/overrides/overlay.js';
import { isSet } from '../../properties/values/values.js';
import { readApplication, type ToolApplication } from '../deployment-analysis.js';
import type { Locate } from '../problem-classes.js';
import { AS_CONFIGURED } from './combination.js';
import { Configurations } from './configurations.js';
import { Coverage, unmatchedPatterns } from './coverage.js';
import { areProfilesFixed } from './dimensions.js';
import { explore, type Exploration } from './explore.js';
import { notesFoundIn, problemsOf, type WiringProblem } from './findings.js';
import { checkVerifyOptions, type VerifyOptions } from './options.js';
import { MAX_COMBINATIONS } from './search.js';
import type { ReadAgain } from './trial-runner.js';
import type { TrialSetup } from './trial.js';
import { UserFunctionRegistry } from './user-function-registry.js';

// How verification reaches its verdict:
//
// 1. dimensions.ts lists what can vary: each property, profile and package that a condition names or that a user function
//    was seen to read. A user function is a custom condition, the function of a @Configured, or a callback. A callback is
//    a factory or the function of an importWhen. choices.ts makes up a few values for each dimension.
// 2. groups.ts finds the dimensions that interact, and search.ts tries every combination within each group.
//    A function that reads too many keys for that is first run by itself, and interactions.ts learns which of them interact.
// 3. For each combination, trial.ts loads the configuration that it would have, and trial-runner.ts calls analyze(), the
//    very function that a boot calls. The trials share one graph of modules. If the application has callbacks, a trial
//    that finds something is analyzed once more in a graph of its own, and that second analysis counts.
// 4. Every wiring fault of the analysis is a problem, even if a made-up value has switched the faulty provider on. Two
//    kinds of failure are only noted, since a deployment's real values may not have them: a validation, a loader or a
//    user function that throws on a made-up value, and a @Value or a properties class that cannot be bound. coverage.ts
//    lists those in `notVaried`, together with everything else that could not be tried.
// 5. explore.ts repeats all that for as long as the trials show new keys, modules or links between dimensions.

export interface VerifyResult {
  /** Whether no problem was found. A value that is missing or malformed here is listed in `notVaried` instead. */
  ok: boolean;
  /** The number of combinations that were analysed. */
  checked: number;
  problems: WiringProblem[];
  /** The inputs that could not be varied. A problem that depends on one of them may have been missed. */
  notVaried: string[];
  /** The notes of the report, if any combination has some: about a job that will never run, for example. */
  notes?: WiringProblem[];
  /** The warnings about the configuration, if there are any. With `strict`, they are a problem too. */
  warnings?: string[];
}

interface Preparation {
  readonly app: ToolApplication;
  readonly setup: TrialSetup;
  readonly configurations: Configurations;
}

/** Reads an application with the caller's `fixed` properties, and loads the configuration that it has as it stands. */
async function prepare(
  root: ModuleEntry,
  options: VerifyOptions,
  coverage: Coverage,
  earlier?: Preparation,
): Promise<Preparation> {
  const deployment = { properties: Object.entries(options.fixed ?? {}), profiles: options.profiles };
  const app = await readApplication(root, deployment, earlier?.app);
  const configurations = earlier?.configurations.for(app) ?? new Configurations(app);
  const unconditional = await wireUnconditionalPart(app);
  const overrides = app.environmentLoader.settings.overrides as EnvironmentOverrides;
  const { environment: configured, failure } = await configurations.load([unconditional], overrides);
  if (!configured) throw failure?.error;
  const setup = { options, configured, unconditional, load: configurations.load, derivation: app.derivation, coverage };
  return { app, configurations, setup };
}

/** The lines of `notVaried` that are about the search itself. */
function limitsOf(
  { search, dimensions, interactions }: Exploration,
  { options, configured, derivation }: TrialSetup,
): string[] {
  const varied = dimensions.all.filter(
    ({ kind, choices }) => kind === 'property' && choices.some((choice) => choice !== AS_CONFIGURED),
  );
  const unvalidated = derivation.isIncomplete
    ? [...Object.keys(options.fixed ?? {}), ...varied.map(({ name }) => name)]
    : [];
  const areProfilesFixedInCode = !options.profiles && isSet(configured.sources.profiles.active);
  return [
    ...unmatchedPatterns(dimensions, configured),
    ...(unvalidated.length > 0
      ? [
          `The validation of ConfigModule has not seen the values that were tried for ${unvalidated.map((name) => `"${name}"`).join(', ')}, ` +
            'because ConfigModule.forRoot() was called before anything of this library. Use the verify command, which loads the library first',
        ]
      : []),
    ...interactions.lines(),
    ...[...search.oversized].map(
      (names) => `${names} interact in more than ${MAX_COMBINATIONS} ways, and only the smallest were tried`,
    ),
    ...(areProfilesFixedInCode && dimensions.all.some(({ kind }) => kind === 'profile')
      ? ['The profiles are fixed by profiles.active in forRoot()']
      : []),
  ];
}

/**
 * Plans the application under every combination of the properties, profiles and packages that its conditions
 * read, and finds those in which it could not start. Only the config loaders run; no other provider is built.
 *
 * @example
 * expect((await verifyWiring(AppModule)).problems).toEqual([]);
 */
export function verifyWiring(rootModule: ModuleEntry, given: VerifyOptions = {}): Promise<VerifyResult> {
  return verifyAndLocate(rootModule, given);
}

/** Does the work of {@link verifyWiring}. The command passes `locate`, to give each problem its location. */
export async function verifyAndLocate(
  rootModule: ModuleEntry,
  given: VerifyOptions,
  locate?: Locate,
): Promise<VerifyResult> {
  const never = at('verifyWiring()', () => checkVerifyOptions(given));
  const options = {
    ...given,
    fixed: Object.fromEntries(Object.entries(given.fixed ?? {}).flatMap(([name, value]) => flattened(name, value))),
  };
  const coverage = new Coverage();
  const preparation = await prepare(rootModule, options, coverage);
  const { app, setup, configurations } = preparation;
  const { variablesRead } = configurations;
  const readAgain: ReadAgain = () => prepare(rootModule, options, coverage, preparation);
  const functions = await UserFunctionRegistry.of(app.reader);
  const exploration = await explore(app, functions, setup, { never, readAgain, variablesRead });
  const { dimensions, trials, search } = exploration;
  if (!areProfilesFixed(setup.configured, options)) await trials.checkConfiguredProfiles();

  const problems = await problemsOf(exploration, app.reader.graph, locate);
  const notes = await notesFoundIn(exploration);
  const uncovered = coverage.lines(app.reader.graph, functions, dimensions, variablesRead);
  const ofMiddleware = [...app.middleware.gaps, ...app.middleware.unvariedVariables(Object.keys(options.fixed))];
  const notVaried = [...new Set([...uncovered, ...ofMiddleware, ...limitsOf(exploration, setup)])];
  const warnings = [...trials.warnings.values()].map(({ message }) => message);
  const result = { ok: problems.length === 0, checked: search.checked, problems, notVaried };
  return { ...result, ...(notes.length > 0 && { notes }), ...(warnings.length > 0 && { warnings }) };
}

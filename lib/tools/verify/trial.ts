import { getOrCreate } from '../../collections.js';
import type { Wiring } from '../../plan/wiring/wiring.js';
import type { Environment } from '../../properties/environment.js';
import { normalizedName } from '../../properties/names/property-names.js';
import { EnvironmentOverrides } from '../../properties/overrides/environment-overrides.js';
import type { ReadLog } from '../../properties/read-log.js';
import { fingerprintOf } from '../../properties/values/tree.js';
import type { VariableDerivation } from '../variable-derivation.js';
import { isMadeUp, settingsOf, valuesOf, type Combination, type Setting } from './combination.js';
import type { ConfigurationEffects } from './configuration-effects.js';
import type { LoadConfiguration, LoadedConfiguration } from './configurations.js';
import type { Coverage } from './coverage.js';
import { areProfilesFixed } from './dimensions.js';
import type { VerifyOptions } from './options.js';

/** One combination, with the environments in which it is analyzed. */
export interface Trial {
  readonly combination: Combination;
  /** The settings that verification has made up. */
  readonly madeUp: readonly Setting[];
  /** The configuration of the unconditional modules, with the combination's values. */
  readonly environment: Environment;
  /** The environment without the made-up values. A comparison with `environment` shows what they have changed. */
  readonly reference: Environment;
  /** The error, if validation refuses the caller's values or the unconditional modules cannot load their configuration. */
  readonly failure?: { readonly error: unknown };
  /** Loads the configuration for the whole plan, with that of the conditional modules. */
  loadFor(wiring: Wiring): Promise<Environment>;
  /** Whether a config loader has failed on a made-up value, and could not be run without that value either. */
  readonly isInconclusive: boolean;
}

/** The made-up settings that have changed something that a function or a loader read. */
export function madeUpSettingsIn(log: ReadLog, { madeUp, reference }: Pick<Trial, 'madeUp' | 'reference'>): Setting[] {
  if (madeUp.length === 0) return [];
  const changed = log.reads
    .filter(({ value, readAgain }) => fingerprintOf(value) !== fingerprintOf(readAgain(reference)))
    .map(({ name }) => normalizedName(name));
  const named = madeUp.filter(([{ normalized }]) => changed.includes(normalized));
  // A value may also have been derived from a made-up one of another name, or be a section around one.
  return named.length > 0 || changed.length === 0 ? named : [...madeUp];
}

export interface TrialSetup {
  readonly options: VerifyOptions;
  /** The environment of the application as it is configured. */
  readonly configured: Environment;
  /** The wiring of the modules that have no condition. */
  readonly unconditional: Wiring;
  readonly load: LoadConfiguration;
  readonly derivation: VariableDerivation;
  readonly effects?: ConfigurationEffects;
  readonly coverage: Coverage;
}

/**
 * Returns the overrides that make an environment show some settings, on top of the caller's `fixed` ones. If the
 * application's validation refuses the settings, its error is returned too, and the overrides are unvalidated.
 */
async function overridesFor(
  settings: readonly Setting[],
  { options, configured, derivation }: TrialSetup,
  profiles?: readonly string[],
): Promise<{ overrides: EnvironmentOverrides; refusal?: { error: unknown } }> {
  const combination = new Map(settings);
  const base = configured.sources.overrides?.values;
  const values = {
    ...base,
    properties: [...(base?.properties ?? []), ...valuesOf(combination, 'property')],
    packages: new Map(valuesOf(combination, 'package') as [string, boolean][]),
    profiles: options.profiles ?? profiles,
  };
  return derivation.derive(values.properties).then(
    (derived) => ({ overrides: new EnvironmentOverrides({ ...values, derived }) }),
    (error: unknown) => ({ overrides: new EnvironmentOverrides(values), refusal: { error } }),
  );
}

/** The state of a trial without its made-up values. */
interface Reference {
  readonly withoutMadeUp: EnvironmentOverrides;
  readonly refusalOfGiven?: { readonly error: unknown };
  readonly loadedWithout: LoadedConfiguration;
  readonly reference: Environment;
}

/** Caches the references of each verification, since most trials differ only in their made-up values. */
const references = new WeakMap<Environment, Map<string, Promise<Reference>>>();

function referenceFor(given: readonly Setting[], setup: TrialSetup, profiles?: readonly string[]): Promise<Reference> {
  const { configured, unconditional, load } = setup;
  const key = fingerprintOf([profiles, given.map(([{ name }, choice]) => [name, choice])]);
  const cache = getOrCreate(references, configured, () => new Map<string, Promise<Reference>>());
  return getOrCreate(cache, key, async () => {
    const { overrides: withoutMadeUp, refusal: refusalOfGiven } = await overridesFor(given, setup, profiles);
    const loadedWithout = await load([unconditional], withoutMadeUp);
    const reference = (loadedWithout.environment ?? configured).with(withoutMadeUp);
    return { withoutMadeUp, refusalOfGiven, loadedWithout, reference };
  });
}

/**
 * Prepares the trial of a combination. Exactly the combination's profiles are active, unless the profiles are fixed or
 * `keepsProfiles` is set.
 */
export async function prepareTrial(combination: Combination, setup: TrialSetup, keepsProfiles = false): Promise<Trial> {
  const { configured, unconditional, load, effects, coverage } = setup;
  const settings = settingsOf(combination);
  const madeUp = settings.filter(isMadeUp);
  const isExact = !keepsProfiles && !areProfilesFixed(configured, setup.options);
  const profiles = isExact ? valuesOf(combination, 'profile').map(([name]) => name) : undefined;
  const { overrides, refusal } = await overridesFor(settings, setup, profiles);
  const given = settings.filter((each) => !isMadeUp(each));
  const { withoutMadeUp, refusalOfGiven, loadedWithout, reference } = await referenceFor(given, setup, profiles);
  // If validation refuses only the made-up values, a real value may pass. The trial then goes on without validation.
  if (refusal && !refusalOfGiven)
    coverage.noteLoaderFailure(
      madeUp.filter(([{ kind }]) => kind === 'property'),
      refusal.error,
    );

  let isInconclusive = false;
  /** A loader that fails on a made-up value shows no fault of the application. The trial then goes on without it. */
  const loadOrFallBack = async (wirings: readonly Wiring[]): Promise<LoadedConfiguration> => {
    const loaded = madeUp.length === 0 && wirings.length === 1 ? loadedWithout : await load(wirings, overrides);
    if (loaded.environment && !keepsProfiles)
      effects?.note(loaded.identity, loaded.environment, overrides, combination);
    const culprits = loaded.failure ? madeUpSettingsIn(loaded.failure.log, { madeUp, reference }) : [];
    if (culprits.length === 0) return loaded;
    coverage.noteLoaderFailure(culprits, loaded.failure?.error);
    const fallback = await load(wirings, withoutMadeUp);
    isInconclusive ||= fallback.failure !== undefined;
    return fallback;
  };
  const { environment = configured, failure } = await loadOrFallBack([unconditional]);
  return {
    combination,
    madeUp,
    environment: environment.with(overrides),
    reference,
    failure: (refusalOfGiven && refusal) ?? failure,
    async loadFor(wiring) {
      const loaded = await loadOrFallBack([unconditional, wiring]);
      if (loaded.failure) throw loaded.failure.error;
      return (loaded.environment as Environment).with(overrides);
    },
    get isInconclusive() {
      return isInconclusive;
    },
  };
}

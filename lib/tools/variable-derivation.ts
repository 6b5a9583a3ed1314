import { isDeepStrictEqual } from 'node:util';
import { getOrCreate, isRecord } from '../collections.js';
import { userCodeFailure } from '../diagnostics/errors/failures.js';
import type { Graph } from '../graph/graph.js';
import { configCallOf, hasValidation, type ConfigCall } from '../nest/config-calls.js';
import { isConfigRoot } from '../nest/config.js';
import {
  asVariable,
  type DerivedVariable,
  type OverriddenValues,
} from '../properties/overrides/environment-overrides.js';
import { Overlay } from '../properties/overrides/overlay.js';
import { runWithVariables, withChanges, type Variables } from '../properties/overrides/process-env.js';
import { redact } from '../properties/values/redaction.js';
import { fingerprintOf } from '../properties/values/tree.js';

/** The variables that one call of `ConfigModule.forRoot()` leaves, and the values that `ConfigService` has for them. */
interface Outcome {
  readonly variables: ReadonlyMap<string, string | undefined>;
  readonly values: ReadonlyMap<string, unknown>;
}

type Properties = NonNullable<OverriddenValues['properties']>;

const NO_VARIABLES: Variables = { get: () => undefined, set: () => undefined, names: () => [] };

/** Sets and removes the variables that an overlay stands for. */
function override(variables: Map<string, string | undefined>, overlay: Overlay): void {
  for (const name of new Set([...variables.keys(), ...overlay.variableNames])) {
    const value = overlay.apply(name, variables.get(name));
    if (!isRecord(value)) variables.set(name, asVariable(value));
  }
}

/**
 * Repeats a call with overridden properties, in a `process.env` of its own. The files are read in one step and validated
 * in a second one, so that a property which is overridden to be unset can be removed in between.
 */
async function outcomeOf(call: ConfigCall, properties: Properties): Promise<Outcome> {
  const { options, variablesBefore = {} } = call;
  const { validate, validationSchema, validationOptions, ...ofFiles } = options;
  const overlay = new Overlay(properties);
  // Without the predefined variables, validation sees only the files. An overridden property then counts as theirs.
  const seesOnlyFiles = options.validatePredefined === false || options.ignoreEnvVars === true;
  const variables = new Map(seesOnlyFiles ? [] : Object.entries(variablesBefore));
  const repeat: ConfigCall['repeat'] = (step) => {
    override(variables, overlay);
    return runWithVariables(withChanges(NO_VARIABLES, variables), () => call.repeat(step));
  };
  await repeat({ ...ofFiles, load: [] });
  const validated = await repeat({ validate, validationSchema, validationOptions, ignoreEnvFile: true });
  return { variables, values: new Map([...variables, ...Object.entries(validated ?? {})]) };
}

/** A call that can be repeated, with its outcome when nothing is overridden. */
interface RepeatableCall {
  readonly call: ConfigCall;
  readonly baseline: Outcome;
}

/**
 * Works out what `ConfigModule` would have made of overridden properties, had they been real variables.
 *
 * `ConfigModule.forRoot()` expands and validates the variables when the application's files are imported, which is before
 * a tool can override anything. Validation may refuse a value, convert it or supply a default, and expansion may copy it
 * into other variables. So the call is repeated with the overridden properties, and each variable that comes out
 * differently becomes a further override.
 */
export class VariableDerivation {
  /** Derives nothing. The list of properties uses it, since that list must not depend on validation. */
  static readonly NONE = new VariableDerivation([], false);
  private readonly cache = new Map<string, Promise<DerivedVariable[]>>();

  /** `isIncomplete` says that some module has validation which cannot be repeated, because its call was not observed. */
  private constructor(
    private readonly calls: readonly RepeatableCall[],
    readonly isIncomplete: boolean,
  ) {}

  static async of({ modules }: Graph): Promise<VariableDerivation> {
    const calls: RepeatableCall[] = [];
    let isIncomplete = false;
    for (const { identity, importers } of modules.filter((module) => isConfigRoot(module.identity))) {
      const call = configCallOf(importers);
      const baseline = call?.variablesBefore && (await outcomeOf(call, []).catch(() => undefined));
      if (baseline) calls.push({ call, baseline });
      else isIncomplete ||= hasValidation(identity);
    }
    return new VariableDerivation(calls, isIncomplete);
  }

  /** Returns the variables that follow from overridden properties. It rejects if validation refuses the properties. */
  async derive(properties: Properties): Promise<DerivedVariable[]> {
    if (this.calls.length === 0 || properties.length === 0) return [];
    return getOrCreate(this.cache, fingerprintOf(properties), async () => {
      const derived: DerivedVariable[] = [];
      for (const call of this.calls) derived.push(...(await derivedBy(call, properties)));
      return derived;
    });
  }
}

async function derivedBy({ call, baseline }: RepeatableCall, properties: Properties): Promise<DerivedVariable[]> {
  const { variables, values } = await outcomeOf(call, properties).catch((error: unknown) => {
    const given = properties.map(([, value]) => value);
    throw userCodeFailure('The validation of ConfigModule', error, (text) => redact(text, given));
  });
  const overlay = new Overlay(properties);
  const changed = [...new Set([...baseline.values.keys(), ...values.keys()])].filter((name) => {
    const [value, before] = [values.get(name), baseline.values.get(name)];
    const shown = overlay.apply(name, before);
    return !isDeepStrictEqual(value, shown) && (shown === before || value !== asVariable(shown));
  });
  // A default that is random, or is the current time, differs in every call, whatever is overridden.
  const again = changed.length > 0 ? await outcomeOf(call, []) : baseline;
  return changed
    .filter((name) => fingerprintOf(again.values.get(name)) === fingerprintOf(baseline.values.get(name)))
    .map((name) => ({ name, text: variables.get(name), value: values.get(name) }));
}

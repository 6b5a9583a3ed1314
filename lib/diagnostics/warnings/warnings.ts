import type { Settings } from '../../declarations/module-call.js';
import { ConfigurationError } from '../../errors.js';
import type { PlanResult } from '../../plan/decide.js';
import type { Environment } from '../../properties/environment.js';
import { missedSpellings } from '../../properties/read-log.js';
import { meansOff } from '../../properties/values/switches.js';
import { isSet } from '../../properties/values/values.js';
import { warningsAboutCandidates } from './about-candidates.js';
import { warningsAboutEnvFiles } from './about-env-files.js';
import { warningsAboutLoaders } from './about-loaders.js';
import { warningsAboutNamespaces } from './about-namespaces.js';
import { warningsAboutProfiles } from './about-profiles.js';
import { warningsAboutUnset } from './about-unset.js';
import { warningsAboutValidation } from './about-validation.js';
import { warningsAboutValues } from './about-values.js';
import { warningsAboutVariables } from './about-variables.js';
import { configRootsOf } from './env-files.js';
import { Reads } from './reads.js';
import type { Warning } from './warning.js';

export const STRICT = 'conditional.strict';

function missedByGet({ plan, calls }: PlanResult, environment: Environment): Warning[] {
  const missed = [...(plan.evaluations?.all() ?? []), ...calls].flatMap(({ observations }) =>
    observations ? missedSpellings(observations, environment) : [],
  );
  return missed.map((hint) => ({
    id: hint,
    message: `The property ${hint} As it is, the function that asks for it gets nothing.`,
  }));
}

/** The profiles that the evaluated conditions of a plan name, and those that the application's own code asked about. */
function profilesNamedIn({ plan, calls }: PlanResult): string[] {
  const evaluations = plan.evaluations?.all() ?? [];
  const observations = [...evaluations, ...calls].flatMap((each) => each.observations ?? []);
  return [
    ...evaluations.flatMap(({ rule }) => rule.inputs.flatMap(({ kind, name }) => (kind === 'profile' ? name : []))),
    ...observations.flatMap(({ profiles = [] }) => profiles),
  ];
}

/**
 * All that is in doubt about what a plan has read, and about the values that were bound in the later `environments`.
 * `configured` has the application's own profiles, where verification has put others in their place.
 */
export function warningsOf(
  decided: PlanResult,
  environments: readonly Environment[],
  configured?: Environment,
): Warning[] {
  const reads = new Reads(decided, environments);
  const { config, service, files = [] } = reads.environment.sources;
  const asksForProfiles = reads.areProfilesRead || files.length > 0 || configured !== undefined;
  const roots = service === 'mock' ? [] : configRootsOf(decided.plan, config);
  const searches = [
    () => warningsAboutValues(reads),
    () => missedByGet(decided, reads.environment),
    () => warningsAboutEnvFiles(roots, reads),
    () => warningsAboutValidation(roots, reads),
    () => warningsAboutLoaders(reads),
    () => warningsAboutVariables(reads),
    () => warningsAboutUnset(reads),
    () => warningsAboutNamespaces(decided.plan, reads),
    () =>
      asksForProfiles ? warningsAboutProfiles(configured ?? reads.environment, reads, profilesNamedIn(decided)) : [],
  ];
  // A mock is asked for nothing that a declaration does not ask for, so only its values are looked at.
  const found = (service === 'mock' ? searches.slice(0, 1) : searches).flatMap((search) => {
    try {
      return search();
    } catch (error) {
      // A service of the application's own may throw on a key that it does not know.
      if (service === 'stock') throw error;
      return [];
    }
  });
  const noted = [...environments.flatMap(({ warnings }) => warnings), ...files.flatMap(({ warning }) => warning ?? [])];
  const all = [
    ...found,
    ...warningsAboutCandidates(decided.plan),
    ...noted.map((message) => ({ id: message, message })),
  ];
  const ids = new Set<string>();
  return all.filter(({ id }) => !ids.has(id) && ids.add(id));
}

export function isStrict(settings: Settings | undefined, environment: Environment): boolean {
  const property =
    environment.sources.service === 'mock' ? environment.variable('CONDITIONAL_STRICT') : environment.setting(STRICT);
  return settings?.strict === true || (isSet(property) && !meansOff(STRICT, property));
}

export function strictRefusal(messages: readonly string[]): ConfigurationError {
  const count = messages.length === 1 ? 'a warning' : `${messages.length} warnings`;
  return new ConfigurationError(
    `The configuration has ${count}, and "strict" is on:\n${messages.map((message) => `  ${message}`).join('\n')}`,
  );
}

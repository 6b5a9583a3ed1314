import { declarationOf } from '../../declarations/class-declaration.js';
import { namesOfInputs } from '../../declarations/rules.js';
import { userCodeLogsOf, type PlanResult } from '../../plan/decide.js';
import { mayHideFields } from '../../properties/binding/hidden-fields.js';
import type { Environment } from '../../properties/environment.js';
import type { ReadLog } from '../../properties/read-log.js';
import { warningsAboutCandidates, warningsAboutDefaults } from './about-candidates.js';
import { warningsAboutEnvFiles } from './about-env-files.js';
import { warningsAboutFiles } from './about-files.js';
import { warningsAboutLoaders } from './about-loaders.js';
import { warningsAboutNamespaces } from './about-namespaces.js';
import { warningsAboutProfiles } from './about-profiles.js';
import { warningsAboutSecrets } from './about-secrets.js';
import { warningsAboutSections } from './about-sections.js';
import { warningsAboutUnset } from './about-unset.js';
import { warningsAboutValidation } from './about-validation.js';
import { warningsAboutValues } from './about-values.js';
import { warningsAboutVariables } from './about-variables.js';
import { configRootsOf } from './env-files.js';
import { WarningContext } from './warning-context.js';
import type { Warning } from './warning.js';

function warningsAboutSpellings(logs: readonly ReadLog[], environment: Environment): Warning[] {
  return logs
    .flatMap((log) => log.missedSpellings(environment))
    .map(({ key, hint }) => ({
      id: hint,
      keys: [key],
      message: `The property ${hint} As it is, the function that asks for it gets nothing.`,
    }));
}

function warningsAboutHiddenFields({ reads }: WarningContext): Warning[] {
  const types = new Set(reads.flatMap(({ kind, binding }) => (kind === 'field' && binding ? binding.type : [])));
  return [...types]
    .filter((type) => !declarationOf(type)?.properties?.schema && mayHideFields(type))
    .map(({ name }) => ({
      id: `fields ${name}`,
      keys: [name],
      message:
        `${name} is compiled so that a field without an initialiser leaves no trace, and such a field stays undefined when its property is not set. ` +
        'Give it a schema, or set "useDefineForClassFields": true under "compilerOptions" in tsconfig.json. ' +
        'SWC does not read that: put { "jsc": { "transform": { "useDefineForClassFields": true } } } in .swcrc.',
    }));
}

/** The profiles that the evaluated conditions name, and those that user code asked about. */
function profilesNamedIn({ plan }: PlanResult, { reads }: WarningContext): string[] {
  return [
    ...(plan.evaluations?.all() ?? []).flatMap(({ rule }) => namesOfInputs(rule.inputs, 'profile')),
    ...reads.flatMap(({ profiles = [] }) => profiles),
  ];
}

/**
 * Finds everything that is in doubt about the configuration that an analysis has read. The conditions were decided in
 * the first of `environments`, and the values were bound in the last. `configuredLogs` have the reads of `@Configured`.
 */
export function warningsOf(
  decided: PlanResult,
  environments: readonly Environment[],
  configuredLogs: readonly ReadLog[],
): Warning[] {
  const userCodeLogs = [...userCodeLogsOf(decided), ...configuredLogs];
  const context = new WarningContext(decided.plan, environments, userCodeLogs);
  const { environment } = context;
  const { config, service, files = [] } = environment.sources;
  const readsProfiles = files.length > 0 || environments.some(({ areProfilesRead }) => areProfilesRead);
  const roots = service === 'mock' ? [] : configRootsOf(decided.plan, config);
  // These searches ask the ConfigService for more than the declarations do, which a test's mock does not expect.
  const asking = [
    () => warningsAboutSpellings(userCodeLogs, environment),
    () => warningsAboutEnvFiles(roots, context),
    () => warningsAboutSecrets(roots, context),
    () => warningsAboutValidation(roots, context),
    () => warningsAboutLoaders(context),
    () => warningsAboutVariables(context),
    () => warningsAboutSections(context),
    () => warningsAboutUnset(context),
    () => warningsAboutNamespaces(decided.plan, context),
    () => (readsProfiles ? warningsAboutProfiles(context, profilesNamedIn(decided, context)) : []),
  ];
  const searches = [
    () => warningsAboutValues(roots, context),
    ...(service === 'mock' ? [] : asking),
    () => warningsAboutCandidates(decided.plan),
    () => warningsAboutDefaults(decided.plan),
    () => warningsAboutHiddenFields(context),
    () => warningsAboutFiles(context),
  ];
  const found = searches.flatMap((search) => {
    try {
      return search();
    } catch {
      // A custom ConfigService or a proxy may throw on a key that it does not know. A diagnostic never stops a start.
      return [];
    }
  });
  const ids = new Set<string>();
  return found.filter(({ id }) => !ids.has(id) && ids.add(id));
}

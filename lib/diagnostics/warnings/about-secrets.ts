import { statSync } from 'node:fs';
import { overridesVariables } from '../../nest/config-calls.js';
import { skipsProcessEnv, validatedValuesOf } from '../../nest/config.js';
import { normalizedName } from '../../properties/names/property-names.js';
import { isVariableOf, spells } from '../../properties/names/variable-names.js';
import { currentVariables } from '../../properties/overrides/process-env.js';
import { loadedSecrets, replacedSecrets, type Secret } from '../../properties/secrets.js';
import { isSet, textOf } from '../../properties/values/values.js';
import { disagrees } from './about-variables.js';
import { effectiveAssignmentsOf, type ConfigRoot } from './env-files.js';
import type { WarningContext } from './warning-context.js';
import type { Warning } from './warning.js';

function isFile(path: unknown): boolean {
  try {
    return typeof path === 'string' && statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Says what has happened because a variable is not set, if a decision or a value of a file depends on that. */
function effectOfUnset(variable: string, context: WarningContext): { key: string; effect: string } | undefined {
  const normalized = normalizedName(variable);
  // Comparing the normalized names first is much quicker, and verify does this for every key in every combination.
  const isSpelt = (name: string): boolean =>
    name === variable || (normalizedName(name) === normalized && isVariableOf(variable, name));
  const unset = context
    .unset()
    .find(({ name }) => isSpelt(name) && (context.tests.has(name) || context.readByUserCode.has(name)));
  if (unset) return { key: unset.name, effect: context.outcomeOf(unset.name, `"${unset.name}" is not set`) };
  for (const { defaulted, origins } of context.environment.sources.files ?? []) {
    const placeholder = [...defaulted].find(([name]) => isSpelt(name));
    if (placeholder) return { key: variable, effect: `the placeholder in ${placeholder[1]} takes its default` };
    const [, origin] = [...origins].find(([key]) => normalizedName(key) === normalized) ?? [];
    if (origin && !origin.variables?.length && textOf(origin.value))
      return { key: variable, effect: `the value in ${origin.place} is used` };
  }
  return undefined;
}

/** Warns of a variable `NAME_FILE` whose file nothing reads, while `NAME` is missed. */
function unreadFiles(context: WarningContext): Warning[] {
  const { environment } = context;
  const pointers = currentVariables()
    .names()
    .filter((name) => name.endsWith('_FILE'));
  return pointers.flatMap((pointer) => {
    const variable = pointer.slice(0, -'_FILE'.length);
    const isLoaded = loadedSecrets().some((secret) => secret.variable === variable);
    const found = !isLoaded && !isSet(environment.variable(variable)) && effectOfUnset(variable, context);
    if (!found || !isFile(environment.variable(pointer)) || context.isLoadedFrom(pointer) || context.isRead(pointer))
      return [];
    const message =
      `The variable ${pointer} names a file that nothing reads, so ${found.effect}. ` +
      `Call loadSecrets({ variables: ['${variable}'] }) before ConfigModule.forRoot(), with ${pointer} set outside .env.`;
    return { id: `unread ${pointer}`, keys: [found.key, pointer], message };
  });
}

const warning = ({ variable, file }: Secret, cause: string, target = variable): Warning => ({
  id: `variable ${target}`,
  keys: [target],
  message: `The secret in ${file} does not reach ${target}, because ${cause}.`,
});

/** Warns of the lines of `.env` that embed a secret, where the expansion has taken a `$` in the secret for a variable. */
function expandedSecrets(root: ConfigRoot): Warning[] {
  const secrets = root.options?.expandVariables ? loadedSecrets().filter(({ value }) => value.includes('$')) : [];
  return secrets.flatMap((secret) =>
    effectiveAssignmentsOf(root).flatMap(({ name, value }) => {
      const isLost =
        value.includes('$') &&
        value.split(/\W+/).includes(secret.variable) &&
        !process.env[name]?.includes(secret.value);
      const cause =
        'expandVariables takes a "$" in it for a variable. Build that value in a config loader or with a placeholder of configFiles()';
      return isLost && root.variablesBefore?.[name] === undefined ? warning(secret, cause, name) : [];
    }),
  );
}

/** Warns of secrets that a property misses, because the `ConfigService` reads no variables. */
function skippedSecrets(context: WarningContext): Warning[] {
  const secrets = skipsProcessEnv(context.environment.sources.config) ? loadedSecrets() : [];
  return secrets
    .filter(({ variable, value }) => isSet(value) && context.unset().some(({ name }) => spells(variable, name)))
    .map((secret) =>
      warning(secret, 'ConfigModule has the option skipProcessEnv. Read the variable in a config loader'),
    );
}

/** Warns of secrets that have lost to the `.env` file or to the validation of one `ConfigModule.forRoot()`. */
function lostSecrets(root: ConfigRoot, context: WarningContext): Warning[] {
  const mayReplace = overridesVariables(root.options) || root.options?.expandVariables;
  const replaced = (mayReplace ? replacedSecrets() : []).flatMap((secret) => {
    const line = effectiveAssignmentsOf(root).find(({ name }) => name === secret.variable);
    return line && process.env[secret.variable] !== undefined
      ? warning(secret, `ConfigModule has changed that variable for the line in ${line.file}. Remove that line`)
      : [];
  });
  const validated = root.isValidated ? validatedValuesOf(context.environment.sources.config) : [];
  const isStale = ({ variable, value }: Secret): boolean =>
    root.variablesBefore?.[variable] !== value &&
    validated.some((values) => disagrees(Reflect.get(values, variable), value));
  const cause =
    'ConfigModule.forRoot() had validated the variables before. Call loadSecrets() first, above the module that has that call';
  return [...replaced, ...loadedSecrets().flatMap((secret) => (isStale(secret) ? warning(secret, cause) : []))];
}

export const warningsAboutSecrets = (roots: readonly ConfigRoot[], context: WarningContext): Warning[] => [
  ...unreadFiles(context),
  ...roots.flatMap((root) => [...lostSecrets(root, context), ...expandedSecrets(root)]),
  ...skippedSecrets(context),
];

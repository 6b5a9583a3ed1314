import { groupBy } from '../../collections.js';
import { overridesVariables } from '../../nest/config-calls.js';
import { validatedValuesOf } from '../../nest/config.js';
import { normalizedName } from '../../properties/names/property-names.js';
import { isVariableOf } from '../../properties/names/variable-names.js';
import { switchWordOf } from '../../properties/values/switches.js';
import { textOf } from '../../properties/values/values.js';
import { disagrees } from './about-variables.js';
import { effectiveAssignmentsOf, type ConfigRoot } from './env-files.js';
import type { WarningContext } from './warning-context.js';
import type { Warning } from './warning.js';

/** A variable of a `.env` file. */
interface Written {
  readonly variable: string;
  readonly value: string;
  readonly file: string;
}

function dropped(written: readonly Written[], context: WarningContext): Warning[] {
  const { source, sources, profileSettings: profiles } = context.environment;
  const { files = [] } = sources;
  const properties = groupBy(context.properties.values(), ({ name }) => normalizedName(name));
  const isProfile = (name: string): boolean =>
    !context.environment.profiles.active.includes(name) &&
    (files.some(({ available }) => available.has(name)) || context.declared('profile').includes(name));
  const lossOf = ({ variable, value }: Written): string | undefined => {
    const spells = (name: string): boolean => name === variable || isVariableOf(variable, name);
    // Placeholders are filled from process.env, and validation never copies a list or an object there.
    const placeholder = files.flatMap(({ defaulted }) => [...defaulted]).find(([name]) => spells(name));
    if (placeholder) return `the placeholder in ${placeholder[1]} takes its default`;
    if (source.get(variable) !== undefined) return undefined;
    if (variable === 'NODE_ENV' && !profiles.exact && profiles.nodeEnv !== false && isProfile(value))
      return 'its profile is not active';
    const property = properties.get(normalizedName(variable))?.find(({ name }) => spells(name));
    return property && disagrees(value, property.value ?? '')
      ? context.outcomeOf(property.name, `it does not reach "${property.name}"`)
      : undefined;
  };
  return written.flatMap((each) => {
    const loss = each.value !== '' && process.env[each.variable] === undefined && lossOf(each);
    const message = `The variable ${each.variable} is in ${each.file}, but the validation of ConfigModule drops it, so ${loss}. Add it to the schema, or to what validate() returns, as text.`;
    return loss ? { id: `variable ${each.variable}`, keys: [each.variable], message } : [];
  });
}

/** `Boolean('false')` is true, and so is what `z.coerce.boolean()` makes of it. */
function turnedOn(
  { predefined, options, variablesBefore }: ConfigRoot,
  written: readonly Written[],
  context: WarningContext,
): Warning[] {
  const validated = validatedValuesOf(context.environment.sources.config);
  return [...context.properties.values()].flatMap(({ name, value, source, isSecret }) => {
    if (value !== true || isSecret || !source || !validated.some((values) => Reflect.get(values, source) === true))
      return [];
    const fileWins = overridesVariables(options) || predefined?.has(source) === false;
    const inFile = fileWins && written.find(({ variable }) => variable === source);
    // With `override`, ConfigModule has written the converted value over the variable.
    const given = inFile ? inFile.value : (variablesBefore?.[source] ?? process.env[source]);
    const message =
      `The variable ${source} is a word for off, but the validation of ConfigModule makes it true, ` +
      `so ${context.outcomeOf(name, `"${name}" is true`)}. Convert it by its words, since Boolean() is true for any text.`;
    return switchWordOf(name, given) === false ? { id: `variable ${source}`, keys: [name], message } : [];
  });
}

/**
 * Warns of validation defaults that override a file. `ConfigModule` copies those defaults into `process.env`, where
 * they look like variables that somebody set.
 */
function defaultsOverFiles(
  { predefined }: ConfigRoot,
  written: readonly Written[],
  context: WarningContext,
): Warning[] {
  const { config, files = [] } = context.environment.sources;
  const isDefault = (name: string): boolean =>
    predefined?.has(name) === false &&
    !written.some(({ variable }) => variable === name) &&
    validatedValuesOf(config).some((values) => textOf(Reflect.get(values, name)) === process.env[name]);
  return files
    .flatMap(({ origins }) => [...origins.values()])
    .flatMap(({ place: variable, overrides }) => {
      if (!overrides || !isDefault(variable)) return [];
      const message = `The value in ${overrides} is ignored, because the validation of ConfigModule gives ${variable} a default, and a variable wins over the files. Move that default from the schema to the base file.`;
      return { id: `variable ${variable}`, keys: [variable], message };
    });
}

/** Warns where the `validate` or the `validationSchema` of `ConfigModule` changes the meaning of a variable. */
export function warningsAboutValidation(roots: readonly ConfigRoot[], context: WarningContext): Warning[] {
  return roots.flatMap((root) => {
    if (!root.isValidated) return [];
    const written = effectiveAssignmentsOf(root).map(({ name, value, file }) => ({ variable: name, value, file }));
    return [
      ...dropped(written, context),
      ...turnedOn(root, written, context),
      ...defaultsOverFiles(root, written, context),
    ];
  });
}

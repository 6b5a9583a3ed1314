import { originOf } from '../../properties/file-context.js';
import { isReadByLoader } from '../../properties/loader-variables.js';
import { isForeignVariable } from '../../properties/names/foreign-variables.js';
import { segmentsOf, spellingsOf } from '../../properties/names/property-names.js';
import { indexInList, restOfVariable } from '../../properties/names/variable-names.js';
import { describeProperty, type Property } from '../../properties/property-lookup.js';
import { convert } from '../../properties/values/conversion.js';
import { switchWordOf } from '../../properties/values/switches.js';
import { isSet, textOf } from '../../properties/values/values.js';
import type { WarningContext } from './warning-context.js';
import type { Warning } from './warning.js';

/**
 * Normalises a scalar, or a list of scalars, by removing the differences that a config loader is likely to introduce.
 * Returns `undefined` for a section.
 */
function comparable(value: unknown): string | undefined {
  const items = (convert(value, 'list') as unknown[] | undefined)?.map(textOf);
  if (!items?.every((item) => item !== undefined)) return undefined;
  const words = items.flatMap((item) => item.split(/[\s;,]+/));
  const tidied = words.map(
    (word) => (convert(word, 'number') as number | undefined) ?? word.toLowerCase().replace(/\/$/, ''),
  );
  return tidied.map((word) => switchWordOf('enabled', word) ?? word).join();
}

/** Whether a variable contradicts a value, allowing for the conversions that a config loader may have applied to it. */
export function disagrees(variable: unknown, value: unknown): boolean {
  if (variable === value || !isSet(variable) || comparable(value) === undefined) return false;
  return (
    comparable(variable) !== comparable(value) &&
    convert(variable, 'duration') !== value &&
    convert(variable, 'size') !== value
  );
}

/**
 * Whether a loaded value may have been made from a variable. A loader that reads the variable may convert it in any way,
 * unless it turns a word for on into off or the other way round.
 */
function mayBeMadeFrom(
  variable: string,
  { name, value, origin, variables }: Property,
  { environment }: WarningContext,
): boolean {
  if (variables?.includes(variable)) return true;
  const [given, loaded] = [environment.variable(variable), value].map((each) => switchWordOf(name, each));
  const isReversed = typeof value === 'boolean' && given === !loaded;
  const { files = [], loaders } = environment.sources;
  const isFromFile = origin !== undefined && originOf(files, name, value) !== undefined;
  return !isFromFile && !isReversed && isReadByLoader(variable, loaders);
}

function losingVariables(property: Property, context: WarningContext): string[] {
  const { name, value, source: winner, isNumbered } = property;
  const { environment } = context;
  const { source } = environment;
  // In the usual case no variable has this name, or only the one that supplies the value.
  const alike = source.keysLike(name);
  const numberedAlike = source.numberedVariablesOf(name);
  const hasNoRival = alike.every((key) => key === winner && !source.isLoaded(key)) && numberedAlike.length === 0;
  if (hasNoRival && environment.sources.service === 'stock') return [];
  const loses = (variable: string, against: unknown): boolean => {
    // A loaded key may hide a variable of its own name, and validation may have converted a variable.
    if (variable === winner && !source.isLoaded(variable)) return false;
    const raw = environment.variable(variable);
    const forms =
      variable === winner ? [raw] : raw === undefined ? [source.get(variable)] : [source.get(variable), raw];
    return (
      forms.every((form) => disagrees(form, against)) &&
      !(source.isLoaded(segmentsOf(winner ?? '')[0] ?? '') && mayBeMadeFrom(variable, property, context)) &&
      !isForeignVariable(variable, (other) => environment.variable(other))
    );
  };
  const items = (!isNumbered && (convert(value, 'list') as unknown[] | undefined)) || [];
  const numbered = (items.length > 0 ? numberedAlike : []).filter((key) =>
    /^_+\d+$/.test(restOfVariable(key, name) ?? ''),
  );
  // API_KEY_2 beside API_KEY is not an item of a list, unless the first item is set too.
  const isList = Array.isArray(value) || numbered.some((key) => indexInList(key, name) === 0);
  const variables = source.variablesOf(name);
  // A variable whose spelling is not accepted, such as DB_USER_NAME for db.username, is ignored too.
  const refused = alike.filter((key) => !variables.includes(key) && !source.isLoaded(key));
  return [
    // The variable of a lookalike entry, such as eu-11 beside eu-1-1, is not ignored: it supplies that other entry.
    ...variables.filter((variable) => loses(variable, value) && !context.suppliesLookalike(variable, name)),
    ...refused.filter((key) => loses(key, value) && !context.isRead(key)),
    ...numbered.filter((key) => isList && loses(key, items[indexInList(key, name) ?? 0] ?? '')),
  ];
}

/** Finds the first numbered variable that is not added to a list, because a lower number is missing. */
function afterGap({ name, value, isNumbered }: Property, context: WarningContext): string | undefined {
  const { source } = context.environment;
  if (!isNumbered && value !== undefined) return undefined;
  const length = isNumbered ? (value as unknown[]).length : 0;
  return source.numberedVariablesOf(name).find((key) => {
    const index = indexInList(key, name) ?? -1;
    return (isNumbered ? index > length : index === 1) && isSet(source.get(key)) && !context.isRead(key);
  });
}

/** Warns of variables that are set for a property but have no effect on it. */
export function warningsAboutVariables(context: WarningContext): Warning[] {
  const properties = [...context.properties.values()];
  const sources = new Map(properties.map((property) => [property.source, property]));
  const lost = properties.flatMap((property) =>
    (property.source === undefined ? [] : losingVariables(property, context)).flatMap((variable) => {
      // Binding appends a numbered variable to a list that is shorter.
      if (Array.isArray(property.value) && sources.get(variable)?.name.startsWith(`${property.name}.`)) return [];
      const winner = `"${property.source}"${property.origin ? ` (from ${property.origin})` : ''}`;
      const fix =
        property.origin && restOfVariable(variable, property.name) === undefined
          ? `Name it ${spellingsOf(property.name).usualVariable}`
          : 'Read the variable in your config loader';
      const message = `The variable ${variable} is ignored, because ${winner} is set to a different value. ${fix} if it should win.`;
      return { id: `variable ${variable}`, keys: [property.name], message };
    }),
  );
  const gaps = [...properties.filter(({ isNumbered }) => isNumbered), ...context.unset()].flatMap((property) => {
    const variable = afterGap(property, context);
    const message = `The variable ${variable} is ignored, because the list ${describeProperty(property)} ends at a number that is missing. Number its items from 0, without gaps.`;
    return variable ? { id: `variable ${variable}`, keys: [property.name], message } : [];
  });
  return [...lost, ...gaps];
}

import { isRecord } from '../../collections.js';
import { segmentsOf } from '../../properties/names/property-names.js';
import { indexInList, isVariableOf } from '../../properties/names/variable-names.js';
import { currentVariables } from '../../properties/overrides/process-env.js';
import { lookUpProperty } from '../../properties/property-lookup.js';
import { sourceOver } from '../../properties/property-source.js';
import { jsonListOf } from '../../properties/values/conversion.js';
import { fingerprintOf, walk } from '../../properties/values/tree.js';
import { isSet } from '../../properties/values/values.js';
import { disagrees } from './about-variables.js';
import type { WarningContext } from './warning-context.js';
import type { Warning } from './warning.js';

// A variable replaces single values of a loaded configuration. It cannot replace a section, or add to a list of sections.

/** The variables whose value is a JSON object, each with that object. */
function jsonVariables({ environment }: WarningContext): [variable: string, content: object][] {
  return currentVariables()
    .names()
    .flatMap((variable) => {
      const text = environment.variable(variable);
      const content = typeof text === 'string' && text.startsWith('{') ? jsonListOf(`[${text}]`)?.[0] : undefined;
      return isRecord(content) ? [[variable, content]] : [];
    });
}

/** Warns of a variable that has JSON for a section, and gives another value to a property in that section. */
function jsonForSections(context: WarningContext): Warning[] {
  return jsonVariables(context).flatMap(([variable, content]) => {
    const properties = [...context.properties.values()];
    if (properties.some(({ source }) => source === variable) || context.isLoadedFrom(variable)) return [];
    const lost = properties.find(({ name, value }) =>
      segmentsOf(name).some((_, index, segments) => {
        const section = segments.slice(0, index + 1).join('.');
        if (!isVariableOf(variable, section)) return false;
        const given = lookUpProperty(sourceOver({ [section]: content }, 'loaded'), name).value;
        return isRecord(given) && isRecord(value)
          ? fingerprintOf(given) !== fingerprintOf(value)
          : !isRecord(given) && disagrees(given, value ?? '');
      }),
    );
    if (!lost) return [];
    const message = `The variable ${variable} has JSON for a section, and a variable sets only one key, so it does not reach "${lost.name}". Give each key a variable of its own, or parse the JSON in a config loader.`;
    return { id: `variable ${variable}`, keys: [lost.name, variable], message };
  });
}

/** Warns of a numbered variable for an item or a key that a loaded list of sections does not have. */
function additionsToLists(context: WarningContext): Warning[] {
  const { source } = context.environment;
  return [...context.properties.values()].flatMap(({ name, value, isNumbered }) => {
    if (isNumbered || !Array.isArray(value) || !value.some(isRecord)) return [];
    const keys = [...walk(value)].map(([path]) => `${name}.${path}`);
    const isLost = (variable: string): boolean =>
      indexInList(variable, name) !== undefined &&
      isSet(source.get(variable)) &&
      !keys.some((key) => isVariableOf(variable, key)) &&
      ![...context.properties.values()].some((property) => property.source === variable) &&
      !context.isLoadedFrom(variable);
    return source
      .numberedVariablesOf(name)
      .filter(isLost)
      .map((variable) => ({
        id: `variable ${variable}`,
        keys: [name, variable],
        message: `The variable ${variable} is ignored, because the loaded list "${name}" has no such item or key, and a variable cannot add one. Add it where the list is written.`,
      }));
  });
}

export const warningsAboutSections = (context: WarningContext): Warning[] => [
  ...jsonForSections(context),
  ...additionsToLists(context),
];

import type { Type } from '@nestjs/common';
import { declarationOf } from '../../declarations/class-declaration.js';
import { constrainedInstancesIn, Constraints, withConstrainedFields } from '../../properties/binding/constraints.js';
import { hasFields, initialValuesOf, type Fields } from '../../properties/binding/fields.js';
import { mayHideFields } from '../../properties/binding/hidden-fields.js';
import type { PropertiesDeclaration } from '../../properties/binding/properties-class.js';
import { pathKey, withPrefix } from '../../properties/names/property-names.js';
import { typeOfValue, type ValueType } from '../../properties/values/conversion.js';
import { describedFields, observedFields } from './schema-fields.js';
import { ANY_ITEM, defaultAmong, type FieldUsage, type Listing } from './usage.js';

/** Describes the fields of an object by their initial values. */
function initialFields(prefix: string, instance: Fields): FieldUsage[] {
  return initialValuesOf(instance, `${prefix}.`).flatMap(([name, initial]): FieldUsage[] => {
    const field = { name, kind: 'value', checksType: true, required: initial === undefined } as const;
    if (hasFields(initial)) return [{ ...field, type: 'section' }];
    const sample: unknown = Array.isArray(initial) ? initial[0] : undefined;
    // The first item of a list gives the other items their types, but not its values.
    const ofItems = hasFields(sample) ? initialFields(`${name}.${ANY_ITEM}`, sample) : [];
    return [
      { ...field, type: typeOfValue(initial), items: typeOfValue(sample), default: initial },
      ...ofItems.map((each) => ({ ...each, default: undefined })),
    ];
  });
}

/**
 * Combines the fields of a schema with those of its class. The schema decides the fields that it covers, and receives
 * the initial value of a field that is not set.
 */
function combined(initial: readonly FieldUsage[], ofSchema: readonly FieldUsage[]): FieldUsage[] {
  const covered = ofSchema.map((field): FieldUsage => {
    const own = initial.find(({ name }) => name === field.name);
    return {
      ...field,
      type: field.type ?? own?.type,
      checksType: field.type !== undefined,
      required: field.required && own?.default === undefined,
      default: own?.default ?? field.default,
    };
  });
  const isCovered = ({ name }: FieldUsage): boolean =>
    ofSchema.some((other) => `${other.name}.`.startsWith(`${name}.`));
  return [...covered, ...initial.filter((field) => !isCovered(field))];
}

/** Describes the fields of a class. Those without a default get their types from the constraints of class-validator. */
async function ownFields(type: Type, prefix: string): Promise<FieldUsage[]> {
  const instance = await withConstrainedFields(new type() as Fields);
  const constraints = await Constraints.of(instance);
  const constrained = new Map(
    constrainedInstancesIn(instance).flatMap(([path, each]) =>
      [...(constraints?.fieldsOf(each) ?? [])].map(
        ([key, field]) => [withPrefix(`${prefix}.${path}`, key), field] as const,
      ),
    ),
  );
  const optional = [...constrained].flatMap(([name, { isOptional }]) => (isOptional ? `${name}.` : []));
  return initialFields(prefix, instance).map((field) => {
    const { type: implied, isList } = constrained.get(field.name) ?? {};
    return {
      ...field,
      ...(isList ? { type: 'list', items: field.items ?? implied } : { type: field.type ?? implied }),
      required: field.required && !optional.some((name) => `${field.name}.`.startsWith(name)),
    };
  });
}

function withDeclaredTypes(fields: readonly FieldUsage[], { prefix, types = {} }: PropertiesDeclaration): FieldUsage[] {
  const fieldKey = (name: string): string => pathKey(name.replaceAll(`.${ANY_ITEM}`, ''));
  const all = [...fields];
  for (const [path, type] of Object.entries<ValueType>(types)) {
    const name = `${prefix}.${path}`;
    const index = all.findIndex((field) => fieldKey(field.name) === fieldKey(name));
    const field = all[index];
    if (!field) all.push({ name, kind: 'value', type, checksType: true, required: false });
    else if (field.type !== 'list') all[index] = { ...field, type, checksType: true };
    else if (type !== 'list') all[index] = { ...field, items: type };
  }
  return all;
}

/** Returns the properties that a `@ConfigurationProperties` class reads under a prefix. */
export async function classReads(type: Type, prefix: string, by: string): Promise<Listing> {
  const declaration = { ...declarationOf(type)?.properties, prefix };
  const { schema } = declaration;
  const list = async (): Promise<FieldUsage[]> => {
    const ofSchema = schema ? (describedFields(schema, prefix) ?? (await observedFields(schema, prefix))) : [];
    return withDeclaredTypes(combined(await ownFields(type, prefix), ofSchema), declaration);
  };
  try {
    // The class is instantiated twice, because a random default differs the second time.
    const [fields, again] = [await list(), await list()];
    const reads = fields.map(({ default: first, ...field }, index) => ({
      ...field,
      ...defaultAmong([first, again[index]?.default]),
      by,
    }));
    const unseen: string[] = [];
    if (schema && !describedFields(schema, prefix))
      unseen.push(
        `The schema of ${type.name} gives no JSON Schema, so its types, its defaults and some fields may be missing.`,
      );
    if (!schema && mayHideFields(type))
      unseen.push(
        `${type.name} is compiled so that a field without an initialiser leaves no trace. Set "useDefineForClassFields": true.`,
      );
    return { reads, unseen };
  } catch {
    return {
      reads: [],
      unseen: [`The fields of ${type.name}, under "${prefix}": it throws when nothing is configured.`],
    };
  }
}

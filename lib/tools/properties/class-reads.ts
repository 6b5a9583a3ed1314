import type { Type } from '@nestjs/common';
import { declarationOf, type PropertiesDeclaration } from '../../declarations/class-declaration.js';
import { fieldsOf, hasFields, type Fields } from '../../properties/binding/by-defaults.js';
import type { StandardSchema } from '../../properties/binding/by-schema.js';
import { mayHideFields } from '../../properties/binding/hidden-fields.js';
import { canonical } from '../../properties/names/property-names.js';
import { typeOfValue, type ValueType } from '../../properties/values/conversion.js';
import { ANY_ITEM, defaultAmong, type Field, type Findings } from './read.js';
import { describedFields, observedFields } from './schema-fields.js';

/** The fields of an object, by their initial values. */
function initialFields(prefix: string, instance: Fields): Field[] {
  return fieldsOf(instance).flatMap((key): Field[] => {
    const [name, initial] = [`${prefix}.${key}`, instance[key]];
    if (typeof initial === 'function') return [];
    const field = { name, kind: 'value', checksType: true, required: initial === undefined } as const;
    if (hasFields(initial))
      return fieldsOf(initial).length > 0 ? initialFields(name, initial) : [{ ...field, type: 'section' }];
    const sample: unknown = Array.isArray(initial) ? initial[0] : undefined;
    // The first item of a list gives the others their types, and not its values.
    const ofItems = hasFields(sample) ? initialFields(`${name}.${ANY_ITEM}`, sample) : [];
    return [
      { ...field, type: typeOfValue(initial), items: typeOfValue(sample), default: initial },
      ...ofItems.map((each) => ({ ...each, default: undefined })),
    ];
  });
}

/** A schema decides on the fields that it covers, and is given the initial value of one that is not set. */
function combined(initial: readonly Field[], ofSchema: readonly Field[]): Field[] {
  const covered = ofSchema.map((field): Field => {
    const own = initial.find(({ name }) => name === field.name);
    return {
      ...field,
      type: field.type ?? own?.type,
      checksType: field.type !== undefined,
      required: field.required && own?.default === undefined,
      default: own?.default ?? field.default,
    };
  });
  const isCovered = ({ name }: Field): boolean => ofSchema.some((other) => `${other.name}.`.startsWith(`${name}.`));
  return [...covered, ...initial.filter((field) => !isCovered(field))];
}

function withDeclaredTypes(fields: readonly Field[], { prefix, types = {} }: PropertiesDeclaration): Field[] {
  const keyOf = (name: string): string => canonical(name.replaceAll(`.${ANY_ITEM}`, ''));
  const all = [...fields];
  for (const [path, type] of Object.entries<ValueType>(types)) {
    const name = `${prefix}.${path}`;
    const index = all.findIndex((field) => keyOf(field.name) === keyOf(name));
    const field = all[index];
    if (!field) all.push({ name, kind: 'value', type, checksType: true, required: false });
    else if (field.type !== 'list') all[index] = { ...field, type, checksType: true };
    else if (type !== 'list') all[index] = { ...field, items: type };
  }
  return all;
}

/** What a `@ConfigurationProperties` class reads under a prefix. */
export async function classReads(type: Type, prefix: string, by: string): Promise<Findings> {
  const declaration = { ...declarationOf(type)?.properties, prefix };
  const schema = declaration.schema as StandardSchema | undefined;
  const list = async (): Promise<Field[]> => {
    const ofSchema = schema ? (describedFields(schema, prefix) ?? (await observedFields(schema, prefix))) : [];
    return withDeclaredTypes(combined(initialFields(prefix, new type() as Fields), ofSchema), declaration);
  };
  try {
    // A default that is random differs the second time.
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

import type { Type } from '@nestjs/common';
import { camelCase } from '../environment/property-names.js';
import { isRecord } from '../environment/values.js';
import { ConfigurationError } from '../errors.js';
import { copyOf, DefaultsBinder, hasFields, mayHideFields, type Fields } from './by-defaults.js';
import { SchemaBinder, type StandardSchema } from './by-schema.js';
import type { PropertyTree } from './property-tree.js';

function assignInto(target: Fields, values: Fields): Fields {
  for (const [key, value] of Object.entries(values)) {
    const initial = target[key];
    const keepsClass = hasFields(initial) && !isRecord(initial) && isRecord(value);
    target[key] = keepsClass ? assignInto(copyOf(initial), value) : value;
  }
  return target;
}

/** An instance of a `@ConfigurationProperties` class, or one error that lists every bad field. */
export async function bindPropertiesClass(
  type: Type,
  { prefix, schema }: { prefix: string; schema?: unknown },
  tree: PropertyTree,
): Promise<object> {
  const instance = new type() as Fields;
  const fields = Object.keys(instance);
  const bySchema = new SchemaBinder(tree, prefix);
  const byDefaults = new DefaultsBinder(tree);

  if (schema) {
    const output = await bySchema.bind(schema as StandardSchema, instance);
    const produced = hasFields(output) ? output : {};
    const uncovered = fields.filter((key) => !bySchema.wasRead(key) && !(key in produced));
    if (bySchema.problems.length === 0) byDefaults.bindFields(instance, prefix, uncovered, false);
    assignInto(instance, produced);
  } else {
    byDefaults.bindFields(instance, prefix, fields, mayHideFields(type), camelCase);
    if (Object.keys(instance).length === 0) {
      byDefaults.problems.push(
        `nothing is set under "${prefix}", and no field can be seen: give each field a default, or use a schema`,
      );
    }
  }

  const problems = [...bySchema.problems, ...byDefaults.problems];
  if (problems.length === 0) return instance;
  throw new ConfigurationError(
    `${type.name} cannot be bound from "${prefix}":\n${problems.map((line) => `  ${line}`).join('\n')}`,
  );
}

import type { Type } from '@nestjs/common';
import { isRecord } from '../../collections.js';
import { DeclarationError } from '../../errors.js';
import type { Environment } from '../environment.js';
import { pathKey, segmentsOf } from '../names/property-names.js';
import type { ValueType } from '../values/conversion.js';
import { isSet } from '../values/values.js';
import { DefaultsBinder } from './by-defaults.js';
import { SchemaBinder } from './by-schema.js';
import { constraintProblems } from './check-constraints.js';
import { Constraints } from './constraints.js';
import { BindingError, fieldsOf, hasFields, type FieldProblem, type Fields } from './fields.js';
import { mayHideFields } from './hidden-fields.js';
import { PropertyTree, type BindingOptions } from './property-tree.js';
import type { StandardSchema } from './schema.js';

/** The arguments of `@ConfigurationProperties`. */
export interface PropertiesDeclaration {
  readonly prefix: string;
  readonly schema?: StandardSchema;
  readonly types?: Readonly<Record<string, ValueType>>;
}

const holdsInstance = (fields: Fields): boolean =>
  Object.values(fields).some((value) => hasFields(value) && (!isRecord(value) || holdsInstance(value)));

/**
 * Copies the nested instances that are shared constants, because nested instances are bound in place. An instance is
 * shared if `twin`, a second instance of the class, has the same one.
 */
function unshare(fields: Fields, twin: Fields): void {
  for (const [key, value] of Object.entries(fields)) {
    if (!hasFields(value)) continue;
    if (value === twin[key])
      fields[key] = Object.assign(Object.create(Object.getPrototypeOf(value) as object) as Fields, value);
    unshare(fields[key] as Fields, twin[key] as Fields);
  }
}

function assignInto(target: Fields, values: Fields): Fields {
  for (const [key, value] of Object.entries(values)) {
    const initial = target[key];
    const keepsClass = hasFields(initial) && !isRecord(initial) && isRecord(value);
    target[key] = keepsClass ? assignInto(initial, value) : value;
  }
  return target;
}

/** Whether a path names a field. Any path is accepted below a field that is empty. */
function hasField(node: unknown, path: readonly string[]): boolean {
  const [head, ...rest] = path;
  if (head === undefined || node === null || node === undefined) return true;
  if (Array.isArray(node)) return node.length === 0 || node.some((item) => hasField(item, path));
  if (!hasFields(node)) return false;
  const key = fieldsOf(node).find((field) => pathKey(field) === pathKey(head));
  return key === undefined ? isRecord(node) && !isSet(node) : hasField(node[key], rest);
}

/** Makes an instance of a `@ConfigurationProperties` class, or throws one error that lists every bad field. */
export async function bindPropertiesClass(
  type: Type,
  { prefix, schema, types = {} }: PropertiesDeclaration,
  environment: Environment,
  options: BindingOptions = {},
): Promise<object> {
  const tree = new PropertyTree(
    environment,
    Object.entries(types).map(([path, each]) => [`${prefix}.${path}`, each]),
    options,
  );
  const instance = new type() as Fields;
  if (holdsInstance(instance)) unshare(instance, new type() as Fields);
  const bySchema = new SchemaBinder(tree, prefix);
  const byDefaults = new DefaultsBinder(tree, await Constraints.of(instance));
  const fields = byDefaults.fieldsOf(instance);

  if (schema) {
    const output = await bySchema.bind(schema, instance);
    const produced = hasFields(output) ? output : {};
    const uncovered = fields.filter((key) => !bySchema.wasRead(key) && !(key in produced));
    byDefaults.bindFields(instance, prefix, uncovered);
    assignInto(instance, produced);
  } else {
    byDefaults.bindInstance(instance, prefix);
    if (fields.length + Object.getOwnPropertyNames(instance).length === 0) {
      const message = `nothing is set under "${prefix}", and no field can be seen: give each field a default, or use a schema`;
      byDefaults.problems.push({ key: prefix, message });
    }
  }

  const isKnown = (path: string): boolean =>
    hasField(instance, segmentsOf(path)) || (schema ? bySchema.wasRead(path) : mayHideFields(type));
  const unknown = Object.keys(types).find((path) => !isKnown(path));
  const problems = [...bySchema.problems, ...byDefaults.problems];
  // A field that could not be bound has no value to check, and neither has any field of a schema that has failed.
  const isBound = ({ key }: FieldProblem): boolean =>
    !problems.some((other) => `${other.key}.`.startsWith(`${key}.`) || key.startsWith(`${other.key}.`)) &&
    !(bySchema.problems.length > 0 && bySchema.wasRead(segmentsOf(key.slice(prefix.length + 1))[0] as string));
  problems.push(...(await constraintProblems(instance, prefix, tree)).filter(isBound));
  if (problems.length === 0 && unknown !== undefined)
    throw new DeclarationError(
      `${type.name} gives a type for "${unknown}", which is none of its fields. Correct the name.`,
    );
  if (problems.length === 0) return instance;
  const lines = problems.map(({ message }) => `  ${message}`);
  throw new BindingError(`${type.name} cannot be bound from "${prefix}":\n${lines.join('\n')}`, problems);
}

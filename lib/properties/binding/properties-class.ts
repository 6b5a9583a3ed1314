import type { Type } from '@nestjs/common';
import type { PropertiesDeclaration } from '../../declarations/class-declaration.js';
import { requestOf } from '../../declarations/tokens.js';
import { ConfigurationError, DeclarationError } from '../../errors.js';
import { dependenciesOf } from '../../nest/metadata/injections.js';
import type { Environment } from '../environment.js';
import { canonical, segmentsOf } from '../names/property-names.js';
import { isRecord, isSet } from '../values/values.js';
import { DefaultsBinder, fieldsOf, hasFields, type Fields } from './by-defaults.js';
import { SchemaBinder, type StandardSchema } from './by-schema.js';
import { mayHideFields } from './hidden-fields.js';
import { PropertyTree, type OnRead } from './property-tree.js';

/** `keys` are the properties that are missing or cannot be used. */
export class BindingError extends ConfigurationError {
  readonly #keys: readonly string[];

  constructor(keys: readonly string[], message: string) {
    super(message);
    this.#keys = keys;
  }

  get keys(): readonly string[] {
    return this.#keys;
  }
}

const holdsInstance = (fields: Fields): boolean =>
  Object.values(fields).some((value) => hasFields(value) && (!isRecord(value) || holdsInstance(value)));

/** Nested instances are bound in place, so one that `twin` has too is a constant, and is copied first. */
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

/** Below a field that is empty, any path may be meant. */
function hasField(node: unknown, path: readonly string[]): boolean {
  const [head, ...rest] = path;
  if (head === undefined || node === null || node === undefined) return true;
  if (Array.isArray(node)) return node.length === 0 || node.some((item) => hasField(item, path));
  if (!hasFields(node)) return false;
  const key = fieldsOf(node).find((field) => canonical(field) === canonical(head));
  return key === undefined ? isRecord(node) && !isSet(node) : hasField(node[key], rest);
}

/** An instance of a `@ConfigurationProperties` class, or one error that lists every bad field. */
export async function bindPropertiesClass(
  type: Type,
  { prefix, schema, types = {} }: PropertiesDeclaration,
  environment: Environment,
  onRead?: OnRead,
): Promise<object> {
  const [injected] = dependenciesOf(type);
  if (injected) {
    const request = requestOf(injected.token);
    const site = request?.kind === 'value' ? request.site : `${type.name}.${String(injected.property)}`;
    const fix =
      injected.property === undefined ? 'Its constructor may take no arguments' : `Remove the decorator from ${site}`;
    throw new DeclarationError(
      `${type.name} is bound from "${prefix}" alone, so nothing can be injected into it. ${fix}.`,
    );
  }
  const tree = new PropertyTree(
    environment,
    Object.entries(types).map(([path, each]) => [`${prefix}.${path}`, each]),
    onRead,
  );
  const instance = new type() as Fields;
  if (holdsInstance(instance)) unshare(instance, new type() as Fields);
  const fields = fieldsOf(instance);
  const bySchema = new SchemaBinder(tree, prefix);
  const byDefaults = new DefaultsBinder(tree);

  if (schema) {
    const output = await bySchema.bind(schema as StandardSchema, instance);
    const produced = hasFields(output) ? output : {};
    const uncovered = fields.filter((key) => !bySchema.wasRead(key) && !(key in produced));
    byDefaults.bindFields(instance, prefix, uncovered);
    assignInto(instance, produced);
  } else {
    byDefaults.bindInstance(instance, prefix);
    if (mayHideFields(type)) {
      environment.warnings.push(
        `${type.name} is compiled so that a field without an initialiser leaves no trace, and such a field stays undefined when its property is not set. ` +
          'Give it a schema, or set "useDefineForClassFields": true under "compilerOptions" in tsconfig.json. ' +
          'SWC does not read that: put { "jsc": { "transform": { "useDefineForClassFields": true } } } in .swcrc.',
      );
    }
    if (fields.length + Object.getOwnPropertyNames(instance).length === 0) {
      byDefaults.problems.push(
        `nothing is set under "${prefix}", and no field can be seen: give each field a default, or use a schema`,
      );
    }
  }

  const isKnown = (path: string): boolean =>
    hasField(instance, segmentsOf(path)) || (schema ? bySchema.wasRead(path) : mayHideFields(type));
  const unknown = Object.keys(types).find((path) => !isKnown(path));
  const problems = [...bySchema.problems, ...byDefaults.problems];
  if (problems.length === 0 && unknown !== undefined)
    throw new DeclarationError(
      `${type.name} gives a type for "${unknown}", which is none of its fields. Correct the name.`,
    );
  if (problems.length === 0) return instance;
  throw new BindingError(
    problems.flatMap((line) => /^"(.+?)"/.exec(line)?.[1] ?? []),
    `${type.name} cannot be bound from "${prefix}":\n${problems.map((line) => `  ${line}`).join('\n')}`,
  );
}

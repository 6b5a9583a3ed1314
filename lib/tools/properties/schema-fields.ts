import { isRecord } from '../../collections.js';
import { asJsonSchema, fieldPathsOf } from '../../properties/binding/schema-shape.js';
import { pathOfIssue, validateWith, type StandardSchema } from '../../properties/binding/schema.js';
import { PLAIN_TYPES, type ValueType } from '../../properties/values/conversion.js';
import { ANY_ENTRY, ANY_ITEM, type FieldUsage } from './usage.js';

interface JsonSchema {
  readonly type?: unknown;
  readonly properties?: Readonly<Record<string, JsonSchema>>;
  readonly additionalProperties?: JsonSchema | boolean;
  readonly required?: readonly string[];
  readonly items?: JsonSchema;
  readonly anyOf?: readonly JsonSchema[];
  readonly oneOf?: readonly JsonSchema[];
  readonly allOf?: readonly JsonSchema[];
  readonly enum?: readonly unknown[];
  readonly default?: unknown;
}

function typeOf({ type }: JsonSchema = {}): ValueType | undefined {
  return type === 'integer' ? 'number' : type === 'array' ? 'list' : PLAIN_TYPES.find((each) => each === type);
}

function fieldsAt(name: string, node: JsonSchema, required: boolean): FieldUsage[] {
  const { properties = {}, additionalProperties: entries, items } = node;
  const branches = (node.anyOf ?? node.oneOf ?? node.allOf ?? []).filter(({ type }) => type !== 'null');
  const isNeeded = required && node.default === undefined;
  const isEachNeeded = isNeeded && (branches.length === 1 || node.allOf !== undefined);
  if (branches.length > 0)
    return branches.flatMap((branch) => fieldsAt(name, { default: node.default, ...branch }, isEachNeeded));
  const below = Object.entries(properties).flatMap(([key, child]) =>
    fieldsAt(
      `${name}.${key}`,
      { ...child, default: (isRecord(node.default) ? node.default[key] : undefined) ?? child.default },
      isNeeded && !!node.required?.includes(key),
    ),
  );
  if (isRecord(entries) && entries.type) below.push(...fieldsAt(`${name}.${ANY_ENTRY}`, entries, false));
  if (below.length > 0) return below;
  const own: FieldUsage = {
    name,
    kind: 'value',
    type: node.type === 'object' ? 'section' : typeOf(node),
    items: typeOf(items),
    checksType: true,
    required: isNeeded,
    default: node.default,
    values: node.enum?.map(String),
  };
  return [own, ...(items?.properties ? fieldsAt(`${name}.${ANY_ITEM}`, items, false) : [])];
}

/** Returns the fields of a schema that can convert itself to JSON Schema. */
export function describedFields(schema: StandardSchema, prefix: string): FieldUsage[] | undefined {
  const root = asJsonSchema(schema);
  const fields = root && fieldsAt(prefix, root, true).filter(({ name }) => name !== prefix);
  return fields?.length ? fields : undefined;
}

/**
 * Returns the fields that a schema is observed to read, for a schema that cannot describe itself. A field is required
 * if the schema reports it as missing from an empty section.
 */
export async function observedFields(schema: StandardSchema, prefix: string): Promise<FieldUsage[]> {
  const paths = await fieldPathsOf(schema);
  const empty: Record<string, unknown> = {};
  for (const path of paths) {
    let section = empty;
    for (const key of path.split('.').slice(0, -1)) section = (section[key] ??= {}) as Record<string, unknown>;
  }
  const { issues = [] } = await validateWith(schema, empty);
  const missed = issues.map((issue) => pathOfIssue(issue).join('.'));
  return paths.map((path) => ({
    name: `${prefix}.${path}`,
    kind: 'value',
    checksType: true,
    required: missed.includes(path),
  }));
}

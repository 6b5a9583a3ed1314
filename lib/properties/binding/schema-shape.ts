import { getOrCreate, isRecord } from '../../collections.js';
import { copyOf, plainChildrenOf, walk } from '../values/tree.js';
import type { Fields } from './fields.js';
import { fieldsReadBy, MAX_SCHEMA_DEPTH, pathOfIssue, validateWith, vendorOf, type StandardSchema } from './schema.js';

// Finds out which fields a schema has. That is needed for a schema that lists or copies the keys of its input before it
// asks for any, as those of Yup and Joi do: such a schema gives no hint that MAIL_TLS_VERIFY means `tls.verify`.

/** The fields that are known of one section of a schema. */
export class Shape {
  readonly fields = new Map<string, Shape>();
  /** The shape of each item of a list, or of each entry of a section that takes any key. */
  other?: Shape;
  /** Whether the schema has described the section, so that it has no fields beyond the known ones. */
  isDescribed = false;

  at(path: readonly string[]): Shape | undefined {
    return path.reduce<Shape | undefined>((shape, key) => shape?.fields.get(key) ?? shape?.other, this);
  }

  field(key: string): Shape {
    return /^\d+$/.test(key) ? (this.other ??= new Shape()) : getOrCreate(this.fields, key, () => new Shape());
  }
}

/** Converts a schema to JSON Schema, if it follows Standard JSON Schema and has nothing that JSON Schema cannot express. */
export function asJsonSchema(schema: StandardSchema): object | undefined {
  const { jsonSchema } = schema['~standard'] as { jsonSchema?: { input(options: object): object } };
  for (const target of ['draft-07', 'draft-2020-12']) {
    try {
      return jsonSchema?.input({ target, libraryOptions: { unrepresentable: 'any' } });
    } catch {
      // A converter throws on a target that it does not support.
    }
  }
  return undefined;
}

/** The keys under which JSON Schema, Yup and Joi describe the fields, the items or entries, and the alternatives. */
const FIELDS = ['properties', 'fields', 'keys'];
const OTHERS = ['items', 'innerType', 'additionalProperties', 'patterns'];
const ALTERNATIVES = ['anyOf', 'oneOf', 'allOf', 'matches', 'whens', 'switch', 'schema', 'then', 'otherwise', 'rule'];

function addDescription(shape: Shape, description: unknown): void {
  if (!isRecord(description)) return;
  const nodesUnder = (keys: readonly string[]): Fields[] => keys.flatMap((key) => description[key]).filter(isRecord);
  for (const [key, field] of nodesUnder(FIELDS).flatMap(Object.entries<unknown>))
    addDescription(shape.field(key), field);
  for (const node of nodesUnder(OTHERS)) addDescription((shape.other ??= new Shape()), node);
  for (const node of nodesUnder(ALTERNATIVES)) addDescription(shape, node);
  shape.isDescribed = shape.fields.size > 0 && !shape.other;
}

function descriptionOf(schema: StandardSchema): unknown {
  const canDescribe = ['yup', 'joi'].includes(vendorOf(schema));
  return canDescribe ? (schema as unknown as { describe(): unknown }).describe() : asJsonSchema(schema);
}

/**
 * Returns the fields of a schema. One that cannot describe itself is run on an empty object, which shows the fields that
 * have a default or are required.
 */
export async function shapeOfSchema(schema: StandardSchema): Promise<Shape> {
  const root = new Shape();
  const add = (path: readonly string[]): unknown => path.reduce((shape, key) => shape.field(key), root);
  try {
    addDescription(root, descriptionOf(schema));
    if (root.fields.size > 0 || root.other) return root;
    const input: Fields = {};
    // A required section hides its own fields until it is present.
    for (let depth = 1, isNew = true; isNew; depth++) {
      const { value, issues = [] } = await validateWith(schema, copyOf(input));
      for (const [path] of walk(value, plainChildrenOf)) if (path) add(path.split('.'));
      const missing = issues.map(pathOfIssue).filter(({ length }) => length >= depth);
      missing.forEach(add);
      for (const path of missing) path.reduce((section, key) => (section[key] ??= {}) as Fields, input);
      isNew = missing.length > 0 && depth < MAX_SCHEMA_DEPTH;
    }
  } catch {
    // The schema's own code may fail on such an object. The fields that were found until then are known.
  }
  return root;
}

/** Lists the paths of the fields of a shape that have no fields of their own. */
export const leafPathsOf = ({ fields }: Shape): string[] =>
  [...fields].flatMap(([key, shape]) =>
    shape.fields.size > 0 ? leafPathsOf(shape).map((path) => `${key}.${path}`) : key,
  );

/** Finds the paths of a schema's fields, from what it reads or else from its shape. */
export async function fieldPathsOf(schema: StandardSchema): Promise<string[]> {
  const { paths, listsKeys } = await fieldsReadBy(schema);
  const shape = listsKeys ? await shapeOfSchema(schema) : new Shape();
  const all = [...new Set([...(shape.isDescribed ? [] : paths), ...leafPathsOf(shape)])];
  return all.filter((path) => !all.some((other) => other.startsWith(`${path}.`)));
}

import type { Fields } from './fields.js';

// The library's use of a Standard Schema (https://standardschema.dev), such as one of Zod or Valibot. Such a schema does
// not tell which fields it has. So it is run on an object that looks up each field when the schema asks for it.

export interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
}

export interface SchemaResult {
  readonly value?: unknown;
  readonly issues?: readonly SchemaIssue[];
}

/** A validator that follows https://standardschema.dev, as Zod and Valibot do. */
export interface StandardSchema {
  readonly '~standard': { readonly validate: (value: unknown) => SchemaResult | Promise<SchemaResult> };
}

export const vendorOf = (schema: StandardSchema): string => String(Reflect.get(schema['~standard'], 'vendor'));

/** Runs a schema. Joi is asked not to stop at the first issue, so that one error can list every bad field. */
export function validateWith(schema: StandardSchema, input: unknown): SchemaResult | Promise<SchemaResult> {
  const standard: { validate(value: unknown, options?: object): ReturnType<typeof validateWith> } = schema['~standard'];
  return vendorOf(schema) === 'joi'
    ? standard.validate(input, { libraryOptions: { abortEarly: false } })
    : standard.validate(input);
}

/** The segments of the path of the field that an issue is about. */
export const pathOfIssue = ({ path = [] }: SchemaIssue): string[] =>
  path.map((step) => String(typeof step === 'object' ? step.key : step));

/** Makes an object whose fields come from `get`. A field for which that gives `undefined` does not exist. */
export function lazyObject(get: (key: string) => unknown, keys: () => string[]): Fields {
  const isField = (key: string | symbol): key is string =>
    typeof key === 'string' && key !== 'then' && !(key in Object.prototype);
  return new Proxy<Fields>(
    {},
    {
      get: (target, key): unknown => (isField(key) ? get(key) : Reflect.get(target, key)),
      has: (target, key) => (isField(key) ? get(key) !== undefined : key in target),
      ownKeys: keys,
      getOwnPropertyDescriptor: (_, key) => {
        const value = isField(key) ? get(key) : undefined;
        return value === undefined ? undefined : { value, enumerable: true, configurable: true, writable: true };
      },
    },
  );
}

/** A recursive schema would otherwise descend for ever. */
export const MAX_SCHEMA_DEPTH = 8;

/**
 * Finds the paths that a schema reads, by running it on an object that has a section under every key. `listsKeys` says
 * that the schema has also asked for the keys of a section, and so may have fields that it did not read.
 */
export async function fieldsReadBy(schema: StandardSchema): Promise<{ paths: string[]; listsKeys: boolean }> {
  const paths = new Set<string>();
  let listsKeys = false;
  const sectionAt = (prefix: string): Fields =>
    lazyObject(
      (key) => {
        if (key === 'length') return undefined;
        paths.add(prefix + key);
        return prefix.split('.').length < MAX_SCHEMA_DEPTH ? sectionAt(`${prefix}${key}.`) : undefined;
      },
      () => {
        listsKeys = true;
        return [];
      },
    );
  try {
    await schema['~standard'].validate(sectionAt(''));
  } catch {
    // A transform or a refinement may fail on such an object. The fields that were read until then are known.
  }
  return { paths: [...paths], listsKeys };
}

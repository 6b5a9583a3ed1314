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
const MAX_DEPTH = 8;

/** Finds the paths of a schema's fields, by running it on an object that has a section under every key. */
export async function fieldsReadBy(schema: StandardSchema): Promise<string[]> {
  const paths = new Set<string>();
  const sectionAt = (prefix: string): Fields =>
    lazyObject(
      (key) => {
        if (key === 'length') return undefined;
        paths.add(prefix + key);
        return prefix.split('.').length < MAX_DEPTH ? sectionAt(`${prefix}${key}.`) : undefined;
      },
      () => [],
    );
  try {
    await schema['~standard'].validate(sectionAt(''));
  } catch {
    // A transform or a refinement may fail on such an object. The fields that were read until then are known.
  }
  const all = [...paths];
  return all.filter((path) => !all.some((other) => other.startsWith(`${path}.`)));
}

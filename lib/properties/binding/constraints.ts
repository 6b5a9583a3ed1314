import type { Type } from '@nestjs/common';
import { getOrCreate, groupBy } from '../../collections.js';
import { typeOfEmitted, type ValueType } from '../values/conversion.js';
import { walk } from '../values/tree.js';
import { isSet } from '../values/values.js';
import { fieldsOf, hasFields, type Fields } from './fields.js';

// Reads what the decorators of class-validator say about the fields of a class. That package keeps its metadata in a
// global, so an application that does not use it never loads it.

interface ValidationMetadata {
  readonly type: string;
  readonly name?: string;
  readonly propertyName: string;
  readonly each?: boolean;
}

interface MetadataStorage {
  getTargetValidationMetadatas(
    type: unknown,
    schema: string,
    always: boolean,
    strictGroups: boolean,
  ): ValidationMetadata[];
}

/** What the constraints of a field, and its declared type, tell about the value that it needs. */
export interface ConstrainedField {
  /** The type of the value, or of each item if the field is a list. */
  readonly type?: ValueType;
  /** The class of the value, or of each item if the field is a list. */
  readonly nested?: Type;
  readonly isList: boolean;
  readonly isDate: boolean;
  /** Whether the field has `@IsOptional()` or `@ValidateIf()`. */
  readonly isOptional: boolean;
}

const TYPES_BY_CONSTRAINT: [constraint: RegExp, type: ValueType][] = [
  [/^(isInt|isNumber|min|max|isPositive|isNegative|isDivisibleBy)$/, 'number'],
  [/^isBoolean$/, 'boolean'],
  [/^(is(String|Port|Url|Email|Fqdn|Uuid|Length|NumberString|BooleanString)|m(in|ax)Length|matches)$/i, 'string'],
];

function metadataOf(type: unknown): ValidationMetadata[] {
  const storage = Reflect.get(globalThis, 'classValidatorMetadataStorage') as MetadataStorage | undefined;
  return storage && typeof type === 'function' ? storage.getTargetValidationMetadatas(type, '', true, false) : [];
}

export const hasConstraints = (type: unknown): type is Type => metadataOf(type).length > 0;

export const isValidatedAsNested = (type: unknown, key?: string): boolean =>
  metadataOf(type).some((each) => each.type === 'nestedValidation' && (key ?? each.propertyName) === each.propertyName);

/** The objects in a value that are instances of a class with constraints, each with its path. */
export function constrainedInstancesIn(root: Fields): [path: string, instance: Fields][] {
  if (!('classValidatorMetadataStorage' in globalThis)) return [];
  return [...walk(root)].filter(
    (entry): entry is [string, Fields] => hasFields(entry[1]) && hasConstraints(entry[1].constructor),
  );
}

type PlainToInstance = (type: Type, plain: object) => unknown;

async function loadTransformer(): Promise<PlainToInstance | undefined> {
  try {
    return (await import('class-transformer')).plainToInstance;
  } catch {
    // Without that package no field has @Type().
    return undefined;
  }
}

/** Describes the constrained fields of a properties class and of the classes that are nested in it. */
export class Constraints {
  private readonly byClass = new Map<unknown, Map<string, ConstrainedField>>();

  private constructor(private readonly plainToInstance?: PlainToInstance) {}

  /** Returns `undefined` if nothing in a new instance of a class has a constraint. */
  static async of(instance: Fields): Promise<Constraints | undefined> {
    const instances = constrainedInstancesIn(instance);
    if (instances.length === 0) return undefined;
    const mayHaveTypes = instances.some(([, { constructor }]) => isValidatedAsNested(constructor));
    return new Constraints(mayHaveTypes ? await loadTransformer() : undefined);
  }

  fieldsOf({ constructor: type }: Fields): ReadonlyMap<string, ConstrainedField> {
    return getOrCreate(this.byClass, type, () => {
      const byField = groupBy(metadataOf(type), ({ propertyName }) => propertyName);
      return new Map([...byField].map(([key, metadata]) => [key, this.describe(type as Type, key, metadata)]));
    });
  }

  private describe(owner: Type, key: string, metadata: readonly ValidationMetadata[]): ConstrainedField {
    const declared: unknown = Reflect.getMetadata('design:type', owner.prototype as object, key);
    const isList = declared === Array || metadata.some(({ name = '', each }) => each || /^(isArray$|array)/.test(name));
    const [, implied] =
      TYPES_BY_CONSTRAINT.find(([pattern]) => metadata.some(({ name = '' }) => pattern.test(name))) ?? [];
    return {
      type: (isList ? undefined : typeOfEmitted(declared)) ?? implied,
      nested: [isValidatedAsNested(owner, key) && this.classByTypeDecorator(owner, key), declared].find(hasConstraints),
      isList,
      isDate: !isList && metadata.some(({ name = '' }) => /^(is|min|max)Date$/.test(name)),
      isOptional: metadata.some(({ type }) => type === 'conditionalValidation'),
    };
  }

  /** class-transformer has no public way to read a `@Type()`, so it is asked to convert an empty object. */
  private classByTypeDecorator(owner: Type, key: string): unknown {
    try {
      const converted = (this.plainToInstance?.(owner, { [key]: [{}] }) as Fields | undefined)?.[key];
      return Array.isArray(converted) ? (converted[0] as object).constructor : undefined;
    } catch {
      return undefined;
    }
  }
}

/** Gives a new instance its constrained fields and their nested instances, so that all its fields can be listed. */
export async function withConstrainedFields(instance: Fields, above: readonly unknown[] = []): Promise<Fields> {
  const constraints = await Constraints.of(instance);
  for (const [key, { nested, isList }] of constraints?.fieldsOf(instance) ?? []) {
    if (isReadOnly(instance, key)) continue;
    const isNew = nested && !isList && !above.includes(nested) && !isSet(instance[key]);
    instance[key] = isNew ? await withConstrainedFields(new nested() as Fields, [...above, nested]) : instance[key];
  }
  return instance;
}

/** Whether a class has a getter or a method under a key. It may have a constraint, and is not bound. */
export const isReadOnly = (instance: Fields, key: string): boolean =>
  key in instance && !fieldsOf(instance).includes(key);

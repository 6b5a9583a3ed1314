import { ConfigurationError } from '../../errors.js';

export type Fields = Record<string, unknown>;

/** Whether a value is an object whose fields are properties, which a `Date` or a `Map` is not. */
export const hasFields = (value: unknown): value is Fields =>
  Object.prototype.toString.call(value) === '[object Object]';

/** The names of an instance's own fields, and of those that its class has as a getter and a setter. */
export function fieldsOf(instance: Fields): string[] {
  const fields = new Set(Object.keys(instance));
  for (
    let type: unknown = Object.getPrototypeOf(instance);
    type && Object.getPrototypeOf(type);
    type = Object.getPrototypeOf(type)
  ) {
    for (const [key, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(type)))
      if (descriptor.set !== undefined) fields.add(key);
  }
  return [...fields];
}

/** Lists the fields of a new instance at every depth, each with its path and its initial value. */
export function initialValuesOf(instance: Fields, prefix = ''): [path: string, initial: unknown][] {
  return fieldsOf(instance).flatMap((key): [string, unknown][] => {
    const initial = instance[key];
    if (typeof initial === 'function') return [];
    const isSection = hasFields(initial) && fieldsOf(initial).length > 0;
    return isSection ? initialValuesOf(initial, `${prefix}${key}.`) : [[prefix + key, initial]];
  });
}

/** A reason why a class cannot be bound. */
export interface FieldProblem {
  /** The property that is missing or cannot be used. */
  readonly key: string;
  readonly message: string;
}

/** A `@Value`, a `value()` or a class lacks a value that it can use. */
export class BindingError extends ConfigurationError {
  readonly #problems: readonly FieldProblem[];

  constructor(message: string, problems: readonly FieldProblem[]) {
    super(message);
    this.#problems = problems;
  }

  get problems(): readonly FieldProblem[] {
    return this.#problems;
  }
}

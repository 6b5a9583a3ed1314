import { isRecord } from '../../collections.js';
import { checkOptions } from '../../declarations/checks.js';
import { declareClass } from '../../declarations/class-declaration.js';
import { DeclarationError } from '../../errors.js';
import type { StandardSchema } from '../../properties/binding/schema.js';
import { VALUE_TYPES, type ValueType } from '../../properties/values/conversion.js';
import { classDecorator } from '../decorators.js';
import { makeInjectable } from './configuration.decorator.js';

export interface ConfigurationPropertiesOptions {
  /** A schema that validates the properties. Any Standard Schema will do, such as one of Zod or Valibot. */
  schema?: StandardSchema;
  /**
   * The types of the fields whose initial value does not show one, by field path: `{ timeout: 'duration', 'body.limit':
   * 'size' }`.
   */
  types?: Readonly<Record<string, ValueType>>;
}

const areTypes = (value: unknown): boolean =>
  isRecord(value) && Object.values(value).every((type) => VALUE_TYPES.includes(type as ValueType));

const isSchema = (value: unknown): boolean =>
  typeof (value as Partial<StandardSchema> | null)?.['~standard']?.validate === 'function';

/**
 * An injectable class whose fields are bound from the properties under `prefix`. Initialisers are the defaults.
 *
 * @example
 * @ConfigurationProperties('mail')
 * class MailProperties {
 *   host = 'localhost';
 *   port = 25;
 * }
 */
export function ConfigurationProperties(prefix: string, options: ConfigurationPropertiesOptions = {}): ClassDecorator {
  return classDecorator('ConfigurationProperties', (type) => {
    const path = typeof prefix === 'string' ? prefix.trim().replace(/\.$/, '') : '';
    if (path === '') throw new DeclarationError('it needs a prefix, such as "mail".');
    checkOptions(options, {
      schema: [isSchema, 'a Standard Schema, such as one of Zod or Valibot'],
      types: [areTypes, `an object whose values are each one of ${VALUE_TYPES.join(', ')}`],
    });
    if (type.length > 0)
      throw new DeclarationError(
        'its constructor may take no arguments, since its fields come from the configuration.',
      );
    declareClass(type).properties = { prefix: path, ...options };
    makeInjectable(type);
  });
}

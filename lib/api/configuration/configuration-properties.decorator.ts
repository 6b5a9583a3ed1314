import type { StandardSchema } from '../../binding/by-schema.js';
import { checkOptions } from '../../declarations/checks.js';
import { declareClass } from '../../declarations/class-declaration.js';
import { DeclarationError } from '../../errors.js';
import { classDecorator } from '../decorators.js';
import { makeInjectable } from './configuration.decorator.js';

export interface ConfigurationPropertiesOptions {
  /** Any Standard Schema, such as one of Zod or Valibot. */
  schema?: StandardSchema;
}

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
    checkOptions(options, { schema: [isSchema, 'a Standard Schema, such as one of Zod or Valibot'] });
    if (type.length > 0)
      throw new DeclarationError(
        'its constructor may take no arguments, since its fields come from the configuration.',
      );
    declareClass(type).properties = { prefix: path, schema: options.schema };
    makeInjectable(type);
  });
}

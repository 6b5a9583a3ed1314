import { requestToken } from '../../declarations/tokens.js';
import { valueRequestOf, type ValueOptions } from '../../declarations/value-request.js';
import { typeOfEmitted } from '../../properties/values/conversion.js';
import { injectionDecorator, type InjectionDecorator } from '../decorators.js';

/**
 * Injects a property, converted to the declared type.
 *
 * @example
 * constructor(@Value('mail.port', { default: 25 }) port: number) {}
 */
export function Value(name: string, options: ValueOptions = {}): InjectionDecorator {
  return injectionDecorator('Value', ({ site, type: emitted, property }) => {
    const request = valueRequestOf(name, options, { site, form: 'decorator', declared: typeOfEmitted(emitted) });
    const token = requestToken(`@Value(${name})`, { ...request, boxed: property !== undefined });
    if (!property) return { token };

    // Each property has one metadata key, so that a subclass's @Value replaces that of its parent.
    const key = Symbol.for(`nestjs-conditional.value.${String(property.key)}`);
    Object.defineProperty(property.prototype, key, {
      configurable: true,
      set(this: Record<string | symbol, unknown>, { value }: { value: unknown }) {
        if (value !== undefined) this[property.key] = value;
      },
    });
    return { token, key };
  });
}

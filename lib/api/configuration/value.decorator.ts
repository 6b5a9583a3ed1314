import { checkOptions, isAnything } from '../../declarations/checks.js';
import { requestToken } from '../../declarations/tokens.js';
import { convert, typeOfEmitted, typeOfValue, VALUE_TYPES, type ValueType } from '../../environment/conversion.js';
import { isSet } from '../../environment/values.js';
import { DeclarationError } from '../../errors.js';
import { injectionDecorator, type InjectionDecorator } from '../decorators.js';

export interface ValueOptions {
  /** Used when the property is not set. It may be `undefined` or `null`. */
  default?: unknown;
  /** Unless given, the declared type, or else that of the default. */
  type?: ValueType;
}

/** A default of "false" for a boolean must not arrive as truthy text either. */
function defaultOf(value: unknown, type: ValueType): unknown {
  const converted = isSet(value) ? convert(value, type) : value;
  if (converted === undefined && value !== undefined) throw new DeclarationError(`its default is not of type ${type}.`);
  return converted;
}

/**
 * Injects a property, converted to the declared type.
 *
 * @example
 * constructor(@Value('mail.port', { default: 25 }) port: number) {}
 */
export function Value(name: string, options: ValueOptions = {}): InjectionDecorator {
  return injectionDecorator('Value', ({ site, type: emitted, property }) => {
    if (typeof name !== 'string' || name.trim() === '')
      throw new DeclarationError('it has no property name. Give one such as "mail.port".');
    if (/^[$#]\{/.test(name))
      throw new DeclarationError(
        "it takes no ${…} placeholder. Give the bare name, as in @Value('mail.port', { default: 25 }).",
      );
    checkOptions(options, {
      default: isAnything,
      type: [(type) => VALUE_TYPES.includes(type as ValueType), `one of ${VALUE_TYPES.join(', ')}`],
    });
    const type = options.type ?? typeOfEmitted(emitted) ?? typeOfValue(options.default);
    if (!type) {
      throw new DeclarationError(
        `the type of "${name}" is not known at run time, as with a union, an alias or an inferred type. ` +
          `Give it: @Value('${name}', { type: 'string' }), or 'number', 'boolean' or 'list'.`,
      );
    }
    const fallback = 'default' in options ? { value: defaultOf(options.default, type) } : undefined;
    const token = requestToken(`@Value(${name})`, {
      kind: 'value',
      name,
      site,
      type,
      fallback,
      boxed: property !== undefined,
    });
    if (!property) return { token };

    // One key per property, so that a subclass's @Value takes the place of its parent's.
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

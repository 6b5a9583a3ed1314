const BRAND = Symbol.for('nestjs-conditional.error');

/** The base of every error that this library raises. */
export class ConditionalError extends Error {
  override name = 'ConditionalError';
}

// An error of this package's other build, ESM or CommonJS, is an instance too.
Object.defineProperty(ConditionalError.prototype, BRAND, { value: true });
Object.defineProperty(ConditionalError, Symbol.hasInstance, {
  value(this: typeof ConditionalError, error: unknown): boolean {
    if (this !== ConditionalError) return Function.prototype[Symbol.hasInstance].call(this, error);
    return typeof error === 'object' && error !== null && BRAND in error;
  },
});

/** A decorator, condition or option is written in a way that cannot work. */
export class DeclarationError extends ConditionalError {
  override name = 'DeclarationError';
}

/** The configuration cannot be loaded, or holds a value that cannot be used. */
export class ConfigurationError extends ConditionalError {
  override name = 'ConfigurationError';
}

/** What is on does not fit together: something is missing, ambiguous or contradictory. */
export class WiringError extends ConditionalError {
  override name = 'WiringError';
}

/** Nest does not behave as the library needs it to, so conditions could be ignored. */
export class SeamError extends ConditionalError {
  override name = 'SeamError';
}

export function messageOf(error: unknown): string {
  const message: unknown = (error as Partial<Error> | null | undefined)?.message;
  if (typeof message === 'string') return message;
  // An object may have no way to become text.
  return typeof error === 'object' && error !== null ? 'an object that is not an Error' : String(error);
}

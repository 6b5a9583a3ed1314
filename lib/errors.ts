import { types } from 'node:util';

const BRAND = Symbol.for('nestjs-conditional.error');

/** The base of every error that this library raises. */
export class ConditionalError extends Error {
  override name = 'ConditionalError';

  constructor(message?: string, options?: ErrorOptions) {
    super(message);
    if (options && 'cause' in options) defineCause(this, options.cause);
  }
}

/**
 * A cause is an error of user code, and may hold a configuration value: an invalid URL keeps its whole text, password
 * included. Node and Nest's logger print an ordinary `cause` along with the error, but they do not call a getter. So
 * the cause is kept behind a getter, where programs can still read it.
 */
function defineCause(error: Error, initial: unknown): void {
  let cause = initial;
  Object.defineProperty(error, 'cause', {
    get: () => cause,
    set(value: unknown) {
      cause = value;
    },
    configurable: true,
  });
}

// An error from the other build of this package, ESM or CommonJS, counts as an instance too.
Object.defineProperty(ConditionalError.prototype, BRAND, { value: true });
Object.defineProperty(ConditionalError, Symbol.hasInstance, {
  value(this: typeof ConditionalError, error: unknown): boolean {
    // A proxy may throw on any access, or claim to have every key.
    if (typeof error !== 'object' || error === null || types.isProxy(error)) return false;
    return this === ConditionalError ? BRAND in error : Function.prototype[Symbol.hasInstance].call(this, error);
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

/** The providers and modules that are on do not fit together: a dependency is missing, ambiguous or contradictory. */
export class WiringError extends ConditionalError {
  override name = 'WiringError';
}

/** Nest does not behave as the library needs it to, so conditions could be ignored. */
export class SeamError extends ConditionalError {
  override name = 'SeamError';
}

/** Reads a text field of a thrown value. The read is guarded, because a getter or a proxy may throw. */
export function textIn(error: unknown, field: 'message' | 'stack' | 'code'): string | undefined {
  try {
    const text: unknown = (error as Record<string, unknown> | null | undefined)?.[field];
    return typeof text === 'string' ? text : undefined;
  } catch {
    return undefined;
  }
}

export function messageOf(error: unknown): string {
  // Converting an object to text can throw, for example if it has no prototype.
  return textIn(error, 'message') ?? (Object(error) === error ? 'an object that is not an Error' : String(error));
}

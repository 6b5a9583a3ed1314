import { ConsoleLogger } from '@nestjs/common';
import { ConditionalError } from '../errors.js';
import { wrap } from './core/internals.js';

interface JsonLogger {
  serializeError: (error: Error, ...rest: unknown[]) => { cause?: unknown };
}

/**
 * Keeps the `cause` of this library's errors out of Nest's JSON log. A cause may hold a configuration value, and is kept
 * behind a getter so that Node does not print it. Since Nest 12, the JSON logger reads it all the same.
 */
export function hideCausesFromJsonLogger(): void {
  wrap(ConsoleLogger.prototype as unknown as JsonLogger, 'serializeError', (serializeError) => {
    return function (error, ...rest) {
      const serialized = serializeError.call(this, error, ...rest);
      if (error instanceof ConditionalError) delete serialized.cause;
      return serialized;
    };
  });
}

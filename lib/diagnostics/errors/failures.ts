import { ConfigurationError, messageOf, type ConditionalError } from '../../errors.js';

/** An error lists at most this many problems, or this many lines about one problem. */
export const MAX_LINES = 20;

/**
 * The first line of the message of an error from user code, without configuration values. The other lines are dropped,
 * because parsers go on to quote their input. The values are removed first, since a value may span several lines.
 */
export function summaryOfError(error: unknown, redact: (text: string) => string): string {
  return redact(messageOf(error)).split('\n')[0] as string;
}

/** Wraps an error from user code. `site` names the loader, factory or condition that threw it. */
export function userCodeFailure(
  site: string,
  error: unknown,
  redact: (text: string) => string,
  hint?: string,
): ConditionalError {
  const message = `${site} failed: ${summaryOfError(error, redact)}`;
  return new ConfigurationError(hint ? `${message}\n${hint}` : message, { cause: error });
}

/** Makes one error of several. It has the class of the first, and keeps the first cause. */
export function combined(errors: readonly ConditionalError[]): ConditionalError {
  const messages = [...new Set(errors.map(({ message }) => message))];
  const [first] = errors as [ConditionalError];
  if (messages.length === 1) return first;
  const more = messages.length > MAX_LINES ? [`… and ${messages.length - MAX_LINES} more problems.`] : [];
  const cause = errors.find((error) => error.cause !== undefined)?.cause;
  const Kind =
    first instanceof ConfigurationError ? ConfigurationError : (first.constructor as typeof ConditionalError);
  return new Kind([...messages.slice(0, MAX_LINES), ...more].join('\n\n'), cause === undefined ? undefined : { cause });
}

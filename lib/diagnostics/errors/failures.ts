import { ConfigurationError, messageOf, type ConditionalError } from '../../errors.js';

/** Somebody else's error, cut to its first line, because parsers go on to quote the configuration. */
export function foreignFailure(what: string, error: unknown, redact: (text: string) => string): ConditionalError {
  const [line = ''] = messageOf(error)
    .replace(
      /^.*is not valid JSON/s,
      (text) =>
        `Unexpected token in text that is not valid JSON${text.includes('\uFEFF') ? ', as it begins with a byte-order mark' : ''}`,
    )
    .split('\n');
  return new ConfigurationError(`${what} failed: ${redact(line)}`, { cause: error });
}

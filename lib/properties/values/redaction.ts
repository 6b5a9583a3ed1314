import { sharedByCopies } from '../../package-copies.js';
import { convert } from './conversion.js';
import { booleanOf, textOf } from './values.js';

const HIDDEN = '***';
const SECRET_NAME = /pass|pw$|secret|token|key|credential|auth|url|uri|dsn/i;
const URL_CREDENTIALS = /(\/\/)[^\s/]*@/g;

const alwaysRedacted = sharedByCopies('always-redacted', () => new Set<string>());

/** Has `redact` remove these values too, for the rest of the process. The command gives it those of an env file. */
export function alwaysRedact(values: readonly string[]): void {
  for (const value of values) alwaysRedacted.add(value);
}

/** The scalars in a configuration tree, by path. */
export function scalarsOf(value: unknown, path = '', ancestors: unknown[] = []): [path: string, value: unknown][] {
  if (typeof value !== 'object' || value === null) return [[path, value]];
  if (ancestors.includes(value)) return [];
  return Object.entries(value).flatMap(([key, child]) =>
    scalarsOf(child, path ? `${path}.${key}` : key, [...ancestors, value]),
  );
}

/** A value, its items if it is a list and its password if it is a URL: each as it is, and as JSON and a URL write it. */
function formsOf(text: string): string[] {
  const items = /^\[|,/.test(text) ? scalarsOf(convert(text, 'list')).map(([, item]) => textOf(item) ?? '') : [];
  const passwords = [...text.matchAll(/\/\/[^\s/:]*:([^\s/]+)@/g)].map(([, password]) => password as string);
  return [text, ...items, ...passwords].flatMap((each) => [
    each,
    JSON.stringify(each).slice(1, -1),
    encodeURIComponent(Buffer.from(each).toString()),
  ]);
}

/** Removes `values`, likely secrets among the variables, and URL credentials from text that somebody else wrote. */
export function redact(text: string, values: Iterable<unknown>): string {
  const variables = Object.entries(process.env).flatMap(([name, value]) => (SECRET_NAME.test(name) ? [value] : []));
  const secrets = [...values, ...variables, ...alwaysRedacted]
    .flatMap((value) => scalarsOf(value))
    .flatMap(([, value]) => formsOf(textOf(value) ?? ''))
    .filter((secret) => secret !== '' && booleanOf(secret) === undefined && text.includes(secret))
    .sort((a, b) => b.length - a.length);
  let redacted = text;
  for (const secret of secrets) {
    // A short value would otherwise be cut out of the middle of ordinary words.
    const pattern = secret.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
    redacted = redacted.replace(new RegExp(secret.length < 8 ? `(?<!\\w)${pattern}(?!\\w)` : pattern, 'g'), HIDDEN);
  }
  return redacted.replace(URL_CREDENTIALS, `$1${HIDDEN}@`);
}

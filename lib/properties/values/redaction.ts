import { inspect, types } from 'node:util';
import { sharedByCopies } from '../../package-copies.js';
import { asLibrary } from '../overrides/process-env.js';
import { convert, jsonListOf } from './conversion.js';
import { childrenOf, Getter, scalarsIn, walk } from './tree.js';
import { booleanOf, textOf } from './values.js';

const HIDDEN = '***';
const SECRET_NAME = /pass|pw$|secret|token|key|credential|auth|url|uri|dsn/i;
const URL_CREDENTIALS = /(\/\/)[^\s/]*@/g;
/** The message of `JSON.parse`, which quotes a short piece of its input. That piece may be escaped or span lines. */
const JSON_SNIPPET = /Unexpected token \\?'.{1,300}? is not valid JSON/gs;

const alwaysRedacted = sharedByCopies('always-redacted', () => new Set<string>());

/**
 * Makes `redact` remove these values too, for the rest of the process. The command passes the values of an env file.
 */
export function alwaysRedact(values: readonly string[]): void {
  for (const value of values) alwaysRedacted.add(value);
}

/**
 * The forms in which a message may quote a value: the whole text, each of its lines, its items if it is a list or JSON, and its
 * password if it is a URL. Each of those is given as it is, and as JSON, `util.inspect` and a URL would escape it.
 */
function formsOf(text: string): string[] {
  const lines = text.split(/[\r\n]+/).map((line) => line.trim());
  const fields = text.startsWith('{') ? jsonListOf(`[${text}]`) : undefined;
  const parts = fields ?? (/^\[|,/.test(text) ? convert(text, 'list') : []);
  const items = scalarsIn(parts).map((item) => textOf(item) ?? '');
  const passwords = [...text.matchAll(/\/\/[^\s/:]*:([^\s/]+)@/g)].map(([, password]) => password as string);
  return [...new Set([text, ...lines.filter((line) => /[\p{L}\p{N}]/u.test(line)), ...items, ...passwords])].flatMap(
    (each) => [
      each,
      JSON.stringify(each).slice(1, -1),
      inspect(each, { breakLength: Infinity }).slice(1, -1),
      encodeURIComponent(Buffer.from(each).toString()),
    ],
  );
}

/** Binary data above this size is not searched for in a message. */
const MAX_BINARY_BYTES = 2 ** 16;

/**
 * Returns the text of one node of a value. The code that wrote the message may have called a getter, so a getter is called
 * here too. That happens only after a failure, and the getter's result is not searched further.
 */
function quotableTextOf(node: unknown): string | undefined {
  try {
    const value = node instanceof Getter ? node.call() : node;
    return Buffer.isBuffer(value) && value.length <= MAX_BINARY_BYTES ? value.toString() : textOf(value);
  } catch {
    return undefined;
  }
}

/** Makes the walk descend into the values of maps and sets too. The keys of a map are names, and are not secret. */
const valuesIn = (node: unknown): [string, unknown][] =>
  childrenOf(types.isMap(node) || types.isSet(node) ? [...node.values()] : node);

/** Whether a variable such as `DB_PASSWORD_FILE` has the path of a secret, which an error has to be able to name. */
export const isPathOfSecret = (name: string, value = ''): boolean =>
  name.endsWith('_FILE') && /^(\.{0,2}[/\\]|[A-Za-z]:\\)[\w./\\ -]+$|^[a-z][\w.-]*(\/[a-z][a-z\d_.-]*)+$/.test(value);

/** Returns the values of the variables that are likely secrets, judged by their names or by having several lines. */
const secretVariables = (): unknown[] =>
  asLibrary(() =>
    Object.entries(process.env).flatMap(([name, value]) =>
      (SECRET_NAME.test(name) && !isPathOfSecret(name, value)) || value?.includes('\n') ? value : [],
    ),
  );

/** Removes the input that `JSON.parse` quotes. It is only a piece of a value, so a search for the value would miss it. */
const withoutJsonSnippets = (text: string): string =>
  text.replace(
    JSON_SNIPPET,
    (message) =>
      `Unexpected token in text that is not valid JSON${message.includes('\uFEFF') ? ', as it begins with a byte-order mark' : ''}`,
  );

/**
 * Removes `values`, likely secrets among the variables, URL credentials and the input that `JSON.parse` quotes from text
 * that other code has written.
 */
export function redact(text: string, values: Iterable<unknown>): string {
  const nodes = [...walk([...values, ...secretVariables(), ...alwaysRedacted], valuesIn)];
  const secrets = [...new Set(nodes.map(([, node]) => quotableTextOf(node) ?? ''))]
    .flatMap(formsOf)
    .filter((secret) => secret !== '' && booleanOf(secret) === undefined && text.includes(secret))
    .sort((a, b) => b.length - a.length);
  let redacted = withoutJsonSnippets(text);
  for (const secret of secrets) {
    // A short value is removed only as a whole word, since it would otherwise be cut out of the middle of ordinary
    // words.
    const pattern = secret.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
    redacted = redacted.replace(new RegExp(secret.length < 8 ? `(?<!\\w)${pattern}(?!\\w)` : pattern, 'g'), HIDDEN);
  }
  return redacted.replace(URL_CREDENTIALS, `$1${HIDDEN}@`);
}

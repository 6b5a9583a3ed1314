import { at, checkOptions, type Check } from '../declarations/checks.js';
import { DeclarationError } from '../errors.js';
import { areFolders, foldersOf, type Folders } from '../files/folder-option.js';
import { readSecret, secretFileOf, secretFilesIn } from '../files/secret-files.js';
import { watchConfigCalls } from '../nest/config-calls.js';
import { setSecret } from '../properties/secrets.js';

export interface LoadSecretsOptions {
  /** The folder in which each file is a secret, or several of them. A later folder wins over an earlier one. */
  dir?: Folders;
  /** The variables whose file may be named by a variable with the suffix `_FILE`. Such a file wins over the folders. */
  variables?: readonly string[];
}

const areVariables: Check = [
  (value) => Array.isArray(value) && value.every((name) => typeof name === 'string' && /^\w+(?<!_FILE)$/.test(name)),
  "a list of variables without the suffix _FILE, such as ['DB_PASSWORD']",
];

/**
 * Sets variables from the files in which Docker and Kubernetes deliver secrets. Call it before `ConfigModule.forRoot()`.
 * A file wins over a variable that is set. If any file cannot be used, it throws and sets nothing.
 *
 * @example
 * loadSecrets({ dir: { path: '/run/secrets', optional: true }, variables: ['DB_PASSWORD'] });
 */
export function loadSecrets(options: LoadSecretsOptions): void {
  at('loadSecrets()', () => {
    checkOptions(options, { dir: areFolders, variables: areVariables });
    if (!options.dir && !options.variables) throw new DeclarationError('it needs the option "dir" or "variables".');
  });
  watchConfigCalls();
  const { dir = [], variables = [] } = options;
  const files = [...foldersOf(dir).flatMap(secretFilesIn), ...variables.flatMap(secretFileOf)];
  const winners = new Map(files.map((file) => [file.variable, file]));
  [...winners.values()].map(readSecret).forEach(setSecret);
}

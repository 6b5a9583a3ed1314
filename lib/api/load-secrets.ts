import { at, checkOptions, type Check } from '../declarations/checks.js';
import { ConfigurationError, DeclarationError, messageOf } from '../errors.js';
import { areFolders, foldersOf, type Folders } from '../files/folder-option.js';
import { readSecret, secretFileOf, secretFilesIn } from '../files/secret-files.js';
import { watchConfigCalls } from '../nest/config-calls.js';
import { secretStandIns, setSecret, type Secret } from '../properties/secrets.js';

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

function readSecrets(
  { dir = [], variables = [] }: LoadSecretsOptions,
  standIns: Readonly<Record<string, string>>,
): Secret[] {
  // Where the command has stand-ins, the folder that they stand in for is usually absent.
  const hasStandIns = Object.keys(standIns).length > 0;
  const folders = foldersOf(dir).map((folder) => (hasStandIns ? { ...folder, optional: true } : folder));
  const files = [...folders.flatMap(secretFilesIn), ...variables.flatMap(secretFileOf)];
  return [...new Map(files.map((file) => [file.variable, file])).values()].map((file) => {
    const { variable } = file;
    return Object.hasOwn(standIns, variable)
      ? { variable, file: '--env', value: standIns[variable] as string }
      : readSecret(file);
  });
}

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
  const standIns = secretStandIns();
  if (standIns === 'all') return;
  try {
    readSecrets(options, standIns ?? {}).forEach(setSecret);
  } catch (error) {
    if (!standIns) throw error;
    throw new ConfigurationError(
      `${messageOf(error)} To check a deployment without its secrets, give each one as --env NAME=value.`,
    );
  }
}

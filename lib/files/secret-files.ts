import { isUtf8 } from 'node:buffer';
import { readFileSync, realpathSync, statSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import { groupBy } from '../collections.js';
import { ConfigurationError } from '../errors.js';
import { spellingsOf } from '../properties/names/property-names.js';
import type { Secret } from '../properties/secrets.js';
import { isPathOfSecret } from '../properties/values/redaction.js';
import { isBlank } from '../properties/values/values.js';
import { codeOf, namesInFolder, type FolderSetting } from './folder-option.js';
import { MAX_SECRET_BYTES } from './limits.js';

// Finds and reads the files of loadSecrets().

/** Kubernetes mounts the tokens of a service account in these folders of /run/secrets. They are not the application's. */
const OF_PLATFORM = new Set(['kubernetes.io', 'eks.amazonaws.com', 'pods.eks.amazonaws.com']);

/** A file, and the variable that it gives. */
export interface SecretFile {
  readonly variable: string;
  readonly file: string;
  /** The words by which an error refers to the file. */
  readonly description: string;
}

const secretError = (description: string, problem: string): ConfigurationError =>
  new ConfigurationError(`loadSecrets() cannot use ${description}: ${problem}.`);

function attempt<T>(description: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const problem = codeOf(error) === 'ENOENT' ? 'it does not exist' : `it cannot be read (${codeOf(error)})`;
    throw secretError(description, `${problem}. Check that it is mounted, its permissions, and where it links to`);
  }
}

/** Returns the variable that the path of a file spells. A name in capitals is a variable already, and stays as it is. */
function variableOf(segments: readonly string[]): string {
  const parts = segments.map((segment) => (/[a-z]/.test(segment) ? spellingsOf(segment).usualVariable : segment));
  return parts.join('_').replace(/[^\p{L}\p{N}]/gu, '_');
}

/** `ancestors` are the real paths of the folders above, by which a link that leads back to one of them is found. */
function filesBelow(folder: FolderSetting, segments: readonly string[], ancestors: readonly string[]): SecretFile[] {
  // Names that begin with a dot include the ..data entries, to which Kubernetes links the visible ones.
  const names = namesInFolder(folder, 'loadSecrets()').filter(
    (name) => !name.startsWith('.') && !(segments.length === 0 && OF_PLATFORM.has(name)),
  );
  const above = names.length > 0 ? [...ancestors, realpathSync(folder.path)] : [];
  return names.flatMap((name) => {
    const file = join(folder.path, name);
    const description = `the file ${file}`;
    if (!attempt(description, () => statSync(file)).isDirectory())
      return { variable: variableOf([...segments, name]), file, description };
    if (above.includes(realpathSync(file)))
      throw secretError(`the folder ${file}`, 'it links to a folder above it. Remove the link');
    return filesBelow({ path: file }, [...segments, name], above);
  });
}

/** Lists the files of a folder and of its subfolders. Two files for one variable are an error. */
export function secretFilesIn(folder: FolderSetting): SecretFile[] {
  const files = filesBelow(folder, [], []);
  for (const [variable, [first, second]] of groupBy(files, (file) => file.variable))
    if (second)
      throw secretError(second.description, `it gives ${variable}, and so does ${first?.description}. Keep one`);
  return files;
}

/** Returns the file that the variable `NAME_FILE` names, if that is set. */
export function secretFileOf(variable: string): SecretFile[] {
  const file = process.env[`${variable}_FILE`];
  if (file === undefined || isBlank(file)) return [];
  // Somebody may have put the secret itself in the place of its path, so only what looks like a path is shown.
  const isShown = isPathOfSecret(`${variable}_FILE`, file);
  return [{ variable, file, description: `the file ${isShown ? `${file}, which` : 'that'} ${variable}_FILE names` }];
}

function problemWith(stats: Stats): string | undefined {
  if (!stats.isFile()) return 'it is not a regular file. A mount of a file that is missing leaves a folder';
  return stats.size > MAX_SECRET_BYTES
    ? `it is larger than the limit of ${MAX_SECRET_BYTES / 2 ** 10} KiB. Mount it elsewhere, and give the application its path`
    : undefined;
}

/** Reads a file, and drops one final line break. */
export function readSecret({ variable, file, description }: SecretFile): Secret {
  const problem = problemWith(attempt(description, () => statSync(file)));
  if (problem) throw secretError(description, problem);
  // The command redirects the reads of a path that looks like a .env file, which it does not do for a buffer.
  const bytes = attempt(description, () => readFileSync(Buffer.from(file)));
  if (!isUtf8(bytes) || bytes.includes(0))
    throw secretError(
      description,
      'it is not UTF-8 text, so no variable can hold it. Save it as UTF-8, or mount it elsewhere',
    );
  return { variable, file, value: bytes.toString().replace(/\r?\n$/, '') };
}

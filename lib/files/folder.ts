import { isUtf8 } from 'node:buffer';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { groupBy } from '../collections.js';
import { ConfigurationError } from '../errors.js';
import { utf16Of } from '../properties/encoding.js';
import { MAX_FILE_BYTES } from './limits.js';
import { fileError, type Section } from './nodes.js';
import { parse } from './parse.js';

const EXTENSION = /\.(ya?ml|json)$/i;

const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? 'an error';

function decode(bytes: Buffer, file: string): string {
  const order = utf16Of(bytes);
  const isBroken = order ? bytes.length % 2 === 1 : !isUtf8(bytes);
  const text = (order === 'be' && !isBroken ? bytes.swap16() : bytes).toString(order ? 'utf16le' : 'utf8');
  const fault = isBroken ? Math.max(text.indexOf('\uFFFD'), 0) : text.indexOf('\0');
  if (fault >= 0)
    throw fileError(
      `${file}:${text.slice(0, fault).split('\n').length}`,
      'this is neither UTF-8 nor UTF-16. Save the file as UTF-8.',
    );
  return text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
}

/**
 * The configuration files in a folder. Files are selected from the folder's listing, so a profile name cannot form a
 * path that leaves the folder.
 */
export class Folder {
  readonly path: string;
  /** The files of the folder, grouped by their name without the extension. */
  private readonly files: Map<string, string[]>;

  constructor(dir: string) {
    this.path = resolve(dir);
    try {
      const files = readdirSync(this.path).filter((file) => EXTENSION.test(file));
      this.files = groupBy(files.sort(), (file) => file.replace(EXTENSION, ''));
    } catch (cause) {
      const problem = codeOf(cause) === 'ENOENT' ? 'does not exist' : `cannot be read (${codeOf(cause)})`;
      throw new ConfigurationError(
        `The folder ${this.path} of configFiles() ${problem}. Create it, or correct the option "dir", which starts at the working directory.`,
        { cause },
      );
    }
  }

  get isEmpty(): boolean {
    return this.files.size === 0;
  }

  /** Returns the profiles that have a file `<name>-<profile>`, each with that file. */
  profilesOf(name: string): Map<string, string> {
    const own = [...this.files].filter(([stem]) => stem.startsWith(`${name}-`));
    return new Map(own.map(([stem, [file]]) => [stem.slice(name.length + 1), file as string]));
  }

  /** Reads the file with the given name, or returns `undefined` if it does not exist in any format. */
  read(stem: string): Section | undefined {
    const [file, another] = this.files.get(stem) ?? [];
    if (another)
      throw new ConfigurationError(
        `${this.path} has both ${file} and ${another}, and only one could be read. Keep one.`,
      );
    return file === undefined ? undefined : parse(decode(this.bytesOf(file), file), file);
  }

  private bytesOf(file: string): Buffer {
    const path = join(this.path, file);
    try {
      const stats = statSync(path);
      if (stats.isFile() && stats.size <= MAX_FILE_BYTES) return readFileSync(path);
      throw fileError(
        `${file}:1`,
        stats.isFile()
          ? `the file is larger than the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB. Move its data out of the configuration.`
          : 'this is not a file. A mount of a file that is missing leaves a folder.',
      );
    } catch (error) {
      throw error instanceof ConfigurationError
        ? error
        : fileError(file, `the file cannot be read (${codeOf(error)}). Check its permissions, and where it links to.`);
    }
  }
}

import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { groupBy } from '../collections.js';
import { ConfigurationError } from '../errors.js';
import { utf16Of } from '../properties/encoding.js';
import { codeOf, namesInFolder, type FolderSetting } from './folder-option.js';
import { MAX_FILE_BYTES } from './limits.js';
import { fileError } from './nodes.js';

const EXTENSION = /\.(ya?ml|json)$/i;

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
  /** The names of everything in the folder. */
  readonly names: readonly string[];
  /** The YAML and JSON files of the folder, grouped by their name without the extension. */
  private readonly files: Map<string, string[]>;

  /** With `isOneOfSeveral`, messages name a file together with its folder. */
  constructor(
    private readonly setting: FolderSetting,
    private readonly isOneOfSeveral: boolean,
  ) {
    this.path = resolve(setting.path);
    this.names = namesInFolder(setting, 'configFiles()');
    const files = this.names.filter((file) => EXTENSION.test(file));
    this.files = groupBy(files, (file) => file.replace(EXTENSION, ''));
  }

  /** Returns the name by which messages refer to a file of this folder. */
  labelOf(file: string): string {
    return this.isOneOfSeveral ? join(this.setting.path, file) : file;
  }

  /** Returns the file that has this name in any format, if there is one. */
  fileNamed(stem: string): string | undefined {
    return this.files.get(stem)?.[0];
  }

  get isEmpty(): boolean {
    return this.files.size === 0;
  }

  /** Returns the profiles that have a file `<name>-<profile>`, each with that file. */
  profilesOf(name: string): Map<string, string> {
    const own = [...this.files].filter(([stem]) => stem.startsWith(`${name}-`));
    return new Map(own.map(([stem, [file]]) => [stem.slice(name.length + 1), this.labelOf(file as string)]));
  }

  /** Returns the text of the file with the given name, or `undefined` if it does not exist in any format. */
  read(stem: string): { text: string; label: string } | undefined {
    const [file, another] = this.files.get(stem) ?? [];
    if (another)
      throw new ConfigurationError(
        `${this.path} has both ${file} and ${another}, and only one could be read. Keep one.`,
      );
    if (file === undefined) return undefined;
    const label = this.labelOf(file);
    return { text: decode(this.bytesOf(file), label), label };
  }

  private bytesOf(file: string): Buffer {
    const path = join(this.path, file);
    try {
      const stats = statSync(path);
      if (stats.isFile() && stats.size <= MAX_FILE_BYTES) return readFileSync(path);
      throw fileError(
        `${this.labelOf(file)}:1`,
        stats.isFile()
          ? `the file is larger than the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB. Move its data out of the configuration.`
          : 'this is not a file. A mount of a file that is missing leaves a folder.',
      );
    } catch (error) {
      throw error instanceof ConfigurationError
        ? error
        : fileError(
            this.labelOf(file),
            `the file cannot be read (${codeOf(error)}). Check its permissions, and where it links to.`,
          );
    }
  }
}

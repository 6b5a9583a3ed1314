import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { StrayFile } from '../properties/file-context.js';
import type { Folder } from './folder.js';

// Finds the files that look like configuration for the application, although configFiles() does not read them.

/** Source files are left out, since an application may keep its own loaders in the same folder. */
const CONFIGURATION_FILE =
  /^(.+?)\.(?:(?:ya?ml|json)(?:\.txt|\.ya?ml)?|properties|toml|ini|conf|cfg|json5|jsonc|hjson|xml)$/i;

/**
 * Returns the profile that a file may be meant for, or `undefined` if the file has the base name. People write
 * `application.production`, `application_production`, `production.application` or just `production`.
 */
function profileIn(stem: string, name: string): string | undefined {
  const [written, base] = [stem.toLowerCase(), name.toLowerCase()];
  if (written === base) return undefined;
  const separators = ['.', '_', '-'];
  if (separators.some((each) => written.startsWith(base + each))) return stem.slice(base.length + 1);
  return separators.some((each) => written.endsWith(each + base)) ? stem.slice(0, -base.length - 1) : stem;
}

/** Lists the files of a folder that may be meant for `configFiles()`. The files that it does read are among them. */
export function strayFilesIn(folder: Folder, name: string): StrayFile[] {
  const strayFile = (file: string, profile: string | undefined): StrayFile => ({
    path: join(folder.path, file),
    label: folder.labelOf(file),
    profile,
    expected: `${name}${profile === undefined ? '' : `-${profile}`}.yml`,
  });
  return folder.names.flatMap((entry) => {
    const [, stem] = CONFIGURATION_FILE.exec(entry) ?? [];
    if (stem !== undefined) return strayFile(entry, profileIn(stem, name));
    const inSubfolder = entry.includes('.')
      ? []
      : ['yml', 'yaml', 'json'].map((each) => join(entry, `${name}.${each}`));
    return inSubfolder.filter((file) => existsSync(join(folder.path, file))).map((file) => strayFile(file, entry));
  });
}

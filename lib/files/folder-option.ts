import { readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { isRecord } from '../collections.js';
import { isName, type Check } from '../declarations/checks.js';
import { ConfigurationError, textIn } from '../errors.js';

/** A folder, relative to the working directory. It must exist unless it is marked optional. */
export type FolderOption = string | { readonly path: string; readonly optional?: boolean };

/** One folder or several. A later folder wins over an earlier one. */
export type Folders = FolderOption | readonly FolderOption[];

export interface FolderSetting {
  readonly path: string;
  readonly optional?: boolean;
}

function isFolder(value: unknown): boolean {
  const { path, optional = false, ...others } = isRecord(value) ? value : { path: value, optional: false };
  return isName[0](path) && typeof optional === 'boolean' && Object.keys(others).length === 0;
}

export const areFolders: Check = [
  (value) => (Array.isArray(value) ? value.length > 0 && value.every(isFolder) : isFolder(value)),
  "a folder, an object such as { path: '/etc/app', optional: true }, or a list of those",
];

export const foldersOf = (folders: Folders): FolderSetting[] =>
  [folders].flat().map((folder) => (typeof folder === 'string' ? { path: folder } : folder));

export const codeOf = (error: unknown): string => textIn(error, 'code') ?? 'an error';

/**
 * Lists the names in a folder in alphabetical order. An optional folder that does not exist has none. One that exists and
 * cannot be read is an error all the same, since its files were meant to apply.
 */
export function namesInFolder({ path, optional }: FolderSetting, caller: string): string[] {
  try {
    return readdirSync(path).sort();
  } catch (cause) {
    const isMissing = codeOf(cause) === 'ENOENT';
    if (isMissing && optional) return [];
    const problem = isMissing ? 'does not exist' : `cannot be read (${codeOf(cause)})`;
    throw new ConfigurationError(
      `The folder ${resolve(path)} of ${caller} ${problem}. Create it, or correct the option "dir", which starts at the working directory.` +
        (isMissing ? ' If it may be absent, give it as { path, optional: true }.' : ''),
      { cause },
    );
  }
}

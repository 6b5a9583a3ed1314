import { isDeepStrictEqual } from 'node:util';
import { sharedByCopies } from '../package-copies.js';
import type { Environment } from './environment.js';
import { pathKey } from './names/property-names.js';

// This file defines the data that a boot exchanges with the loaders of configFiles(), since the main entry does not
// import that function.

/** The origin of a value that `configFiles()` loaded. */
export interface Origin {
  /** A file and a line, such as `application.yml:12`, or the name of a variable. */
  readonly place: string;
  readonly value: unknown;
  /** The original text of a number, if the number prints differently. */
  readonly written?: string;
  /** The original text of each such number in a list. */
  readonly writtenItems?: readonly (string | undefined)[];
  /** The variables that the value was taken or built from. */
  readonly variables?: readonly string[];
  /** Whether the author has written the whole value in quotes. */
  readonly isQuoted?: boolean;
  /** If the value came from a variable, the `file:line` of the different value that the variable replaces. */
  readonly overrides?: string;
  /** Whether the value has a `${` that was escaped, and so is not an unfilled placeholder. */
  readonly isEscaped?: boolean;
}

/** A file that may be meant for `configFiles()`, judging by its name. */
export interface StrayFile {
  readonly path: string;
  /** The name by which messages refer to the file. */
  readonly label: string;
  /** The profile that the file would be for. It is absent if the file would be the base file. */
  readonly profile?: string;
  /** The name under which `configFiles()` would read the file. */
  readonly expected: string;
}

/** A warning that a loader has found by itself. `key` is the property or the file that it is about. */
export interface FileWarning {
  readonly key: string;
  readonly message: string;
}

/** The files and values that one loader has read. */
export interface LoadedFiles {
  /** The profiles that the files depend on. Each has the name of its file, unless only an `on-profile` names it. */
  readonly available: ReadonlyMap<string, string | undefined>;
  /** For each document with `on-profile`, the profiles that together decide whether it applies. */
  readonly profilesOfDocuments: readonly (readonly string[])[];
  /** The profiles whose files were read, in the order of reading. */
  readonly profiles: readonly string[];
  /** By `pathKey`. */
  readonly origins: ReadonlyMap<string, Origin>;
  /** The names of the placeholders that took their defaults, each with its `file:line`. */
  readonly defaulted: ReadonlyMap<string, string>;
  /** The variables that only fill a placeholder in the key which they spell, and so do not override that key. */
  readonly embeddedVariables: ReadonlySet<string>;
  /** The paths of the files that the loader reads under some profile. */
  readonly ownPaths: readonly string[];
  readonly strayFiles: readonly StrayFile[];
  readonly warnings: readonly FileWarning[];
}

/** Tells a loader of `configFiles()` about the application that it is loading for. */
export interface FileContext {
  /** Chooses among the `available` profiles those whose files to read. `settings` is the base file's `profiles`. */
  chooseProfiles(settings: object, available: readonly string[]): readonly string[];
  variable(name: string): unknown;
  /** The value that a test or a tool puts in the place of a key, if any. `own` is the value in the files. */
  overrideOf(key: string, own?: unknown): { readonly value: unknown } | undefined;
  /**
   * The text that a tool sets a key to, if the loader has to convert or refuse it as it would a variable's. That is so
   * where the text is not simply how a value of the type of `own` is written.
   */
  textToConvert(key: string, own: unknown): string | undefined;
  onLoaded(files: LoadedFiles): void;
}

/** Reads only the settings for profiles from a loader's base file. */
export type ReadProfileSettings = (context: FileContext) => object;

/**
 * `loaders` has each loader that `configFiles()` has made, and is absent until there is one. `context` is set only
 * while a boot calls a config loader, because `ConfigModule` gives a loader no arguments.
 */
export const fileLoaders = sharedByCopies<{ loaders?: WeakMap<object, ReadProfileSettings>; context?: FileContext }>(
  'files',
  () => ({}),
);

/** Finds where a value stands in the files. A value that another loader or a test has replaced has no origin. */
export function originOf(files: readonly LoadedFiles[], name: string, value: unknown): Origin | undefined {
  return files
    .map(({ origins }) => origins.get(pathKey(name)))
    .findLast((origin) => origin && isDeepStrictEqual(origin.value, value));
}

/** The active profiles among those that have a file, in the order in which their files are read. */
export const profilesWithFiles = ({ profiles }: Environment, available: readonly string[]): string[] =>
  profiles.inFileOrder.filter((profile) => available.includes(profile));

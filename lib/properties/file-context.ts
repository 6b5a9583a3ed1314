import { isDeepStrictEqual } from 'node:util';
import { sharedByCopies } from '../package-copies.js';
import { pathOf } from './names/property-names.js';

// What passes between a boot and the loaders of configFiles(), which the main entry does not import.

/** Where a value of the files came from. */
export interface Origin {
  /** `application.yml:12`, or the name of a variable. */
  readonly place: string;
  readonly value: unknown;
  /** The text of a number that prints otherwise. */
  readonly written?: string;
  /** For a variable: the `file:line` of the other value that it replaces. */
  readonly overrides?: string;
  /** It has a `${` that was escaped, and so is no placeholder left unfilled. */
  readonly isEscaped?: boolean;
}

/** What one loader has read. */
export interface LoadedFiles {
  /** The profiles that have a file in the folder, each with its name. */
  readonly available: ReadonlyMap<string, string>;
  /** The profiles whose files were read, in that order. */
  readonly profiles: readonly string[];
  /** By `originKeyOf`. */
  readonly origins: ReadonlyMap<string, Origin>;
  /** The names of the placeholders that took their defaults, each with its `file:line`. */
  readonly defaulted: ReadonlyMap<string, string>;
  readonly warning?: string;
}

/** What a boot tells a loader. */
export interface FileContext {
  /** The active profiles in the order of their files, given what the base file says of profiles. */
  profilesWith(base: object): readonly string[];
  variable(name: string): unknown;
  onLoaded(files: LoadedFiles): void;
}

/** `context` is set while a boot calls a config loader. `loaders` is there once `configFiles()` has been called. */
export const fileLoaders = sharedByCopies<{ loaders?: WeakSet<object>; context?: FileContext }>('files', () => ({}));

export const originKeyOf = (name: string): string => pathOf(name).join('.');

/** Nothing if another loader, or a test, has put another value in the place of the files'. */
export function originOf(files: readonly LoadedFiles[], name: string, value: unknown): Origin | undefined {
  return files
    .map(({ origins }) => origins.get(originKeyOf(name)))
    .findLast((origin) => origin && isDeepStrictEqual(origin.value, value));
}

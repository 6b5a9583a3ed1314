import { dirname, resolve } from 'node:path';

/** A TypeScript file, compiled. */
export interface Source {
  readonly code: string;
  /** The source map of `code`, as JSON. */
  readonly map?: string;
  readonly format: 'module' | 'commonjs';
  readonly exportNames: readonly string[];
  /** The project files that this file imports, by specifier, as TypeScript resolved them. */
  readonly imports: ReadonlyMap<string, string>;
  /**
   * The source files of the workspace's libraries that this file imports, by specifier. They are used only where Node
   * cannot resolve the specifier, since other packages may load the same library through Node.
   */
  readonly libraries: ReadonlyMap<string, string>;
}

/** A compiled project, by the real path of each source file. */
export type Sources = ReadonlyMap<string, Source>;

export const isTypeScript = (file: string): boolean => /\.([cm]?ts|tsx)$/.test(file);

/**
 * Returns the project file that a specifier names. TypeScript has not resolved a specifier that is computed or is
 * passed to `require`, so those are resolved here.
 */
export function resolveIn(sources: Sources, specifier: string, importer: string): string | undefined {
  const known = sources.get(importer)?.imports.get(specifier);
  if (known !== undefined || !sources.has(importer) || !/^(\.{0,2}(\/|$)|\w:\\)/.test(specifier)) return known;
  const path = resolve(dirname(importer), specifier);
  return [path.replace(/\.([cm]?)js$/, '.$1ts'), `${path}.ts`, resolve(path, 'index.ts')].find((file) =>
    sources.has(file),
  );
}

/** Returns the source of a library that Node has failed to resolve, or throws Node's error if there is none. */
export function libraryOrThrow(sources: Sources, specifier: string, importer: string, error: unknown): string {
  const file = sources.get(importer)?.libraries.get(specifier);
  if (file === undefined) throw error;
  return file;
}

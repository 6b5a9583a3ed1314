import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { delimiter, dirname, join } from 'node:path';
import { ConfigurationError } from '../errors.js';

export interface Manifest {
  readonly directory: string;
  readonly json: Record<string, unknown>;
}

export interface InstalledPackage {
  readonly version: string | undefined;
}

function* upwardsFrom(directory: string): Generator<string> {
  for (let current = directory; ; current = dirname(current)) {
    yield current;
    if (current === dirname(current)) return;
  }
}

function readManifest(directory: string): Manifest | undefined {
  const file = join(directory, 'package.json');
  if (!existsSync(file)) return undefined;
  try {
    return { directory, json: JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, '')) as Manifest['json'] };
  } catch (cause) {
    throw new ConfigurationError(`${file} cannot be read as JSON. Repair or reinstall it.`, { cause });
  }
}

/** Returns the package of a specifier, which is `@scope/name` for `@scope/name/subpath`. */
export function packageNameOf(specifier: string): string {
  return specifier
    .split('/')
    .slice(0, specifier.startsWith('@') ? 2 : 1)
    .join('/');
}

/**
 * Finds the packages that an application can resolve. The class searches the same folders as Node but reads only
 * manifests, because `require.resolve` fails for import-only packages and importing a package would run it.
 */
export class Packages {
  constructor(private readonly start: string) {}

  /**
   * The real path of the application's directory. Node resolves from the real path of a file, which is how pnpm's links
   * work.
   */
  private get directory(): string {
    return existsSync(this.start) ? realpathSync(this.start) : this.start;
  }

  find(name: string): InstalledPackage | undefined {
    if (isBuiltin(name)) return { version: process.versions.node };
    const manifest = this.manifestOf(name);
    return manifest && { version: typeof manifest.json.version === 'string' ? manifest.json.version : undefined };
  }

  manifestOf(name: string): Manifest | undefined {
    const folders = [...upwardsFrom(this.directory)].map((directory) => join(directory, 'node_modules'));
    for (const folder of [...folders, ...(process.env.NODE_PATH?.split(delimiter).filter(Boolean) ?? [])]) {
      const manifest = readManifest(join(folder, name));
      if (manifest) return manifest;
    }
    return undefined;
  }

  /** Returns the nearest manifest that describes a package, and does not merely set a module format. */
  applicationManifest(): Manifest | undefined {
    for (const directory of upwardsFrom(this.directory)) {
      const manifest = readManifest(directory);
      if (manifest && Object.keys(manifest.json).some((key) => key !== 'type')) return manifest;
    }
    return undefined;
  }
}

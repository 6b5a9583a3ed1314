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

/** `@scope/name/subpath` gives `@scope/name`. */
export function packageNameOf(specifier: string): string {
  return specifier
    .split('/')
    .slice(0, specifier.startsWith('@') ? 2 : 1)
    .join('/');
}

/**
 * The packages that an application can resolve. It looks where Node looks but reads only manifests,
 * because resolving fails for import-only packages and importing would run them.
 */
export class Packages {
  constructor(private readonly start: string) {}

  /** Node resolves from where a file really is, which is what makes pnpm's links work. */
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

  /** The nearest manifest that describes a package, and not only a module format. */
  applicationManifest(): Manifest | undefined {
    for (const directory of upwardsFrom(this.directory)) {
      const manifest = readManifest(directory);
      if (manifest && Object.keys(manifest.json).some((key) => key !== 'type')) return manifest;
    }
    return undefined;
  }
}

import type { Type } from '@nestjs/common';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isRecord } from '../collections.js';
import { declarationOf } from '../declarations/class-declaration.js';
import { ConfigurationError, DeclarationError, messageOf } from '../errors.js';
import type { Manifest, Packages } from '../properties/packages.js';

const FIELD = 'nestjs-conditional';

/**
 * Imports a file by its path. The CommonJS build turns `import()` into `require()`, which takes a path and not a URL.
 */
export async function importFile(path: string): Promise<Record<string, unknown>> {
  const exported = (await import(typeof require === 'function' ? path : pathToFileURL(path).href)) as Record<
    string,
    unknown
  >;
  // A CommonJS file's exports, its own default among them, arrive as the default export.
  return { ...exported, ...(isRecord(exported.default) ? exported.default : undefined) };
}

async function autoConfigurationsOf(name: string, { directory, json }: Manifest): Promise<Type[]> {
  const declared = (json[FIELD] as { autoConfigurations?: unknown } | undefined)?.autoConfigurations ?? [];
  const found: Type[] = [];
  for (const file of [declared].flat()) {
    if (typeof file !== 'string') {
      throw new DeclarationError(
        `In the package.json of "${name}", "${FIELD}".autoConfigurations must be a path or a list of paths.`,
      );
    }
    const exported = await importFile(resolve(directory, file)).catch((cause: unknown) => {
      throw new ConfigurationError(
        `The auto-configurations of "${name}" (${file}) cannot be loaded: ${messageOf(cause)}`,
        { cause },
      );
    });
    const types = Object.values(exported)
      .flat()
      .filter((value) => declarationOf(value)?.autoConfiguration);
    if (types.length === 0)
      throw new DeclarationError(`The package "${name}" names ${file}, which exports no @AutoConfiguration() class.`);
    found.push(...(types as Type[]));
  }
  return found;
}

/** Loads the auto-configurations that the application's direct dependencies name in their manifests. */
export async function discoverAutoConfigurations(packages: Packages): Promise<Type[]> {
  const application = packages.applicationManifest();
  if (!application) {
    throw new ConfigurationError(
      'discoverAutoConfigurations found no package.json above the application. List the classes in "autoConfigurations".',
    );
  }
  const { dependencies, optionalDependencies } = application.json as Record<string, object | undefined>;
  const found = new Set<Type>();
  for (const name of Object.keys({ ...dependencies, ...optionalDependencies }).sort()) {
    const manifest = packages.manifestOf(name);
    for (const type of manifest ? await autoConfigurationsOf(name, manifest) : []) found.add(type);
  }
  return [...found];
}

import { ConfigService } from '@nestjs/config';
import { at, checkOptions, type Check } from '../declarations/checks.js';
import { watchConfigCalls } from '../nest/config-calls.js';
import { Environment } from '../properties/environment.js';
import { fileLoaders, profilesWithFiles, type FileContext } from '../properties/file-context.js';
import { asLibrary } from '../properties/overrides/process-env.js';
import { Packages } from '../properties/packages.js';
import { areFolders, foldersOf, type Folders } from './folder-option.js';
import { Folder } from './folder.js';
import { Layer } from './layer.js';
import { emptySection, find, merge } from './nodes.js';
import { Resolver } from './resolver.js';

export interface ConfigFilesOptions {
  /**
   * The folder of the files, or several of them. A later folder wins over all files of an earlier one. The default is
   * `config`.
   */
  dir?: Folders;
  /** The name of the base file, without its extension. The default is `application`. */
  name?: string;
}

const isFileName: Check = [
  (value) => typeof value === 'string' && /^[^/\\]+$/.test(value) && !/\.(ya?ml|json)$/i.test(value),
  'the name of a file, without a folder or an extension',
];

/**
 * The context for an application without `ConditionalModule.forRoot()`. Its profiles come from the variables and the
 * base file.
 */
const WITHOUT_BOOT: FileContext = {
  chooseProfiles(settings, available) {
    const sources = { service: 'stock', profiles: {}, packages: new Packages(process.cwd()) } as const;
    return profilesWithFiles(new Environment({ ...sources, config: new ConfigService(settings) }), available);
  },
  variable: (name) => process.env[name],
  overrideOf: () => undefined,
  textToConvert: () => undefined,
  onLoaded: () => undefined,
};

function layersOf(dir: Folders, name: string): Layer[] {
  const folders = foldersOf(dir);
  return folders.map((folder) => new Layer(new Folder(folder, folders.length > 1), name));
}

/** Resolves only the section `profiles`, since the rest may have placeholders that only a profile's file fills. */
function profileSettingsIn(layers: readonly Layer[], context: FileContext): object {
  const base = layers.flatMap(({ unconditional }) => unconditional).reduce(merge, emptySection(''));
  const settings = find(base, 'profiles');
  return settings ? { profiles: new Resolver(base, context).valueOf(settings.node, settings.path) } : {};
}

function load(layers: readonly Layer[], context: FileContext): Record<string, unknown> {
  const profilesOfDocuments = layers.flatMap((layer) => layer.profilesOfDocuments());
  const available = new Map<string, string | undefined>([
    ...profilesOfDocuments.flat().map((profile) => [profile, undefined] as const),
    ...layers.flatMap(({ profileFiles }) => [...profileFiles]),
  ]);
  const profiles = context.chooseProfiles(profileSettingsIn(layers, context), [...available.keys()]);
  const merged = layers.flatMap((layer) => layer.documentsFor(profiles)).reduce(merge, emptySection(''));
  const resolver = new Resolver(merged, context);
  const values = resolver.valueOf(merged, '') as Record<string, unknown>;
  context.onLoaded({
    available,
    profiles,
    profilesOfDocuments,
    origins: resolver.origins,
    defaulted: resolver.defaulted,
    embeddedVariables: resolver.embeddedVariables,
    ownPaths: layers.flatMap(({ ownPaths }) => ownPaths),
    strayFiles: layers.flatMap(({ strayFiles }) => strayFiles),
    warnings: [...layers.flatMap(({ warnings }) => warnings), ...resolver.warnings],
  });
  // ConfigModule copies the top-level keys by assignment, so a key named __proto__ would become a prototype.
  return Object.hasOwn(values, '__proto__')
    ? Object.defineProperty(values, '__proto__', { enumerable: false })
    : values;
}

/**
 * A config loader that reads `config/application.yml`, and then `application-<profile>.yml` for each active profile.
 * Variables override their keys, and fill their placeholders.
 *
 * @example
 * ConfigModule.forRoot({ isGlobal: true, load: [configFiles()] });
 */
export function configFiles(options: ConfigFilesOptions = {}): () => Record<string, unknown> {
  at('configFiles()', () => checkOptions(options, { dir: areFolders, name: isFileName }));
  watchConfigCalls();
  const { dir = 'config', name = 'application' } = options;
  const loader = (): Record<string, unknown> =>
    asLibrary(() => load(layersOf(dir, name), fileLoaders.context ?? WITHOUT_BOOT));
  (fileLoaders.loaders ??= new WeakMap()).set(loader, (context) => profileSettingsIn(layersOf(dir, name), context));
  return loader;
}

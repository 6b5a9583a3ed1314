import { ConfigService } from '@nestjs/config';
import { at, checkOptions, isName, type Check } from '../declarations/checks.js';
import { watchConfigCalls } from '../nest/config-calls.js';
import { Environment } from '../properties/environment.js';
import { fileLoaders, profilesWithFiles, type FileContext } from '../properties/file-context.js';
import { asLibrary } from '../properties/overrides/process-env.js';
import { Packages } from '../properties/packages.js';
import { Folder } from './folder.js';
import { emptySection, fileError, find, merge, type Section } from './nodes.js';
import { Resolver } from './resolver.js';

export interface ConfigFilesOptions {
  /** The folder of the files, relative to the working directory. The default is `config`. */
  dir?: string;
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

/**
 * Refuses profile settings in the file of a profile. The active profiles have already selected that file, so it cannot
 * change them.
 */
function refuseProfileSettings(file: Section): void {
  const setting = ['active', 'default', 'groups'].map((key) => find(file, `profiles.${key}`)).find(Boolean)?.node;
  if (setting)
    throw fileError(
      setting.place,
      "a profile's file cannot choose the profiles. Use profiles.groups in the base file.",
    );
}

/** Resolves only the section `profiles`, since the rest may have placeholders that only a profile's file fills. */
function profileSettingsIn(base: Section | undefined, context: FileContext): object {
  const settings = base && find(base, 'profiles');
  return settings ? { profiles: new Resolver(base, context).valueOf(settings.node, settings.path) } : {};
}

function load(dir: string, name: string, context: FileContext): Record<string, unknown> {
  const folder = new Folder(dir);
  const base = folder.read(name);
  let merged = base ?? emptySection(name);
  const available = folder.profilesOf(name);
  const profiles = context.chooseProfiles(profileSettingsIn(base, context), [...available.keys()]);
  for (const profile of profiles) {
    const file = folder.read(`${name}-${profile}`) as Section;
    refuseProfileSettings(file);
    merged = merge(merged, file);
  }

  const resolver = new Resolver(merged, context);
  const values = resolver.valueOf(merged, '') as Record<string, unknown>;
  const warning =
    base || available.size > 0 || folder.isEmpty
      ? undefined
      : `No file in ${folder.path} is named ${name}, so configFiles() loads nothing. Rename the base file, or give the option "name".`;
  context.onLoaded({ available, profiles, origins: resolver.origins, defaulted: resolver.defaulted, warning });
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
  at('configFiles()', () => checkOptions(options, { dir: isName, name: isFileName }));
  watchConfigCalls();
  const { dir = 'config', name = 'application' } = options;
  const loader = (): Record<string, unknown> => asLibrary(() => load(dir, name, fileLoaders.context ?? WITHOUT_BOOT));
  (fileLoaders.loaders ??= new WeakMap()).set(loader, (context) =>
    profileSettingsIn(new Folder(dir).read(name), context),
  );
  return loader;
}

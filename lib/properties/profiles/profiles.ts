import { ConfigurationError } from '../../errors.js';
import { convert } from '../values/conversion.js';
import { textOf } from '../values/values.js';
import { isProfileName } from './profile-expression.js';

/** The options that determine the active profiles. */
export interface ProfileOptions {
  /** The active profiles. This option wins over the property `profiles.active`. */
  active?: string | readonly string[];
  /** The profiles to use when no other is active. The default is `['default']`. */
  default?: string | readonly string[];
  /** Profiles that activate other profiles with them. */
  groups?: Readonly<Record<string, readonly string[]>>;
  /** Whether the value of `NODE_ENV` is an active profile too. The default is true. */
  nodeEnv?: boolean;
}

export interface ProfileSettings extends ProfileOptions {
  /**
   * Whether exactly the given profiles are active. `NODE_ENV` is then left out, and an empty `active` means no profile.
   */
  exact?: boolean;
}

export const ACTIVE_PROFILES = 'profiles.active';

export function profileNames(value: unknown, origin: string): string[] {
  const items = value === undefined ? [] : ((convert(value, 'list') as unknown[] | undefined) ?? [value]);
  const names = items.flatMap((item) => textOf(item)?.split(',') ?? [',']).map((name) => name.trim());
  if (names.some((name) => name !== '' && (!isProfileName(name) || /[[\]{};“”‘’]/.test(name)))) {
    throw new ConfigurationError(
      `${origin} must be a list of profile names, or names separated by commas. ` +
        'A name has no quotes, spaces, brackets, ";", "!", "&" or "|".',
    );
  }
  return names.filter((name) => name !== '');
}

/**
 * An application may use Spring's keys `profiles.include` and `profiles.group` for data of its own, so a value that cannot
 * be names of profiles is left to it.
 */
const namesOnly = (value: unknown): unknown =>
  [value].flat().every((item) => typeof item === 'string') ? value : undefined;

/** Returns the profiles that a profile activates. They come from the option, or else from the property. */
export function groupOf(name: string, { groups = {} }: ProfileOptions, read: (name: string) => unknown): string[] {
  const members = Object.hasOwn(groups, name)
    ? groups[name]
    : (read(`profiles.groups.${name}`) ?? namesOnly(read(`profiles.group.${name}`)));
  return profileNames(members, `The profile group "${name}"`);
}

export interface Profiles {
  /** The active profiles. Each group is followed by its members, and `NODE_ENV` comes last. */
  readonly active: readonly string[];
  /**
   * The active profiles with `NODE_ENV` first, so that the file of an explicitly requested profile wins over the file
   * of `NODE_ENV`.
   */
  readonly inFileOrder: readonly string[];
  /**
   * The application's default profiles, if they are active because no other was requested and `production` is not among
   * them.
   */
  readonly byDefault: readonly string[];
}

export function resolveProfiles(
  settings: ProfileSettings,
  read: (name: string) => unknown,
  nodeEnv: unknown,
): Profiles {
  const configured = (name: string): string[] => profileNames(read(name), `The property "${name}"`);
  const orElse = (names: string[], next: () => string[]): string[] =>
    names.length > 0 || settings.exact ? names : next();
  const asked = orElse(profileNames(settings.active, 'The option profiles.active'), () => configured(ACTIVE_PROFILES));
  const chosen = orElse(asked, () =>
    orElse(profileNames(settings.default, 'The option profiles.default'), () => configured('profiles.default')),
  );
  const withGroups = (names: readonly string[]): string[] => {
    const found = new Set<string>();
    const pending = names.toReversed();
    for (let name = pending.pop(); name !== undefined; name = pending.pop()) {
      if (!found.has(name)) pending.push(...groupOf(name, settings, read).reverse());
      found.add(name);
    }
    return [...found];
  };
  const included = profileNames(namesOnly(read('profiles.include')), 'The property "profiles.include"');
  const own = withGroups([...included, ...orElse(chosen, () => (settings.default === undefined ? ['default'] : []))]);

  // Validation often defaults NODE_ENV to development, which must not bring its routes into production.
  const isOverruled = (name: string): boolean =>
    name === 'development' && asked.length > 0 && own.includes('production');
  const named = settings.exact || settings.nodeEnv === false ? [] : profileNames(nodeEnv, 'NODE_ENV');
  const ofNodeEnv = withGroups(named.filter((name) => !isOverruled(name))).filter((name) => !own.includes(name));
  return {
    active: Object.freeze([...own, ...ofNodeEnv]),
    inFileOrder: [...ofNodeEnv, ...own],
    byDefault: asked.length > 0 || own.includes('production') ? [] : chosen.filter((name) => name !== 'default'),
  };
}

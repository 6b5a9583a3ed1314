import { ConfigurationError } from '../../errors.js';
import { convert } from '../values/conversion.js';
import { textOf } from '../values/values.js';
import { isProfileName } from './profile-expression.js';

/** Where the active profiles come from. */
export interface ProfileOptions {
  /** Wins over the property `profiles.active`. */
  active?: string | readonly string[];
  /** Used when no profile is active. `['default']` unless given. */
  default?: string | readonly string[];
  /** Profiles that bring others with them. */
  groups?: Readonly<Record<string, readonly string[]>>;
  /** Whether `NODE_ENV` is an active profile too. True unless given. */
  nodeEnv?: boolean;
}

export interface ProfileSettings extends ProfileOptions {
  /** Leaves `NODE_ENV` out, and lets an empty `active` mean none. */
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

/** The profiles that one brings with it: by the option, or else by the property. */
export function groupOf(name: string, { groups = {} }: ProfileOptions, read: (name: string) => unknown): string[] {
  return profileNames(
    Object.hasOwn(groups, name) ? groups[name] : read(`profiles.groups.${name}`),
    `The profile group "${name}"`,
  );
}

export interface Profiles {
  /** Each group is followed by its members, and `NODE_ENV` comes last. */
  readonly active: readonly string[];
  /** The same with `NODE_ENV` first, so that the file of a profile that was asked for wins over its file. */
  readonly inFileOrder: readonly string[];
  /** The application's own default profiles, if they are active because no other was asked for, and `production` is not among them. */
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
  const own = withGroups(orElse(chosen, () => (settings.default === undefined ? ['default'] : [])));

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

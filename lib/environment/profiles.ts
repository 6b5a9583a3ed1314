import { ConfigurationError } from '../errors.js';
import { isProfileName } from './profile-expression.js';
import { textOf } from './values.js';

/** Where the active profiles come from. */
export interface ProfileOptions {
  /** Wins over the property `profiles.active`. */
  active?: string | readonly string[];
  /** Used when no profile is active. `['default']` unless given. */
  default?: string | readonly string[];
  /** Profiles that bring others with them. */
  groups?: Readonly<Record<string, readonly string[]>>;
}

export interface ProfileSettings extends ProfileOptions {
  /** Leaves `NODE_ENV` out, and lets an empty `active` mean none. */
  exact?: boolean;
}

export const ACTIVE_PROFILES = 'profiles.active';

export function profileNames(value: unknown, origin: string): string[] {
  const items: unknown[] = Array.isArray(value) ? value : value === undefined ? [] : [value];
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

/** The active profiles, each group followed by its members. */
export function resolveProfiles(
  settings: ProfileSettings,
  read: (name: string) => unknown,
  nodeEnv: unknown,
): string[] {
  const configured = (name: string): string[] => profileNames(read(name), `The property "${name}"`);
  const sources = [
    () => profileNames(settings.active, 'The option profiles.active'),
    () => configured(ACTIVE_PROFILES),
    () => profileNames(settings.default, 'The option profiles.default'),
    () => configured('profiles.default'),
    () => (settings.default === undefined ? ['default'] : []),
  ];
  let chosen: string[] = [];
  for (const source of settings.exact ? sources.slice(0, 1) : sources) {
    if (chosen.length === 0) chosen = source();
  }

  const pending = [...chosen, ...(settings.exact ? [] : profileNames(nodeEnv, 'NODE_ENV'))].reverse();
  const active = new Set<string>();
  for (let name = pending.pop(); name !== undefined; name = pending.pop()) {
    if (active.has(name)) continue;
    active.add(name);
    pending.push(...groupOf(name, settings, read).reverse());
  }
  return [...active];
}

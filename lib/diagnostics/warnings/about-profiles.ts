import type { Environment } from '../../properties/environment.js';
import { isTypo } from '../../properties/names/typos.js';
import { ACTIVE_PROFILES, groupOf } from '../../properties/profiles/profiles.js';
import { describeProperty, placeOf } from '../../properties/property-lookup.js';
import { typosOf } from '../../properties/similar-keys.js';
import { convert } from '../../properties/values/conversion.js';
import { isSet, textOf } from '../../properties/values/values.js';
import { disagrees } from './about-variables.js';
import type { WarningContext } from './warning-context.js';
import { quoted, type Warning } from './warning.js';

const SHORT_FORMS = new Map([
  ['prod', 'production'],
  ['dev', 'development'],
  ['develop', 'development'],
]);

/**
 * Whether an active profile may be a misspelling of a profile that a condition names. `production` counts as a
 * misspelling of `prod` only if no profile was requested explicitly.
 */
const resembles = (profile: string, named: string, active: readonly string[]): boolean =>
  isTypo(profile, named) ||
  SHORT_FORMS.get(profile.toLowerCase()) === named ||
  (profile === 'production' && named === 'prod' && active.includes('default'));

/**
 * Warns of active profiles that nearly match one of `named`, which are the profiles that the evaluated conditions name.
 */
function nearMisses(context: WarningContext, named: readonly string[]): Warning[] {
  const { environment } = context;
  const { sources } = environment;
  const { active } = environment.profiles;
  const ofFiles = new Map(sources.files?.flatMap(({ available }) => [...available]));
  const inactive = [...named, ...Object.keys(sources.profiles.groups ?? {}), ...ofFiles.keys()].filter(
    (name) => !active.includes(name),
  );
  const isGroup = (name: string): boolean =>
    groupOf(name, sources.profiles, (property) => environment.peek(property).value).length > 0 ||
    Object.hasOwn(sources.profiles.groups ?? {}, name);
  return active.flatMap((profile) => {
    const meant = ofFiles.has(profile) ? undefined : inactive.find((name) => resembles(profile, name, active));
    if (meant === undefined) return [];
    const file = ofFiles.get(meant);
    if (!file && (isGroup(profile) || context.declared('profile').includes(profile))) return [];
    const message = file
      ? `The profile ${quoted(profile)} is active and has no file, so ${file}, which is for ${quoted(meant)}, is not read.`
      : `The profile ${quoted(profile)} is active and no condition names it, while ${quoted(meant)} is named and not active, so its conditions are decided without it.`;
    return {
      id: `profile ${profile}`,
      keys: [ACTIVE_PROFILES],
      message: `${message} If they are one, spell them alike.`,
    };
  });
}

/** Warns of a misspelt `NODE_ENV`. It is a variable and not a property, so no other spelling sets it. */
function misspeltNodeEnv(environment: Environment): string[] {
  const { exact, nodeEnv } = environment.profileSettings;
  if (exact || nodeEnv === false || isSet(environment.variable('NODE_ENV'))) return [];
  return typosOf('NODE_ENV', environment)
    .filter((key) => key !== 'NODE_ENV' && !environment.source.isLoaded(key) && isSet(environment.variable(key)))
    .map(
      (key) => `The variable ${quoted(key)} is set and NODE_ENV is not, so it makes no profile active. Write NODE_ENV.`,
    );
}

/** Warns of Spring's own names for the profile settings, where they ask for a profile that would change something here. */
function settingsOfSpring({ environment }: WarningContext, named: readonly string[]): string[] {
  const { active } = environment.profiles;
  if (environment.source.keysStartingWith('spring').length === 0) return [];
  const used = [...named, ...(environment.sources.files ?? []).flatMap(({ available }) => [...available.keys()])];
  const keys = [
    'active',
    'include',
    ...(active.includes('default') ? ['default'] : []),
    ...active.map((name) => `group.${name}`),
  ];
  return keys.flatMap((key) => {
    const property = environment.peek(`spring.profiles.${key}`);
    const names = ((convert(property.value, 'list') as unknown[] | undefined) ?? []).map(textOf);
    const lost = used.find((name) => names.includes(name) && !active.includes(name));
    return lost === undefined
      ? []
      : `The property ${describeProperty(property)} is not read, so the profile ${quoted(lost)} is not active. Write profiles.${key}, without "spring".`;
  });
}

/** Warns of profiles that are active, or inactive, contrary to the probable intent. */
export function warningsAboutProfiles(context: WarningContext, named: readonly string[]): Warning[] {
  const { environment } = context;
  const { active, byDefault } = environment.profiles;
  const { active: option, exact } = environment.profileSettings;
  const messages = [...misspeltNodeEnv(environment), ...(exact ? [] : settingsOfSpring(context, named))];
  const loser = !exact && isSet(option) ? environment.peek(ACTIVE_PROFILES) : undefined;
  if (loser && disagrees(loser.value, option))
    messages.push(
      `${placeOf(loser)} is ignored, because forRoot() is given profiles.active. Use profiles.default if it should win.`,
    );
  const defaultFile = environment.sources.files
    ?.find(({ profiles }) => profiles.includes('default'))
    ?.available.get('default');
  if (active.includes('production') && byDefault.length > 0) {
    messages.push(
      `The default profile ${byDefault.map(quoted).join(', ')} is active beside "production", because NODE_ENV does not take the place of a default. ` +
        'Set PROFILES_ACTIVE in production.',
    );
  } else if (active.includes('production') && defaultFile) {
    messages.push(
      `${defaultFile} is read beside "production" and wins over its file, because NODE_ENV does not take the place of the profile "default". ` +
        'Set PROFILES_ACTIVE in production.',
    );
  } else if (active.includes('production') && active.includes('development')) {
    messages.push(
      'The profiles "development" and "production" are both active, so what is meant for either is on. ' +
        'Leave one out of profiles.active and NODE_ENV, or give forRoot() profiles: { nodeEnv: false }.',
    );
  }
  return [
    ...messages.map((message) => ({ id: message, keys: [ACTIVE_PROFILES], message })),
    ...nearMisses(context, named),
  ];
}

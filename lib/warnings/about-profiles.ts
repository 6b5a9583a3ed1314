import type { Environment } from '../environment/environment.js';
import { ACTIVE_PROFILES } from '../environment/profiles.js';
import { placeOf } from '../environment/property-lookup.js';
import { isSet } from '../environment/values.js';
import { disagrees } from './about-variables.js';
import type { Reads } from './reads.js';
import { isSlip } from '../environment/slips.js';
import { quoted, type Warning } from './warning.js';

const SHORT_FORMS = new Map([
  ['prod', 'production'],
  ['dev', 'development'],
  ['develop', 'development'],
]);

const resembles = (active: string, named: string): boolean =>
  isSlip(active, named) || SHORT_FORMS.get(active.toLowerCase()) === named;

/** `named` are the profiles that the conditions which were evaluated name. */
function nearMisses(environment: Environment, reads: Reads, named: readonly string[]): Warning[] {
  const { profiles: active, sources } = environment;
  const ofFiles = new Map(sources.files?.flatMap(({ available }) => [...available]));
  const inactive = [...named, ...Object.keys(sources.profiles.groups ?? {}), ...ofFiles.keys()].filter(
    (name) => !active.includes(name),
  );
  const isGroup = (name: string): boolean =>
    Object.hasOwn(sources.profiles.groups ?? {}, name) || isSet(environment.peek(`profiles.groups.${name}`).value);
  return active.flatMap((profile) => {
    const meant = ofFiles.has(profile) ? undefined : inactive.find((name) => resembles(profile, name));
    if (meant === undefined) return [];
    const file = ofFiles.get(meant);
    if (!file && (isGroup(profile) || reads.declared('profile').includes(profile))) return [];
    const message = file
      ? `The profile ${quoted(profile)} is active and has no file, so ${file}, which is for ${quoted(meant)}, is not read.`
      : `The profile ${quoted(profile)} is active and no condition names it, while ${quoted(meant)} is named and not active, so its conditions are decided without it.`;
    return { id: `profile ${profile}`, message: `${message} If they are one, spell them alike.` };
  });
}

/** Profiles that are active, or inactive, against what was probably meant. */
export function warningsAboutProfiles(environment: Environment, reads: Reads, named: readonly string[]): Warning[] {
  const { active, byDefault } = environment.resolveProfiles();
  const { active: option, exact } = environment.sources.profiles;
  const messages: string[] = [];
  const loser = !exact && isSet(option) ? environment.peek(ACTIVE_PROFILES) : undefined;
  if (loser && disagrees(loser.value, option))
    messages.push(
      `${placeOf(loser)} is ignored, because forRoot() is given profiles.active. Use profiles.default if it should win.`,
    );
  if (active.includes('production') && byDefault.length > 0) {
    messages.push(
      `The default profile ${byDefault.map(quoted).join(', ')} is active beside "production", because NODE_ENV does not take the place of a default. ` +
        'Set PROFILES_ACTIVE in production.',
    );
  } else if (active.includes('production') && active.includes('development')) {
    messages.push(
      'The profiles "development" and "production" are both active, so what is meant for either is on. ' +
        'Leave one out of profiles.active and NODE_ENV, or give forRoot() profiles: { nodeEnv: false }.',
    );
  }
  return [...messages.map((message) => ({ id: message, message })), ...nearMisses(environment, reads, named)];
}

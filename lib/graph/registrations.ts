import { groupBy } from '../collections.js';
import { mergeOptions, NO_OPTIONS, type CandidateOptions } from '../declarations/candidate-options.js';
import { qualifiedToken, requestOf, type Token } from '../declarations/tokens.js';
import { isGlobalEnhancerToken } from '../nest/core/core-tokens.js';
import { NONE } from '../nest/metadata/metadata.js';
import type { Graph, Member, Registration } from './graph.js';
import { ranksAsCandidate } from './misplaced.js';

/** Returns the names by which an `exports` list can export a registration. */
export function exportNamesOf({ member, token, options }: Omit<Registration, 'explicit' | 'exported'>): unknown[] {
  const names: unknown[] = [token, member.token];
  if (options.qualifier !== undefined) names.push(qualifiedToken(token, options.qualifier));
  if (member.owner?.kind === 'configuration') names.push(member.owner.token);
  return names;
}

export function createRegistration(
  member: Member,
  token: Token,
  options: CandidateOptions,
  explicit: boolean,
): Registration {
  const request = requestOf(token);
  if (request?.kind === 'qualified')
    return createRegistration(
      member,
      request.token,
      mergeOptions(member.name, options, { qualifier: request.qualifier }),
      true,
    );
  const { exports } = member.module;
  const isInExports = !exports || exportNamesOf({ member, token, options }).some((name) => exports.has(name));
  return { member, token, explicit, exported: isInExports && !isGlobalEnhancerToken(token), options };
}

/**
 * Creates the registration for a provider's own token, followed by those for the tokens in its `@Provides`. `listed`
 * holds the options from `candidate()`.
 */
export function createRegistrations(
  member: Member,
  token: Token,
  listed: CandidateOptions | undefined,
): Registration[] {
  const { options: decorated = NO_OPTIONS, provides = NONE } = member.declaration ?? {};
  if (provides.length === 0 && !listed)
    return [createRegistration(member, token, decorated, ranksAsCandidate(decorated))];
  const named = provides.find((entry) => entry.token === token);
  const ofClass = named
    ? mergeOptions(member.name, decorated, named.options)
    : provides.length > 0
      ? NO_OPTIONS
      : decorated;
  // The options of a listing are more specific than the decorators of the class, so they take precedence.
  const options = listed ? { ...ofClass, ...mergeOptions(member.name, listed, NO_OPTIONS) } : ofClass;
  const others = token === member.type ? provides.filter((entry) => entry !== named) : [];
  return [
    createRegistration(member, token, options, Boolean(listed ?? named)),
    ...others.map((entry) =>
      createRegistration(member, entry.token, mergeOptions(member.name, decorated, entry.options), true),
    ),
  ];
}

/** Returns the qualified tokens that more than one provider answers to. */
export function sharedQualifiersOf({ registrations }: Graph): Token[] {
  const shared: Token[] = [];
  registrations.forEach((all, token) => {
    if (all.length < 2) return;
    for (const [qualifier, named] of groupBy(all, ({ options }) => options.qualifier))
      if (qualifier !== undefined && named.length > 1) shared.push(qualifiedToken(token, qualifier));
  });
  return shared;
}

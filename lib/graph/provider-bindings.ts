import { mergeOptions, type CandidateOptions } from '../declarations/candidate-options.js';
import type { Declaration } from '../declarations/class-declaration.js';
import { requestOf, type Token } from '../declarations/tokens.js';
import type { Binding, Member } from './graph.js';
import { ranksAsCandidate } from './misplaced.js';

const NO_OPTIONS: CandidateOptions = {};

export function bind(member: Member, token: Token, options: CandidateOptions, explicit: boolean): void {
  const request = requestOf(token);
  if (request?.kind === 'qualified') {
    return bind(member, request.token, mergeOptions(member.name, options, { qualifier: request.qualifier }), true);
  }
  const { qualifier, primary, fallback, order } = options;
  const binding: Binding = { member, token, explicit, exported: false, qualifier, primary, fallback, order };
  // Pushing would reserve room for many more, in each of thousands of providers.
  member.bindings = member.bindings.concat(binding);
}

export function bindProvider(
  member: Member,
  token: Token,
  declaration: Declaration | undefined,
  given?: CandidateOptions,
): void {
  const decorated = declaration?.options ?? NO_OPTIONS;
  const provides = declaration?.provides ?? [];
  const named = provides.find((entry) => entry.token === token);
  const classOptions = named
    ? mergeOptions(member.name, decorated, named.options)
    : provides.length > 0
      ? NO_OPTIONS
      : decorated;
  // What a listing says of a class is more particular than what the class says of itself.
  const options = given ? { ...classOptions, ...mergeOptions(member.name, given, NO_OPTIONS) } : classOptions;
  bind(member, token, options, Boolean(given ?? named) || ranksAsCandidate(options));
  if (token !== member.type) return;
  for (const entry of provides) {
    if (entry !== named) bind(member, entry.token, mergeOptions(member.name, decorated, entry.options), true);
  }
}

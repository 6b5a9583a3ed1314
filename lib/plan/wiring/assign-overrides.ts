import type { Provider } from '@nestjs/common';
import { nameOf, requestOf, type Token } from '../../declarations/tokens.js';
import { moduleOf, registrationsFor, type Consumer, type Member } from '../../graph/graph.js';
import type { Override } from '../../nest/core/layout.js';
import { askersIn } from './consumers.js';
import type { Resolution, Wiring } from './wiring.js';

/** The result of `app.get` for a token, and of the injection into each consumer that is not itself a candidate for it. */
function resolutionsOf(token: Token, wiring: Wiring): Resolution[] {
  const candidates = new Set<Consumer>(registrationsFor(wiring.graph, token).map(({ member }) => member));
  const outsiders = askersIn(wiring).filter((asker) => asker.token === token && !candidates.has(asker.consumer));
  return [wiring.resolveAnywhere(token), ...outsiders.map(({ consumer }) => wiring.resolve(moduleOf(consumer), token))];
}

/**
 * Finds the candidate that each of a test's overrides replaces. An override of a qualified token goes to the provider
 * behind it, and an override of a bare token goes to each candidate that wins somewhere. The dependencies of a candidate
 * itself do not count: a wrapper is replaced, and the provider that it wrapped stays.
 *
 * Where no single candidate can take an override, `addProvider` adds it to the application as a tie-breaker.
 */
export function assignOverrides(wiring: Wiring, addProvider?: (provider: Provider) => Member): void {
  const { overrides } = wiring;
  const breakTie = ({ token, provider }: Override): void => {
    if (addProvider && !overrides.tieBreakers.has(token))
      overrides.tieBreakers.set(token, addProvider({ ...provider, provide: Symbol(nameOf(token)) } as Provider));
  };
  const ofCandidates = overrides.all.filter(({ token, isProvider }) => isProvider && wiring.hasCandidates(token));
  for (const override of ofCandidates.filter(({ token }) => requestOf(token))) {
    if (requestOf(override.token)?.kind === 'all') breakTie(override);
    else for (const { member } of wiring.live(override.token)) overrides.redirect(override, wiring.aliasEndOf(member));
  }
  for (const override of ofCandidates.filter(({ token }) => !requestOf(token))) {
    for (const resolution of resolutionsOf(override.token, wiring)) {
      const winner = resolution.kind === 'one' ? wiring.aliasEndOf(resolution.member) : undefined;
      // A winner that is overridden under its own name keeps that override, for the consumers that ask by that name.
      if (winner && overrides.of(winner).every((other) => other === override)) overrides.redirect(override, winner);
      else if (resolution.kind !== 'missing') breakTie(override);
    }
  }
}

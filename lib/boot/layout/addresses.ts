import type { Provider } from '@nestjs/common';
import type { Token } from '../../declarations/tokens.js';
import { registrationsFor, type Member } from '../../graph/graph.js';
import { isGlobalEnhancerToken } from '../../nest/core/core-tokens.js';
import type { Address } from '../../nest/core/layout.js';
import { aliasTargetOf } from '../../nest/metadata/providers.js';
import { membersOf, type Wiring } from '../../plan/wiring/wiring.js';

/** Where each live provider is in Nest's container. */
export class Addresses {
  /** Tokens without candidates whose injections Nest would all the same not find, or find in the wrong place. */
  readonly redirectedTokens = new Set<unknown>();
  /** Candidates that share a token need a token each. */
  private readonly tokens = new Map<Member, Token>();
  /** A `useExisting` that is or names a candidate is left out, or the provider's cron jobs would run twice. */
  private readonly aliases = new Map<Member, Member>();

  of(member: Member): Address {
    const target = this.aliases.get(member);
    return target ? this.of(target) : { module: member.module.identity.token, token: this.tokenOf(member) };
  }

  isLeftOut(member: Member): boolean {
    return this.aliases.has(member);
  }

  /** Whether this is the member's token in the container, or its class. */
  isAt(member: Member, token: unknown): boolean {
    return (this.tokenOf(member) === token || member.type === token) && !this.isLeftOut(member);
  }

  /** Gives a provider its address, and returns it under the token that it has there. An alias that is left out gives `undefined`. */
  place(member: Member, provider: Provider, wiring: Wiring): Provider | undefined {
    const token = member.registrations[0]?.token as Token;
    if (typeof provider === 'function' || isGlobalEnhancerToken(token)) return provider;
    const target = wiring.overrides.of(member).length === 0 ? aliasTargetOf(provider) : undefined;
    const isRedirected = target !== undefined && (wiring.hasCandidates(token) || leadsToCandidate(member, wiring));
    const resolution = isRedirected ? wiring.resolve(member.module, target, member) : undefined;
    this.aliases.delete(member);
    if (resolution?.kind === 'one') {
      this.redirectedTokens.add(token);
      return void this.aliases.set(member, resolution.member);
    }
    // A provider that was built early keeps the token that it had then.
    if (wiring.hasCandidates(token) && !this.tokens.has(member)) {
      const sharers = registrationsFor(wiring.graph, token).filter((other) => wiring.plan.isOn(other.member.module));
      this.tokens.set(member, sharers.length > 1 ? Symbol(member.name) : provider.provide);
    }
    return this.tokenOf(member) === provider.provide ? provider : { ...provider, provide: this.tokenOf(member) };
  }

  private tokenOf(member: Member): Token {
    return this.tokens.get(member) ?? (member.token as Token);
  }
}

/** Nest follows an alias by a shortcut of its own, which knows nothing of winners. */
function leadsToCandidate(alias: Member, wiring: Wiring): boolean {
  const seen = new Set([alias]);
  for (const member of seen) {
    const target = aliasTargetOf(member.provider);
    if (target === undefined) continue;
    if (wiring.hasCandidates(target)) return true;
    for (const next of membersOf(wiring.resolve(member.module, target, member))) seen.add(next);
  }
  return false;
}

import type { Provider } from '@nestjs/common';
import type { Token } from '../../declarations/tokens.js';
import { registrationsFor, type Member } from '../../graph/graph.js';
import { isGlobalEnhancerToken } from '../../nest/core/core-tokens.js';
import type { Address } from '../../nest/core/layout.js';
import { aliasTargetOf } from '../../nest/metadata/providers.js';
import { membersOf, type Wiring } from '../../plan/wiring/wiring.js';

/** Records the address of each live provider, which is its module and its token in Nest's container. */
export class Addresses {
  /** The tokens that have no candidates, but that Nest's own lookup would miss or would find in the wrong module. */
  readonly redirectedTokens = new Set<unknown>();
  /** The token of each member in the container. Candidates that share a token need a separate token each. */
  private readonly tokens = new Map<Member, Token>();
  /**
   * The `useExisting` providers that are candidates or that name a candidate. They are left out of the container,
   * because Nest's explorers would otherwise meet the instance twice and run its cron jobs twice.
   */
  private readonly aliases = new Map<Member, Member>();

  of(member: Member): Address {
    const target = this.aliases.get(member);
    return target ? this.of(target) : { module: member.module.identity.token, token: this.tokenOf(member) };
  }

  isLeftOut(member: Member): boolean {
    return this.aliases.has(member);
  }

  /** Whether a token is the member's token in the container, or the member's class. */
  isAt(member: Member, token: unknown): boolean {
    return (this.tokenOf(member) === token || member.type === token) && !this.isLeftOut(member);
  }

  /**
   * Assigns an address to a provider, and returns the provider under the token of that address. Returns `undefined` for
   * an alias that is left out of the container.
   */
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

/**
 * Whether an alias leads to a candidate. Nest follows an alias by a shortcut that bypasses the lookup, and so would not
 * find the winner.
 */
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

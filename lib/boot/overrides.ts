import type { Provider } from '@nestjs/common';
import { append } from '../collections.js';
import { nameOf, requestOf, type Token } from '../declarations/tokens.js';
import { moduleOf, type Member } from '../graph/graph.js';
import { scopeOf } from '../nest/metadata.js';
import type { Override, TestSetup } from '../nest/session.js';
import type { Consumer } from '../plan/problem.js';
import type { Wiring } from '../plan/wiring.js';
import type { Ask } from '../report/plan-report.js';

/** Sends each of a test's overrides to the provider that owns the name, so that the original is never built. */
export class Overrides {
  /** What stands for a token whose override no single candidate can take. */
  readonly tieBreakers = new Map<Token, Member>();
  readonly all: readonly Override[];
  private readonly providers = new Map<unknown, Override>();
  private readonly enhancers = new Map<unknown, Override>();
  private readonly redirected = new Map<Member, Override[]>();

  /** `either` names the overrides of providers that replace an enhancer of that class as well. */
  constructor(
    readonly test: TestSetup | undefined,
    either: readonly Token[] = [],
  ) {
    const given = test?.overrides ?? [];
    const twins = given
      .filter(({ token }) => either.includes(token))
      .map((override) => ({ ...override, isProvider: false }));
    this.all = [...given, ...twins];
    for (const override of this.all)
      (override.isProvider ? this.providers : this.enhancers).set(override.token, override);
  }

  ofToken(token: Token): Override | undefined {
    return this.providers.get(token);
  }

  /** The overrides of a member under any of its names, in the order in which they were given. */
  allOf(member: Member, wiring: Wiring): Override[] {
    if (this.all.length === 0) return [];
    if (member.kind === 'enhancer') return this.all.filter((override) => override === this.enhancers.get(member.token));
    const ownName = wiring.isManaged(member.token as Token) ? member.type : member.token;
    // A token with candidates stands for its winner, and not for every provider that has it.
    const isOwn = ownName && member.bindings.length > 0 && !wiring.isManaged(ownName);
    const found = [isOwn && this.providers.get(ownName), ...(this.redirected.get(member) ?? [])];
    return this.all.filter((override) => found.includes(override));
  }

  of(member: Member, wiring: Wiring): Override | undefined {
    return this.allOf(member, wiring).at(-1);
  }

  /** What is built for a member. */
  providerOf(member: Member, wiring: Wiring): Provider | undefined {
    const override = this.of(member, wiring);
    if (!override || !member.provider) return member.provider;
    const scope = 'useValue' in override.provider ? undefined : scopeOf(member.provider);
    return {
      ...override.provider,
      provide: member.token,
      ...(scope === undefined ? undefined : { scope }),
    } as Provider;
  }

  /**
   * An override of an alias goes to the provider behind it, and one of a bare token to each candidate that wins
   * somewhere. What a candidate itself asks for does not count: the wrapper is replaced, and what it wrapped stays.
   */
  redirect(wiring: Wiring, asks: readonly Ask[], addProvider: (provider: Provider) => Member): void {
    const overrides = [...this.providers.values()];
    for (const override of overrides.filter(({ token }) => requestOf(token))) {
      const token = override.token as Token;
      if (requestOf(token)?.kind === 'all') this.breakTie(token, override, addProvider);
      else for (const { member } of wiring.live(token)) append(this.redirected, wiring.ownerOf(member), override);
    }
    for (const override of overrides.filter(({ token }) => !requestOf(token) && wiring.isManaged(token as Token))) {
      const token = override.token as Token;
      const isCandidate = (consumer: Consumer): boolean =>
        consumer.kind !== 'module' && consumer.bindings.some((binding) => binding.token === token);
      const outsiders = asks.filter((ask) => ask.token === token && !isCandidate(ask.consumer));
      for (const resolution of [
        wiring.resolveAnywhere(token),
        ...outsiders.map(({ consumer }) => wiring.resolve(moduleOf(consumer), token)),
      ]) {
        const winner = resolution.kind === 'one' ? wiring.ownerOf(resolution.member) : undefined;
        // A winner that is overridden under its own name keeps that override for those who ask by that name.
        const isTaken = winner && this.allOf(winner, wiring).some((other) => other !== override);
        if (winner && !isTaken) append(this.redirected, winner, override);
        else if (resolution.kind !== 'missing') this.breakTie(token, override, addProvider);
      }
    }
  }

  private breakTie(token: Token, { provider }: Override, addProvider: (provider: Provider) => Member): void {
    if (!this.tieBreakers.has(token))
      this.tieBreakers.set(token, addProvider({ ...provider, provide: Symbol(nameOf(token)) } as Provider));
  }
}

import type { Provider } from '@nestjs/common';
import { append } from '../collections.js';
import { qualifiedToken, requestOf, type Token } from '../declarations/tokens.js';
import type { Member } from '../graph/graph.js';
import { scopeOf } from '../nest/metadata.js';
import type { Override, TestSetup } from '../nest/session.js';
import type { Wiring } from '../plan/wiring.js';
import type { Ask } from '../report/plan-report.js';

/** Sends each of a test's overrides to the provider that owns the name, so that the original is never built. */
export class Overrides {
  /** What stands for a bare token among whose candidates none wins. */
  readonly tieBreakers = new Map<Token, Member>();
  readonly all: readonly Override[];
  private readonly providers = new Map<unknown, Override>();
  private readonly enhancers = new Map<unknown, Override>();
  private readonly winners = new Map<Member, Override[]>();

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
    const names = member.bindings.flatMap(({ token, qualifier }): Token[] =>
      qualifier === undefined ? [] : [qualifiedToken(token, qualifier)],
    );
    // A token with candidates stands for its winner, and not for every provider that has it.
    if (ownName && member.bindings.length > 0 && !wiring.isManaged(ownName)) names.push(ownName);
    const found = [...names.map((name) => this.providers.get(name)), ...(this.winners.get(member) ?? [])];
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
   * An override of a bare token replaces each candidate that wins it somewhere. What a candidate
   * itself asks for does not count: the wrapper is replaced, and what it wrapped stays.
   */
  replaceWinners(wiring: Wiring, asks: readonly Ask[], addProvider: (provider: Provider) => Member): void {
    for (const override of this.providers.values()) {
      const token = override.token as Token;
      if (requestOf(token)?.kind === 'all') this.breakTie(token, override, addProvider);
      if (requestOf(token) || !wiring.isManaged(token)) continue;
      const outsiders = asks.filter(
        (ask) =>
          ask.token === token &&
          !(ask.consumer.kind !== 'module' && ask.consumer.bindings.some((binding) => binding.token === token)),
      );
      const resolutions = outsiders.map(({ consumer }) =>
        wiring.resolve(consumer.kind === 'module' ? consumer : consumer.module, token),
      );
      for (const resolution of [wiring.resolveAnywhere(token), ...resolutions]) {
        if (resolution.kind === 'one') append(this.winners, resolution.member, override);
        if (resolution.kind === 'ambiguous') this.breakTie(token, override, addProvider);
      }
    }
  }

  private breakTie(token: Token, { provider }: Override, addProvider: (provider: Provider) => Member): void {
    if (!this.tieBreakers.has(token))
      this.tieBreakers.set(token, addProvider({ ...provider, provide: Symbol(String(token)) } as Provider));
  }
}

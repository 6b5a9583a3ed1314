import type { Provider } from '@nestjs/common';
import { append } from '../../collections.js';
import { nameOf, requestOf, type Token } from '../../declarations/tokens.js';
import { moduleOf, registrationsFor, type Consumer, type Member, type ModuleNode } from '../../graph/graph.js';
import type { TestOverrides } from '../../nest/core/application-container.js';
import type { Override } from '../../nest/core/layout.js';
import { NONE } from '../../nest/metadata/metadata.js';
import { askersIn } from './consumers.js';
import type { Resolution, Wiring } from './wiring.js';

/** Sends each of a test's overrides to the provider that owns the name, so that the original is never built. */
export class Overrides {
  readonly all: readonly Override[];
  /** The provider that stands for a token whose override no single candidate can take. */
  readonly tieBreakers: Map<Token, Member>;
  private readonly redirected = new Map<Member, Override[]>();

  constructor(
    private readonly wiring: Wiring,
    test: TestOverrides | undefined,
    previous?: Overrides,
  ) {
    this.all = test?.overrides ?? NONE;
    this.tieBreakers = new Map(previous?.tieBreakers);
  }

  /** The overrides of a member under any of its names, in the order in which they were given. The last one wins. */
  of(member: Member): readonly Override[] {
    if (this.all.length === 0) return NONE;
    if (member.kind === 'enhancer')
      return this.all.filter(({ token, isProvider }) => !isProvider && token === member.token);
    // A token with candidates stands for its winner, and not for every provider that has it.
    const ownName = [member.token, member.type].find((name) => name && !this.wiring.hasCandidates(name));
    const isOwn = ({ token, isProvider }: Override): boolean =>
      isProvider && token === ownName && member.registrations.length > 0;
    return this.all.filter((override) => isOwn(override) || this.redirected.get(member)?.includes(override));
  }

  /** What is built for a member. */
  providerOf(member: Member): Provider | undefined {
    const override = member.provider && this.of(member).at(-1);
    return override ? ({ ...override.provider, provide: member.token } as Provider) : member.provider;
  }

  /** What an injection gets, or without a `module` what `app.get` does: as the wiring has it, unless a tie is broken. */
  resolve(module: ModuleNode | undefined, token: Token, consumer?: Consumer): Resolution {
    const resolution = module ? this.wiring.resolve(module, token, consumer) : this.wiring.resolveAnywhere(token);
    const member = resolution.kind === 'missing' ? undefined : this.tieBreakers.get(token);
    if (member && member === consumer && resolution.kind === 'ambiguous') return { kind: 'missing' };
    return member && member !== consumer ? { kind: 'one', member } : resolution;
  }

  /**
   * Finds the provider that each override replaces. It is called once the wiring is made, since it asks who wins.
   * An override of a qualified token goes to the provider behind it, and one of a bare token to each candidate that
   * wins somewhere. What a candidate itself asks for does not count: the wrapper is replaced, and what it wrapped stays.
   * `addProvider` adds a tie-breaker to the application.
   */
  assignToCandidates(addProvider?: (provider: Provider) => Member): void {
    const { wiring } = this;
    const breakTie = ({ token, provider }: Override): void => {
      if (addProvider && !this.tieBreakers.has(token))
        this.tieBreakers.set(token, addProvider({ ...provider, provide: Symbol(nameOf(token)) } as Provider));
    };
    const overrides = this.all.filter(({ token, isProvider }) => isProvider && wiring.hasCandidates(token));
    for (const override of overrides.filter(({ token }) => requestOf(token))) {
      if (requestOf(override.token)?.kind === 'all') breakTie(override);
      else
        for (const { member } of wiring.live(override.token))
          append(this.redirected, wiring.aliasEndOf(member), override);
    }
    for (const override of overrides.filter(({ token }) => !requestOf(token))) {
      for (const resolution of this.resolutionsOf(override.token)) {
        const winner = resolution.kind === 'one' ? wiring.aliasEndOf(resolution.member) : undefined;
        // A winner that is overridden under its own name keeps that override for those who ask by that name.
        if (winner && this.of(winner).every((other) => other === override)) append(this.redirected, winner, override);
        else if (resolution.kind !== 'missing') breakTie(override);
      }
    }
  }

  /** What `app.get` gives for a token, and what each consumer gets that is not itself a candidate for it. */
  private resolutionsOf(token: Token): Resolution[] {
    const { wiring } = this;
    const candidates = new Set<Consumer>(registrationsFor(wiring.graph, token).map(({ member }) => member));
    const outsiders = askersIn(wiring).filter((asker) => asker.token === token && !candidates.has(asker.consumer));
    return [
      wiring.resolveAnywhere(token),
      ...outsiders.map(({ consumer }) => wiring.resolve(moduleOf(consumer), token)),
    ];
  }
}

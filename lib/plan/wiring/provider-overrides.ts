import type { Provider } from '@nestjs/common';
import { append } from '../../collections.js';
import type { Token } from '../../declarations/tokens.js';
import type { Member } from '../../graph/graph.js';
import type { TestOverrides } from '../../nest/core/application-container.js';
import type { Override } from '../../nest/core/layout.js';
import { NONE } from '../../nest/metadata/metadata.js';

/**
 * Routes each of a test's overrides to the provider that owns the overridden name, so that the original is never built.
 */
export class ProviderOverrides {
  readonly all: readonly Override[];
  /** For a token whose override no single candidate can take, the added provider that stands for the override. */
  readonly tieBreakers: Map<Token, Member>;
  private readonly redirected = new Map<Member, Override[]>();

  /** `hasCandidates` is that of the wiring. */
  constructor(
    test: TestOverrides | undefined,
    private readonly hasCandidates: (token: Token) => boolean,
    previous?: ProviderOverrides,
  ) {
    this.all = test?.overrides ?? NONE;
    this.tieBreakers = new Map(previous?.tieBreakers);
  }

  /** Makes an override apply to a candidate that does not have its token as its own name. */
  redirect(override: Override, member: Member): void {
    append(this.redirected, member, override);
  }

  /**
   * Returns the overrides of a member under any of its names, in the order in which they were given. The last one wins.
   */
  of(member: Member): readonly Override[] {
    if (this.all.length === 0) return NONE;
    if (member.kind === 'enhancer')
      return this.all.filter(({ token, isProvider }) => !isProvider && token === member.token);
    // A token with candidates stands for its winner, and not for every provider that has it.
    const ownName = [member.token, member.type].find((name) => name && !this.hasCandidates(name));
    const isOwn = ({ token, isProvider }: Override): boolean =>
      isProvider && token === ownName && member.registrations.length > 0;
    return this.all.filter((override) => isOwn(override) || this.redirected.get(member)?.includes(override));
  }

  /** Returns the provider that is built for a member, which is its override if it has one. */
  providerOf(member: Member): Provider | undefined {
    const override = member.provider && this.of(member).at(-1);
    return override ? ({ ...override.provider, provide: member.token } as Provider) : member.provider;
  }
}

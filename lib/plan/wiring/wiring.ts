import type { Provider } from '@nestjs/common';
import { getOrCreate, groupBy } from '../../collections.js';
import { isListTokenInUse, isMapToken, requestOf, type Token } from '../../declarations/tokens.js';
import { consumersIn, injectionsIn, listedTokensAmong } from '../../graph/declarations.js';
import {
  isConditional,
  moduleOf,
  registrationsFor,
  type Consumer,
  type Graph,
  type Member,
  type ModuleNode,
  type Registration,
  type Subject,
} from '../../graph/graph.js';
import { firstSeen, moduleBehind, waysBetween } from '../../graph/visibility.js';
import type { TestOverrides } from '../../nest/core/application-container.js';
import { isGlobalEnhancerToken } from '../../nest/core/core-tokens.js';
import { dependenciesOf } from '../../nest/metadata/injections.js';
import { aliasTargetOf, keptProviderOf } from '../../nest/metadata/providers.js';
import type { ValueRequest } from '../../properties/binding/value.js';
import type { Plan } from '../plan.js';
import { contendersAmong } from '../winner.js';
import { ProviderOverrides } from './provider-overrides.js';

export type Resolution =
  | { readonly kind: 'one'; readonly member: Member }
  /** For a map, `names` has the qualifier of each member. */
  | { readonly kind: 'list'; readonly members: readonly Member[]; readonly names?: readonly (string | undefined)[] }
  | { readonly kind: 'value'; readonly request: ValueRequest }
  | { readonly kind: 'ambiguous'; readonly contenders: readonly Registration[] }
  | { readonly kind: 'missing' };

const MISSING: Resolution = { kind: 'missing' };

const byOrder = ({ options: a }: Registration, { options: b }: Registration): number =>
  a.order === b.order ? 0 : (a.order ?? Infinity) - (b.order ?? Infinity);

/**
 * The wiring says which provider each module gets for each token, given a plan of what is on.
 *
 * A provider is live if it is on and no other provider replaces it. A token without candidates is resolved by Nest's
 * own rules, which the wiring reproduces in order to check dependencies. For a token with candidates, the wiring picks
 * the winner among the live providers that the consumer's module sees.
 */
export class Wiring {
  readonly graph: Graph;
  /** The modules that the plan has switched on. */
  readonly modules: readonly ModuleNode[];
  readonly overrides: ProviderOverrides;
  /** The tokens that some consumer injects as a list, which makes their providers candidates. */
  private readonly injectedAsList: Set<Token>;
  /**
   * The providers that are on but are not built, because they are listed again or another provider of their token
   * replaces them, as in Nest.
   */
  private readonly replaced: Set<Member>;
  private readonly tokensWithCandidates = new Map<Token, boolean>();
  private readonly seen = new Map<ModuleNode, Map<ModuleNode, boolean>>();
  private readonly following = new Set<Member>();

  constructor(
    readonly plan: Plan,
    test: TestOverrides | undefined,
    previous?: Wiring,
  ) {
    this.graph = plan.graph;
    this.modules = plan.newModules();
    this.overrides = new ProviderOverrides(test, (token) => this.hasCandidates(token), previous?.overrides);
    this.injectedAsList = new Set([...(previous?.injectedAsList ?? []), ...this.findListedTokens()]);
    this.replaced = new Set(previous?.replaced);
  }

  /** Everything that this wiring adds to the application and that Nest may inject into, whether it is on or off. */
  get consumers(): Consumer[] {
    return consumersIn(this.modules).concat(this.plan.addedMembers);
  }

  /**
   * Whether the library, rather than Nest, resolves a token. That is so if the token has declared candidates or two
   * conditional providers in one module, or is one of the library's own tokens for a qualifier, a list or a `@Value`.
   */
  hasCandidates(token: Token): boolean {
    return requestOf(token) !== undefined || this.settleDuplicates(token);
  }

  /** Whether a member is on and is not replaced by another provider. */
  isLive(member: Member): boolean {
    if (!this.plan.isOn(member) || (member.owner && !this.isLive(member.owner))) return false;
    const own = member.registrations[0];
    if (own) this.settleDuplicates(own.token);
    return !this.replaced.has(member);
  }

  /** Returns every live provider that a token asks for, anywhere in the application. */
  live(token: Token): readonly Registration[] {
    return registrationsFor(this.graph, token).filter(({ member }) => this.isLive(member));
  }

  visible(module: ModuleNode, token: Token, consumer?: Subject): Registration[] {
    return this.live(token).filter(
      (registration) => registration.member !== consumer && this.sees(module, registration),
    );
  }

  resolve(module: ModuleNode, token: Token, consumer?: Subject): Resolution {
    const request = requestOf(token);
    if (request?.kind === 'value') return { kind: 'value', request };
    const visible = this.visible(module, token, consumer);
    if (request?.kind === 'all') {
      // A unit test may provide the whole list.
      const given = this.graph.registrations
        .get(token)
        ?.findLast((each) => this.isLive(each.member) && this.sees(module, each));
      return given ? { kind: 'one', member: given.member } : this.listOf(visible, token);
    }
    if (visible.length < 2 || this.hasCandidates(token)) return this.choose(visible, request ? undefined : module);
    const first = firstSeen(
      this.graph,
      module,
      visible.map(({ member }) => member.module),
      this.plan.isOpen,
    );
    return this.choose(visible.filter(({ member }) => member.module === first).slice(0, 1));
  }

  /**
   * Resolves an injection, or `app.get` if there is no `module`, as the running application does. It differs from
   * `resolve` only where a test's override has become a tie-breaker.
   */
  resolveWithOverrides(module: ModuleNode | undefined, token: Token, consumer?: Consumer): Resolution {
    const resolution = module ? this.resolve(module, token, consumer) : this.resolveAnywhere(token);
    const member = resolution.kind === 'missing' ? undefined : this.overrides.tieBreakers.get(token);
    if (member && member === consumer && resolution.kind === 'ambiguous') return MISSING;
    return member && member !== consumer ? { kind: 'one', member } : resolution;
  }

  /**
   * Returns the modules from which `app.get` looks for a token. Nest searches the whole application there. So if the
   * root module sees no provider, its imports are used (a testing module wraps the real root), and after that every
   * module that has a provider.
   */
  viewpointsOf(token: Token): ModuleNode[] {
    const { root } = this.graph;
    const sees = (module: ModuleNode): boolean => this.visible(module, token).length > 0;
    if (sees(root)) return [root];
    const imported = root.imports.filter(this.plan.isOpen).map(moduleBehind).filter(sees);
    return imported.length > 0 ? imported : [...new Set(this.live(token).map(({ member }) => member.module))];
  }

  /** Resolves a token in the way that `app.get` does. */
  resolveAnywhere(token: Token): Resolution {
    const viewpoints = this.viewpointsOf(token);
    const found = new Set(viewpoints.flatMap((module) => membersOf(this.resolve(module, token))));
    const registrations = this.live(token).filter(({ member }) => found.has(member));
    const last = registrations.at(-1);
    if (!last) return this.resolve(this.graph.root, token);
    if (requestOf(token)?.kind === 'all') return this.listOf(registrations, token);
    // Among copies of one class, or plain providers, in unrelated modules, Nest would return the last.
    const yieldsToLast = ({ member, explicit }: Registration): boolean =>
      member.module !== last.member.module &&
      ((member.type ?? member.name) === (last.member.type ?? last.member.name) || (!explicit && !last.explicit));
    return this.choose(
      viewpoints.length > 1 && registrations.slice(0, -1).every(yieldsToLast) ? [last] : registrations,
    );
  }

  /** Follows a chain of `useExisting` to the provider at its end. Any other member is returned as it is. */
  readonly aliasEndOf = (member: Member): Member => {
    const target = aliasTargetOf(member.provider);
    if (target === undefined || this.following.has(member)) return member;
    this.following.add(member);
    const resolution = this.resolve(member.module, target, member);
    const owner = resolution.kind === 'one' ? this.aliasEndOf(resolution.member) : member;
    this.following.delete(member);
    return owner;
  };

  private findListedTokens(): Token[] {
    if (!isListTokenInUse()) return [];
    return listedTokensAmong([
      ...injectionsIn(this.modules).flatMap(({ dependencies }) => dependencies),
      ...this.overrides.all.flatMap(({ provider }) => dependenciesOf(provider)),
    ]);
  }

  private choose(candidates: readonly Registration[], viewpoint?: ModuleNode): Resolution {
    const contenders = contendersAmong(candidates, this.aliasEndOf, viewpoint);
    const [first] = contenders;
    if (!first) return MISSING;
    return contenders.length === 1 ? { kind: 'one', member: first.member } : { kind: 'ambiguous', contenders };
  }

  /** Returns the items of a list. Several aliases of one instance count as one item, while a map has each of its names. */
  private listOf(candidates: readonly Registration[], token: Token): Resolution {
    const sorted = candidates.toSorted(byOrder);
    if (isMapToken(token)) {
      const isNamed = ({ options }: Registration): boolean => options.qualifier !== undefined;
      const named = new Set(sorted.filter(isNamed).map(({ member }) => this.aliasEndOf(member)));
      const items = sorted.filter((each) => isNamed(each) || !named.has(this.aliasEndOf(each.member)));
      return {
        kind: 'list',
        members: items.map(({ member }) => member),
        names: items.map(({ options }) => options.qualifier),
      };
    }
    const members = sorted.map(({ member }) => member);
    return { kind: 'list', members: [...groupBy(members, this.aliasEndOf).values()].map(([first]) => first as Member) };
  }

  private sees(viewpoint: ModuleNode, { member: { module }, exported, options }: Registration): boolean {
    if (options.global) return true;
    if (module === viewpoint || !exported) return module === viewpoint;
    const seen = getOrCreate(this.seen, viewpoint, () => new Map());
    return getOrCreate(seen, module, () => waysBetween(viewpoint, module, this.plan.isOpen).length > 0);
  }

  /**
   * Marks the providers of a token that are `replaced`, the first time that it is called for that token. Returns
   * whether the token has candidates.
   */
  private settleDuplicates(token: Token): boolean {
    const all = this.graph.registrations.get(token);
    if (!all || (all.length === 1 && !all[0]?.explicit)) return this.injectedAsList.has(token);
    return this.tokensWithCandidates.get(token) ?? this.markReplaced(token, all);
  }

  private markReplaced(token: Token, all: readonly Registration[]): boolean {
    const { isOn } = this.plan;
    const registrations = isGlobalEnhancerToken(token) ? [] : all.filter(({ member }) => isOn(member.module));
    const hasLiveOwner = ({ owner }: Member): boolean => !owner || owner.token === token || this.isLive(owner);
    const isDeclared = this.injectedAsList.has(token) || registrations.some(({ explicit }) => explicit);
    // Caches a provisional result to stop a mutual recursion, since two configuration classes may provide each other's
    // tokens.
    this.tokensWithCandidates.set(token, isDeclared);
    const on = registrations
      .map(({ member }) => member)
      .filter((member) => isOn(member) && hasLiveOwner(member) && !this.replaced.has(member));
    const groups = [...groupBy(on, moduleOf).values()].filter((group) => group.length > 1);
    const firstListings = (group: Member[]): Member[] =>
      [...groupBy(group, ({ provider }) => provider).values()].map(([first]) => first as Member);
    const hasCandidates = isDeclared || groups.some((group) => firstListings(group).filter(isConditional).length > 1);
    for (const group of groups) {
      const kept = hasCandidates ? undefined : keptProviderOf(group.map(({ provider }) => provider as Provider));
      const live = new Set(firstListings(group).filter(({ provider }) => hasCandidates || provider === kept));
      for (const member of group) if (!live.has(member)) this.replaced.add(member);
    }
    this.tokensWithCandidates.set(token, hasCandidates);
    return hasCandidates;
  }
}

/** Returns the providers that a resolution names. */
export function membersOf(resolution: Resolution): readonly Member[] {
  if (resolution.kind === 'one') return [resolution.member];
  if (resolution.kind === 'ambiguous') return resolution.contenders.map(({ member }) => member);
  return resolution.kind === 'list' ? resolution.members : [];
}

/** Returns the candidates that a map cannot hold, because they have no qualifier. */
export const unnamedIn = (resolution: Resolution): Member[] =>
  resolution.kind === 'list'
    ? resolution.members.filter((_, index) => resolution.names && !resolution.names[index])
    : [];

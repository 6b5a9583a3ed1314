import type { Provider, Type } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import type { Token } from '../declarations/tokens.js';
import { isReexported, openImportsOf, type Member, type ModuleNode } from '../graph/graph.js';
import { isConfigModule } from '../nest/config.js';
import type { Address, Layout, ModuleIdentity, ModuleLayout } from '../nest/session.js';
import { isCoreToken, isGlobalEnhancerToken } from '../nest/tokens.js';
import { aliasTargetOf } from '../plan/candidates.js';
import { membersOf, type Wiring } from '../plan/wiring.js';
import type { Overrides } from './overrides.js';

export type Factory = (...args: unknown[]) => unknown;

interface PlacementRequest {
  readonly root: ModuleIdentity;
  readonly modules: readonly ModuleNode[];
  readonly wiring: Wiring;
  /** What is built already. */
  readonly instances: ReadonlyMap<Member, unknown>;
  /** Gives the function to call in place of a member's `useFactory`. */
  readonly aroundFactory: (member: Member, factory: Factory) => Factory;
}

/** Gives each live provider its place in Nest's container. */
export class Placement {
  /** Candidates that share a token need one each. */
  private readonly renamed = new Map<Member, symbol>();
  /** A `useExisting` that is or names a candidate is left out, or the provider's cron jobs would run twice. */
  private readonly aliases = new Map<Member, Member>();

  /** Tokens without candidates that Nest would all the same not find, or find in the wrong place. */
  readonly routedTokens = new Set<Token>();

  constructor(private readonly overrides: Overrides) {}

  addressOf(member: Member): Address {
    const target = this.aliases.get(member);
    return target
      ? this.addressOf(target)
      : { module: member.module.identity.token, token: this.renamed.get(member) ?? (member.token as Token) };
  }

  /** Whether this is the member's token in the container, or its class. */
  isAt(member: Member, token: unknown): boolean {
    return ((this.renamed.get(member) ?? member.token) === token || member.type === token) && !this.aliases.has(member);
  }

  layOut(request: PlacementRequest): Layout {
    const { wiring, instances, root, modules } = request;

    // Of several providers that are built already, Nest 10 takes the last where it would have taken the first.
    if (wiring.live(ConfigService).some(({ member }) => !isConfigModule(member.module.type)))
      this.routedTokens.add(ConfigService);
    // Nest applies an override itself, unless it has to go to another provider than the one that Nest would pick.
    const members = this.overrides.all.length > 0 ? modules.flatMap((module) => module.members) : [];
    const contested = members
      .map((member) => this.overrides.allOf(member, wiring))
      .filter((overrides) => overrides.length > 1);
    const routed = new Set<unknown>([...instances.keys(), ...contested.flat()].map(({ token }) => token));
    const isRouted = (token: unknown): boolean => routed.has(token) || wiring.isManaged(token as Token);
    const overrides = this.overrides.all.filter(({ token, isProvider }) => !isProvider || !isRouted(token));
    return { root, overrides, modules: modules.map((module) => this.layOutModule(module, request, isRouted)) };
  }

  private layOutModule(
    module: ModuleNode,
    request: PlacementRequest,
    isRouted: (token: unknown) => boolean,
  ): ModuleLayout {
    const { wiring } = request;
    const edges = openImportsOf(module, wiring.presence.isOn);
    const imports = edges.map(({ target, dynamic, forward }) => ({
      identity: target.identity,
      dynamic,
      forward,
    }));
    const exports: unknown[] = edges.filter(isReexported).map(({ target }) => target.type);
    exports.push(
      ...[...(module.exports ?? [])]
        .filter((name) => name === module.type || isCoreToken(name))
        .filter((name) => !module.members.some(({ token }) => token === name)),
    );
    const providers: Provider[] = [];
    const controllers: Type[] = [];

    for (const member of module.members) {
      if (!member.provider || member.kind === 'enhancer' || !wiring.isLive(member)) continue;
      if (member.kind === 'controller') {
        controllers.push(member.type as Type);
        continue;
      }
      const provider = this.place(member, this.contentOf(member, request, isRouted), wiring);
      if (!provider) continue;
      providers.push(provider);
      if (member.bindings[0]?.exported && !this.renamed.has(member)) exports.push(member.token);
    }
    return { identity: module.identity, global: module.global, imports, providers, controllers, exports };
  }

  private contentOf(
    member: Member,
    { wiring, instances, aroundFactory }: PlacementRequest,
    isRouted: (token: unknown) => boolean,
  ): Provider {
    const provide = member.token as Token;
    // Nest 10 takes a `useValue` of undefined for none.
    if (instances.has(member)) return { provide, useValue: instances.get(member) ?? null };
    const override = this.overrides.of(member, wiring);
    if (override && (override.token !== provide || isRouted(provide)))
      return this.overrides.providerOf(member, wiring) as Provider;
    const provider = member.provider as Provider;
    if (!('useFactory' in provider)) return provider;
    const useFactory = aroundFactory(member, provider.useFactory);
    return useFactory === provider.useFactory ? provider : { ...provider, useFactory };
  }

  private place(member: Member, provider: Provider, wiring: Wiring): Provider | undefined {
    const token = member.bindings[0]?.token as Token;
    if (typeof provider === 'function' || isGlobalEnhancerToken(token)) return provider;
    const target =
      provider === member.provider && !this.overrides.of(member, wiring) ? aliasTargetOf(member) : undefined;
    if (target !== undefined && (wiring.isManaged(token) || this.leadsToCandidate(member, wiring))) {
      const resolution = wiring.resolve(member.module, target, member);
      if (resolution.kind === 'one') {
        this.routedTokens.add(token);
        return void this.aliases.set(member, resolution.member);
      }
    }
    if (!wiring.isManaged(token) || wiring.graph.bindings.get(token)?.length === 1) return provider;
    const provide = Symbol(member.name);
    this.renamed.set(member, provide);
    return { ...provider, provide };
  }

  /** Nest follows an alias by a shortcut of its own, which knows nothing of winners. */
  private leadsToCandidate(alias: Member, wiring: Wiring): boolean {
    const seen = new Set([alias]);
    for (const member of seen) {
      const target = aliasTargetOf(member);
      if (target !== undefined && wiring.isManaged(target)) return true;
      if (target !== undefined)
        for (const next of membersOf(wiring.resolve(member.module, target, member))) seen.add(next);
    }
    return false;
  }
}

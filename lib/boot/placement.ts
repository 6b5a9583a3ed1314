import type { FactoryProvider, Provider, Type } from '@nestjs/common';
import { requestOf, type Token } from '../declarations/tokens.js';
import { isReexported, type Member, type ModuleNode } from '../graph/graph.js';
import { isCoreToken, isGlobalEnhancerToken } from '../nest/metadata.js';
import type { Address, Layout, ModuleIdentity, ModuleLayout } from '../nest/session.js';
import type { Wiring } from '../plan/wiring.js';
import type { Overrides } from './overrides.js';

export interface PlacementRequest {
  readonly root: ModuleIdentity;
  readonly modules: readonly ModuleNode[];
  readonly wiring: Wiring;
  /** What is built already. */
  readonly instances: ReadonlyMap<Member, unknown>;
  /** Surrounds the call of a `@Provides` method. */
  readonly aroundMethod: (member: Member, call: () => unknown) => unknown;
}

/** Gives each live provider its place in Nest's container. */
export class Placement {
  /** Candidates that share a token need one each. */
  private readonly renamed = new Map<Member, symbol>();
  /** A candidate that is only another name for a provider is left out, or that provider's cron jobs would run twice. */
  private readonly aliases = new Map<Member, Member>();

  constructor(private readonly overrides: Overrides) {}

  addressOf(member: Member): Address {
    const target = this.aliases.get(member);
    return target
      ? this.addressOf(target)
      : { module: member.module.identity.token, token: this.renamed.get(member) ?? (member.token as Token) };
  }

  /** Whether the container has the member under this token. */
  isAt(member: Member, token: unknown): boolean {
    return (this.renamed.get(member) ?? member.token) === token && !this.aliases.has(member);
  }

  layOut(request: PlacementRequest): Layout {
    const { wiring, instances, root, modules } = request;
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
    const { isOn } = wiring.presence;
    const edges = module.imports.filter((edge) => edge.target && isOn(edge) && isOn(edge.target));
    const imports = edges.map(({ target, dynamic }) => ({ identity: (target as ModuleNode).identity, dynamic }));
    const exports: unknown[] = edges.filter(isReexported).map(({ target }) => target?.type);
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
    { wiring, instances, aroundMethod }: PlacementRequest,
    isRouted: (token: unknown) => boolean,
  ): Provider {
    const provide = member.token as Token;
    // Nest 10 takes a `useValue` of undefined for none.
    if (instances.has(member)) return { provide, useValue: instances.get(member) ?? null };
    const override = this.overrides.of(member, wiring);
    if (override && (override.token !== provide || isRouted(provide)))
      return this.overrides.providerOf(member, wiring) as Provider;
    if (member.owner?.kind !== 'configuration') return member.provider as Provider;
    const method = member.provider as FactoryProvider;
    return { ...method, useFactory: (...args: unknown[]) => aroundMethod(member, () => method.useFactory(...args)) };
  }

  private place(member: Member, provider: Provider, wiring: Wiring): Provider | undefined {
    const token = member.bindings[0]?.token as Token;
    if (typeof provider === 'function' || isGlobalEnhancerToken(token) || !wiring.isManaged(token)) return provider;
    if ('useExisting' in provider && !requestOf(provider.useExisting)?.kind.match(/all|value/)) {
      const target = wiring.resolve(member.module, provider.useExisting as Token, member);
      if (target.kind === 'one') return void this.aliases.set(member, target.member);
    }
    if (wiring.graph.bindings.get(token)?.length === 1) return provider;
    const provide = Symbol(member.name);
    this.renamed.set(member, provide);
    return { ...provider, provide };
  }
}

import { valueFor } from '../binding/value.js';
import { baseOf, isToken, requestOf, type Token } from '../declarations/tokens.js';
import type { Environment } from '../environment/environment.js';
import { WiringError } from '../errors.js';
import type { Member, ModuleNode } from '../graph/graph.js';
import type { Route } from '../nest/session.js';
import type { Resolution, Wiring } from '../plan/wiring.js';
import { ambiguity } from '../report/diagnosis.js';
import type { Placement } from './placement.js';
import type { Planning } from './planning.js';

interface Home {
  readonly module: ModuleNode;
  readonly wiring: Wiring;
  /** With every namespace that is on loaded. */
  readonly environment: Environment;
}

/** Answers Nest's lookups of the tokens that this library manages. Each module keeps the wiring that it was built with. */
export class Router {
  private readonly homes = new Map<string, Home>();
  private readonly wirings: Wiring[] = [];

  constructor(
    private readonly planning: Planning,
    private readonly placement: Placement,
  ) {}

  add(modules: readonly ModuleNode[], wiring: Wiring, environment: Environment): void {
    for (const module of modules) this.homes.set(module.identity.token, { module, wiring, environment });
    this.wirings.push(wiring);
  }

  moduleOf(key: string): ModuleNode | undefined {
    return this.homes.get(key)?.module;
  }

  injection(key: string, consumerToken: unknown, token: unknown): Route | undefined {
    const home = this.homes.get(key);
    if (!home || !isToken(token) || !this.routes(token, home.wiring)) return undefined;
    const { module, wiring, environment } = home;
    const isConsumer = (member: Member): boolean =>
      member.module === module && this.placement.isAt(member, consumerToken) && wiring.isLive(member);
    const consumer = wiring.graph.bindings.get(baseOf(token))?.find(({ member }) => isConsumer(member))?.member;
    const resolution = this.planning.resolve(wiring, module, token, consumer);
    if (resolution.kind !== 'value') return this.routeOf(resolution, token, `A class in ${module.name}`);
    const value = valueFor(resolution.request, environment);
    return { kind: 'value', value: resolution.request.boxed ? { value } : value };
  }

  lookup(token: unknown, key: string | undefined, each: boolean): Route | undefined {
    const home = key === undefined ? undefined : this.homes.get(key);
    const latest = home?.wiring ?? this.wirings.at(-1);
    if (!latest || !isToken(token) || !this.routes(token, latest)) return undefined;
    const isList = requestOf(token)?.kind === 'all';
    const live = latest.live(token).filter(({ member }) => !home || member.module === home.module);
    if (each)
      return live.length > 0
        ? this.routeOf({ kind: 'list', members: live.map(({ member }) => member) }, token, '')
        : undefined;
    if (home) {
      // A strict lookup finds only what the module itself provides.
      return live.length > 0 || isList
        ? this.routeOf(this.planning.resolve(latest, home.module, token), token, `get() in ${home.module.name}`)
        : undefined;
    }
    // A lazy module changes no earlier answer.
    const wiring = this.wirings.find((earlier) => earlier.live(token).length > 0) ?? latest;
    return this.routeOf(this.planning.resolve(wiring, undefined, token), token, 'get()');
  }

  private routes(token: Token, wiring: Wiring): boolean {
    return wiring.isManaged(token) || this.placement.routedTokens.has(token);
  }

  private routeOf(resolution: Resolution, token: Token, asker: string): Route | undefined {
    if (resolution.kind === 'ambiguous')
      throw new WiringError(ambiguity(asker, token, resolution.contenders).join('\n'));
    if (resolution.kind === 'list')
      return { kind: 'list', addresses: resolution.members.map((member) => this.placement.addressOf(member)) };
    return resolution.kind === 'one'
      ? { kind: 'provider', address: this.placement.addressOf(resolution.member) }
      : undefined;
  }
}

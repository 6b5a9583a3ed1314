import type { Type } from '@nestjs/common';
import { baseOf, isToken, requestOf, type Token } from '../../declarations/tokens.js';
import { ambiguity, lackOfQualifier } from '../../diagnostics/errors/diagnosis.js';
import { OffTokens } from '../../diagnostics/errors/off-tokens.js';
import { WiringError } from '../../errors.js';
import type { ModuleNode, Registration } from '../../graph/graph.js';
import type { ModuleKey, Target, Targets } from '../../nest/core/layout.js';
import { unnamedIn, type Resolution, type Wiring } from '../../plan/wiring/wiring.js';
import { valueFor } from '../../properties/binding/value.js';
import type { Environment } from '../../properties/environment.js';
import type { Addresses } from './addresses.js';

/** A module together with the wiring that built it. A lazy module never changes the wiring of an earlier module. */
interface WiredModule {
  readonly module: ModuleNode;
  readonly wiring: Wiring;
  /** The environment from which the module's `@Value`s are read. */
  readonly environment?: Environment;
}

/** Answers Nest's lookups of `@Value`s and of the tokens that have candidates. */
export class WiredTargets implements Targets {
  private readonly modules = new Map<ModuleKey, WiredModule>();
  private readonly wirings: Wiring[] = [];
  private offTokens?: OffTokens;

  constructor(private readonly addresses: Addresses) {}

  add(wiring: Wiring, environment?: Environment): void {
    for (const module of wiring.modules) this.modules.set(module.identity.token, { module, wiring, environment });
    this.wirings.push(wiring);
    this.offTokens = undefined;
  }

  moduleOf(key: ModuleKey): ModuleNode | undefined {
    return this.modules.get(key)?.module;
  }

  ofInjection(key: ModuleKey, consumerToken: unknown, token: unknown): Target | undefined {
    const wired = this.modules.get(key);
    if (!wired || !isToken(token)) return undefined;
    const { module, wiring, environment } = wired;
    if (!wiring.hasCandidates(token) && !this.addresses.redirectedTokens.has(token)) return undefined;
    const isConsumer = ({ member }: Registration): boolean =>
      member.module === module && this.addresses.isAt(member, consumerToken);
    const resolution = wiring.resolveWithOverrides(module, token, wiring.live(baseOf(token)).find(isConsumer)?.member);
    if (resolution.kind !== 'value') return this.targetOf(resolution, token, `A class in ${module.name}`);
    const value = valueFor(resolution.request, environment as Environment);
    return { kind: 'value', value: resolution.request.boxed ? { value } : value };
  }

  ofGet(token: unknown, key: ModuleKey | undefined, each: boolean): Target | undefined {
    const strict = key === undefined ? undefined : this.modules.get(key);
    const latest = strict?.wiring ?? this.wirings.at(-1);
    if (!latest || !isToken(token) || !(latest.hasCandidates(token) || this.addresses.redirectedTokens.has(token)))
      return undefined;
    const live = latest
      .live(token)
      .map(({ member }) => member)
      .filter(({ module }) => !strict || module === strict.module);
    if (!latest.hasCandidates(token) && !live.some((member) => this.addresses.isLeftOut(member))) return undefined;
    if (each) return this.targetOf({ kind: 'list', members: live }, token, '');
    if (!strict) {
      const wiring = this.wirings.find((earlier) => earlier.live(token).length > 0) ?? latest;
      return this.targetOf(wiring.resolveWithOverrides(undefined, token), token, 'get()');
    }
    // A strict lookup finds only what the module itself provides.
    if (live.length === 0 && requestOf(token)?.kind !== 'all') return undefined;
    return this.targetOf(latest.resolveWithOverrides(strict.module, token), token, `get() in ${strict.module.name}`);
  }

  whyOff(token: unknown): string | undefined {
    return isToken(token) ? this.findOffTokens()?.explain(token) : undefined;
  }

  isOffController(type: Type): boolean {
    return this.findOffTokens()?.isOffController(type) ?? false;
  }

  private findOffTokens(): OffTokens | undefined {
    const latest = this.wirings.at(-1);
    return latest && (this.offTokens ??= new OffTokens(latest.plan));
  }

  private targetOf(resolution: Resolution, token: Token, asker: string): Target | undefined {
    if (resolution.kind === 'ambiguous')
      throw new WiringError(ambiguity(asker, token, resolution.contenders).join('\n'));
    const [unnamed] = unnamedIn(resolution);
    if (unnamed) throw new WiringError(lackOfQualifier(asker, token, unnamed).join('\n'));
    if (resolution.kind === 'list') {
      const addresses = resolution.members.map((member) => this.addresses.of(member));
      return { kind: 'list', addresses, names: resolution.names as readonly string[] | undefined };
    }
    return resolution.kind === 'one' ? { kind: 'provider', address: this.addresses.of(resolution.member) } : undefined;
  }
}

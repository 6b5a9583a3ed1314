import { append, groupBy } from '../collections.js';
import { requestOf, type Token, type ValueRequest } from '../declarations/tokens.js';
import {
  isReexported,
  openImportsOf,
  type Binding,
  type Graph,
  type Member,
  type ModuleNode,
  type Subject,
} from '../graph/graph.js';
import { aliasTargetOf, bindingsFor, contendersAmong, isConditional, isSameProvider } from './candidates.js';

export type Resolution =
  | { readonly kind: 'one'; readonly member: Member }
  | { readonly kind: 'list'; readonly members: readonly Member[] }
  | { readonly kind: 'value'; readonly request: ValueRequest }
  | { readonly kind: 'ambiguous'; readonly contenders: readonly Binding[] }
  | { readonly kind: 'missing' };

/** What is on, among the first `size` modules of a graph. */
export interface Presence {
  readonly graph: Graph;
  readonly size: number;
  readonly isOn: (subject: Subject) => boolean;
}

interface Providers {
  /** The library chooses among them, where otherwise Nest does. */
  readonly managed: boolean;
  readonly members: ReadonlySet<Member>;
}

const MISSING: Resolution = { kind: 'missing' };
const byOrder = (a: Binding, b: Binding): number =>
  a.order === b.order ? 0 : (a.order ?? Infinity) - (b.order ?? Infinity);

/** Which provider each module gets for each token, given what is on. */
export class Wiring {
  readonly graph: Graph;
  /** Tokens that something asks for as a list. */
  readonly listed: Set<Token>;
  /** Providers that are on, but that a later one in their module replaces, as in Nest. */
  private readonly replaced: Set<Member>;
  private readonly providers = new Map<Token, Providers>();
  private readonly sights = new Map<ModuleNode, Map<ModuleNode, number>>();
  private readonly following = new Set<Member>();
  private globals?: Map<ModuleNode, number>;

  constructor(
    readonly presence: Presence,
    previous?: Wiring,
  ) {
    this.graph = presence.graph;
    this.listed = new Set(previous?.listed);
    this.replaced = new Set(previous?.replaced);
  }

  isManaged(token: Token): boolean {
    if (requestOf(token) || this.listed.has(token)) return true;
    const bindings = this.graph.bindings.get(token);
    if (!bindings || (bindings.length === 1 && !bindings[0]?.explicit)) return false;
    return this.providersOf(token).managed;
  }

  /** On, and not replaced. */
  isLive(member: Member): boolean {
    if (!this.presence.isOn(member) || (member.owner && !this.isLive(member.owner))) return false;
    const [own] = member.bindings;
    return !own || this.graph.bindings.get(own.token)?.length === 1 || this.providersOf(own.token).members.has(member);
  }

  /** Every live provider that a token asks for, anywhere in the application. */
  live(token: Token): readonly Binding[] {
    return bindingsFor(this.graph, token).filter(({ member }) => this.isLive(member));
  }

  visible(module: ModuleNode, token: Token, consumer?: Subject): Binding[] {
    return bindingsFor(this.graph, token).filter(
      (binding) =>
        binding.member !== consumer && this.distance(module, binding) !== undefined && this.isLive(binding.member),
    );
  }

  resolve(module: ModuleNode, token: Token, consumer?: Subject): Resolution {
    const request = requestOf(token);
    if (request?.kind === 'value') return { kind: 'value', request };
    const visible = this.visible(module, token, consumer);
    if (request?.kind === 'all') return this.listOf(visible);
    if (visible.length < 2 || request) return this.choose(visible);
    if (!this.isManaged(token)) {
      const distance = (binding: Binding): number => this.distance(module, binding) as number;
      return this.choose([
        visible.reduce((nearest, binding) => (distance(binding) < distance(nearest) ? binding : nearest)),
      ]);
    }
    const own = visible.filter(({ member }) => member.module === module);
    return this.choose(own.some(({ explicit }) => !explicit) ? own : visible);
  }

  /**
   * What `app.get` gives. Nest looks through the whole application there, so where the root module sees
   * no candidate, its imports are asked (a testing module wraps the real root), and then everybody.
   */
  resolveAnywhere(token: Token): Resolution {
    const { root } = this.graph;
    const live = this.live(token);
    const imported = root.imports.flatMap((edge) => (edge.target && this.presence.isOn(edge) ? [edge.target] : []));
    for (const viewpoints of [[root], imported, [...new Set(live.map(({ member }) => member.module))]]) {
      const seeing = viewpoints.filter((module) => this.visible(module, token).length > 0);
      if (seeing.length === 0) continue;
      const found = new Set(seeing.flatMap((module) => membersOf(this.resolve(module, token))));
      const bindings = live.filter(({ member }) => found.has(member));
      if (requestOf(token)?.kind === 'all') return this.listOf(bindings);
      // Copies of one class, or plain providers, in unrelated modules: Nest would give the last.
      const alike = (a: Member, b: Member): boolean =>
        a.module !== b.module && (a.type ?? a.name) === (b.type ?? b.name);
      const last = bindings.at(-1) as Binding;
      const asNest =
        seeing.length > 1 &&
        bindings.every(
          ({ member, explicit }) =>
            member === last.member ||
            alike(member, last.member) ||
            (!explicit && !last.explicit && member.module !== last.member.module),
        );
      return this.choose(asNest ? [last] : bindings);
    }
    return this.resolve(root, token);
  }

  /** The provider that a `useExisting` leads to in the end, or else the member itself. */
  ownerOf(member: Member): Member {
    const target = aliasTargetOf(member);
    if (target === undefined || this.following.has(member)) return member;
    this.following.add(member);
    const resolution = this.resolve(member.module, target, member);
    const owner = resolution.kind === 'one' ? this.ownerOf(resolution.member) : member;
    this.following.delete(member);
    return owner;
  }

  /** Several names for one instance count once. */
  private distinct(bindings: readonly Binding[]): readonly Binding[] {
    if (bindings.length < 2) return bindings;
    return [...groupBy(bindings, ({ member }) => this.ownerOf(member)).values()].map(([first]) => first as Binding);
  }

  private choose(candidates: readonly Binding[]): Resolution {
    const contenders = this.distinct(contendersAmong(candidates));
    const [first] = contenders;
    if (!first) return MISSING;
    return contenders.length === 1 ? { kind: 'one', member: first.member } : { kind: 'ambiguous', contenders };
  }

  private listOf(candidates: readonly Binding[]): Resolution {
    return { kind: 'list', members: this.distinct(candidates.toSorted(byOrder)).map(({ member }) => member) };
  }

  /** How far along Nest's search from `module` the provider is, if the search finds it at all. */
  private distance(module: ModuleNode, { member, exported }: Binding): number | undefined {
    if (member.module === module) return -1;
    if (!exported) return undefined;
    let sight = this.sights.get(module);
    if (!sight) this.sights.set(module, (sight = this.exporters(this.importsOf(module, false), 0)));
    this.globals ??= this.exporters(
      this.graph.modules.filter((node) => node.global && this.presence.isOn(node)),
      Number.MAX_SAFE_INTEGER / 2,
    );
    return sight.get(member.module) ?? this.globals.get(member.module);
  }

  private importsOf(module: ModuleNode, reexported: boolean): ModuleNode[] {
    const edges = openImportsOf(module, this.presence.isOn);
    return (reexported ? edges.filter(isReexported) : edges).map(({ target }) => target);
  }

  private exporters(modules: ModuleNode[], from: number): Map<ModuleNode, number> {
    const found = new Map<ModuleNode, number>();
    const stack = modules.reverse();
    for (let module = stack.pop(); module; module = stack.pop()) {
      if (found.has(module)) continue;
      found.set(module, from + found.size);
      for (const next of this.importsOf(module, true).reverse()) stack.push(next);
    }
    return found;
  }

  private providersOf(token: Token): Providers {
    const known = this.providers.get(token);
    if (known) return known;
    const bindings = (this.graph.bindings.get(token) ?? []).filter(
      ({ member }) => member.module.position < this.presence.size,
    );
    const alike = groupBy(bindings, ({ member }) => member.name);
    const byModule = new Map<ModuleNode, Binding[]>();
    for (const binding of bindings) {
      const { member } = binding;
      const isTwice = (): boolean =>
        (alike.get(member.name)?.length ?? 0) > 1 &&
        (byModule.get(member.module)?.some((other) => isSameProvider(other.member, member)) ?? false);
      if (this.presence.isOn(member) && !this.replaced.has(member) && !isTwice())
        append(byModule, member.module, binding);
    }
    const groups = [...byModule.values()];
    const stock = this.graph.tokens.isGlobalEnhancer(token);
    const managed =
      !stock &&
      (this.listed.has(token) ||
        bindings.some(({ explicit }) => explicit) ||
        groups.some((group) => group.filter(({ member }) => isConditional(member)).length > 1));
    if (!managed && !stock)
      for (const group of groups) for (const { member } of group.splice(0, group.length - 1)) this.replaced.add(member);
    const members = new Set((stock ? bindings : groups.flat()).map(({ member }) => member));
    const providers = { managed, members };
    this.providers.set(token, providers);
    return providers;
  }
}

/** The providers that a resolution names. */
export function membersOf(resolution: Resolution): readonly Member[] {
  if (resolution.kind === 'one') return [resolution.member];
  if (resolution.kind === 'ambiguous') return resolution.contenders.map(({ member }) => member);
  return resolution.kind === 'list' ? resolution.members : [];
}

import type { Provider, Type } from '@nestjs/common';
import { unwrap } from '../declarations/entries.js';
import type { Token } from '../declarations/tokens.js';
import { DeclarationError } from '../errors.js';
import type { ApplicationContainer } from '../nest/core/application-container.js';
import type { ModuleIdentity } from '../nest/core/layout.js';
import { NONE } from '../nest/metadata/metadata.js';
import { faultOf, listsOfResult, moduleOfResult } from './entry-shapes.js';
import { describe, type Graph, type Import, type Member, type ModuleNode, type Registration } from './graph.js';
import { ImportWalk, isAutoConfigurationClass } from './import-walk.js';
import { controllerMembers, factoryMember, providerMembers } from './members.js';
import { createModuleNode, exportsOf, wholeListOf } from './module-node.js';
import { UnreadProviders } from './unread-providers.js';

class NestApplication {}

/**
 * Reads modules into a graph, and extends the graph as factories, `importWhen` functions and lazy loading add more
 * modules.
 *
 * Reading has two steps. `ImportWalk` follows the imports, which may be promises, in whatever order they settle. The
 * reader then numbers the modules depth first, so that the graph has the same listing order however the promises
 * settled. The providers of a module are read only when the module is on, or when a message has to explain why it is
 * off.
 */
export class GraphReader {
  readonly graph: Graph;
  /** A callback that runs whenever the graph has taken in new imports or the result of a callback. */
  onGrowth?: () => void;
  private readonly walk: ImportWalk;
  /**
   * The number of modules in the graph at the moment when each factory was called. The factory's results are listed
   * after those modules.
   */
  private readonly calledAt = new Map<Member | undefined, number>();
  /** The imports that were found in a list of providers. Their modules may not have a position yet. */
  private readonly lateImports: Import[] = [];
  /**
   * For each module that was read late, the number of modules in the graph after its imports. Its auto-configurations
   * are listed at that position.
   */
  private readonly endOfImports = new Map<ModuleNode, number>();
  /** The imports that stand for an auto-configuration class in a list of providers. */
  private readonly listedAsProviders = new Set<Import>();
  private readonly unreadProviders = new UnreadProviders();
  private readonly tried = new Set<ModuleIdentity>();

  private constructor(container: ApplicationContainer) {
    const entry = createModuleNode({ token: '', type: NestApplication });
    const read = (module: ModuleNode): void => {
      if (module.isRead) return;
      this.readLists(module);
      this.number(this.lateImports);
    };
    const readProvidersOf = (token: Token): void => this.unreadProviders.modulesFor(token, this.graph).forEach(read);
    entry.isRead = true;
    this.walk = new ImportWalk(container);
    this.graph = { entry, root: entry, modules: [], registrations: new Map(), read, readProvidersOf };
  }

  static async of(root: unknown, container: ApplicationContainer): Promise<GraphReader> {
    const reader = new GraphReader(container);
    const { graph } = reader;
    graph.root = (await reader.addImport(graph.entry, root)).target ?? graph.entry;
    return reader;
  }

  /**
   * Returns the module that users think of as the root. A testing module that only wraps one other module is skipped.
   */
  unwrapRoot(): void {
    const { graph } = this;
    const [only, another] = graph.root.imports;
    if (!only?.target || another || only.rules.length > 0 || graph.root.members.length > 0) return;
    graph.root = only.target;
    if (only.target.call?.forRoot?.runner) this.unwrapRoot();
  }

  async addImport(module: ModuleNode, entry: unknown): Promise<Import> {
    const edge = this.walk.add(module, entry, true);
    await this.finish([edge]);
    return edge;
  }

  removeImport(edge: Import): void {
    for (const list of [edge.module.imports, edge.target?.importers ?? []]) {
      if (list.includes(edge)) list.splice(list.indexOf(edge), 1);
    }
  }

  addProvider(module: ModuleNode, provider: Provider): Member {
    const members = providerMembers(provider, { module, rules: NONE });
    this.register(members);
    return members[0] as Member;
  }

  /** Adds the result of an `importWhen` function or a factory to the graph. */
  async addResult(subject: Import | Member, result: unknown): Promise<void> {
    const { module } = subject;
    const known = module.imports.length;
    if (subject.kind === 'import') {
      const entry = moduleOfResult(describe(subject), result);
      subject.callback = undefined;
      this.walk.follow(subject, entry);
      return this.finish([subject]);
    }
    const lists = listsOfResult(describe(subject), result);
    subject.callback = undefined;
    this.calledAt.set(subject, this.graph.modules.length);
    for (const entry of lists.imports) this.walk.add(module, entry, true, subject);
    for (const list of ['providers', 'controllers'] as const) this.addMembers(module, list, lists[list], subject);
    return this.finish(module.imports.slice(known));
  }

  /**
   * Gives a module the lists of another definition that Nest treats as the same module. Each definition is tried only
   * once.
   */
  async redefine(node: ModuleNode, identity: ModuleIdentity): Promise<boolean> {
    if (this.tried.has(identity)) return false;
    this.tried.add(identity);
    const { registrations } = this.graph;
    for (const edge of node.imports.slice()) this.removeImport(edge);
    for (const { token } of node.members.splice(0).flatMap((member) => member.registrations))
      registrations.set(token, registrations.get(token)?.filter(({ member }) => member.module !== node) ?? []);
    node.identity = identity;
    this.walk.addImportsOf(node);
    this.readLists(node);
    await this.finish(node.imports);
    return true;
  }

  /** Whether reading a module has brought imports that are still being followed. */
  get isBusy(): boolean {
    return this.walk.isBusy;
  }

  /** Waits for every import that is being followed, and adds the modules behind `edges` to the graph. */
  async finish(edges: readonly Import[] = []): Promise<void> {
    do {
      await this.walk.finish();
      this.number([...edges, ...this.lateImports.splice(0)]);
      this.onGrowth?.();
    } while (this.isBusy);
  }

  /**
   * Assigns positions to the new modules, depth first. Modules that are reached without passing a condition are also
   * read.
   */
  private number(edges: readonly Import[]): void {
    const stack: (Import | ModuleNode)[] = edges.toReversed();
    for (let edge = stack.pop(); edge; edge = stack.pop()) {
      // An unread module is pushed on the stack beneath its imports, to mark where those imports end.
      if (edge.kind === 'module') {
        this.endOfImports.set(edge, this.graph.modules.length);
        continue;
      }
      const node = edge.target;
      if (!node || node.position >= 0) continue;
      node.position = this.graph.modules.push(node) - 1;
      if (edge.module.isRead && edge.rules.length + node.rules.length === 0) this.readLists(node);
      else stack.push(node);
      for (const next of node.imports.toReversed()) stack.push(next);
    }
  }

  private readLists(node: ModuleNode): void {
    node.isRead = true;
    const hosted = this.walk.hosted.get(node.type);
    if (hosted) return attempt(node, () => this.addProvider(node, hosted));
    if (!node.call) attempt(node, () => (node.exports = exportsOf(node)));
    for (const list of ['providers', 'controllers'] as const) this.addMembers(node, list, wholeListOf(node, list));
    node.call?.members.factories?.forEach((listed, index) =>
      attempt(node, () => this.register([factoryMember(listed, index, node)])),
    );
  }

  private addMembers(
    module: ModuleNode,
    list: 'providers' | 'controllers',
    entries: readonly unknown[],
    owner?: Member,
  ): void {
    const add = (listed: unknown, index: number): void => {
      const { entry, rules, callback } = unwrap(listed);
      const fault = callback ? 'an importWhen(), which belongs in "imports"' : faultOf(entry, list);
      if (fault) throw new DeclarationError(`Entry ${index} in the ${list} of ${(owner ?? module).name} is ${fault}.`);
      const members = (list === 'controllers' ? controllerMembers : providerMembers)(entry as Type, {
        module,
        rules,
        owner,
      });
      const isHosted =
        list === 'providers' && members[0]?.declaration?.autoConfiguration && isAutoConfigurationClass(entry);
      if (!isHosted) return this.register(members);
      const edge = this.walk.add(module, listed, true, owner);
      this.lateImports.push(edge);
      this.listedAsProviders.add(edge);
    };
    entries.forEach((listed, index) => attempt(module, () => add(listed, index)));
  }

  /** Inserts a registration in listing order, since the modules can be read in any order. */
  private register(members: readonly Member[]): void {
    const { registrations } = this.graph;
    for (const member of members) {
      member.module.members.push(member);
      for (const registration of member.registrations) {
        const known = registrations.get(registration.token);
        const isEarlier = (other: Registration): boolean => this.placeOf(other.member) <= this.placeOf(member);
        // Most tokens have one provider, so its own list of registrations is reused here to save memory.
        const alone = member.registrations.length === 1 ? member.registrations : [registration];
        registrations.set(
          registration.token,
          known?.toSpliced(known.findLastIndex(isEarlier) + 1, 0, registration) ?? alone,
        );
      }
    }
  }

  private placeOf({ owner, module }: Member): number {
    const calledAt = this.calledAt.get(owner) ?? this.calledAt.get(owner?.owner);
    const [edge] = this.walk.hosted.has(module.type) ? module.importers : NONE;
    const end =
      edge && !edge.owner && this.listedAsProviders.has(edge) ? this.endOfImports.get(edge.module) : undefined;
    const next = calledAt ?? end;
    return next === undefined ? module.position : next - 0.5;
  }
}

/** Runs a step of reading a module. An error is stored on the module, since it matters only if the module is on. */
function attempt(module: ModuleNode, read: () => unknown): void {
  try {
    read();
  } catch (error) {
    module.failure ??= { error };
  }
}

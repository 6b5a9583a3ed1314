import type { Provider, Type } from '@nestjs/common';
import { append } from '../collections.js';
import { isLoad, unwrap } from '../declarations/entries.js';
import { DeclarationError } from '../errors.js';
import { isModule } from '../nest/metadata.js';
import type { ModuleSource } from '../nest/session.js';
import { isCoreToken, isGlobalEnhancerToken } from '../nest/tokens.js';
import { faultOf, listsOfResult, moduleOfResult, type Lists } from './entry-shapes.js';
import {
  describe,
  type Failure,
  type Graph,
  type Import,
  type Member,
  type ModuleNode,
  type Subject,
  type TokenKinds,
} from './graph.js';
import { ImportWalk, isAutoConfigurationClass } from './import-walk.js';
import { controllerMembers, factoryMember, providerMembers, type Listing } from './members.js';
import { createModuleNode, exportsOf, isExported, listOf } from './module-node.js';

/** Modules that make each other anew through forwardRef would otherwise be read again for ever. */
const MAX_REBASES = 8;

const TOKEN_KINDS: TokenKinds = {
  isCore: isCoreToken,
  isGlobalEnhancer: isGlobalEnhancerToken,
  isModule: (token) => typeof token === 'function' && isModule(token as Type),
};

class NestApplication {}

/** Reads modules into a graph, and grows it as factories, `importWhen` and lazy loading bring more. */
export class GraphBuilder {
  readonly graph: Graph;
  private readonly walk: ImportWalk;
  private readonly rebased = new Map<ModuleNode, number>();

  private constructor(source: ModuleSource) {
    const entry = createModuleNode({ token: '', type: NestApplication });
    entry.exports = new Set();
    this.walk = new ImportWalk(source);
    this.graph = { tokens: TOKEN_KINDS, root: entry, entry, modules: [], bindings: new Map() };
  }

  static async of(root: unknown, source: ModuleSource): Promise<GraphBuilder> {
    const builder = new GraphBuilder(source);
    const edge = await builder.addImport(builder.graph.entry, root);
    if (edge.target) Object.assign(builder.graph, { root: edge.target });
    return builder;
  }

  /** A testing module that only wraps one other is not the root that people mean. */
  unwrapRoot(): void {
    const { root } = this.graph;
    const [only, another] = root.imports;
    if (!only?.target || another || only.rules.length > 0 || root.members.length > 0) return;
    Object.assign(this.graph, { root: only.target });
    if (only.target.bundle?.wraps) this.unwrapRoot();
  }

  async addImport(module: ModuleNode, entry: unknown): Promise<Import> {
    const edge = this.walk.add(module, entry, { dynamic: true });
    await this.readNewModules([edge]).catch((error: unknown) => {
      this.removeImport(edge);
      throw error;
    });
    return edge;
  }

  removeImport(edge: Import): void {
    for (const list of [edge.module.imports, edge.target?.importers ?? []]) {
      if (list.includes(edge)) list.splice(list.indexOf(edge), 1);
    }
  }

  addProvider(module: ModuleNode, provider: Provider): Member {
    const members = providerMembers(provider, { module, rules: [] });
    this.register(members);
    return members[0] as Member;
  }

  /** Adds what an `importWhen` function or a factory gave. */
  async expand(subject: Import | Member, result: unknown): Promise<void> {
    const { module } = subject;
    const known = module.imports.length;
    if (subject.kind === 'import') {
      this.walk.follow(subject, moduleOfResult(describe(subject), result));
    } else {
      const lists = listsOfResult(describe(subject), result);
      for (const entry of lists.imports) this.walk.add(module, entry, { dynamic: true, owner: subject });
      this.addMembers(module, lists, subject);
    }
    await this.readNewModules(subject.kind === 'import' ? [subject] : module.imports.slice(known));
  }

  /**
   * Nest 10 takes dynamic modules that hash alike for one, and keeps the first that it meets.
   * That must be the first that is on. Says whether any module had to be read again.
   */
  async rebase(isOn: (subject: Subject) => boolean): Promise<boolean> {
    let changed = false;
    for (const node of this.graph.modules.filter(({ identity }) => identity.dynamicMetadata)) {
      const [first] = node.importers.filter(isOn).sort((a, b) => a.position - b.position);
      const times = this.rebased.get(node) ?? 0;
      if (
        !first?.identity ||
        times >= MAX_REBASES ||
        sameLists(first.identity.dynamicMetadata, node.identity.dynamicMetadata)
      )
        continue;
      this.rebased.set(node, times + 1);
      node.identity = first.identity;
      for (const edge of node.imports.slice()) this.removeImport(edge);
      for (const binding of node.members.splice(0).flatMap(({ bindings }) => bindings)) {
        const bindings = this.graph.bindings.get(binding.token) ?? [];
        bindings.splice(bindings.indexOf(binding), 1);
      }
      this.walk.addImportsOf(node);
      this.read(node);
      await this.readNewModules(node.imports);
      changed = true;
    }
    return changed;
  }

  /** Lists are read only when every import has resolved, as Nest does, and depth first, which is the listing order. */
  private async readNewModules(edges: readonly Import[]): Promise<void> {
    const { modules } = this.graph;
    const stack = edges.toReversed();
    let failure: Failure | undefined;
    while (stack.length > 0) {
      if (this.walk.busy) await this.walk.finish();
      const edge = stack.pop() as Import;
      edge.position = modules.length;
      const node = edge.target;
      if (!node || node.position >= 0) continue;
      node.position = modules.push(node) - 1;
      try {
        this.read(node);
      } catch (error) {
        // The module stays in the graph, where a second lazy load must not take it for whole.
        node.failure = { error };
        failure ??= node.failure;
      }
      for (const next of node.imports.toReversed()) stack.push(next);
    }
    if (failure) throw failure.error;
  }

  private read(node: ModuleNode): void {
    const hosted = this.walk.hosted.get(node.type);
    if (hosted) return this.register(providerMembers(hosted, { module: node, rules: [] }));
    if (!node.bundle) node.exports = exportsOf(node);
    this.addMembers(node, {
      providers: listOf(node, 'providers'),
      controllers: listOf(node, 'controllers'),
    });
    node.bundle?.members.factories?.forEach((listed, index) => {
      const { entry, rules } = unwrap(listed);
      const name = (typeof entry === 'function' && entry.name) || `factories[${index}]`;
      if (!isLoad(entry)) {
        throw new DeclarationError(
          `${name} in the factories of ${node.name} is not a function of the configuration. List a provider in "providers".`,
        );
      }
      this.register([factoryMember(name, entry, { module: node, rules })]);
    });
  }

  private addMembers(module: ModuleNode, lists: Omit<Lists, 'imports'>, owner?: Member): void {
    for (const list of ['providers', 'controllers'] as const) {
      lists[list].forEach((listed, index) => {
        const { entry, rules, load } = unwrap(listed);
        const listing: Listing = { module, rules, owner };
        const problem = load ? 'an importWhen(), which belongs in "imports"' : faultOf(entry, list);
        if (problem) {
          module.failure ??= {
            error: new DeclarationError(`Entry ${index} in the ${list} of ${(owner ?? module).name} is ${problem}.`),
          };
        } else if (list === 'controllers') {
          this.register(controllerMembers(entry as Type, listing));
        } else if (isAutoConfigurationClass(entry)) {
          this.walk.add(module, entry, { dynamic: true, rules, owner });
        } else {
          this.register(providerMembers(entry as Provider, listing));
        }
      });
    }
  }

  private register(members: readonly Member[]): void {
    for (const member of members) {
      member.module.members.push(member);
      for (const binding of member.bindings) {
        binding.exported = isExported(binding);
        append(this.graph.bindings, binding.token, binding);
      }
    }
  }
}

function sameLists(a: object | undefined, b: object | undefined): boolean {
  return Object.entries(a ?? {}).every(([key, value]) => Reflect.get(b ?? {}, key) === value);
}

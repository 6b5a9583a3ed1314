import type { DynamicModule, Type } from '@nestjs/common';
import { declarationOf } from '../declarations/class-declaration.js';
import { markerOf, uniqueId, unwrap } from '../declarations/entries.js';
import { classNamed } from '../declarations/tokens.js';
import { DeclarationError } from '../errors.js';
import type { ApplicationContainer } from '../nest/core/application-container.js';
import type { ModuleIdentity } from '../nest/core/layout.js';
import { isComponent, isForwardReference, isModule, moduleList, NONE } from '../nest/metadata/metadata.js';
import type { Import, Member, ModuleNode } from './graph.js';
import { refuseGraphRules } from './misplaced.js';
import { createModuleNode, dynamicListOf } from './module-node.js';

const classOfDefinition = (definition: unknown): unknown =>
  (definition as DynamicModule | undefined)?.module ?? definition;

const isThenable = (entry: unknown): entry is PromiseLike<unknown> =>
  typeof entry === 'object' && typeof (entry as PromiseLike<unknown> | null)?.then === 'function';

export function isAutoConfigurationClass(entry: unknown): entry is Type {
  return declarationOf(entry)?.autoConfiguration !== undefined && !isModule(entry as Type);
}

/** Follows imports to their modules. All promises are awaited concurrently, and a rejection is stored on its import. */
export class ImportWalk {
  /** The auto-configuration class that each synthetic module class holds. */
  readonly hosted = new Map<Type, Type>();
  private readonly identities = new Map<unknown, ModuleIdentity | Promise<ModuleIdentity>>();
  /** Caches the result of each `forwardRef`, which may create a new dynamic module on every call. */
  private readonly forwarded = new Map<object, unknown>();
  private readonly nodes = new Map<string, ModuleNode>();
  private readonly pending: Promise<void>[] = [];

  constructor(private readonly container: ApplicationContainer) {}

  add(module: ModuleNode, entry: unknown, dynamic: boolean, owner?: Member): Import {
    const edge: Import = { kind: 'import', module, owner, aliases: [], dynamic, rules: NONE, wrappers: NONE };
    module.imports.push(edge);
    this.follow(edge, entry);
    return edge;
  }

  addImportsOf(node: ModuleNode): void {
    for (const entry of moduleList(node.type, 'imports')) this.add(node, entry, false);
    for (const entry of dynamicListOf(node, 'imports')) this.add(node, entry, true);
  }

  follow(edge: Import, entry: unknown): void {
    this.pending.push(this.connect(edge, entry));
  }

  get isBusy(): boolean {
    return this.pending.length > 0;
  }

  async finish(): Promise<void> {
    while (this.isBusy) await Promise.all(this.pending.splice(0));
  }

  /**
   * Unwraps `when()`, promises and `forwardRef`, in any nesting, and connects the import to its module. A test may have
   * replaced any of these layers.
   */
  private async connect(edge: Import, listed: unknown): Promise<void> {
    try {
      let entry = listed;
      let replacement = this.replacementOf(entry);
      while (markerOf(entry) || isForwardReference(entry) || isThenable(entry)) {
        const marker = markerOf(entry);
        if (marker) edge.rules = edge.rules.concat(marker.rule);
        else if (!edge.wrappers.some(isForwardReference)) edge.wrappers = [...edge.wrappers, entry as object];
        if (marker?.callback) {
          refuseGraphRules(`importWhen (in ${edge.module.name})`, edge.rules);
          edge.aliases.push(entry);
          edge.callback = replacement ? () => replacement : marker.callback;
          return;
        }
        if (isThenable(entry)) this.container.settlingOrder.watch(entry);
        entry = marker ? marker.entry : isThenable(entry) ? await entry : this.dereference(entry);
        replacement ??= this.replacementOf(entry);
      }

      const found = this.identify(edge, entry);
      const identity = 'then' in found ? await found : found;
      this.identities.set(entry, identity);
      edge.aliases.push(classOfDefinition(entry));
      edge.definition = entry as object;
      if (!replacement) return this.attach(edge, identity);
      const { entry: inner, rules } = unwrap(await this.dereference(replacement));
      const { type, dynamicMetadata } = await this.identify(edge, await inner);
      edge.aliases.push(type);
      edge.rules = edge.rules.concat(rules);
      // As in Nest, the replacement answers to the original's token.
      this.attach(edge, { token: identity.token, type, dynamicMetadata }, this.nodeOf(identity));
    } catch (error) {
      edge.failure = { error };
    }
  }

  private attach(edge: Import, identity: ModuleIdentity, original?: ModuleNode): void {
    const known = this.nodes.get(identity.token);
    const node = known ?? this.nodeOf(identity, original);
    this.nodes.set(identity.token, node);
    edge.identity = identity;
    edge.target = node;
    node.importers.push(edge);
    if (!known) this.addImportsOf(node);
  }

  private nodeOf(identity: ModuleIdentity, original?: ModuleNode): ModuleNode {
    return createModuleNode(identity, this.hosted.get(identity.type), original);
  }

  private dereference(entry: unknown): unknown {
    if (!isForwardReference(entry)) return entry;
    this.forwarded.set(entry, this.forwarded.get(entry) ?? entry.forwardRef());
    return this.forwarded.get(entry);
  }

  private replacementOf(entry: unknown): unknown {
    if (entry === undefined) return undefined;
    return this.container.moduleOverrides.find(
      ({ moduleToReplace }) => moduleToReplace === entry || this.dereference(moduleToReplace) === entry,
    )?.newModule;
  }

  private identify(edge: Import, entry: unknown): ModuleIdentity | Promise<ModuleIdentity> {
    const identity =
      this.identities.get(entry) ??
      (isAutoConfigurationClass(entry) ? this.hostFor(entry) : this.container.identify(checkModule(edge, entry)));
    this.identities.set(entry, identity);
    return identity;
  }

  /**
   * Returns the global module that holds an auto-configuration class. Each class has one such module, however often and
   * wherever it is listed.
   */
  private hostFor(hosted: Type): ModuleIdentity {
    const type = classNamed(hosted.name);
    this.hosted.set(type, hosted);
    return { token: uniqueId(), type };
  }
}

function checkModule(edge: Import, entry: unknown): object {
  const type = classOfDefinition(entry);
  if (typeof type === 'function' && (type !== entry || !isComponent(type as Type))) return entry as object;
  const place = `Import ${edge.module.imports.indexOf(edge)} of ${edge.module.name}`;
  throw new DeclarationError(
    typeof type === 'function'
      ? `${place}, ${type.name}, is not a module. List it in "providers" or "controllers".`
      : `${place} is ${type === undefined ? 'undefined' : 'not a module'}. If a circular import is the cause, use forwardRef(() => TheModule).`,
  );
}

import type { DynamicModule, Type } from '@nestjs/common';
import { declarationOf } from '../declarations/class-declaration.js';
import { markerOf, unwrap } from '../declarations/entries.js';
import type { Rule } from '../declarations/rules.js';
import { named } from '../declarations/tokens.js';
import { DeclarationError } from '../errors.js';
import { isComponent, isForwardReference, isModule } from '../nest/metadata.js';
import type { ModuleIdentity, ModuleSource } from '../nest/session.js';
import type { Import, Member, ModuleNode } from './graph.js';
import { refuseGraphRules } from './misplaced.js';
import { createModuleNode, listsOf } from './module-node.js';

type Definition = Type | DynamicModule;

const dereference = (entry: unknown): unknown => (isForwardReference(entry) ? entry.forwardRef() : entry);
const classOfDefinition = (definition: unknown): unknown =>
  (definition as DynamicModule | undefined)?.module ?? definition;

export function isAutoConfigurationClass(entry: unknown): entry is Type {
  return declarationOf(entry)?.autoConfiguration !== undefined && !isModule(entry as Type);
}

/** Follows imports to their modules. Every promise is awaited at once, and a rejection is kept on its import. */
export class ImportWalk {
  /** The class that each made-up module holds. */
  readonly hosted = new Map<Type, Type>();
  private readonly hosts = new Map<Type, Type>();
  private readonly identities = new Map<unknown, Promise<ModuleIdentity>>();
  private readonly nodes = new Map<string, ModuleNode>();
  private readonly pending: Promise<void>[] = [];

  constructor(private readonly source: ModuleSource) {}

  add(
    module: ModuleNode,
    entry: unknown,
    options: { dynamic: boolean; rules?: readonly Rule[]; owner?: Member },
  ): Import {
    const { dynamic, owner, rules = [] } = options;
    const edge: Import = { kind: 'import', module, owner, rules, dynamic, forward: false, aliases: [], position: -1 };
    module.imports.push(edge);
    this.follow(edge, entry);
    return edge;
  }

  addImportsOf(node: ModuleNode): void {
    const [ofClass, ofObject] = listsOf(node, 'imports');
    for (const entry of ofClass) this.add(node, entry, { dynamic: false });
    for (const entry of ofObject) this.add(node, entry, { dynamic: true });
  }

  follow(edge: Import, entry: unknown): void {
    this.pending.push(this.connect(edge, entry).catch((error: unknown) => void (edge.failure = { error })));
  }

  get busy(): boolean {
    return this.pending.length > 0;
  }

  async finish(): Promise<void> {
    while (this.pending.length > 0) await Promise.all(this.pending.splice(0));
  }

  /** Takes off `when()`, promises and `forwardRef`, in any nesting. A test may have replaced any of these layers. */
  private async connect(edge: Import, listed: unknown): Promise<void> {
    const addRules = (rules: readonly Rule[]): void => void Object.assign(edge, { rules: [...edge.rules, ...rules] });
    let entry = listed;
    let replacement: unknown;
    for (let previous: unknown; entry !== previous;) {
      previous = entry;
      replacement ??= this.replacementOf(entry);
      const marker = markerOf(entry);
      if (marker) addRules([marker.rule]);
      if (marker?.load) {
        refuseGraphRules(`importWhen (in ${edge.module.name})`, edge.rules);
        edge.aliases.push(entry);
        edge.load = replacement ? () => replacement : marker.load;
        return;
      }
      edge.forward ||= isForwardReference(entry);
      entry = marker ? marker.entry : await dereference(entry);
    }

    let identity = await this.identify(edge, entry);
    edge.aliases.push(classOfDefinition(entry));
    if (replacement) {
      // The replacement answers to the original's token, and exists only where the original would.
      const original = createModuleNode(identity, this.hosted.get(identity.type));
      const { entry: inner, rules } = unwrap(await dereference(replacement));
      identity = { ...(await this.identify(edge, await inner)), token: identity.token };
      edge.aliases.push(identity.type);
      addRules(rules);
      return this.attach(edge, identity, original);
    }
    this.attach(edge, identity);
  }

  private attach(edge: Import, identity: ModuleIdentity, original?: ModuleNode): void {
    let node = this.nodes.get(identity.token);
    if (!node) {
      node = createModuleNode(identity, this.hosted.get(identity.type));
      if (original) {
        const { autoConfiguration = node.autoConfiguration, declares = node.declares } = original;
        const global = node.global || autoConfiguration !== undefined;
        node = {
          ...node,
          rules: [...new Set([...original.rules, ...node.rules])],
          replaces: original.type,
          autoConfiguration,
          declares,
          global,
        };
      }
      this.nodes.set(identity.token, node);
      this.addImportsOf(node);
    }
    Object.assign(edge, { identity, target: node });
    node.importers.push(edge);
  }

  private replacementOf(entry: unknown): unknown {
    if (entry === undefined) return undefined;
    const matches = (replaced: unknown): boolean => replaced === entry || dereference(replaced) === entry;
    return this.source.moduleOverrides.find(({ moduleToReplace }) => matches(moduleToReplace))?.newModule;
  }

  private identify(edge: Import, entry: unknown): Promise<ModuleIdentity> {
    const definition = isAutoConfigurationClass(entry) ? this.hostOf(entry) : entry;
    const type = classOfDefinition(definition);
    if (typeof type !== 'function' || (type === definition && isComponent(type as Type))) {
      const place = `Import ${edge.module.imports.indexOf(edge)} of ${edge.module.name}`;
      throw new DeclarationError(
        typeof type === 'function'
          ? `${place}, ${type.name}, is not a module. List it in "providers" or "controllers".`
          : `${place} is ${type === undefined ? 'undefined' : 'not a module'}. If a circular import is the cause, use forwardRef(() => TheModule).`,
      );
    }
    const identity = this.identities.get(definition) ?? this.source.identify(definition as Definition);
    this.identities.set(definition, identity);
    return identity;
  }

  /** An auto-configuration class lives in a global module of its own, however often and wherever it is listed. */
  private hostOf(type: Type): Type {
    const host = this.hosts.get(type) ?? named(type.name, class {});
    this.hosts.set(type, host);
    this.hosted.set(host, type);
    return host;
  }
}

import type { Provider, Type } from '@nestjs/common';
import type { Bundle } from '../declarations/bundle.js';
import type { CandidateOptions } from '../declarations/candidate-options.js';
import type { AutoConfigurationOptions } from '../declarations/class-declaration.js';
import type { Load } from '../declarations/entries.js';
import type { Rule } from '../declarations/rules.js';
import { qualifiedToken, type Token } from '../declarations/tokens.js';
import type { ModuleIdentity } from '../nest/session.js';

// An application's modules as plain data, with everything in them that could be on.

/** What a class or an entry asks of this library: nothing, conditions on the class, or more than that. */
export type Declares = 'conditions' | 'more' | undefined;

export interface Failure {
  readonly error: unknown;
  readonly hint?: string;
}

export interface ModuleNode {
  readonly kind: 'module';
  readonly name: string;
  readonly type: Type;
  /** The class that a test replaced with `type`. */
  readonly replaces?: Type;
  identity: ModuleIdentity;
  readonly global: boolean;
  readonly rules: readonly Rule[];
  readonly order?: number;
  readonly declares: Declares;
  readonly bundle?: Bundle;
  /** Set on an auto-configuration's own module. */
  readonly autoConfiguration?: AutoConfigurationOptions & { readonly type: Type };
  /** Its place in a depth-first walk from the root. */
  position: number;
  imports: Import[];
  readonly importers: Import[];
  members: Member[];
  /** What it lists as exports, modules as their classes. Left out where it exports everything. */
  exports?: Set<unknown>;
  /** A fault in its lists, which matters only if it is on. */
  failure?: Failure;
}

export interface Import {
  readonly kind: 'import';
  readonly module: ModuleNode;
  /** The factory that returned it. */
  readonly owner?: Member;
  readonly rules: readonly Rule[];
  /** Listed by a dynamic module's object, and not by its class. */
  readonly dynamic: boolean;
  /** Listed through `forwardRef`. */
  forward: boolean;
  /** What an `exports` list may call it: its `importWhen()`, its class, the class that a test replaced. */
  readonly aliases: unknown[];
  /** How many modules a depth-first walk meets before it. */
  position: number;
  /** The function of an `importWhen`, until it is called. */
  load?: Load;
  target?: ModuleNode;
  /** The definition that this import gave. Nest 10 merges it with any other that hashes alike. */
  identity?: ModuleIdentity;
  failure?: Failure;
}

export interface Member {
  /** An enhancer is a guard, interceptor, pipe, filter or middleware that a class names. */
  readonly kind: 'provider' | 'configuration' | 'controller' | 'enhancer' | 'factory';
  readonly name: string;
  readonly module: ModuleNode;
  /** The configuration class or factory that it comes from, or the class that names the enhancer. */
  readonly owner?: Member;
  readonly rules: readonly Rule[];
  readonly order?: number;
  readonly declares: Declares;
  /** What Nest is given. Factories and ready-made enhancers have none. */
  readonly provider?: Provider;
  /** The token of `provider`. */
  readonly token?: Token;
  readonly type?: Type;
  bindings: readonly Binding[];
  /** The function of a factory, until it is called. */
  load?: Load;
  failure?: Failure;
}

/** One token that a provider answers to. */
export interface Binding extends Readonly<CandidateOptions> {
  readonly member: Member;
  readonly token: Token;
  /** Declared as a candidate, where a plain provider only happens to have the token. */
  readonly explicit: boolean;
  exported: boolean;
}

/** Anything that is on or off. */
export type Subject = ModuleNode | Import | Member;

/** What Nest makes of a token, so that the plan need not ask Nest. */
export interface TokenKinds {
  /** Provided in every module. */
  isCore(token: unknown): boolean;
  /** `APP_GUARD` and its like, of which any number may be provided. */
  isGlobalEnhancer(token: unknown): boolean;
  isModule(token: unknown): boolean;
}

export interface Graph {
  readonly tokens: TokenKinds;
  readonly root: ModuleNode;
  /** Stands for Nest itself: it is always on, and imports the root and then each lazy module. */
  readonly entry: ModuleNode;
  readonly modules: ModuleNode[];
  /** In listing order. */
  readonly bindings: Map<Token, Binding[]>;
}

export const moduleOf = (subject: Subject): ModuleNode => (subject.kind === 'module' ? subject : subject.module);

/** What must be on for an import or a member to be considered at all. */
export const hostOf = (subject: Import | Member): ModuleNode | Member => subject.owner ?? subject.module;

export function nameOfSubject(subject: Subject): string {
  if (subject.kind !== 'import') return subject.name;
  return subject.target?.name ?? `importWhen(${subject.rules.map(({ description }) => description).join(', ')})`;
}

/** `Name (in Module)`. */
export function describe(subject: Subject): string {
  return subject.kind === 'module' ? subject.name : `${nameOfSubject(subject)} (in ${subject.module.name})`;
}

export function isReexported({ module, aliases }: Import): boolean {
  return module.exports === undefined ? !module.bundle?.wraps : aliases.some((alias) => module.exports?.has(alias));
}

/** The imports of a module that are on, and whose modules are. */
export function openImportsOf(
  { imports }: ModuleNode,
  isOn: (subject: Subject) => boolean,
): (Import & { target: ModuleNode })[] {
  return imports.filter(
    (edge): edge is Import & { target: ModuleNode } => edge.target !== undefined && isOn(edge) && isOn(edge.target),
  );
}

export const isCandidate = ({ bindings }: Member): boolean => bindings.some(({ explicit }) => explicit);

/** An import that is off, on a way by which `viewpoint` would otherwise see what `module` exports. */
export function closedImportBetween(
  viewpoint: ModuleNode,
  module: ModuleNode,
  isOn: (subject: Subject) => boolean,
): Import | undefined {
  const closed = new Map<ModuleNode, Import | undefined>([[module, undefined]]);
  for (const [node, nearer] of closed) {
    for (const edge of node.importers) {
      const found = isOn(edge) ? nearer : edge;
      if (found && (edge.module === viewpoint || (edge.module.global && isReexported(edge)))) return found;
      if (isReexported(edge) && !closed.has(edge.module)) closed.set(edge.module, found);
    }
  }
  return undefined;
}

export function subjectsOf({ modules, entry }: Graph): Subject[] {
  const subjects: Subject[] = [];
  for (const module of modules) {
    subjects.push(module);
    for (const edge of module.imports) subjects.push(edge);
    for (const member of module.members) subjects.push(member);
  }
  return subjects.concat(entry.imports);
}

/** The factories and `importWhen` functions that have not been called. */
export function loadersOf({ entry, modules }: Graph): (Import | Member)[] {
  const hasLoad = ({ load }: Import | Member): boolean => load !== undefined;
  return [entry, ...modules].flatMap(({ imports, members }) => [
    ...imports.filter(hasLoad),
    ...members.filter(hasLoad),
  ]);
}

/** The classes by which `exclude` and `onConfiguration` may name a subject. */
export function classesOf(subject: Subject): unknown[] {
  if (subject.kind === 'import') return [];
  if (subject.kind === 'module') return [subject.type, subject.replaces];
  return [subject.type, subject.token];
}

/** The names in an `exports` list that export a binding. */
export function exportNamesOf({ token, qualifier, member }: Binding): unknown[] {
  const names: unknown[] = [token, member.token];
  if (qualifier !== undefined) names.push(qualifiedToken(token, qualifier));
  if (member.owner?.kind === 'configuration') names.push(member.owner.token);
  return names;
}

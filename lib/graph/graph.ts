import type { Provider, Type } from '@nestjs/common';
import type { CandidateOptions } from '../declarations/candidate-options.js';
import type { AutoConfigurationOptions, ClassDeclaration } from '../declarations/class-declaration.js';
import type { Callback } from '../declarations/entries.js';
import type { ModuleCall } from '../declarations/module-call.js';
import type { Rule } from '../declarations/rules.js';
import { baseOf, requestOf, type Token } from '../declarations/tokens.js';
import type { ModuleIdentity } from '../nest/core/layout.js';
import { NONE } from '../nest/metadata/metadata.js';
import type { ReadLog } from '../properties/read-log.js';

// An application's modules as plain data, with everything in them that could be on.

export interface ModuleNode {
  readonly kind: 'module';
  readonly name: string;
  readonly type: Type;
  /** The class that a test replaced with `type`. */
  readonly replaces?: Type;
  readonly global: boolean;
  readonly rules: readonly Rule[];
  readonly order?: number;
  readonly declaration?: ClassDeclaration;
  /** Set on what `forRoot`, `forFeature` and `registerWhen` return. */
  readonly call?: ModuleCall;
  /** Set on an auto-configuration's own module. */
  readonly autoConfiguration?: AutoConfigurationOptions & { readonly type: Type };
  readonly imports: Import[];
  readonly importers: Import[];
  identity: ModuleIdentity;
  /** Its index in `Graph.modules`. */
  position: number;
  /** Whether the fields below are filled in. A module that is off is read only to explain something. */
  isRead: boolean;
  readonly members: Member[];
  /** What it lists as exports, modules as their classes. Left out where it exports everything. */
  exports?: ReadonlySet<unknown>;
  /** A fault in its lists, which matters only if it is on. */
  failure?: { readonly error: unknown };
}

/** One entry of an `imports` list. The fields that can change are filled in as the entry is followed to its module. */
export interface Import {
  readonly kind: 'import';
  readonly module: ModuleNode;
  /** The factory that returned it. */
  readonly owner?: Member;
  /** What an `exports` list may call it: its `importWhen()`, its class, the class that a test replaced. */
  readonly aliases: unknown[];
  /** Listed by a dynamic module's object, and not by its class. */
  readonly dynamic: boolean;
  rules: readonly Rule[];
  /** The promises and the `forwardRef` around the module, outermost first. */
  wrappers: readonly object[];
  /** The function of an `importWhen`, until it has given its module. */
  callback?: Callback;
  /** The reads of that function, once it was called. */
  log?: ReadLog;
  definition?: object;
  /** The identity of `definition`. Nest 10 takes all definitions that hash alike for one module. */
  identity?: ModuleIdentity;
  target?: ModuleNode;
  failure?: { readonly error: unknown };
}

/** Something in a module other than an import. */
export interface Member {
  /** An enhancer is a guard, interceptor, pipe, filter or middleware that a class names. */
  readonly kind: 'provider' | 'configuration' | 'controller' | 'enhancer' | 'factory' | 'method';
  readonly name: string;
  readonly module: ModuleNode;
  /** The configuration class or factory that it comes from, the class of the method, or what names the enhancer. */
  readonly owner?: Member;
  readonly rules: readonly Rule[];
  readonly order?: number;
  readonly declaration?: ClassDeclaration;
  /** What Nest is given. Factories and ready-made enhancers have none. */
  readonly provider?: Provider;
  /** The token of `provider`. */
  readonly token?: Token;
  readonly type?: Type;
  /** The key of a method, which is a member only if it has conditions. */
  readonly method?: string | symbol;
  /** The first is for its own token, the others for those in `@Provides`. */
  registrations: readonly Registration[];
  /** The function of a factory, until it has given its members. */
  callback?: Callback;
  /** The reads of that function, once it was called. */
  log?: ReadLog;
}

/** A provider under one of the tokens that it answers to. */
export interface Registration {
  readonly member: Member;
  readonly token: Token;
  /** Declared as a candidate, where a plain provider only happens to have the token. */
  readonly explicit: boolean;
  readonly exported: boolean;
  readonly options: Readonly<CandidateOptions>;
}

/** Anything that is on or off. */
export type Subject = ModuleNode | Import | Member;

/** Anything that Nest injects into, which a module's class can be too. */
export type Consumer = Member | ModuleNode;

export interface Graph {
  /** A made-up module above the root, which stands for Nest itself: it is always on, and imports the root and then each lazy module. */
  readonly entry: ModuleNode;
  root: ModuleNode;
  /** In listing order: depth first from the root, then what callbacks and lazy loads have added. */
  readonly modules: ModuleNode[];
  /** Those of the modules that are read, in listing order. */
  readonly registrations: Map<Token, readonly Registration[]>;
  /** Reads the members and exports of a module, unless that is done. */
  readonly read: (module: ModuleNode) => void;
  /** Reads only the modules that may provide a token, so that `registrations` is complete for that token. */
  readonly readProvidersOf: (token: Token) => void;
}

export function readAll(graph: Graph): void {
  for (const module of graph.modules) graph.read(module);
}

export const moduleOf = (subject: Subject): ModuleNode => (subject.kind === 'module' ? subject : subject.module);

/** What must be on for an import or a member to be considered at all. */
export const parentOf = (subject: Import | Member): ModuleNode | Member => subject.owner ?? subject.module;

export function nameOfSubject(subject: Subject): string {
  if (subject.kind !== 'import') return subject.name;
  return subject.target?.name ?? `importWhen(${subject.rules.map(({ description }) => description).join(', ')})`;
}

/** `Name (in Module)`. */
export function describe(subject: Subject): string {
  return subject.kind === 'module' ? subject.name : `${nameOfSubject(subject)} (in ${subject.module.name})`;
}

export const isCandidate = ({ registrations }: Member): boolean => registrations.some(({ explicit }) => explicit);

export const isConditional = (member: Member): boolean => member.rules.length > 0 || member.owner !== undefined;

/** Every provider that a token asks for, on or off. */
export function registrationsFor(graph: Graph, token: Token): readonly Registration[] {
  const all = graph.registrations.get(baseOf(token)) ?? NONE;
  const request = requestOf(token);
  return request?.kind === 'qualified' ? all.filter(({ options }) => options.qualifier === request.qualifier) : all;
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

/** The factories and `importWhen` functions that have given nothing yet. */
export function pendingCallbacksOf(graph: Graph): (Import | Member)[] {
  return subjectsOf(graph).filter(
    (subject): subject is Import | Member => subject.kind !== 'module' && !!subject.callback,
  );
}

/** The names of what a factory or an `importWhen` function has given. */
export function namesGivenBy(subject: Import | Member): string[] {
  if (subject.kind === 'import') return subject.target ? [subject.target.name] : [];
  const { imports, members } = subject.module;
  return [...imports, ...members].filter(({ owner }) => owner === subject).map(nameOfSubject);
}

/** The classes by which `exclude` and `onConfiguration` may name a subject. */
export function classesOf(subject: Subject): unknown[] {
  if (subject.kind === 'import') return [];
  return subject.kind === 'module' ? [subject.type, subject.replaces] : [subject.type, subject.token];
}

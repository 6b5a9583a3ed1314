import type { Provider, Type } from '@nestjs/common';
import type { CandidateOptions } from '../declarations/candidate-options.js';
import {
  configuredAt,
  type AutoConfigurationOptions,
  type ClassDeclaration,
  type ConfiguredDeclaration,
} from '../declarations/class-declaration.js';
import type { Callback } from '../declarations/entries.js';
import type { ModuleCall } from '../declarations/module-call.js';
import type { Rule } from '../declarations/rules.js';
import { baseOf, requestOf, type Token } from '../declarations/tokens.js';
import type { ModuleIdentity } from '../nest/core/layout.js';
import { NONE } from '../nest/metadata/metadata.js';
import type { ReadLog } from '../properties/read-log.js';

// The graph holds an application's modules as plain data, including everything in them that could be on.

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
  /** The call that created the module, if it came from `forRoot`, `forFeature` or `registerWhen`. */
  readonly call?: ModuleCall;
  /** The auto-configuration's options, if this is an auto-configuration's own module. */
  readonly autoConfiguration?: AutoConfigurationOptions & { readonly type: Type };
  readonly imports: Import[];
  readonly importers: Import[];
  identity: ModuleIdentity;
  /** The module's index in `Graph.modules`. */
  position: number;
  /**
   * Whether the fields below are filled in. A module that is off is read only when a message has to explain something.
   */
  isRead: boolean;
  readonly members: Member[];
  /**
   * The entries of the module's `exports`, in which a module appears as its class. The field is absent if the module
   * exports everything.
   */
  exports?: ReadonlySet<unknown>;
  /** An error in the module's lists, which matters only if the module is on. */
  failure?: { readonly error: unknown };
}

/** One entry of an `imports` list. The mutable fields are filled in while the entry is followed to its module. */
export interface Import {
  readonly kind: 'import';
  readonly module: ModuleNode;
  /** The factory that returned the import. */
  readonly owner?: Member;
  /**
   * The names by which an `exports` list may refer to the import: its `importWhen()`, its class, and the class that a
   * test replaced.
   */
  readonly aliases: unknown[];
  /** Whether the import is listed in a dynamic module's object rather than in the `@Module()` of its class. */
  readonly dynamic: boolean;
  rules: readonly Rule[];
  /** The promises and the `forwardRef` around the module, outermost first. */
  wrappers: readonly object[];
  /** The function of an `importWhen`. It is removed once it has returned its module. */
  callback?: Callback;
  /** The reads of that function, once it was called. */
  log?: ReadLog;
  definition?: object;
  /** The identity of `definition`. Nest 10 treats all definitions with the same hash as one module. */
  identity?: ModuleIdentity;
  target?: ModuleNode;
  failure?: { readonly error: unknown };
}

/** A part of a module other than an import: a provider, a controller, a method, an enhancer or a factory. */
export interface Member {
  /** The kind of member. An enhancer is a guard, interceptor, pipe, filter or middleware that a class names. */
  readonly kind: 'provider' | 'configuration' | 'controller' | 'enhancer' | 'factory' | 'method';
  readonly name: string;
  readonly module: ModuleNode;
  /**
   * The member that brings this one in: the configuration class or factory that produced it, the class of a method, or
   * the member that names an enhancer.
   */
  readonly owner?: Member;
  readonly rules: readonly Rule[];
  readonly order?: number;
  readonly declaration?: ClassDeclaration;
  /** The provider that is given to Nest. Factories, and enhancers that are named as instances, have none. */
  readonly provider?: Provider;
  /** The token of `provider`. */
  readonly token?: Token;
  readonly type?: Type;
  /** The key of a method. A method is a member only if it has conditions, `@Provides` or `@Configured`. */
  readonly method?: string | symbol;
  /** The reads of the member's `@Configured` functions, once they were called. */
  configuredLog?: ReadLog;
  /** The member's registrations. The first is for its own token, and the others are for the tokens in `@Provides`. */
  registrations: readonly Registration[];
  /** The function of a factory. It is removed once it has returned its members. */
  callback?: Callback;
  /** The reads of that function, once it was called. */
  log?: ReadLog;
}

/** A provider under one of the tokens that it answers to. */
export interface Registration {
  readonly member: Member;
  readonly token: Token;
  /** Whether the provider was declared as a candidate. A plain provider merely has the token. */
  readonly explicit: boolean;
  readonly exported: boolean;
  readonly options: Readonly<CandidateOptions>;
}

/** A subject is anything that a plan decides to be on or off. */
export type Subject = ModuleNode | Import | Member;

/** A consumer is anything that Nest injects into. The class of a module can be one too. */
export type Consumer = Member | ModuleNode;

export interface Graph {
  /**
   * A synthetic module above the root, which stands for Nest itself. It is always on, and it imports the root and then
   * each lazy module.
   */
  readonly entry: ModuleNode;
  root: ModuleNode;
  /**
   * The modules in listing order: depth first from the root, followed by the modules that callbacks and lazy loading
   * have added.
   */
  readonly modules: ModuleNode[];
  /** The registrations of the modules that have been read, in listing order. */
  readonly registrations: Map<Token, readonly Registration[]>;
  /** Reads the members and exports of a module, unless they have been read already. */
  readonly read: (module: ModuleNode) => void;
  /** Reads only the modules that may provide a token, so that `registrations` is complete for that token. */
  readonly readProvidersOf: (token: Token) => void;
}

export function readAll(graph: Graph): void {
  for (const module of graph.modules) graph.read(module);
}

export const moduleOf = (subject: Subject): ModuleNode => (subject.kind === 'module' ? subject : subject.module);

/** Returns the subject that must be on before an import or a member is considered at all. */
export const parentOf = (subject: Import | Member): ModuleNode | Member => subject.owner ?? subject.module;

export function nameOfSubject(subject: Subject): string {
  if (subject.kind !== 'import') return subject.name;
  return subject.target?.name ?? `importWhen(${subject.rules.map(({ description }) => description).join(', ')})`;
}

/** Describes a subject for a message, as `Name (in Module)`. */
export function describe(subject: Subject): string {
  return subject.kind === 'module' ? subject.name : `${nameOfSubject(subject)} (in ${subject.module.name})`;
}

/** Returns each `@Configured` on the class or the method that a subject stands for. */
export function configuredOf(subject: Subject): readonly ConfiguredDeclaration[] {
  if (subject.kind === 'module' || subject.kind === 'import') return NONE;
  return configuredAt((subject.method === undefined ? subject : subject.owner)?.declaration, subject.method);
}

export const isCandidate = ({ registrations }: Member): boolean => registrations.some(({ explicit }) => explicit);

export const isConditional = (member: Member): boolean => member.rules.length > 0 || member.owner !== undefined;

/** Returns every provider that a token asks for, whether it is on or off. */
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

/** Returns the factories and `importWhen` functions that have not returned a result yet. */
export function pendingCallbacksOf(graph: Graph): (Import | Member)[] {
  return subjectsOf(graph).filter(
    (subject): subject is Import | Member => subject.kind !== 'module' && !!subject.callback,
  );
}

/** Returns the names of the members and modules that a factory or an `importWhen` function has returned. */
export function namesGivenBy(subject: Import | Member): string[] {
  if (subject.kind === 'import') return subject.target ? [subject.target.name] : [];
  const { imports, members } = subject.module;
  return [...imports, ...members].filter(({ owner }) => owner === subject).map(nameOfSubject);
}

/** Returns the classes by which `exclude` and `onConfiguration` may name a subject. */
export function classesOf(subject: Subject): unknown[] {
  if (subject.kind === 'import') return [];
  return subject.kind === 'module' ? [subject.type, subject.replaces] : [subject.type, subject.token];
}

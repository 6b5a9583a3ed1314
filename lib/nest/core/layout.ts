import type { DynamicModule, InjectionToken, Provider, Type } from '@nestjs/common';
import type { ModuleViews } from '../views/application-views.js';

// This file defines the plain data by which the rest of the library tells Nest what to scan and where to look.

/**
 * The key of a module in Nest's container. Nest calls it the module's token, but it is neither an injection token nor
 * the module's id.
 */
export type ModuleKey = string;

/** The data by which Nest tells one module from another. */
export interface ModuleIdentity {
  readonly token: ModuleKey;
  readonly type: Type;
  readonly dynamicMetadata?: Partial<DynamicModule>;
}

/**
 * An entry of `imports` as it was written, without its `when()`. Nest's order of modules depends on all of these
 * fields.
 */
export interface ImportLayout {
  readonly identity: ModuleIdentity;
  /** The class or the dynamic module. */
  readonly definition: object;
  /** The promises and the `forwardRef` around the definition, outermost first. */
  readonly wrappers: readonly object[];
  /** Whether the import is listed in a dynamic module's object rather than in the `@Module()` of its class. */
  readonly dynamic: boolean;
}

/** The lists that Nest has to see for a module. */
export interface ModuleLayout {
  readonly identity: ModuleIdentity;
  readonly global: boolean;
  readonly imports: readonly ImportLayout[];
  readonly providers: readonly Provider[];
  readonly controllers: readonly Type[];
  readonly exports: readonly unknown[];
  /** The off methods of the listed classes, whose enhancers Nest must not register. */
  readonly offMethods?: ReadonlyMap<Type, readonly (string | symbol)[]>;
  readonly views?: ModuleViews;
}

/** An `override…()` of a testing module. */
export interface Override {
  readonly token: InjectionToken;
  /** Whether the override is for a provider. It is false for `overrideGuard` and the other enhancer overrides. */
  readonly isProvider: boolean;
  readonly provider: Provider;
  /** The only module in which the override applies. If the field is absent, the override applies in all modules. */
  readonly module?: ModuleKey;
}

/** The modules that Nest has to scan. Their imports may also name modules that are already in the container. */
export interface Layout {
  readonly root: ImportLayout;
  readonly modules: readonly ModuleLayout[];
  readonly overrides: readonly Override[];
}

/** The location of a provider in the container. */
export interface Address {
  readonly module: ModuleKey;
  readonly token: InjectionToken;
}

/** The result that an injection or a `get()` has to return. */
export type Target =
  | { readonly kind: 'provider'; readonly address: Address }
  /** With `names`, the result is a map that has one of them as the key of each address. */
  | { readonly kind: 'list'; readonly addresses: readonly Address[]; readonly names?: readonly string[] }
  | { readonly kind: 'value'; readonly value: unknown };

/** The library's answers to Nest's lookups. If the library has no answer, Nest does its own lookup. */
export interface Targets {
  ofInjection(module: ModuleKey, consumer: unknown, token: unknown): Target | undefined;
  /**
   * Answers `get` and `resolve`. `module` is given for a strict lookup, and `each` is set when all providers are
   * requested.
   */
  ofGet(token: unknown, module: ModuleKey | undefined, each: boolean): Target | undefined;
  /** Explains why Nest has not found a token, if the reason is that all providers of the token are off. */
  whyOff(token: unknown): string | undefined;
  /** Whether a class is listed as a controller, and is off wherever it is listed. */
  isOffController(type: Type): boolean;
}

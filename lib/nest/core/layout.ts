import type { DynamicModule, InjectionToken, Provider, Type } from '@nestjs/common';

// The plain data in which the rest of the library tells Nest what to scan and where to look.

/** The key of a module in Nest's container, which Nest calls its token. It is no injection token, and not the module's id. */
export type ModuleKey = string;

/** A module as Nest tells it from others. */
export interface ModuleIdentity {
  readonly token: ModuleKey;
  readonly type: Type;
  readonly dynamicMetadata?: Partial<DynamicModule>;
}

/** An entry of `imports` as it was written, less its `when()`. Nest's order of modules depends on all of this. */
export interface ImportLayout {
  readonly identity: ModuleIdentity;
  /** The class or the dynamic module. */
  readonly definition: object;
  /** The promises and the `forwardRef` around the definition, outermost first. */
  readonly wrappers: readonly object[];
  /** Listed by a dynamic module's object, and not by its class. */
  readonly dynamic: boolean;
}

/** The lists that Nest is to see for a module. */
export interface ModuleLayout {
  readonly identity: ModuleIdentity;
  readonly global: boolean;
  readonly imports: readonly ImportLayout[];
  readonly providers: readonly Provider[];
  readonly controllers: readonly Type[];
  readonly exports: readonly unknown[];
  readonly offMethods?: ReadonlyMap<Type, readonly (string | symbol)[]>;
}

/** An `override…()` of a testing module. */
export interface Override {
  readonly token: InjectionToken;
  /** False for `overrideGuard` and its like. */
  readonly isProvider: boolean;
  readonly provider: Provider;
  /** The one module in which it applies. Without this, it applies in all. */
  readonly module?: ModuleKey;
}

/** What Nest is to scan. Its imports may also name modules that the container has already. */
export interface Layout {
  readonly root: ImportLayout;
  readonly modules: readonly ModuleLayout[];
  readonly overrides: readonly Override[];
}

/** Where a provider is in the container. */
export interface Address {
  readonly module: ModuleKey;
  readonly token: InjectionToken;
}

/** What an injection or a `get()` is to give. */
export type Target =
  | { readonly kind: 'provider'; readonly address: Address }
  | { readonly kind: 'list'; readonly addresses: readonly Address[] }
  | { readonly kind: 'value'; readonly value: unknown };

/** The library's answers to Nest's lookups. Where there is none, Nest looks for itself. */
export interface Targets {
  ofInjection(module: ModuleKey, consumer: unknown, token: unknown): Target | undefined;
  /** For `get` and `resolve`: `module` is given when they are strict, `each` when they ask for all. */
  ofGet(token: unknown, module: ModuleKey | undefined, each: boolean): Target | undefined;
  /** Why Nest has not found a token, if that is because all that has it is off. */
  whyOff(token: unknown): string | undefined;
}

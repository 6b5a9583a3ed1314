import type { DynamicModule, InjectionToken, Provider, Type } from '@nestjs/common';

// The plain terms in which the seam and the rest of the library talk.

/** A module as Nest tells it from others. */
export interface ModuleIdentity {
  readonly token: string;
  readonly type: Type;
  readonly dynamicMetadata?: Partial<DynamicModule>;
}

/** One application, before anything of it is scanned. */
export interface ModuleSource {
  identify(definition: Type | DynamicModule): Promise<ModuleIdentity>;
  readonly moduleOverrides: readonly { moduleToReplace: unknown; newModule: unknown }[];
}

/** An `override…()` of a testing module. */
export interface Override {
  readonly token: InjectionToken;
  /** False for `overrideGuard` and its like. */
  readonly isProvider: boolean;
  readonly provider: Provider;
}

export interface TestSetup {
  readonly overrides: readonly Override[];
  readonly mocker?: (token: InjectionToken) => unknown;
}

/** The lists that Nest is to see for a module. */
export interface ModuleLayout {
  readonly identity: ModuleIdentity;
  readonly global: boolean;
  readonly imports: readonly { identity: ModuleIdentity; dynamic: boolean; forward: boolean }[];
  readonly providers: readonly Provider[];
  readonly controllers: readonly Type[];
  readonly exports: readonly unknown[];
}

export interface Layout {
  readonly root: ModuleIdentity;
  /** The modules that no earlier layout had. */
  readonly modules: readonly ModuleLayout[];
  /** The overrides that Nest is to apply by itself. */
  readonly overrides: readonly Override[];
}

/** Where a provider is in the container. */
export interface Address {
  readonly module: string;
  readonly token: InjectionToken;
}

export type Route =
  | { readonly kind: 'provider'; readonly address: Address }
  | { readonly kind: 'list'; readonly addresses: readonly Address[] }
  | { readonly kind: 'value'; readonly value: unknown };

/** The library's side of one application. Where it gives no route, Nest looks for itself. */
export interface Session {
  plan(test: TestSetup | undefined): Promise<Layout>;
  planLazy(definition: unknown): Promise<Layout>;
  /**
   * Called when the modules of a layout are built, with a way to list their instances.
   * Gives the providers whose instance turned out to be another's.
   */
  built(modules: readonly string[], instances: () => unknown[]): Promise<readonly Address[]>;
  /** Called when Nest could not find a dependency in those modules. */
  explainUnknownDependency(modules: readonly string[]): Error | undefined;
  routeInjection(module: string, consumer: unknown, token: unknown): Route | undefined;
  /** For `get` and `resolve`: `module` is given when they are strict, `each` when they ask for all. */
  routeLookup(token: unknown, module: string | undefined, each: boolean): Route | undefined;
  admitMiddleware(module: string, type: Type): Promise<void>;
  /** Called around each step of a shutdown. */
  drain(last: boolean): Promise<void>;
}

export interface SessionFactory {
  /** Gives nothing for an application that declares nothing. */
  open(root: unknown, source: ModuleSource): Promise<Session | undefined>;
  /** Throws if one of these classes, which are about to be built without a plan, declares anything. */
  refuseUnplanned(types: Iterable<unknown>): void;
}

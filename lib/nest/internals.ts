import type { InjectionToken, Provider, Type } from '@nestjs/common';
import { NestApplicationContext, NestContainer } from '@nestjs/core';
import { Injector } from '@nestjs/core/injector/injector.js';
import { InstanceLinksHost } from '@nestjs/core/injector/instance-links-host.js';
import { InstanceLoader } from '@nestjs/core/injector/instance-loader.js';
import { Module } from '@nestjs/core/injector/module.js';
import { DependenciesScanner } from '@nestjs/core/scanner.js';
import { SeamError } from '../errors.js';
import type { ModuleIdentity, ModuleSource } from './session.js';

// Every member of Nest's internals that the library touches, as far as it relies on it.

export interface NestWrapper {
  readonly token?: InjectionToken;
  readonly metatype?: Type | null;
  readonly instance?: unknown;
  readonly isTransient: boolean;
  isDependencyTreeStatic(): boolean;
}

export interface NestModule {
  readonly id: string;
  readonly token: string;
  readonly metatype: Type;
  readonly container: Container;
  readonly providers: Map<unknown, NestWrapper>;
  readonly controllers: Map<unknown, NestWrapper>;
  readonly injectables: Map<unknown, NestWrapper>;
  addProvider(provider: Provider): unknown;
}

export interface Container {
  getModules(): Map<string, NestModule>;
  getModuleCompiler(): { compile(definition: unknown): Promise<ModuleIdentity> };
  getDynamicMetadataByToken(token: string, list?: string): unknown;
  replace(token: InjectionToken, options: { isProvider: boolean }): void;
}

interface ScanRequest {
  readonly moduleDefinition: unknown;
}

export interface Scanner {
  readonly container: Container;
  scan(root: unknown, options?: { overrides?: ModuleSource['moduleOverrides'] }): Promise<void>;
  scanForModules(request: ScanRequest): Promise<NestModule[]>;
  reflectMetadata(key: string, type: Type): unknown[];
  applyApplicationProviders(): void;
}

export interface Loader {
  readonly container: Container;
  /** Only a testing module's injector has `setMocker`. */
  readonly injector: NestInjector & { setMocker?: unknown; mocker?: (token: InjectionToken) => unknown };
  createInstancesOfDependencies(modules?: Map<string, NestModule>): Promise<void>;
}

export interface NestInjector {
  resolveParamToken(wrapper: NestWrapper, param: unknown): unknown;
  resolveSingleParam(
    wrapper: NestWrapper,
    param: unknown,
    context: unknown,
    module: NestModule,
    ...rest: unknown[]
  ): Promise<unknown>;
  loadProvider(wrapper: NestWrapper, module: NestModule): Promise<void>;
  loadMiddleware(wrapper: NestWrapper, collection: unknown, module: NestModule, ...rest: unknown[]): Promise<void>;
}

export interface Link {
  readonly token: unknown;
  readonly wrapperRef: NestWrapper;
  readonly collection: Map<unknown, NestWrapper>;
  readonly moduleId: string;
}

export interface Links {
  readonly container: Container;
  get(token: unknown, options?: { moduleId?: string; each?: boolean }): Link | Link[];
}

export const SHUTDOWN_STEPS = ['callDestroyHook', 'callBeforeShutdownHook', 'callShutdownHook'] as const;

export type Context = { readonly container: Container } & Record<
  (typeof SHUTDOWN_STEPS)[number],
  (signal?: string) => Promise<void>
>;

const METHODS: [{ name: string; prototype: object }, readonly string[]][] = [
  [DependenciesScanner, ['scan', 'scanForModules', 'reflectMetadata', 'applyApplicationProviders']],
  [InstanceLoader, ['createInstancesOfDependencies']],
  [NestContainer, ['getModules', 'getModuleCompiler', 'getDynamicMetadataByToken', 'replace']],
  [Injector, ['resolveParamToken', 'resolveSingleParam', 'loadProvider', 'loadMiddleware']],
  [InstanceLinksHost, ['get']],
  [Module, ['addProvider']],
  [NestApplicationContext, SHUTDOWN_STEPS],
];

export const prototypes = {
  scanner: DependenciesScanner.prototype as unknown as Scanner,
  loader: InstanceLoader.prototype as unknown as Loader,
  injector: Injector.prototype as unknown as NestInjector,
  links: InstanceLinksHost.prototype as unknown as Links,
  context: NestApplicationContext.prototype as unknown as Context,
};

export function seamMoved(detail: string): SeamError {
  return new SeamError(
    `This version of @nestjs/core does not work as nestjs-conditional expects: ${detail}. ` +
      'Conditions could be ignored, so the application is not started. ' +
      'Upgrade nestjs-conditional, or go back to a Nest version that it supports.',
  );
}

export function missingMethods(): string[] {
  return METHODS.flatMap(([{ name, prototype }, methods]) =>
    methods
      .filter((method) => typeof Reflect.get(prototype, method) !== 'function')
      .map((method) => `${name}.${method}`),
  );
}

export function moduleSourceOf(
  container: Container,
  moduleOverrides: ModuleSource['moduleOverrides'] = [],
): ModuleSource {
  if (typeof container.getModuleCompiler !== 'function') throw seamMoved('it has no NestContainer.getModuleCompiler');
  const compiler = container.getModuleCompiler();
  if (typeof compiler.compile !== 'function') throw seamMoved('it has no ModuleCompiler.compile');
  return { identify: (definition) => compiler.compile(definition), moduleOverrides };
}

/** For reading modules without an application. */
export const standaloneModuleSource = (): ModuleSource => moduleSourceOf(new NestContainer() as unknown as Container);

/** Replaces a method, if it is there, with one that is given the original. */
export function wrap<T extends object, K extends keyof T>(
  target: T,
  method: K,
  replace: (original: T[K]) => T[K] extends (...args: infer A) => infer R ? (this: T, ...args: A) => R : never,
): void {
  if (typeof target[method] === 'function') target[method] = replace(target[method]) as T[K];
}

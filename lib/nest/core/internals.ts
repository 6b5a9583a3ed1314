import type { DynamicModule, InjectionToken, Provider, Type } from '@nestjs/common';
import { NestApplicationContext, NestContainer } from '@nestjs/core';
import { Injector } from '@nestjs/core/injector/injector.js';
import { InstanceLinksHost } from '@nestjs/core/injector/instance-links-host.js';
import { InstanceLoader } from '@nestjs/core/injector/instance-loader.js';
import { InternalCoreModuleFactory } from '@nestjs/core/injector/internal-core-module/internal-core-module-factory.js';
import { Module } from '@nestjs/core/injector/module.js';
import { RoutesMapper } from '@nestjs/core/middleware/routes-mapper.js';
import { DependenciesScanner } from '@nestjs/core/scanner.js';
import { SeamError } from '../../errors.js';
import type { ModuleIdentity } from './layout.js';

// This file lists every member of Nest's internals that the library touches, typed as far as the library relies on it.

export interface NestWrapper {
  readonly token?: InjectionToken;
  metatype?: Type | null;
  readonly host?: NestModule;
  readonly inject?: unknown;
  readonly isTransient: boolean;
  /** Nest sets this field once the injector has built the provider. */
  readonly initTime?: number;
  instance?: unknown;
  isDependencyTreeStatic(): boolean;
  getStaticTransientInstances(): ({ readonly instance: unknown } | undefined)[];
  getEnhancersMetadata(): NestWrapper[] | undefined;
  addEnhancerMetadata(enhancer: NestWrapper): void;
}

export interface NestModule {
  readonly id: string;
  token: string;
  readonly metatype: Type;
  readonly container: Container;
  readonly providers: Map<unknown, NestWrapper>;
  readonly controllers: Map<unknown, NestWrapper>;
  readonly injectables: Map<unknown, NestWrapper>;
  readonly exports: Set<unknown>;
  distance: number;
  initOnPreview: boolean;
  addProvider(provider: Provider): unknown;
  getNonAliasProviders(): [unknown, NestWrapper][];
  replace: Container['replace'];
}

export type NestModules = Map<string, NestModule>;

export interface Container {
  readonly globalModules: Set<NestModule>;
  getModules(): NestModules;
  getModuleCompiler(): { compile(definition: unknown): Promise<ModuleIdentity> };
  getInternalCoreModuleRef(): NestModule;
  getDynamicMetadataByToken(token: string, list?: string): unknown;
  bindGlobalsToImports(module: NestModule): void;
  addProvider(provider: Provider, module: string): unknown;
  addController(controller: Type, module: string): void;
  replace(token: InjectionToken, options: { isProvider: boolean }): void;
}

export type ModuleOverrides = readonly { moduleToReplace: unknown; newModule: unknown }[];

export interface Scanner {
  readonly container: Container;
  readonly metadataScanner?: { getAllMethodNames(prototype: object): string[] };
  scan(root: unknown, options?: { overrides?: ModuleOverrides }): Promise<void>;
  registerCoreModule(overrides?: ModuleOverrides): Promise<void>;
  scanForModules(request: { moduleDefinition: unknown; lazy?: boolean }): Promise<NestModule[]>;
  scanModulesForDependencies(modules: NestModules): Promise<void>;
  reflectMetadata(key: string, type: Type): unknown[];
  /** Registers the enhancers that a class names. */
  reflectDynamicMetadata(type: Type, module: string, ...rest: unknown[]): void;
  applyApplicationProviders(): void;
}

export interface Loader {
  readonly container: Container;
  /** Only a testing module's injector has `setMocker`. */
  readonly injector: NestInjector & { setMocker?: unknown; mocker?: unknown };
  createPrototypes(modules: NestModules): void;
  createInstancesOfDependencies(modules?: NestModules): Promise<void>;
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
  instantiateClass(dependencies: unknown[], wrapper: NestWrapper, ...rest: unknown[]): Promise<unknown>;
  loadProvider(wrapper: NestWrapper, module: NestModule): Promise<void>;
  loadMiddleware(wrapper: NestWrapper, collection: unknown, module: NestModule, ...rest: unknown[]): Promise<void>;
}

export interface Link {
  readonly token: unknown;
  readonly wrapperRef: Pick<NestWrapper, 'instance' | 'isTransient' | 'isDependencyTreeStatic'>;
  readonly collection: Map<unknown, NestWrapper>;
  readonly moduleId: string;
}

export interface Links {
  readonly container: Container;
  get(token: unknown, options?: { moduleId?: string; each?: boolean }): Link | Link[];
}

/** A started application, of any kind. */
export interface NestContext {
  readonly container: Container;
  getModulesToTriggerHooksOn(): NestModule[];
}

/** Turns an argument of the middleware's `forRoutes()` or `exclude()` into routes. */
interface Mapper {
  readonly container: Container;
  mapRouteToRouteInfo(route: unknown): unknown[];
}

interface Class<T, Arguments extends unknown[] = []> {
  new (...args: Arguments): T;
  readonly prototype: T;
}

/** Nest's internal classes, cast to the types above. */
export const nest = {
  DependenciesScanner: DependenciesScanner as unknown as Class<Scanner, [Container]>,
  InstanceLoader: InstanceLoader as unknown as Class<Loader, [Container, NestInjector]>,
  NestContainer: NestContainer as unknown as Class<Container, [config: object]>,
  Injector: Injector as unknown as Class<NestInjector>,
  InstanceLinksHost: InstanceLinksHost as unknown as Class<Links>,
  Module: Module as unknown as Class<NestModule, [Type, Container]>,
  NestApplicationContext: NestApplicationContext as unknown as Class<NestContext>,
  RoutesMapper: RoutesMapper as unknown as Class<Mapper>,
  InternalCoreModuleFactory: InternalCoreModuleFactory as unknown as { create(container: Container): DynamicModule },
};

const METHODS = {
  DependenciesScanner: [
    'scan',
    'registerCoreModule',
    'scanForModules',
    'scanModulesForDependencies',
    'reflectMetadata',
    'reflectDynamicMetadata',
    'applyApplicationProviders',
  ],
  InstanceLoader: ['createPrototypes', 'createInstancesOfDependencies'],
  NestContainer: [
    'getModules',
    'getModuleCompiler',
    'getInternalCoreModuleRef',
    'getDynamicMetadataByToken',
    'bindGlobalsToImports',
    'addProvider',
    'addController',
    'replace',
  ],
  Injector: ['resolveParamToken', 'resolveSingleParam', 'instantiateClass', 'loadProvider', 'loadMiddleware'],
  RoutesMapper: ['mapRouteToRouteInfo'],
  InstanceLinksHost: ['get'],
  Module: ['addProvider', 'replace'],
};

export function missingMethods(): string[] {
  return Object.entries(METHODS).flatMap(([name, methods]) =>
    methods
      .filter((method) => typeof Reflect.get(nest[name as keyof typeof METHODS].prototype, method) !== 'function')
      .map((method) => `${name}.${method}`),
  );
}

export function seamMoved(detail: string): SeamError {
  return new SeamError(
    `This version of @nestjs/core does not work as nestjs-conditional expects: ${detail}. ` +
      'Conditions could be ignored, so the application is not started. ' +
      'Upgrade nestjs-conditional, or go back to a Nest version that it supports.',
  );
}

/** Replaces a method, if it exists, with a wrapper that receives the original method. */
export function wrap<T extends object, K extends keyof T>(
  target: T,
  method: K,
  replace: (original: T[K]) => T[K] extends (...args: infer A) => infer R ? (this: T, ...args: A) => R : never,
): void {
  if (typeof target[method] === 'function') target[method] = replace(target[method]) as T[K];
}

/** Creates a module that belongs to no application. It is used to ask Nest how it treats a list of providers. */
export const emptyModule = (): NestModule => new nest.Module(class {}, {} as Container);

import {
  APP_FILTER,
  APP_GUARD,
  APP_INTERCEPTOR,
  APP_PIPE,
  ApplicationConfig,
  ExternalContextCreator,
  HttpAdapterHost,
  INQUIRER,
  LazyModuleLoader,
  ModuleRef,
  ModulesContainer,
  Reflector,
  REQUEST,
  SerializedGraph,
} from '@nestjs/core';

const GLOBAL_ENHANCER_TOKENS = new Set<unknown>([APP_FILTER, APP_GUARD, APP_INTERCEPTOR, APP_PIPE]);
const CORE_TOKENS = new Set<unknown>([
  ApplicationConfig,
  ExternalContextCreator,
  HttpAdapterHost,
  INQUIRER,
  LazyModuleLoader,
  ModuleRef,
  ModulesContainer,
  Reflector,
  REQUEST,
  SerializedGraph,
  Reflector.name,
  HttpAdapterHost.name,
]);

export const isGlobalEnhancerToken = (token: unknown): boolean => GLOBAL_ENHANCER_TOKENS.has(token);

/** Tokens that Nest provides in every module. */
export const isCoreToken = (token: unknown): boolean => CORE_TOKENS.has(token);

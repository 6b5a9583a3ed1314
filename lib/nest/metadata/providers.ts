import type {
  ClassProvider,
  ExistingProvider,
  FactoryProvider,
  InjectionToken,
  Provider,
  Scope,
  Type,
  ValueProvider,
} from '@nestjs/common';
import { SCOPE_OPTIONS_METADATA } from '@nestjs/common/constants.js';
import { emptyModule } from '../core/internals.js';
import { metadataAt } from './metadata.js';

// A provider object may have several `use…` keys, some of them undefined. The functions in this file read it as Nest
// does.

type AnyProvider = Partial<ClassProvider & ValueProvider & FactoryProvider & ExistingProvider>;

export const tokenOf = (provider: Provider): unknown => (typeof provider === 'function' ? provider : provider.provide);

export function classOf(provider: Provider): Type | undefined {
  return typeof provider === 'function' ? provider : ((provider as AnyProvider).useClass ?? undefined);
}

export const isValueProvider = (provider: Provider): provider is ValueProvider =>
  !classOf(provider) && Object.hasOwn(provider, 'useValue');

export const isFactoryProvider = (provider: Provider): provider is FactoryProvider =>
  !classOf(provider) && !isValueProvider(provider) && Boolean((provider as AnyProvider).useFactory);

/** Returns the token that a `useExisting` provider stands for. */
export function aliasTargetOf(provider: Provider | undefined): InjectionToken | undefined {
  if (!provider || classOf(provider) || isValueProvider(provider) || isFactoryProvider(provider)) return undefined;
  return (provider as AnyProvider).useExisting;
}

export function scopeOf(provider: Provider): Scope | undefined {
  const type = classOf(provider);
  const declared = typeof provider === 'object' ? (provider as AnyProvider).scope : undefined;
  return declared ?? (type && (metadataAt(SCOPE_OPTIONS_METADATA, type) as AnyProvider | undefined)?.scope);
}

/**
 * Returns the provider that Nest keeps among several providers of one token in one module. The rule differs by version,
 * so Nest itself is asked.
 */
export function keptProviderOf(providers: readonly Provider[]): Provider | undefined {
  const module = emptyModule();
  let kept: Provider | undefined;
  for (const provider of providers) {
    const before = module.providers.get(tokenOf(provider));
    module.addProvider(provider);
    if (module.providers.get(tokenOf(provider)) !== before) kept = provider;
  }
  return kept;
}

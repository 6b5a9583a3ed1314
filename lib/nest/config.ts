import type { Type } from '@nestjs/common';
import { ConfigModule, ConfigService } from '@nestjs/config';

export const isConfigModule = (type: Type): boolean => type === ConfigModule;

/** A `ConfigModule` from a second install has a `ConfigService` that conditions would never find. */
export const isForeignConfigModule = (type: Type): boolean =>
  type !== ConfigModule && type.name === ConfigModule.name && 'envVariablesLoaded' in type;

/** The token under which `registerAs` provides a namespace is `CONFIGURATION(name)`. */
export function namespaceOf(token: unknown): string | undefined {
  return typeof token === 'string' ? /^CONFIGURATION\((.+)\)$/.exec(token)?.[1] : undefined;
}

/** What the `load` factories produced. A mock has no such tree. */
export function loadedTreeOf(config: ConfigService): object {
  const tree: unknown = config instanceof ConfigService ? Reflect.get(config, 'internalConfig') : undefined;
  const entries = typeof tree === 'object' && tree !== null ? Object.entries(tree) : [];
  return Object.fromEntries(entries.filter(([key]) => !key.startsWith('_PROCESS_ENV')));
}

/** A `ConfigService` over `tree` and `process.env`. */
export const configServiceOf = (tree: Record<string, unknown> = {}): ConfigService => new ConfigService(tree);

import type { Provider } from '@nestjs/common';
import type { Dialect } from 'kysely';
import { candidate, type ConditionalFactory, not, onProperty, when } from 'nestjs-conditional';
import { postgresDialect } from './postgres.js';
import { SqlStorageAccess } from './sql-storage-access.js';
import { sqliteDialect } from './sqlite.js';
import { StorageAccess } from './storage-access.js';
import { StorageProperties } from './storage.properties.js';

interface StorageOptions {
  qualifier: string;
  /** Where the properties were bound from. */
  prefix: string;
  create: (dialect: Dialect) => StorageAccess | Promise<StorageAccess>;
}

/** A candidate for `StorageAccess` with each driver, of which the URL switches one on. */
export function storageProviders(
  { url, password }: StorageProperties,
  { qualifier, prefix, create }: StorageOptions,
): Provider[] {
  const onPostgres = onProperty(`${prefix}.url`, { matching: /^postgres(ql)?:\/\//i });
  const storageOn = (dialect: () => Dialect): Provider =>
    candidate({ provide: StorageAccess, useFactory: () => create(dialect()) }, { qualifier });
  return [
    when(
      onPostgres,
      storageOn(() => postgresDialect(url, password)),
    ),
    when(
      not(onPostgres),
      storageOn(() => sqliteDialect(url || 'file:products.sqlite')),
    ),
  ];
}

/** The application does not start without its regular storage, so that is opened at once. */
export const provideRegularStorage: ConditionalFactory = async (_config, { bind }) =>
  storageProviders(await bind(StorageProperties), {
    qualifier: 'regular',
    prefix: 'storage',
    create: (dialect) => SqlStorageAccess.open(dialect),
  });

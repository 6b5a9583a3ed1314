import type { Provider } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import type { Dialect } from 'kysely';
import { allOf, candidate, type Condition, type ConditionalFactory, not, onProperty, when } from 'nestjs-conditional';
import { StorageAccess } from '../storage/storage-access.js';
import { HttpStorageAccess } from './http/http-storage-access.js';
import { LoopInterceptor } from './http/loop-interceptor.js';
import { postgresDialect } from './sql/postgres.js';
import { SqlStorageAccess } from './sql/sql-storage-access.js';
import { sqliteDialect } from './sql/sqlite.js';
import { StorageProperties } from './storage.properties.js';

const POSTGRES_URL = /^postgres(ql)?:\/\//i;
const HTTP_URL = /^https?:\/\//i;

/** A candidate for `StorageAccess` that exists only where the condition holds. */
function storage(
  qualifier: string,
  condition: Condition,
  useFactory: () => StorageAccess | Promise<StorageAccess>,
): Provider {
  return when(condition, candidate({ provide: StorageAccess, useFactory }, { qualifier }));
}

/** The application does not start without its regular storage, so that is opened at once. */
export const provideRegularStorage: ConditionalFactory = async (_config, { bind }) => {
  const { url, password } = await bind(StorageProperties);
  const onPostgres = onProperty('storage.url', { matching: POSTGRES_URL });
  return [
    storage('regular', onPostgres, () => SqlStorageAccess.open(postgresDialect(url, password))),
    storage('regular', not(onPostgres), () => SqlStorageAccess.open(sqliteDialect(url || 'file:products.sqlite'))),
  ];
};

/** The mirror is not opened here, so that the application starts whatever state it is in. */
export const provideMirrorStorage: ConditionalFactory = async (_config, { bind }) => {
  const { url, password } = await bind(StorageProperties, 'mirroring.storage');
  if (!url) return [];

  const onPostgres = onProperty('mirroring.storage.url', { matching: POSTGRES_URL });
  const onHttp = onProperty('mirroring.storage.url', { matching: HTTP_URL });
  const onSqlite = allOf(onProperty('mirroring.storage.url'), not(onPostgres), not(onHttp));
  const unopened = (dialect: Dialect): StorageAccess => new SqlStorageAccess(dialect);
  const loops = new LoopInterceptor(url);
  return [
    storage('mirror', onPostgres, () => unopened(postgresDialect(url, password))),
    storage('mirror', onSqlite, () => unopened(sqliteDialect(url))),
    storage('mirror', onHttp, () => new HttpStorageAccess(url, loops)),
    when(onHttp, { provide: APP_INTERCEPTOR, useValue: loops }),
  ];
};

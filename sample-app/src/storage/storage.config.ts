import { Conditional, Configuration, not, Provides, Value } from 'nestjs-conditional';
import { onPostgresUrl } from './on-postgres-url.js';
import { postgresDialect } from './postgres.js';
import { SqlStorageAccess } from './sql-storage-access.js';
import { sqliteDialect } from './sqlite.js';
import { StorageAccess } from './storage-access.js';

const onPostgres = onPostgresUrl('storage.url');

/** Provides the regular storage. The application does not start without it. */
@Configuration()
export class StorageConfig {
  @Provides(StorageAccess, { qualifier: 'regular' })
  @Conditional(onPostgres)
  postgres(
    @Value('storage.url') url: string,
    @Value('storage.password', { default: '' }) password: string,
  ): Promise<StorageAccess> {
    return SqlStorageAccess.open(postgresDialect(url, password));
  }

  @Provides(StorageAccess, { qualifier: 'regular' })
  @Conditional(not(onPostgres))
  sqlite(@Value('storage.url', { default: 'file:products.sqlite' }) url: string): Promise<StorageAccess> {
    return SqlStorageAccess.open(sqliteDialect(url));
  }
}

import { Conditional, Configuration, not, Provides, Value } from 'nestjs-conditional';
import { onPostgresUrl } from '../storage/on-postgres-url.js';
import { postgresDialect } from '../storage/postgres.js';
import { SqlStorageAccess } from '../storage/sql-storage-access.js';
import { sqliteDialect } from '../storage/sqlite.js';
import { StorageAccess } from '../storage/storage-access.js';

const onPostgres = onPostgresUrl('mirroring.storage.url');

/** Provides the mirror without opening it, so that the application starts whatever state it is in. */
@Configuration()
export class MirroringConfig {
  @Provides(StorageAccess, { qualifier: 'mirror' })
  @Conditional(onPostgres)
  postgres(
    @Value('mirroring.storage.url') url: string,
    @Value('mirroring.storage.password', { default: '' }) password: string,
  ): StorageAccess {
    return new SqlStorageAccess(postgresDialect(url, password));
  }

  @Provides(StorageAccess, { qualifier: 'mirror' })
  @Conditional(not(onPostgres))
  sqlite(@Value('mirroring.storage.url') url: string): StorageAccess {
    return new SqlStorageAccess(sqliteDialect(url));
  }
}

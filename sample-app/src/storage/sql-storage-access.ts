import type { OnApplicationShutdown } from '@nestjs/common';
import { type Dialect, Kysely } from 'kysely';
import type { Product } from '../products/product.js';
import { migrate } from './migrate.js';
import type { Database } from './schema.js';
import type { StorageAccess } from './storage-access.js';
import { nextVersion, writeNewer } from './versions.js';

export class SqlStorageAccess implements StorageAccess, OnApplicationShutdown {
  readonly db: Database;

  /** Connects and migrates. The constructor does neither, and so cannot fail. */
  static async open(dialect: Dialect): Promise<SqlStorageAccess> {
    const storage = new SqlStorageAccess(dialect);
    await migrate(storage.db);
    return storage;
  }

  constructor(dialect: Dialect) {
    this.db = new Kysely({ dialect });
  }

  save({ id, name, priceCents }: Product): Promise<void> {
    return this.db.transaction().execute(async (transaction) => {
      // Following the clock keeps versions rising even after the database is restored from a backup.
      const version = await nextVersion(transaction, Date.now() * 1_000);
      await writeNewer(transaction, [{ id, name, price_cents: priceCents, version }]);
    });
  }

  find(id: string): Promise<Product | undefined> {
    return this.db
      .selectFrom('products')
      .select(['id', 'name', 'price_cents as priceCents'])
      .where('id', '=', id)
      .executeTakeFirst();
  }

  onApplicationShutdown(): Promise<void> {
    return this.db.destroy();
  }
}

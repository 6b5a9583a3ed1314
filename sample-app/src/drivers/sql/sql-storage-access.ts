import type { OnApplicationShutdown } from '@nestjs/common';
import { type Dialect, Kysely } from 'kysely';
import type { Product } from '../../products/product.js';
import { migrate } from './migrate.js';
import type { Database } from './schema.js';
import type { StorageAccess } from '../../storage/storage-access.js';
import { withNextVersion, writeNewer } from './versions.js';

export class SqlStorageAccess implements StorageAccess, OnApplicationShutdown {
  readonly db: Database;

  /** Connects and migrates. The constructor does neither, and so cannot fail. */
  static async open(dialect: Dialect): Promise<SqlStorageAccess> {
    const storage = new SqlStorageAccess(dialect);
    try {
      await migrate(storage.db);
    } catch (error) {
      await storage.db.destroy().catch(() => undefined);
      throw error;
    }
    return storage;
  }

  constructor(dialect: Dialect) {
    this.db = new Kysely({ dialect });
  }

  save({ id, name, priceCents }: Product): Promise<void> {
    // Following the clock lets the later save win, when two databases have each taken saves of a product.
    return withNextVersion(
      this.db,
      Date.now() * 1_000,
      (transaction, version) => writeNewer(transaction, [{ id, name, price_cents: priceCents, version }]),
      { isSave: true },
    );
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

import { randomUUID } from 'node:crypto';
import type { Database } from './schema.js';

/** Applied in this order. Existing databases have run them: add to the end, and never edit one. */
export const migrations: Record<string, (db: Database) => Promise<void>> = {
  async '001-initial'(db: Database): Promise<void> {
    await db.schema
      .createTable('products')
      .addColumn('id', 'text', (column) => column.primaryKey().notNull())
      .addColumn('name', 'text', (column) => column.notNull())
      .addColumn('price_cents', 'bigint', (column) => column.notNull())
      .addColumn('version', 'bigint', (column) => column.notNull())
      .execute();
    await db.schema.createIndex('products_version').on('products').column('version').execute();

    await db.schema
      .createTable('storage')
      .addColumn('id', 'text', (column) => column.primaryKey().notNull())
      .addColumn('version', 'bigint', (column) => column.notNull())
      .execute();
    await db.insertInto('storage').values({ id: randomUUID(), version: 0 }).execute();

    await db.schema
      .createTable('checkpoints')
      .addColumn('source_id', 'text', (column) => column.primaryKey().notNull())
      .addColumn('version', 'bigint', (column) => column.notNull())
      .execute();
  },
};

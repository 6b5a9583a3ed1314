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

  async '002-history'(db: Database): Promise<void> {
    await db.schema
      .createTable('writers')
      .addColumn('id', 'text', (column) => column.primaryKey().notNull())
      .addColumn('version', 'bigint', (column) => column.notNull())
      .addColumn('first_save', 'bigint')
      .addColumn('last_save', 'bigint')
      .execute();
    // All that was saved so far counts as one writer's, under a name that every backup of this database gets too.
    // No checkpoint has that name, so a mirror is compared in full once, and gets whatever it had missed.
    const { id, version } = await db.selectFrom('storage').select(['id', 'version']).executeTakeFirstOrThrow();
    await db
      .insertInto('writers')
      .values({ id: `${id}/first`, version })
      .execute();

    await db.schema
      .createTable('sources')
      .addColumn('id', 'text', (column) => column.primaryKey().notNull())
      .execute();
    await db
      .insertInto('sources')
      .columns(['id'])
      .expression(db.selectFrom('checkpoints').select('source_id'))
      .execute();

    await db.schema
      .createTable('guest_products')
      .addColumn('id', 'text', (column) => column.primaryKey().notNull())
      .addColumn('source_id', 'text', (column) => column.notNull())
      .execute();
  },
};

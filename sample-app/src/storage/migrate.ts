import { migrations } from './migrations.js';
import type { Database } from './schema.js';

/** What PostgreSQL answers the loser when two connections run `create table if not exists` at once. */
const CREATED_MEANWHILE = ['23505', '42710', '42P07'];

/**
 * Applies the migrations that the database lacks, all or none. Kysely's `Migrator` is not used because it
 * runs outside a transaction on SQLite, where a crash would leave half a schema.
 */
export async function migrate(db: Database): Promise<void> {
  try {
    await db.transaction().execute(applyMissing);
  } catch (error) {
    if (!CREATED_MEANWHILE.includes((error as { code?: string }).code ?? '')) throw error;
    await db.transaction().execute(applyMissing);
  }
}

async function applyMissing(db: Database): Promise<void> {
  await db.schema
    .createTable('migrations')
    .ifNotExists()
    .addColumn('name', 'text', (column) => column.primaryKey().notNull())
    .execute();

  for (const [name, apply] of Object.entries(migrations)) {
    // The row is also the lock: a second instance waits here for the first, and then inserts nothing.
    const claim = await db
      .insertInto('migrations')
      .values({ name })
      .onConflict((conflict) => conflict.doNothing())
      .executeTakeFirst();
    if (claim.numInsertedOrUpdatedRows) await apply(db);
  }
}

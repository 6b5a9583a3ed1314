import { migrations } from './migrations.js';
import type { Database } from './schema.js';
import { StorageError } from '../storage-error.js';

/** The errors that PostgreSQL gives the loser when two connections run `create table if not exists` at once. */
const CREATED_MEANWHILE = ['23505', '42710', '42P07'];
const NO_SUCH_TABLE = '42P01';
const NOT_PERMITTED = '42501';

const codeOf = (error: unknown): string => (error as { code?: string }).code ?? '';

/**
 * Applies the migrations that the database lacks, all or none. Kysely's `Migrator` is not used because it
 * runs outside a transaction on SQLite, where a crash would leave half a schema.
 */
export async function migrate(db: Database): Promise<void> {
  if (await isMigrated(db)) return;
  try {
    await db.transaction().execute(applyMissing);
  } catch (error) {
    if (codeOf(error) === NOT_PERMITTED)
      throw new StorageError(
        'The database needs a migration, which this role may not make. Start once with a role that may create tables.',
        { cause: error },
      );
    if (!CREATED_MEANWHILE.includes(codeOf(error))) throw error;
    await db.transaction().execute(applyMissing);
  }
}

/** Only reads, so that a role without the right to create tables can start. */
async function isMigrated(db: Database): Promise<boolean> {
  try {
    const applied = await db.selectFrom('migrations').select('name').execute();
    return Object.keys(migrations).every((name) => applied.some((row) => row.name === name));
  } catch (error) {
    if (codeOf(error) === NO_SUCH_TABLE || /no such table/.test(String(error))) return false;
    throw error;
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

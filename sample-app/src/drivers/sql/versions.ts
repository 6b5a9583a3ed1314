import { randomUUID } from 'node:crypto';
import { sql } from 'kysely';
import type { Database, ProductRow } from './schema.js';

/** The name of this process in each database's history, and the last version that it has committed there. */
const writers = new WeakMap<Database, { id: string; version: number }>();

/**
 * Runs `write` in a transaction, with the next version, which is no lower than `minimum`. Its row stays locked until
 * the transaction ends, so versions become visible in ascending order, however many instances write.
 */
export async function withNextVersion<T>(
  db: Database,
  minimum: number,
  write: (transaction: Database, version: number) => Promise<T>,
  { isSave = false } = {},
): Promise<T> {
  const [writer, result] = await db.transaction().execute(async (transaction) => {
    const { id, version } = await transaction
      .updateTable('storage')
      .set({ version: sql`case when version < ${minimum} then ${minimum} else version + 1 end` })
      .returning(['id', 'version'])
      .executeTakeFirstOrThrow();
    // The writer is noted last, since `write` may rewind the history that it belongs to.
    const written = await write(transaction, version);
    return [{ id: await noteWriter(transaction, writers.get(db), id, version, isSave), version }, written] as const;
  });
  writers.set(db, writer);
  return result;
}

/** A writer belongs to one history. If its last write is gone, the database was restored, and it goes on as a new one. */
async function noteWriter(
  transaction: Database,
  known: { id: string; version: number } | undefined,
  storageId: string,
  version: number,
  isSave: boolean,
): Promise<string> {
  if (known) {
    const update = transaction
      .updateTable('writers')
      .set(isSave ? { version, first_save: sql`coalesce(first_save, ${version})`, last_save: version } : { version })
      .where('id', '=', known.id)
      .where('version', '>=', known.version);
    if ((await update.executeTakeFirst()).numUpdatedRows > 0) return known.id;
  }
  const id = `${storageId}/${randomUUID()}`;
  const save = isSave ? version : null;
  await transaction.insertInto('writers').values({ id, version, first_save: save, last_save: save }).execute();
  return id;
}

/** Ends every writer's history before a version that arrives late, so that this database's own mirror is owed it. */
export async function rewindBefore(transaction: Database, version: number): Promise<void> {
  await transaction
    .updateTable('writers')
    .set({ version: version - 1 })
    .where('version', '>=', version)
    .execute();
}

/** Creates or replaces the rows. An older version overwrites a newer one only if that is a copy, of `replaceableUpTo` or lower. */
export async function writeNewer(transaction: Database, rows: ProductRow[], replaceableUpTo = 0): Promise<void> {
  const savedHere = sql`(select 1 from writers where products.version between first_save and last_save)`;
  await transaction
    .insertInto('products')
    .values(rows)
    .onConflict((conflict) =>
      conflict
        .column('id')
        .doUpdateSet((row) => ({
          name: row.ref('excluded.name'),
          price_cents: row.ref('excluded.price_cents'),
          version: row.ref('excluded.version'),
        }))
        .where((row) =>
          row.or([
            row('excluded.version', '>', row.ref('products.version')),
            row.and([row('products.version', '<=', replaceableUpTo), row.not(row.exists(savedHere))]),
          ]),
        ),
    )
    .execute();
}

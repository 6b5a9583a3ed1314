import { randomUUID } from 'node:crypto';
import { sql } from 'kysely';
import type { Database, ProductRow } from './schema.js';

/** What this process is called in each database's history, and the last version that it has committed there. */
const writers = new WeakMap<Database, { id: string; version: number }>();

/**
 * Runs `write` in a transaction, with the next version, which is no lower than `minimum`. Its row stays locked until
 * the transaction ends, so versions become visible in ascending order, however many instances write.
 */
export async function withNextVersion<T>(
  db: Database,
  minimum: number,
  write: (transaction: Database, version: number) => Promise<T>,
): Promise<T> {
  const [writer, result] = await db.transaction().execute(async (transaction) => {
    const { id, version } = await transaction
      .updateTable('storage')
      .set({ version: sql`case when version < ${minimum} then ${minimum} else version + 1 end` })
      .returning(['id', 'version'])
      .executeTakeFirstOrThrow();
    return [
      { id: await noteWriter(transaction, writers.get(db), id, version), version },
      await write(transaction, version),
    ] as const;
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
): Promise<string> {
  if (known) {
    const update = transaction
      .updateTable('writers')
      .set({ version })
      .where('id', '=', known.id)
      .where('version', '>=', known.version);
    if ((await update.executeTakeFirst()).numUpdatedRows > 0) return known.id;
  }
  const id = `${storageId}/${randomUUID()}`;
  await transaction.insertInto('writers').values({ id, version }).execute();
  return id;
}

/** Creates or replaces the rows. An older version overwrites a newer one only if that is `replaceableUpTo` or lower. */
export async function writeNewer(transaction: Database, rows: ProductRow[], replaceableUpTo = 0): Promise<void> {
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
            row('products.version', '<=', replaceableUpTo),
          ]),
        ),
    )
    .execute();
}
